"""From a kernel's best matches to rows of the CSM table."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xlchain.chemistry.linkers import ANY_RESIDUE
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.mobility import collision_cross_section
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.chemistry.shifts import ADDUCT
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, SEARCH_COLUMNS, SHORT_PARTNER, UNKNOWN
from xlchain.formats.tables.tsv import DECOY_PREFIX, encode, encode_list
from xlchain.kernels import NONE
from xlchain.search.candidates.lists import STRATEGY_NAMES
from xlchain.search.database.links import CROSS, LOOP, MONO, UNLINKED, LinkOption
from xlchain.search.engine import Engine
from xlchain.search.peptide_texts import PeptideText, decorated, read_text
from xlchain.search.queries.batches import Batch, Origin
from xlchain.search.ranking.description import MATCH, SIDE, Results, matched_hypotheses
from xlchain.search.ranking.priors import UNKNOWN_PARTNER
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
_SINGLE_PRODUCTS = {UNLINKED: "linear", MONO: "monolink", LOOP: "looplink", CROSS: UNKNOWN}
SIDE_SITE = "side site"
_LAST_MATURE_START = 2
_SAME_FEATURE_DALTONS = 3.5
"""A match an isotope or three from its feature still has that feature's intensity."""
_Match: Any = NamedTuple("_Match", [(name, Any) for name in MATCH.names or ()])  # type: ignore[misc]
_Side: Any = NamedTuple("_Side", [(name, Any) for name in SIDE.names or ()])  # type: ignore[misc]


class RowWriter:
    def __init__(self, engine: Engine, run: str, settings: SearchSettings) -> None:
        self._links, self._run = engine.links, encode(run)
        self._linkers = [encode(link.linker) for link in engine.links]
        self._cleaves = settings.cleavage is not None
        self._scores_are_odds = settings.scores.ranking == "evidence"
        self._text = functools.lru_cache(maxsize=1 << 12)(functools.partial(read_text, engine))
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
                sides = [_Side._make(each) for each in side_values if each[0] != NONE]
                adduct = self._add_second_look(row, match, sides)
                self._add_spectrum(row, origin, hypothesis, match, adduct)
                self._add_product(row, match, sides)
                if match.runner_up_link != NONE:
                    self._add_runner_up(row, match)
                yield row

    def _add_second_look(self, row: dict[str, str], match: Any, sides: list[Any]) -> float:
        """Gives the mass of any adduct."""
        found, adduct = [], 0.0
        for side in sides:
            text = self._text(side.peptide)
            found += [SIDE_SITE] * side.at_side_site + [SHORT_PARTNER] * text.is_short
            if text.shift.kind == ADDUCT:
                row["adduct"], adduct = text.shift.name, text.shift.mass
                found.append(f"{text.shift.name} adduct")
            elif text.shift.name:
                found.append(text.shift.name)
        if match.outcome == UNKNOWN_PARTNER:
            rest = match.mass - text.peptide.mass - self._links[match.link].mass
            row["partner_mass"] = f"{rest:.4f}"
            found.append("unknown partner")
        if found:
            row["second_look"] = encode_list(sorted(set(found)))
        return adduct

    def _add_spectrum(
        self,
        row: dict[str, str],
        origin: Origin,
        hypothesis: tuple[Any, ...],
        match: Any,
        adduct: float,
    ) -> None:
        mass, raw_mass, _, charge, isotope_error, _, _ = hypothesis
        row["run"], row["spectrum_id"] = self._run, encode(origin.spectrum_id)
        row["scan"] = "" if origin.scan is None else str(origin.scan)
        row["spectrum_index"] = str(origin.spectrum_index)
        row["other_spectra"] = encode_list(origin.other_spectra) if origin.other_spectra else ""
        row["charge"], row["isotope_error"] = str(charge), str(isotope_error)
        row["precursor_mz"], row["rt"] = f"{origin.mz:.6f}", _number(origin.rt_seconds, ".2f")
        row["score"], row["calculated_mass"] = f"{match.score:z.4f}", f"{match.mass:.6f}"
        if match.outcome != UNKNOWN_PARTNER:
            row["mass_error_ppm"] = f"{((mass - adduct) / match.mass - 1) / PPM:z.3f}"
            row["raw_mass_error_ppm"] = f"{((raw_mass - adduct) / match.mass - 1) / PPM:z.3f}"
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
                added = match.mass - text.peptide.mass if link.kind == CROSS else link.mass
                row[f"peptide{n + 1}"] = str(_with_link(text.peptide, link.kind, added, side))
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
        if self._cleaves and row["product"] in ("crosslink", "monolink", UNKNOWN):
            self._add_signatures(row, link, sides)
            row["strategy"] = STRATEGY_NAMES[match.strategy]

    def _add_runner_up(self, row: dict[str, str], match: Any) -> None:
        link = self._links[match.runner_up_link]
        numbers = (match.runner_up_peptide1, match.runner_up_peptide2)
        texts = [self._text(number) for number in numbers if number != NONE]
        paired = "crosslink" if link.kind == CROSS else "noncovalent"
        product = paired if len(texts) == 2 else _SINGLE_PRODUCTS[link.kind]
        sites = [match.runner_up_site1, match.runner_up_site2] * (product in LINK_PRODUCTS)
        peptides = [text.proforma for text in texts]
        if product == "monolink":
            sites = [match.runner_up_site1]
            peptides = [str(decorated(texts[0].peptide, ((sites[0], link.mass),), ()))]
        # In capitals, so that a filter on a line's text finds only the match's own product.
        row["runner_up"], row["runner_up_product"] = ";".join(peptides), product.upper()
        row["runner_up_sites"] = ";".join(map(str, sites))
        row["runner_up_proteins"] = ";".join(text.proteins[0] for text in texts)

    def _side_cells(self, side: Any, text: PeptideText, site: int) -> tuple[str, ...]:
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


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _positions(starts: list[int], site: int) -> str:
    if len(starts) == 1:
        return str(starts[0] + site - 1)
    return ";".join([str(start + site - 1) for start in starts])


def _with_link(peptide: Peptide, kind: int, mass: float, side: Any) -> Peptide:
    if kind == LOOP:
        return decorated(peptide, (), (Loop(side.site, side.last_site, mass),))
    return decorated(peptide, ((side.site, mass),), ())


def _follows(first: PeptideText, second: PeptideText) -> bool:
    """A decoy is adjacent where its target would be, so that filters on this treat both alike."""
    for at, start in enumerate(first.starts):
        end = start + len(first.peptide.sequence)
        if end in second.starts:
            names = (name.removeprefix(DECOY_PREFIX) for name in second.proteins)
            place = first.proteins[at].removeprefix(DECOY_PREFIX), end
            if place in zip(names, second.starts, strict=True):
                return True
    return False
