"""Reading pepXML with cross-link elements, as Kojak, MetaMorpheus and we write it.

A link site is an `xlink_score` named `link`. The schema has no place for a peptide's start in its
protein: Kojak adds an attribute, and we write a score or parameter of the same name.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from xlchain.chemistry.masses import RESIDUES, mass_to_mz
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.pepxml.terms import PEPTIDE_SCORES, START, TERMINAL_GROUPS
from xlchain.exchange.readers.elements import children, needed, reading, run_name
from xlchain.exchange.readers.hits import Chain, Hit, Place, check_positions, table_of
from xlchain.exchange.readers.recognition import SAME_MASS, LeftOut, main_score, mass_of
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import decode_list
from xlchain.formats.xml import Element, iterparse, local_name

_MOST_LISTED = 64


class _Modifications:
    """The masses that a search lists for each residue."""

    def __init__(self, elements: Iterable[Element] = ()) -> None:
        self.fixed: dict[str, set[float]] = defaultdict(set)
        """Some engines do not repeat these on each peptide."""
        self._all: dict[str, set[float]] = defaultdict(set)
        for each in elements:
            is_fixed = each.get("variable") == "N" and not each.get("peptide_terminus")
            if is_fixed or finite(each.get("massdiff")) is not None:
                letter, mass = needed(each, "aminoacid"), mass_of(each.get("massdiff"))
                self._all[letter].add(mass)
                self.fixed[letter].update([mass] * is_fixed)

    def parts(self, letter: str, mass: float) -> tuple[float, ...]:
        """A residue has one mass, which may be a label's and a mono-link's together."""
        known = sorted(self._all[letter])[:_MOST_LISTED]
        for each in itertools.chain(zip(known), itertools.combinations(known, 2)):
            if abs(sum(each) - mass) < SAME_MASS:
                return each if len(each) > 1 else (mass,)
        return (mass,)


def read_pepxml(source: Source) -> CsmTable:
    left_out: Counter[str] = Counter()
    declared: list[tuple[str, float]] = []
    return table_of(source.name, _hits(source, left_out, declared), left_out, declared)


def _hits(
    source: Source, left_out: Counter[str], declared: list[tuple[str, float]]
) -> Iterator[Hit]:
    run, linker, engines = "run", "", {"": "pepXML"}
    listed = _Modifications()
    whole = ("cross_linker", "search_summary", "spectrum_query")
    for element in iterparse(source, whole, starts=("msms_run_summary",)):
        with reading(source, element, left_out):
            match local_name(element):
                case "msms_run_summary":
                    run, linker = run_name(element.get("base_name", "")), ""
                    listed = _Modifications()
                case "cross_linker":
                    linker = needed(element, "identifier")
                    declared.append((linker, mass_of(element.get("mass"))))
                case "search_summary":
                    engine = element.get("search_engine") or "pepXML"
                    engines |= {"": engine, element.get("search_id", ""): engine}
                    listed = _Modifications(children(element, "aminoacid_modification"))
                case _:
                    for result in children(element, "search_result"):
                        engine = engines.get(result.get("search_id", ""), engines[""])
                        if (
                            best := min(children(result, "search_hit"), key=_rank, default=None)
                        ) is not None:
                            hit = _hit(element, best, listed, engine, run)
                            hit.linker = hit.linker or linker
                            yield hit


def _rank(hit: Element) -> int:
    return int(hit.get("hit_rank", "1"))


def _values(element: Element, name: str) -> dict[str, str]:
    return {needed(each, "name"): each.get("value", "") for each in children(element, name)}


def _hit(query: Element, element: Element, listed: _Modifications, engine: str, run: str) -> Hit:
    link = next(children(element, "xlink"), None)
    linked = [] if link is None else list(children(link, "linked_peptide"))
    parameters = _values(element, "parameter")
    scores = _values(element, "search_score")
    if link is not None:
        scores |= {name: v for name, v in _values(link, "xlink_score").items() if name != "link"}
    for analysis in element.iterfind("{*}analysis_result/*[@probability]"):
        scores[f"{local_name(analysis).removesuffix('_result')}_probability"] = needed(
            analysis, "probability"
        )
    link_mass = None if link is None else mass_of(link.get("mass"))
    if len(linked) > 1:
        chains = [_linked_chain(each, listed) for each in linked]
    else:
        holder = linked[0] if linked else element
        chains = [_chain(holder, listed, parameters.get(START, ""))]
        if link is not None:
            sites = [
                int(needed(each, "value"))
                for each in link.iterfind(".//{*}xlink_score[@name='link']")
            ]
            _add_own_link(chains[0], sites, link_mass or 0.0)
    check_positions(chains)
    charge, mass = int(needed(query, "assumed_charge")), finite(query.get("precursor_neutral_mass"))
    rejected = element.get("is_rejected")
    return Hit(
        engine=engine,
        run=run,
        spectrum_id=query.get("spectrumNativeID") or needed(query, "spectrum"),
        chains=chains,
        score=main_score(scores),
        facts={
            "scan": int(query.get("start_scan", "0")) or None,
            "charge": charge or None,
            "precursor_mz": round(mass_to_mz(mass, charge), 6) if mass and charge > 0 else None,
            "rt": finite(query.get("retention_time_sec")),
            "adduct": parameters.get("adduct"),
            "accepted": rejected and str(rejected == "0").lower(),
        },
        scores=scores,
        linker="" if link is None else link.get("identifier", ""),
        link_mass=link_mass,
        other_spectra=decode_list(parameters.get("other_spectra", "")),
    )


def _add_own_link(chain: Chain, sites: list[int], mass: float) -> None:
    if len(sites) > 1:
        chain.loops.append(Loop(sites[0], sites[1], mass))
    elif not sites:
        raise LeftOut("whose link has no site")
    elif all(at != sites[0] for at, _ in chain.modifications):
        chain.modifications.append((sites[0], mass))


def _linked_chain(element: Element, listed: _Modifications) -> Chain:
    scores = _values(element, "xlink_score")
    chain = _chain(element, listed, scores.pop(START, ""))
    if "link" not in scores:
        raise LeftOut("whose link has no site")
    chain.site = int(scores.pop("link"))
    chain.scores = {PEPTIDE_SCORES.get(name, name): value for name, value in scores.items()}
    return chain


def _chain(element: Element, listed: _Modifications, our_starts: str) -> Chain:
    holders = [element, *children(element, "alternative_protein")]
    starts = our_starts.split(";") if our_starts else [each.get(START, "") for each in holders]
    places = [
        Place(needed(each, "protein"), int(start) if start else None)
        for each, start in zip(holders, starts, strict=True)
    ]
    chain = Chain(needed(element, "peptide"), [], places)
    letters = f"n{chain.sequence}c"
    added = {at: sum(listed.fixed[letter]) for at, letter in enumerate(letters)}
    for info in children(element, "modification_info"):
        for terminus, at in (("N", 0), ("C", len(chain.sequence) + 1)):
            if mass := finite(info.get(f"mod_{terminus.lower()}term_mass")):
                added[at] = mass_of(str(mass)) - TERMINAL_GROUPS[terminus]
        for each in children(info, "mod_aminoacid_mass"):
            at = int(needed(each, "position"))
            if not 0 < at <= len(chain.sequence):
                raise ValueError(f"position {at} lies outside the peptide")
            added[at] = mass_of(each.get("mass")) - RESIDUES[chain.sequence[at - 1]]
    chain.modifications = [
        (at, part)
        for at, mass in added.items()
        if abs(mass) > SAME_MASS
        for part in listed.parts(letters[at], mass)
    ]
    return chain
