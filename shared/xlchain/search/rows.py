"""From a kernel's best matches to rows of the CSM table."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xlchain.chemistry.linkers import ANY_RESIDUE
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.mobility import collision_cross_section
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.formats.csm_columns import LINK_PRODUCTS, SEARCH_COLUMNS
from xlchain.formats.peptide_table import truth, whole_number
from xlchain.formats.table import DECOY_PREFIX, encode, encode_list
from xlchain.search.batches import Origin
from xlchain.search.database import Database
from xlchain.search.links import LinkOption
from xlchain.search.ranking import Results
from xlchain.search.records import (
    CROSS,
    LOOP,
    MATCH,
    MONO,
    NONE,
    SIDE,
    STRATEGY_NAMES,
    UNLINKED,
    Batch,
)
from xlchain.search.settings import SearchSettings

COLUMNS = tuple(SEARCH_COLUMNS)
_EMPTY_ROW = dict.fromkeys(COLUMNS, "")
_SINGLE_PRODUCTS = {UNLINKED: "linear", MONO: "monolink", LOOP: "looplink"}
_LAST_MATURE_START = 2
_SAME_FEATURE_DALTONS = 3.5
"""A match an isotope or three from its feature still has that feature's intensity."""
_Match: Any = NamedTuple("_Match", [(name, Any) for name in MATCH.names or ()])  # type: ignore[misc]
_Side: Any = NamedTuple("_Side", [(name, Any) for name in SIDE.names or ()])  # type: ignore[misc]


class _Text(NamedTuple):
    """What the peptide table says of one form. Proteins are still encoded."""

    peptide: Peptide
    proforma: str
    mass: float
    proteins: list[str]
    starts: list[int]
    decoy: str
    missed_cleavages: int
    modifications: int


