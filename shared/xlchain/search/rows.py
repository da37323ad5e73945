"""From a kernel's best matches to rows of the CSM table."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xlchain.chemistry.linkers import ANY_RESIDUE
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.mobility import collision_cross_section
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, SEARCH_COLUMNS
from xlchain.formats.tables.peptide_table import truth, whole_number
from xlchain.formats.tables.tsv import DECOY_PREFIX, encode, encode_list
from xlchain.kernels import NONE
from xlchain.search.calibration.run_priors import ADDUCT_NAMES
from xlchain.search.candidates.lists import STRATEGY_NAMES
from xlchain.search.database.links import CROSS, LOOP, MONO, UNLINKED, LinkOption
from xlchain.search.engine import Engine
from xlchain.search.queries.batches import Batch, Origin
from xlchain.search.ranking.description import MATCH, SIDE, Results, matched_hypotheses
from xlchain.search.settings import SearchSettings

COLUMNS = tuple(SEARCH_COLUMNS)
_EMPTY_ROW = dict.fromkeys(COLUMNS, "")
_SIDE_NAMES = (
    *("sequence", "peptide", "decoy", "proteins", "starts", "positions", "site"),
    *(
        "site_probability",
        "partial",
        "matches",
        "unique_matches",
        "evidence",
        "coverage",
        "n_score",
    ),
)
_SIDE_COLUMNS = [tuple(f"{name}{n}" for name in _SIDE_NAMES) for n in "12"]
_SINGLE_PRODUCTS = {UNLINKED: "linear", MONO: "monolink", LOOP: "looplink"}
_LAST_MATURE_START = 2
_SAME_FEATURE_DALTONS = 3.5
"""A match an isotope or three from its feature still has that feature's intensity."""
_Match: Any = NamedTuple("_Match", [(name, Any) for name in MATCH.names or ()])  # type: ignore[misc]
_Side: Any = NamedTuple("_Side", [(name, Any) for name in SIDE.names or ()])  # type: ignore[misc]


class _Text(NamedTuple):
    """What the peptide table says of one form. Proteins are still encoded."""

    order: tuple[int, float, str]
    """Alpha is the lower."""
    peptide: Peptide
    proforma: str
    proteins: list[str]
    starts: list[int]
    decoy: str
    missed_cleavages: int
    modifications: int


