"""The digest: a row for each modified form of each distinct peptide, targets before decoys."""

import gc
import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from xlchain.chemistry.enzymes import Cuts, find_cuts, find_enzymes
from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import RESIDUES, WATER, leucine_form
from xlchain.digest.cleavage import loses_methionine, spans
from xlchain.digest.decoys import make_decoy
from xlchain.digest.forms import FormLister
from xlchain.digest.settings import DigestSettings
from xlchain.digest.sites import UNREACHABLE, SiteFinder, merge_cells
from xlchain.errors import UsageError
from xlchain.formats.fasta import Protein
from xlchain.formats.tables import peptide_columns
from xlchain.formats.tables.tsv import DECOY_PREFIX, Metadata, encode_list, write_table

MAX_PEPTIDES = 50_000_000
_UNKNOWN_RESIDUE = re.compile(f"[^{''.join(RESIDUES)}]")
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class _Chain:
    """A target or decoy protein, ready to be sliced."""

    name: str
    sequence: str
    cuts: Cuts
    marks: str
    last_mature_start: int
    """1 where the protein may begin after its first methionine, else 0."""


_Place = tuple[_Chain, int, int, int, float]
"""One occurrence of a peptide: its chain, start, end, missed cleavages and unmodified mass."""
_Variant = tuple[str, float, str, int]
"""One form at one place: ProForma, mass, site cells and number of variable modifications."""


def write_peptides(
    stream: BinaryIO,
    proteins: Sequence[Protein],
    linkers: Sequence[Linker],
    settings: DigestSettings,
    records: Metadata | None = None,
) -> None:
    """Digest the proteins and write the peptide table."""
    digest = _Digest(linkers, settings)
    metadata = (records or Metadata()).plus("linker", *(linker.definition for linker in linkers))
    metadata = metadata.plus_step("DigestXL", settings.recorded())
    columns = peptide_columns.columns(len(linkers))
    # Millions of small tuples that form no cycle: the collector would only walk them in vain.
    gc.disable()
    try:
        write_table(stream, peptide_columns.KIND, metadata, columns, digest.lines(proteins))
    finally:
        gc.enable()
    counts = digest.counts
    _log.info(
        "%d proteins gave %d target and %d decoy peptides",
        *(len(proteins), counts["false"], counts["true"]),
    )
    if counts["unknown"]:
        _log.info("skipped %d peptides with B, X, Z or *", counts["unknown"])
    if not counts["false"]:
        _log.warning("no peptide is within the limits of length and mass")


