"""XLDistance's work: a CSM table's links measured on each model, and the best model's columns."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from xlchain.chemistry.linkers import Linker
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import DEFAULT_REACH, SELF, Key, Link, link_of
from xlchain.formats.tables.remarks import TWO_COPIES, needs_two_copies, shows_two_copies
from xlchain.formats.tables.traces import Trace
from xlchain.formats.tables.tsv import decode
from xlchain.structure import plddt
from xlchain.structure.candidates import Candidate
from xlchain.structure.mapping import Piece, ResidueMap, aligned, protein_sequences
from xlchain.structure.model import Chain, Model
from xlchain.structure.numbering import Numbering, choose_numbering
from xlchain.structure.ranking import Fit, across_models, fit_of, ranking_lines
from xlchain.structure.ruler import Places, Ruler, Span, linkable_residues
from xlchain.structure.settings import DistanceSettings

COLUMNS = {
    "distance": "between the linked residues' Cα atoms, in Å",
    "surface_distance": "between their Cβ atoms through the solvent, in Å; with --surface",
    "within_reach": "whether distance is at most the linker's reach",
    "structure_status": "mapped, no-chain, no-coordinates, same-residue, decoy or no-link",
    "chain1": "the author's name of the chain that holds the first end",
    "residue1": "the author's residue number there, with any insertion code",
    "chain2": "the same for the second end",
    "residue2": "the same for the second end",
    TWO_COPIES: "whether the peptides must come from two copies of the protein",
    "plddt1": "a predicted model's confidence in the first end, from 0 to 100",
    "plddt2": "the same for the second end",
    "low_plddt": "whether either is below 70, so that the distance says little",
    "models_within_reach": "of several models, how many have the link within reach",
    "shortest_distance": "the link's shortest distance in any of them",
    "shortest_model": "the model that has it",
}
_OF_PREDICTIONS = ("plddt1", "plddt2", "low_plddt")
_OF_SEVERAL = ("models_within_reach", "shortest_distance", "shortest_model")
_MOST_TRACED_RESIDUES = 50_000
"""Of a larger structure, only the chains that hold a link are handed on."""
_log = logging.getLogger(__name__)

Cells = Mapping[str, str]


class _Row(NamedTuple):
    span: Span | None
    """None where there is nothing to measure."""
    cells: dict[str, str]
    """Those that hold for every model."""


class _Measured(NamedTuple):
    ruler: Ruler
    cells: dict[Span, dict[str, str]]
    fit: Fit
    numbering: Numbering | None


def add_distances(
    table: CsmTable,
    models: Model | Sequence[Candidate],
    fasta: Mapping[str, str],
    settings: DistanceSettings,
) -> CsmTable:
    """`fasta` gives sequences by protein name, and may be empty."""
    candidates = [Candidate(models)] if isinstance(models, Model) else models
    links = _Links(table, fasta, settings)
    ranked = sorted(map(links.measured_on, candidates), key=lambda each: each.fit.order)
    best, names = ranked[0], [each.fit.model for each in ranked]
    if settings.surface:
        _add_surface_distances(best, settings)
    for span, cells in best.cells.items() if len(ranked) > 1 else ():
        cells |= across_models(names, [each.cells[span] for each in ranked])

    unused = [
        *["surface_distance"] * (not settings.surface),
        *_OF_PREDICTIONS * (not best.ruler.candidate.is_predicted),
        *_OF_SEVERAL * (len(ranked) == 1),
    ]
    kept = [column for column in table.columns if column not in COLUMNS]
    added = [column for column in COLUMNS if column not in unused]
    lines = []
    for given, row in zip(table.rows(), links.rows, strict=True):
        new = row.cells | (best.cells[row.span] if row.span else {})
        lines.append("\t".join([*map(given.__getitem__, kept), *(new.get(c, "") for c in added)]))

    record = _describe(ranked, links, settings)
    _summarise(ranked, links, record)
    metadata = table.metadata.without("structure").without("chain")
    metadata = metadata.plus("structure", record).plus_step("XLDistance", settings.recorded())
    metadata = metadata.plus("chain", *(trace.record() for trace in _traces(best)))
    return CsmTable(table.name, metadata, (*kept, *added), lines)


class _Links:
    """What the table asks of any model."""

    def __init__(
        self, table: CsmTable, fasta: Mapping[str, str], settings: DistanceSettings
    ) -> None:
        self._fasta, self._settings = fasta, settings
        self.linkers = table.metadata.linkers()
        self._reaches = {each.name: _reach(each, settings) for each in self.linkers}
        self.reach = max(self._reaches.values(), default=_reach(None, settings))
        pieces: set[Piece] = set()
        overlaps: dict[Key, list[bool]] = defaultdict(list)
        for cells in table.rows():
            link = link_of(cells)
            pieces.update(_pieces(cells, link))
            if _is_accepted_crosslink(cells, link):
                overlaps[link.residue_pair].append(needs_two_copies(cells, link))
        self._two_copies = {pair: shows_two_copies(each) for pair, each in overlaps.items()}
        """All matches of an accepted residue pair are measured alike."""
        self.of_two_copies = [pair for pair, is_so in self._two_copies.items() if is_so]
        is_bare_list = bool(pieces) and all(len(peptide) == 1 for _, _, peptide in pieces)
        self._listed = pieces if is_bare_list else None
        self._sequences = {} if is_bare_list else protein_sequences(pieces, fasta)

        self.rows: list[_Row] = []
        self.accepted: dict[Key, Span] = {}
        for cells in table.rows():
            link = link_of(cells)
            self.rows.append(row := self._row(cells, link))
            if row.span and _is_accepted_crosslink(cells, link):
                self.accepted[link.residue_pair] = row.span

    def _row(self, cells: Cells, link: Link) -> _Row:
        product, overlaps = cells["product"], needs_two_copies(cells, link)
        flag = {TWO_COPIES: str(overlaps).lower()} if product == "crosslink" else {}
        if link.decoys:
            return _Row(None, flag | {"structure_status": "decoy"})
        ends = range(len(link.ends))
        if product == "noncovalent" or not all(cells[f"site{end + 1}"] for end in ends):
            return _Row(None, {"structure_status": "no-link"})
        copies = self._settings.self_links if link.link_class == SELF else "either"
        if self._two_copies.get(link.residue_pair, overlaps):
            copies = "between"
        reach = self._reaches.get(decode(cells.get("linker", "")), self.reach)
        places = tuple(_places(cells, link, end) for end in ends)
        return _Row(Span(product, places, copies, reach), flag)

    def measured_on(self, candidate: Candidate) -> _Measured:
        model, settings, numbering = candidate.model, self._settings, None
        if self._listed:
            linkable = set().union(*linkable_residues(self.linkers))
            numbering = choose_numbering(self._listed, self._fasta, model, linkable, settings)
            ruler = Ruler(candidate, numbering.residue_map)
        else:
            matches = aligned(self._sequences, model.chains, settings.min_identity)
            ruler = Ruler(candidate, ResidueMap(matches, model.chains))
        spans = dict.fromkeys(row.span for row in self.rows)
        cells = {span: ruler.measure(span) for span in spans if span}
        links = [(span, cells[span]) for span in self.accepted.values()]
        fit = fit_of(candidate.name, links, candidate.is_predicted)
        return _Measured(ruler, cells, fit, numbering)


def _is_accepted_crosslink(cells: Cells, link: Link) -> bool:
    return cells["product"] == "crosslink" and not link.decoys and cells.get("accepted") != "false"


def _reach(linker: Linker | None, settings: DistanceSettings) -> float:
    if settings.reach is not None:
        return settings.reach
    return linker.reach if linker and linker.reach else DEFAULT_REACH


def _places(cells: Cells, link: Link, end: int) -> Places:
    """A peptide whose place in its protein is unknown stands for itself."""
    if places := link.ends[end].places:
        return tuple((decode(protein), position) for protein, position in places)
    sequence = cells["sequence1" if cells["product"] == "looplink" else f"sequence{end + 1}"]
    return ((sequence, int(cells[f"site{end + 1}"] or 1)),)


def _pieces(cells: Cells, link: Link) -> Iterator[Piece]:
    """A target peptide is a true piece of its protein, even where the match is wrong."""
    for end in range(1 if cells["product"] == "looplink" else len(link.ends)):
        sequence, site, decoy = (
            cells[f"{name}{end + 1}"] for name in ("sequence", "site", "decoy")
        )
        if decoy != "true":
            for protein, position in _places(cells, link, end):
                yield protein, position - int(site or 1) + 1, sequence


def _add_surface_distances(measured: _Measured, settings: DistanceSettings) -> None:
    from xlchain.structure.surface import surface_distance  # numba is slow to import

    atoms = measured.ruler.candidate.model.atoms()
    for span, cells in measured.cells.items():
        if span.product in LINK_PRODUCTS and (pair := measured.ruler.closest(span)):
            length = surface_distance(atoms, *pair, settings.max_surface_distance)
            cells["surface_distance"] = "" if length is None else f"{length:.1f}"


def _traces(measured: _Measured) -> Iterator[Trace]:
    residue_map = measured.ruler.residue_map
    on_chain: dict[Chain, dict[str, dict[int, int]]] = defaultdict(dict)
    for protein, matches in residue_map.matches.items():
        for match in matches:
            for chain in residue_map.chains(match):
                on_chain[chain][protein] = match.indexes
    chains = measured.ruler.candidate.model.chains if on_chain else ()
    is_small = sum(len(chain.residues) for chain in chains) <= _MOST_TRACED_RESIDUES
    linked = {decode(cells.get(f"chain{n}", "")) for cells in measured.cells.values() for n in "12"}
    for chain in chains:
        if is_small or chain.name in linked:
            order = {index: place for place, index in enumerate(sorted(chain.residues))}
            places = {
                protein: {at: order[index] for at, index in indexes.items() if index in order}
                for protein, indexes in on_chain[chain].items()
            }
            points = [tuple(chain.alpha_carbons[index]) for index in order]
            yield Trace(chain.name, list(map(chain.number, order)), points, places)


def _describe(
    ranked: Sequence[_Measured], links: _Links, settings: DistanceSettings
) -> dict[str, Any]:
    """The `##structure` record. A lone model has no name in it: a pipe must give the same bytes."""
    best = ranked[0]
    residue_map, candidate = best.ruler.residue_map, best.ruler.candidate
    distances = best.ruler.random_distances(links.linkers, settings)
    by_angstrom = [0] * (int(max(distances, default=-1)) + 1)
    for distance in distances:
        by_angstrom[int(distance)] += 1
    fits = [each.fit for each in ranked]
    if len(fits) == 1:
        fits = [best.fit._replace(model=candidate.model.entry)]
    return {
        "entry": candidate.model.entry,
        "origins": candidate.model.origins,
        "reach": links.reach,
        "proteins": [
            {
                "protein": match.protein,
                "chains": [chain.name for chain in residue_map.chains(match)],
                "identity": round(match.identity, 3),
            }
            for matches in residue_map.matches.values()
            for match in matches
        ],
        "random_pairs": len(distances),
        "random_within_reach": sum(distance <= links.reach for distance in distances),
        "random_by_angstrom": by_angstrom,
        "predicted": candidate.is_predicted,
        "numbering": best.numbering.name if best.numbering else "sequence",
        "models": [fit._asdict() for fit in fits],
    }


def _summarise(ranked: Sequence[_Measured], links: _Links, record: dict[str, Any]) -> None:
    best, fit = ranked[0], ranked[0].fit
    for line in ranking_lines([each.fit for each in ranked]) if len(ranked) > 1 else ():
        _log.info("%s", line)
    if links.rows and not record["proteins"]:
        remedy = "for a homologue's structure, give --fasta and lower --min-identity"
        if best.numbering:
            remedy = "give their sequences with --fasta, or call them by their chains' names"
        _log.warning("no protein of the table matches a chain of the structure; %s", remedy)
    if best.numbering and best.numbering.placed:
        _explain_numbering(best.numbering)
    text = f"{fit.mapped} of {fit.links} cross-linked residue pairs are on the structure"
    if fit.mapped:
        text += f"; {fit.within_reach} ({fit.within_reach / fit.mapped:.0%}) are within reach"
    if fit.mapped and record["random_pairs"]:
        share = record["random_within_reach"] / record["random_pairs"]
        text += f", against {share:.0%} of random linkable pairs at {record['reach']:g} Å"
    _log.info("%s", text)
    if fit.beyond_reach_low_plddt is not None:
        _log.info(
            "the B factors were read as pLDDT: %d of the %d links beyond reach have an end below "
            "%g, where the model is unsure",
            *(fit.beyond_reach_low_plddt, fit.beyond_reach, plddt.LOW),
        )
    if links.of_two_copies:
        cells = [best.cells[links.accepted[pair]] for pair in links.of_two_copies]
        apart = sum("distance" in each and each["chain1"] != each["chain2"] for each in cells)
        _log.info(
            "links that need two copies of their protein: %d, of which %d lie between two chains",
            *(len(cells), apart),
        )


def _explain_numbering(numbering: Numbering) -> None:
    way = "along the proteins' sequences"
    if numbering.name == "structure":
        way = "as the structure's residue numbers"
    text = (
        f"the list's positions were read {way}, which puts {numbering.fitting} of "
        f"{numbering.placed} linked residues on the stated amino acid, or else on a lysine"
    )
    if 2 * numbering.fitting < numbering.placed:
        _log.warning("%s; check --numbering and --fasta", text)
    else:
        _log.info("%s", text)
