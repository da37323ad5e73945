"""The digest: a row for each modified form of each distinct peptide, targets before decoys."""

import logging
from collections.abc import Sequence
from typing import BinaryIO

from xlchain.chemistry.enzymes import find_cuts, find_enzymes
from xlchain.chemistry.linkers import Linker
from xlchain.digest.cleavage import find_places, in_a_row
from xlchain.digest.decoys import make_decoy
from xlchain.digest.forms import FormLister
from xlchain.digest.rows import RowWriter
from xlchain.digest.settings import DigestSettings
from xlchain.digest.sites import named_residues, reach_of
from xlchain.errors import UsageError
from xlchain.formats.fasta import Protein
from xlchain.formats.tables import peptide_columns
from xlchain.formats.tables.tsv import DECOY_PREFIX, Metadata, write_blocks

_log = logging.getLogger(__name__)


def write_peptides(
    stream: BinaryIO,
    proteins: Sequence[Protein],
    linkers: Sequence[Linker],
    settings: DigestSettings,
    records: Metadata | None = None,
) -> None:
    """Digest the proteins and write the peptide table."""
    if settings.min_length > settings.max_length or settings.min_mass > settings.max_mass:
        raise UsageError("--min-length or --min-mass lies above its maximum")
    try:
        enzymes = [each for text in settings.enzyme for each in find_enzymes(text)]
    except ValueError as error:
        raise UsageError(f"--enzyme: {error}") from None
    linkable = named_residues(linkers)
    lister = FormLister(settings, linkable)

    names, sequences = [each.name for each in proteins], [each.sequence for each in proteins]
    cuts = [find_cuts(sequence, enzymes) for sequence in sequences]
    if settings.decoys != "none":
        names += [DECOY_PREFIX + name for name in names]
        targets = zip(sequences, cuts, strict=True)
        sequences += [make_decoy(*target, linkable, settings.decoys) for target in targets]
    joined = in_a_row(sequences, cuts, settings)
    del cuts
    places, unknown = find_places(joined, lister, settings)
    writer = RowWriter(joined, places, names, reach_of(linkers), lister, settings)

    metadata = (records or Metadata()).plus("linker", *(linker.definition for linker in linkers))
    metadata = metadata.plus_step("DigestXL", settings.recorded())
    columns = peptide_columns.columns(len(linkers))
    write_blocks(stream, peptide_columns.KIND, metadata, columns, writer.blocks())
    _log.info("%d proteins gave %d target and %d decoy peptides", len(proteins), *writer.counts)
    if unknown:
        _log.info("skipped %d peptides with B, X, Z or *", unknown)
    if not writer.counts[0]:
        _log.warning("no peptide is within the limits of length and mass")