class _Digest:
    def __init__(self, linkers: Sequence[Linker], settings: DigestSettings) -> None:
        self._settings = settings
        if settings.min_length > settings.max_length or settings.min_mass > settings.max_mass:
            raise UsageError("--min-length or --min-mass lies above its maximum")
        try:
            self._enzymes = [each for text in settings.enzyme for each in find_enzymes(text)]
        except ValueError as error:
            raise UsageError(f"--enzyme: {error}") from None
        self._sites = SiteFinder(linkers)
        self._lister = FormLister(settings, self._sites.named_residues)
        self.counts: Counter[str] = Counter()

    def lines(self, proteins: Sequence[Protein]) -> Iterator[str]:
        targets = [
            self._chain(each.name, each.sequence, find_cuts(each.sequence, self._enzymes))
            for each in proteins
        ]
        target_peptides = self._peptides(targets, {})
        yield from self._rows(target_peptides, "false")
        if self._settings.decoys != "none":
            decoys = [self._decoy(*each) for each in zip(proteins, targets, strict=True)]
            yield from self._rows(self._peptides(decoys, target_peptides), "true")

    def _chain(self, name: str, sequence: str, cuts: Cuts) -> _Chain:
        mature_start = int(loses_methionine(sequence, self._settings))
        return _Chain(
            encode_list([name]), sequence, cuts, self._sites.marks(sequence), mature_start
        )

    def _decoy(self, protein: Protein, target: _Chain) -> _Chain:
        linkable, scheme = self._sites.named_residues, self._settings.decoys
        sequence = make_decoy(target.sequence, target.cuts, linkable, scheme)
        return self._chain(DECOY_PREFIX + protein.name, sequence, target.cuts)

    def _peptides(
        self, chains: Sequence[_Chain], taken: dict[str, list[_Place]]
    ) -> dict[str, list[_Place]]:
        """Every place of each peptide that is not `taken`, by its spelling with L for I."""
        heaviest = self._settings.max_mass - self._lister.lightest_change
        found: dict[str, list[_Place]] = {}
        for chain in chains:
            spelling = leucine_form(chain.sequence)
            has_unknown = _UNKNOWN_RESIDUE.search(spelling)
            weights = map(RESIDUES.get, spelling, itertools.repeat(0.0))
            before = [0.0, *itertools.accumulate(weights)]
            for start, end, missed in spans(chain.sequence, chain.cuts, self._settings):
                key, mass = spelling[start:end], before[end] - before[start] + WATER
                if has_unknown and _UNKNOWN_RESIDUE.search(key):
                    self.counts["unknown"] += not taken
                elif mass <= heaviest and key not in taken:
                    found.setdefault(key, []).append((chain, start, end, missed, mass))
            if len(found) > MAX_PEPTIDES:
                raise UsageError(
                    f"the digest has over {MAX_PEPTIDES:,} peptides; use fewer proteins, fewer "
                    "--missed-cleavages or a specific digest"
                )
        return found

    def _rows(self, peptides: dict[str, list[_Place]], decoy: str) -> Iterator[str]:
        count = 0
        for places in peptides.values():
            chain, start, end, missed, _ = places[0]
            sequence = chain.sequence[start:end]
            if len(places) > 1:
                located = self._merged(sequence, places)
            else:
                where = f"{chain.name}\t{start + 1}"
                located = zip(self._variants(sequence, places[0]), itertools.repeat(where))
            for (peptide, mass, sites, modifications), where in located:
                count += 1
                yield (
                    f"{peptide}\t{sequence}\t{mass:.6f}\t{where}\t{decoy}\t{sites}\t"
                    f"{missed}\t{modifications}"
                )
        self.counts[decoy] = count

    def _merged(self, sequence: str, places: list[_Place]) -> Iterator[tuple[_Variant, str]]:
        """Each form with its protein and start cells. A terminal form exists only at a terminus."""
        variants: dict[str, _Variant] = {}
        holders: dict[str, list[_Place]] = {}
        for place in places:
            for peptide, mass, sites, modifications in self._variants(sequence, place):
                if earlier := variants.get(peptide):
                    sites = merge_cells(earlier[2], sites)
                variants[peptide] = peptide, mass, sites, modifications
                holders.setdefault(peptide, []).append(place)
        for peptide, variant in variants.items():
            names = ";".join(place[0].name for place in holders[peptide])
            yield variant, f"{names}\t{';'.join(str(place[1] + 1) for place in holders[peptide])}"

    def _variants(self, sequence: str, place: _Place) -> list[_Variant]:
        chain, start, end, _, bare_mass = place
        marks = chain.marks[start:end]
        # An enzyme does not cut beside a linked residue that it needs to recognise.
        if end in chain.cuts.after_residue:
            marks = marks[:-1] + UNREACHABLE
        if start in chain.cuts.before_residue:
            marks = UNREACHABLE + marks[1:]
        lister, settings = self._lister, self._settings
        parts = lister.split(sequence)
        stretches = tuple(parts[::2])
        ends = sequence[0] + sequence[-1] if lister.ends_matter else ""
        at_n, at_c = start <= chain.last_mature_start, end == len(chain.sequence)
        variants = []
        for template, added, count, blocked, free_n, free_c in lister.forms(
            "".join(parts[1::2]), ends, at_n, at_c
        ):
            if settings.min_mass <= bare_mass + added <= settings.max_mass:
                open_marks = self._without(marks, blocked, stretches) if blocked else marks
                sites = self._sites.cells(open_marks, free_n, free_c)
                variants.append((template % stretches, bare_mass + added, sites, count))
        return variants

    def _without(self, marks: str, blocked: tuple[int, ...], stretches: tuple[str, ...]) -> str:
        open_marks = list(marks)
        for which in blocked:
            index = sum(map(len, stretches[: which + 1])) + which
            open_marks[index] = min(open_marks[index], self._sites.modified_mark)
        return "".join(open_marks)