class RowWriter:
    def __init__(
        self, database: Database, links: Sequence[LinkOption], run: str, settings: SearchSettings
    ) -> None:
        self._database, self._links, self._run = database, links, encode(run)
        self._cleaves = settings.cleavage is not None
        self._scores_are_odds = settings.scores.ranking == "evidence"
        self._text = functools.lru_cache(maxsize=1 << 12)(self._read_text)
        ends = [end for each in database.linkers for end in (each.sites_a, each.sites_b)]
        self._side_chains = {site for end in ends for site in end}

    def rows(
        self, batch: Batch, origins: Sequence[Origin], results: Results
    ) -> Iterator[dict[str, str]]:
        guesses = batch.guesses[batch.precursors["first_guess"] + results.matches["guess"]]
        columns = (results.matches.tolist(), results.sides.tolist(), guesses.tolist())
        for origin, values, side_values, guess in zip(origins, *columns, strict=True):
            match: Any = _Match(*values)
            if match.link != NONE:
                sides = [_Side(*each) for each in side_values if each[0] != NONE]
                row = _EMPTY_ROW | self._spectrum_cells(origin, guess, match)
                self._add_product(row, match, sides)
                yield row

    def _spectrum_cells(self, origin: Origin, guess: tuple[Any, ...], match: Any) -> dict[str, str]:
        mass, raw_mass, _, charge, isotope_error = guess
        cells = {
            "run": self._run,
            "spectrum_id": encode(origin.spectrum_id),
            "scan": "" if origin.scan is None else str(origin.scan),
            "spectrum_index": str(origin.spectrum_index),
            "other_spectra": encode_list(origin.other_spectra),
            "charge": str(charge),
            "precursor_mz": f"{origin.mz:.6f}",
            "rt": _number(origin.rt_seconds, ".2f"),
            "score": f"{match.score:z.4f}",
            "calculated_mass": f"{match.mass:.6f}",
            "mass_error_ppm": f"{(mass / match.mass - 1) / PPM:z.3f}",
            "raw_mass_error_ppm": f"{(raw_mass / match.mass - 1) / PPM:z.3f}",
            "isotope_error": str(isotope_error),
            "andromeda": f"{match.andromeda:.3f}",
            "delta_score": f"{match.delta:.3f}",
            "site_delta": f"{match.site_delta:.3f}",
            "explained_intensity": f"{match.explained_intensity:.4f}",
            "fragment_error_ppm": f"{match.fragment_error / PPM:.2f}",
            "match_odds": f"{match.match_odds:.3f}",
            "etd_matches": str(match.etd_matches),
            "ms3_matches": str(match.ms3_matches),
        }
        if self._scores_are_odds:
            cells["log_odds"] = cells["score"]
        feature, mobility = origin.feature, origin.mobility
        if (
            feature
            and feature.charge == charge
            and abs(feature.mass - raw_mass) < _SAME_FEATURE_DALTONS
        ):
            mobility = feature.mobility or mobility
            cells["feature_id"] = encode(str(feature.id))
            cells["intensity"] = f"{feature.intensity:.6g}"
            cells["light_heavy_ratio"] = _number(feature.light_heavy_ratio, ".4g")
        if mobility:
            cells["mobility"] = f"{mobility:.4f}"
            cells["ccs"] = f"{collision_cross_section(mobility, origin.mz, charge):.1f}"
        return cells

    def _add_product(self, row: dict[str, str], match: Any, sides: list[Any]) -> None:
        link = self._links[match.link]
        pairs = [(side, self._text(side.peptide)) for side in sides]
        pairs.sort(
            key=lambda pair: (
                -len(pair[1].peptide.sequence),
                -pair[1].mass,
                pair[1].proforma,
                pair[0].site,
            )
        )
        is_pair = len(pairs) == 2
        paired = "crosslink" if link.kind == CROSS else "noncovalent"
        row["product"] = paired if is_pair else _SINGLE_PRODUCTS[link.kind]
        row["linker"], row["label"] = encode(link.linker), link.label
        joins = row["product"] in LINK_PRODUCTS
        row["link_mass"] = f"{link.mass * joins:z.6f}"
        row["missed_cleavages"] = str(max(text.missed_cleavages for _, text in pairs))
        row["modifications"] = str(sum(text.modifications for _, text in pairs))
        for n, (side, text) in zip("12", pairs, strict=False):
            site = side.site if row["product"] != "noncovalent" else 0
            self._add_side(row, n, side, text, site)
            if side.site and not joins:
                row[f"peptide{n}"] = str(_with_link(text.peptide, link, side))
        if row["product"] == "monolink":
            row["monolink"] = encode(link.monolink)
        elif row["product"] == "looplink":
            side = sides[0]
            shift = side.last_site - side.site
            row["site2"], row["proteins2"] = str(side.last_site), row["proteins1"]
            row["positions2"] = ";".join(
                str(int(at) + shift) for at in row["positions1"].split(";")
            )
        if is_pair:
            row["adjacent"] = "true" if _are_adjacent(pairs[0][1], pairs[1][1]) else "false"
        if self._cleaves and row["product"] in ("crosslink", "monolink"):
            self._add_signatures(row, link, [side for side, _ in pairs])
            row["strategy"] = STRATEGY_NAMES[match.strategy]

    def _add_side(self, row: dict[str, str], n: str, side: Any, text: _Text, site: int) -> None:
        places = list(zip(text.proteins, text.starts, strict=True))
        if site == 1 and not self._side_chains & {text.peptide.sequence[0], ANY_RESIDUE}:
            # Linked at the N-terminus, which only a protein's first peptide has.
            places = [place for place in places if place[1] <= _LAST_MATURE_START] or places
        row[f"sequence{n}"], row[f"peptide{n}"] = text.peptide.sequence, text.proforma
        row[f"proteins{n}"] = ";".join([protein for protein, _ in places])
        row[f"starts{n}"] = ";".join([str(start) for _, start in places])
        row[f"positions{n}"] = ";".join([str(start + (site or 1) - 1) for _, start in places])
        row[f"decoy{n}"] = text.decoy
        row[f"partial{n}"], row[f"matches{n}"] = f"{side.partial:.3f}", str(side.matches)
        row[f"unique_matches{n}"] = str(side.unique_matches)
        row[f"evidence{n}"], row[f"coverage{n}"] = f"{side.evidence:z.3f}", f"{side.coverage:.3f}"
        row[f"n_score{n}"] = f"{side.n_score:.3g}"
        if site:
            row[f"site{n}"], row[f"site_probability{n}"] = str(site), f"{side.site_probability:.3f}"

    def _add_signatures(self, row: dict[str, str], link: LinkOption, sides: list[Any]) -> None:
        seen = []
        for n, name, side in zip("12", ("alpha", "beta"), sides, strict=False):
            stubs = [s for bit, s in enumerate(link.stubs[side.end]) if side.signatures >> bit & 1]
            seen += [f"{name}:{stub.name}" for stub in stubs]
            row[f"signatures{n}"] = str(len(stubs))
        row["signature_peaks"] = encode_list(seen)

    def _read_text(self, number: int) -> _Text:
        database = self._database
        form, rows = int(database.form[number]), len(database.text)
        extras = database.extras[form - rows] if form >= rows else None
        cells = database.text.cells(extras.row if extras else form)
        peptide = Peptide.parse(cells["peptide"].replace(" ", ""))
        if extras:
            peptide = _decorated(peptide, extras.monolinks, (extras.loop,) if extras.loop else ())
        entry = database.peptides.entries[number]
        return _Text(
            *(peptide, str(peptide), float(database.peptides.mass[number])),
            cells["proteins"].split(";"),
            [whole_number(start.encode()) for start in cells["starts"].split(";")],
            "true" if truth(cells["decoy"].encode()) else "false",
            *(int(entry["missed_cleavages"]), int(entry["modifications"])),
        )


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _decorated(
    peptide: Peptide, monolinks: Sequence[tuple[int, float]], loops: tuple[Loop, ...]
) -> Peptide:
    tags = [(site, Modification(mass_tag(mass), mass)) for site, mass in monolinks]
    return dataclasses.replace(
        peptide, modifications=(*peptide.modifications, *tags), loops=peptide.loops + loops
    )


def _with_link(peptide: Peptide, link: LinkOption, side: Any) -> Peptide:
    if link.kind == LOOP:
        return _decorated(peptide, (), (Loop(side.site, side.last_site, link.mass),))
    return _decorated(peptide, [(side.site, link.mass)], ())


def _are_adjacent(one: _Text, other: _Text) -> bool:
    """A decoy is adjacent where its target would be, so that filters on this treat both alike."""

    def edges(text: _Text, offset: int) -> set[tuple[str, int]]:
        names = (name.removeprefix(DECOY_PREFIX) for name in text.proteins)
        return {(name, start + offset) for name, start in zip(names, text.starts, strict=True)}

    return any(
        edges(a, len(a.peptide.sequence)) & edges(b, 0) for a, b in ((one, other), (other, one))
    )
