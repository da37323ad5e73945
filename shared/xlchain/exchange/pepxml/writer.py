"""Writing pepXML 1.22 with its cross-link elements.

A `msms_run_summary` holds one run, one engine and one linker, so several engines' results for the
same spectra stand side by side in one file.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import BinaryIO

from xlchain import __version__
from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker
from xlchain.chemistry.masses import RESIDUES
from xlchain.chemistry.modifications import ModificationRule
from xlchain.exchange.markup import DECLARATION, Attributes, element, name_value, section, timestamp
from xlchain.exchange.matches import Match, Matches, matches_of, one_for_each_place, places
from xlchain.exchange.peak_files import ENDINGS
from xlchain.exchange.pepxml.terms import PEPTIDE_SCORES, START, TERMINAL_GROUPS
from xlchain.exchange.searched import modification_rules, proteases, tolerance
from xlchain.exchange.selection import OWN_ENGINES, Selection, engine_of
from xlchain.exchange.sheets import write_lines
from xlchain.formats.tables.csm import Side
from xlchain.formats.tables.tsv import Metadata

_NAMESPACE = "http://regis-web.systemsbiology.net/pepXML"
_SITE_LETTERS = {N_TERM: "n", C_TERM: "c", ANY_RESIDUE: "ACDEFGHIKLMNPQRSTVWY"}
_LINK_TYPES = {"crosslink": "xl", "looplink": "loop"}


def write_pepxml(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection).without_further_loops()
    matches.note_other_spectra()
    metadata = selection.table.metadata
    usual = matches.linkers[0] if matches.linkers else None
    searches: dict[tuple[str, str], dict[Linker | None, list[Match]]] = defaultdict(dict)
    for match in matches.rows:
        searches[match.run, match.engine].setdefault(match.linker, []).append(match)
    with_rows = {run for run, _ in searches}
    for run in selection.runs or ("run",):
        if run not in with_rows:
            searches[run, engine_of(metadata)][usual] = []
    writer = _Writer(selection, matches)
    summaries = (
        writer.run_summary(run, engine, linker, rows, len(by_linker) > 1)
        for (run, engine), groups in sorted(searches.items())
        for by_linker in [_unlinked_joined(groups)]
        for linker, rows in by_linker.items()
    )
    root = {"xmlns": _NAMESPACE, "date": timestamp(), "summary_xml": "xlchain.pep.xml"}
    body = section("msms_pipeline_analysis", root, itertools.chain.from_iterable(summaries))
    write_lines(stream, itertools.chain([DECLARATION], body))


def _unlinked_joined(groups: dict[Linker | None, list[Match]]) -> dict[Linker | None, list[Match]]:
    """Linear peptides go with the first linker."""
    if None in groups and len(groups) > 1:
        linear = groups.pop(None)
        next(iter(groups.values())).extend(linear)
    return groups


class _Writer:
    def __init__(self, selection: Selection, matches: Matches) -> None:
        self._selection, self._matches = selection, matches
        self._query_numbers = itertools.count(1)

    def run_summary(
        self, run: str, engine: str, linker: Linker | None, rows: list[Match], shared: bool
    ) -> Iterator[str]:
        """`shared`: the search has several linkers, and the schema wants their names to differ."""
        file = self._matches.files.get(run)
        ending = ENDINGS[file.format] if file else ""
        # The digest's settings are ours, and say nothing about another engine's search.
        metadata = self._selection.table.metadata if engine in OWN_ENGINES else Metadata()
        summary = {
            "base_name": f"{run}.{linker.name}" if shared and linker else run,
            "search_engine": engine,
            "search_engine_version": __version__ if engine in OWN_ENGINES else None,
            "precursor_mass_type": "monoisotopic",
            "fragment_mass_type": "monoisotopic",
            "search_id": 1,
        }
        rules = modification_rules(metadata, [linker] if linker else [], rows)
        return section(
            "msms_run_summary",
            {"base_name": run, "raw_data_type": "raw", "raw_data": ending},
            _enzyme(metadata),
            _cross_linker(linker) if linker else "",
            section("search_summary", summary, self._search_settings(metadata, run, rules)),
            map(self._query, rows),
        )

    def _search_settings(
        self, metadata: Metadata, run: str, rules: dict[ModificationRule, bool]
    ) -> Iterator[str]:
        for name in self._selection.fasta_names[:1]:
            yield element("search_database", {"local_path": name, "type": "AA"})
        if enzymes := [each.name for each in proteases(metadata)]:
            constraint = {
                "enzyme": "+".join(enzymes),
                "max_num_internal_cleavages": metadata.setting("missed-cleavages") or 0,
                "min_number_termini": 1 if metadata.setting("semi-specific") else 2,
            }
            yield element("enzymatic_search_constraint", constraint)
        for rule in sorted(rules, key=lambda rule: not rule.residues):
            yield from _modification(rule, rules[rule])
        for kind in ("precursor", "fragment"):
            yield name_value(
                "parameter", f"{kind}_tolerance", str(tolerance(metadata, kind, run) or "")
            )

    def _query(self, match: Match) -> str:
        scan, index = match.scan, next(self._query_numbers)
        number = scan.serial
        query = {
            "spectrum": f"{match.run}.{number or index:05d}.{number or index:05d}.{scan.charge}",
            "spectrumNativeID": scan.id,
            "start_scan": number,
            "end_scan": number,
            "precursor_neutral_mass": match.precursor_mass,
            "assumed_charge": scan.charge,
            "index": index,
            "retention_time_sec": scan.rt_seconds,
        }
        return element("spectrum_query", query, element("search_result", {}, self._hit(match)))

    def _hit(self, match: Match) -> str:
        verdict = match.csm.cells.get("accepted")
        hit: Attributes = {
            "calc_neutral_pep_mass": match.mass,
            "massdiff": match.precursor_mass - match.mass,
            "xlink_type": _LINK_TYPES.get(match.product, "na"),
            "is_rejected": int(not match.accepted) if verdict else None,
        }
        link = {"identifier": match.linker and match.linker.name, "mass": match.link_mass}
        parameters = {name: match.csm.cells.get(name) for name in ("other_spectra", "adduct")}
        if match.product == "crosslink":
            identity: Attributes = {"peptide": "-", "protein": "-", "num_tot_proteins": 1}
            inner = [element("xlink", link, *(self._linked(match, n) for n in (1, 2)))]
        else:
            identity, inner = self._peptide(match, match.sides[0])
            parameters[START] = ";".join(map(str, match.sides[0].starts))
            if match.product == "looplink":
                sites = (name_value("xlink_score", "link", side.site) for side in match.sides)
                inner.append(element("xlink", link, *sites))
        return element(
            "search_hit",
            {"hit_rank": 1, **identity, **hit},
            *inner,
            *(
                name_value("search_score", *each)
                for each in (("score", match.score), *match.scores())
            ),
            *(name_value("parameter", *each) for each in parameters.items()),
        )

    def _linked(self, match: Match, number: int) -> str:
        side = match.sides[number - 1]
        identity, inner = self._peptide(match, side)
        masses = {
            "calc_neutral_pep_mass": side.peptide.mass,
            "complement_mass": match.precursor_mass - side.peptide.mass,
            "designation": ("alpha", "beta")[number - 1],
        }
        scores = {its: match.csm.text(f"{ours}{number}") for its, ours in PEPTIDE_SCORES.items()}
        scores[START] = ";".join(map(str, side.starts))
        # The site comes last, because pyteomics keeps only the last of these.
        inner += [
            name_value("xlink_score", *each) for each in (*scores.items(), ("link", side.site))
        ]
        return element("linked_peptide", {**identity, **masses}, *inner)

    def _peptide(self, match: Match, side: Side) -> tuple[Attributes, list[str]]:
        """The attributes that name a peptide, and the elements that follow them."""
        proteins = []
        for protein, start in places(side) or [("-", None)]:
            before, after = self._matches.flanks(side, protein, start)
            proteins.append(
                {"protein": protein, "peptide_prev_aa": before, "peptide_next_aa": after}
            )
        inner = [element("alternative_protein", each) for each in proteins[1:]]
        identity = {"peptide": side.peptide.sequence, **proteins[0]}
        return {**identity, "num_tot_proteins": len(proteins)}, [*inner, _modified(match, side)]


def _modified(match: Match, side: Side) -> str:
    sequence = side.peptide.sequence
    added = {at: each.mass for at, each in one_for_each_place(match.modifications(side)).items()}
    if not added:
        return ""
    termini = {
        f"mod_{terminus.lower()}term_mass": TERMINAL_GROUPS[terminus] + added.pop(at)
        for terminus, at in (("N", 0), ("C", len(sequence) + 1))
        if at in added
    }
    residues = (
        element("mod_aminoacid_mass", {"position": at, "mass": RESIDUES[sequence[at - 1]] + mass})
        for at, mass in sorted(added.items())
    )
    return element("modification_info", termini, *residues)


def _enzyme(metadata: Metadata) -> str:
    enzymes, rules = list(proteases(metadata)), []
    for enzyme in enzymes:
        cuts_after = enzyme.left.startswith("[") and enzyme.left != "[X]"
        cut, other = (enzyme.left, enzyme.right) if cuts_after else (enzyme.right, enzyme.left)
        if cut.startswith("[") and set(cut[1:-1]) <= set(_SITE_LETTERS[ANY_RESIDUE]):
            blocked = other[1:-1] if other.startswith("{") else None
            rule = {"sense": "C" if cuts_after else "N", "cut": cut[1:-1], "no_cut": blocked}
            rules.append(element("specificity", rule))
    name = "+".join(each.name for each in enzymes)
    return element("sample_enzyme", {"name": name}, *rules) if enzymes else ""


def _cross_linker(linker: Linker) -> str:
    def letters(sites: tuple[str, ...]) -> str:
        return "".join(dict.fromkeys("".join(_SITE_LETTERS.get(site, site) for site in sites)))

    about = {
        "identifier": linker.name,
        "mass": linker.mass,
        "link_sites": letters(linker.sites_a + linker.sites_b),
        "isotope_labeled": "Y" if linker.label_shift else "N",
    }
    info = {"sites_a": letters(linker.sites_a), "sites_b": letters(linker.sites_b)}
    info |= {f"stub_{each.name}": f"{each.mass:.6f}" for each in linker.stubs_a + linker.stubs_b}
    info["heavy_mass"] = f"{linker.mass + linker.label_shift:.6f}" if linker.label_shift else ""
    return element(
        "cross_linker", about, *(name_value("cross_linker_info", *i) for i in info.items())
    )


def _modification(rule: ModificationRule, fixed: bool) -> Iterator[str]:
    added, terminus = rule.modification.mass, rule.terminus.lower() or None
    variable = "N" if fixed else "Y"
    for letter in rule.residues:
        about = {"aminoacid": letter, "massdiff": added, "mass": RESIDUES[letter] + added}
        where = {"protein_terminus" if rule.protein_terminus else "peptide_terminus": terminus}
        yield element("aminoacid_modification", {**about, "variable": variable, **where})
    if terminus and not rule.residues:
        about = {"terminus": terminus, "massdiff": added}
        about |= {"mass": TERMINAL_GROUPS[rule.terminus] + added, "variable": variable}
        about["protein_terminus"] = "Y" if rule.protein_terminus else "N"
        yield element("terminal_modification", about)