class RowWriter:
    def __init__(self, engine: Engine, run: str, settings: SearchSettings) -> None:
        self._database, self._table_rows = engine.database, engine.rows
        self._links, self._run = engine.links, encode(run)
        self._linkers = [encode(link.linker) for link in engine.links]
        self._cleaves = settings.cleavage is not None
        self._scores_are_odds = settings.scores.ranking == "evidence"
        self._text = functools.lru_cache(maxsize=1 << 12)(self._read_text)
        ends = [end for each in engine.linkers for end in (each.sites_a, each.sites_b)]
        self._side_chains = {site for end in ends for site in end}

    def rows(
        self, batch: Batch, origins: Sequence[Origin], results: Results
    ) -> Iterator[dict[str, str]]:
        hypotheses = matched_hypotheses(batch, results)
        columns = (results.matches.tolist(), results.sides.tolist(), hypotheses.tolist())
        for origin, values, side_values, hypothesis in zip(origins, *columns, strict=True):
            match: Any = _Match._make(values)
            if match.link != NONE:
                row = _EMPTY_ROW.copy()
                self._add_spectrum(row, origin, hypothesis, match)
                sides = [_Side._make(each) for each in side_values if each[0] != NONE]
                self._add_product(row, match, sides)
                yield row

    def _add_spectrum(
        self, row: dict[str, str], origin: Origin, hypothesis: tuple[Any, ...], match: Any
    ) -> None:
        mass, raw_mass, _, charge, isotope_error, _, adduct, _ = hypothesis
        row["run"], row["spectrum_id"] = self._run, encode(origin.spectrum_id)
        row["scan"] = "" if origin.scan is None else str(origin.scan)
        row["spectrum_index"] = str(origin.spectrum_index)
        row["other_spectra"] = encode_list(origin.other_spectra) if origin.other_spectra else ""
        row["charge"], row["isotope_error"] = str(charge), str(isotope_error)
        row["adduct"] = ADDUCT_NAMES[adduct]
        row["precursor_mz"], row["rt"] = f"{origin.mz:.6f}", _number(origin.rt_seconds, ".2f")
        row["score"], row["calculated_mass"] = f"{match.score:z.4f}", f"{match.mass:.6f}"
        row["mass_error_ppm"] = f"{(mass / match.mass - 1) / PPM:z.3f}"
        row["raw_mass_error_ppm"] = f"{(raw_mass / match.mass - 1) / PPM:z.3f}"
        row["andromeda"], row["match_odds"] = f"{match.andromeda:.3f}", f"{match.match_odds:.3f}"
        row["delta_score"], row["site_delta"] = f"{match.delta:.3f}", f"{match.site_delta:.3f}"
        row["explained_intensity"] = f"{match.explained_intensity:.4f}"
        row["fragment_error_ppm"] = f"{match.fragment_error / PPM:.2f}"
        row["etd_matches"], row["ms3_matches"] = str(match.etd_matches), str(match.ms3_matches)
        if self._scores_are_odds:
            row["log_odds"] = row["score"]
        feature, mobility = origin.feature, origin.mobility
        if (
            feature
            and feature.charge == charge
            and abs(feature.mass - raw_mass) < _SAME_FEATURE_DALTONS
        ):
            mobility = feature.mobility or mobility
            row["feature_id"] = encode(str(feature.id))
            row["intensity"] = f"{feature.intensity:.6g}"
            row["light_heavy_ratio"] = _number(feature.light_heavy_ratio, ".4g")
        if mobility:
            row["mobility"] = f"{mobility:.4f}"
            row["ccs"] = f"{collision_cross_section(mobility, origin.mz, charge):.1f}"

    def _add_product(self, row: dict[str, str], match: Any, sides: list[Any]) -> None:
        link = self._links[match.link]
        texts = [self._text(side.peptide) for side in sides]
        is_pair = len(sides) == 2
        if is_pair and (texts[1].order, sides[1].site) < (texts[0].order, sides[0].site):
            sides, texts = sides[::-1], texts[::-1]
        paired = "crosslink" if link.kind == CROSS else "noncovalent"
        row["product"] = paired if is_pair else _SINGLE_PRODUCTS[link.kind]
        row["linker"], row["label"] = self._linkers[match.link], link.label
        joins = row["product"] in LINK_PRODUCTS
        row["link_mass"] = f"{link.mass * joins:z.6f}"
        missed_cleavages = modifications = 0
        for n, side in enumerate(sides):
            text, site = texts[n], side.site if row["product"] != "noncovalent" else 0
            row.update(zip(_SIDE_COLUMNS[n], self._side_cells(side, text, site), strict=True))
            if side.site and not joins:
                row[f"peptide{n + 1}"] = str(_with_link(text.peptide, link, side))
            missed_cleavages = max(missed_cleavages, text.missed_cleavages)
            modifications += text.modifications
        row["missed_cleavages"], row["modifications"] = str(missed_cleavages), str(modifications)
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
            row["adjacent"] = "true" if _follows(*texts) or _follows(*texts[::-1]) else "false"
        if self._cleaves and row["product"] in ("crosslink", "monolink"):
            self._add_signatures(row, link, sides)
            row["strategy"] = STRATEGY_NAMES[match.strategy]

    def _side_cells(self, side: Any, text: _Text, site: int) -> tuple[str, ...]:
        """In the order of `_SIDE_NAMES`."""
        proteins, starts, sequence = text.proteins, text.starts, text.peptide.sequence
        if site == 1 and not self._side_chains & {sequence[0], ANY_RESIDUE}:
            # Linked at the N-terminus, which only a protein's first peptide has.
            first = [at for at, start in enumerate(starts) if start <= _LAST_MATURE_START]
            if first:
                proteins, starts = [proteins[at] for at in first], [starts[at] for at in first]
        return (
            sequence,
            text.proforma,
            text.decoy,
            ";".join(proteins),
            _positions(starts, 1),
            _positions(starts, site or 1),
            str(site) if site else "",
            f"{side.site_probability:.3f}" if site else "",
            f"{side.partial:.3f}",
            str(side.matches),
            str(side.unique_matches),
            f"{side.evidence:z.3f}",
            f"{side.coverage:.3f}",
            f"{side.n_score:.3g}",
        )

    def _add_signatures(self, row: dict[str, str], link: LinkOption, sides: list[Any]) -> None:
        seen = []
        for n, name, side in zip("12", ("alpha", "beta"), sides, strict=False):
            stubs = [s for bit, s in enumerate(link.stubs[side.end]) if side.signatures >> bit & 1]
            seen += [f"{name}:{stub.name}" for stub in stubs]
            row[f"signatures{n}"] = str(len(stubs))
        row["signature_peaks"] = encode_list(seen)

    def _read_text(self, number: int) -> _Text:
        database, table = self._database, self._table_rows
        form, rows = int(table.form[number]), len(table.text)
        extras = table.extras[form - rows] if form >= rows else None
        cells = table.text.cells(extras.row if extras else form)
        peptide = Peptide.parse(cells["peptide"].replace(" ", ""))
        if extras:
            peptide = _decorated(peptide, extras.monolinks, (extras.loop,) if extras.loop else ())
        entry, proforma = database.entries[number], str(peptide)
        return _Text(
            (-len(peptide.sequence), -float(database.mass[number]), proforma),
            *(peptide, proforma),
            cells["proteins"].split(";"),
            [whole_number(start.encode()) for start in cells["starts"].split(";")],
            "true" if truth(cells["decoy"].encode()) else "false",
            *(int(entry["missed_cleavages"]), int(entry["modifications"])),
        )


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _positions(starts: list[int], site: int) -> str:
    if len(starts) == 1:
        return str(starts[0] + site - 1)
    return ";".join([str(start + site - 1) for start in starts])


def _decorated(
    peptide: Peptide, monolinks: Sequence[tuple[int, float]], loops: tuple[Loop, ...]
) -> Peptide:
    tags = [(site, Modification(mass_tag(mass), mass)) for site, mass in monolinks]
    return Peptide(peptide.sequence, (*peptide.modifications, *tags), peptide.loops + loops)


def _with_link(peptide: Peptide, link: LinkOption, side: Any) -> Peptide:
    if link.kind == LOOP:
        return _decorated(peptide, (), (Loop(side.site, side.last_site, link.mass),))
    return _decorated(peptide, [(side.site, link.mass)], ())


def _follows(first: _Text, second: _Text) -> bool:
    """A decoy is adjacent where its target would be, so that filters on this treat both alike."""
    for at, start in enumerate(first.starts):
        end = start + len(first.peptide.sequence)
        if end in second.starts:
            names = (name.removeprefix(DECOY_PREFIX) for name in second.proteins)
            place = first.proteins[at].removeprefix(DECOY_PREFIX), end
            if place in zip(names, second.starts, strict=True):
                return True
    return False
