"""The long tables that MSstats and MSstatsTMT read: a row for each ion in each run and channel.

A link stands where they expect a protein. Intensities are as measured, since both normalise.
"""

import itertools
import logging
from collections.abc import Iterator
from typing import BinaryIO

from xlchain.exchange.quantities.table import number_cell
from xlchain.exchange.sheets import as_text, write_sheet
from xlchain.formats.quantities.channels import REPORTER_MZ
from xlchain.formats.quantities.design import Entry, sample_name
from xlchain.formats.quantities.document import Quantities

_COLUMNS = (
    *("ProteinName", "PeptideSequence", "PrecursorCharge", "FragmentIon", "ProductCharge"),
    *("IsotopeLabelType", "Condition", "BioReplicate", "Run", "Intensity"),
)
_TMT_COLUMNS = (
    *("ProteinName", "PeptideSequence", "Charge", "PSM", "Mixture", "TechRepMixture", "Run"),
    *("Channel", "Condition", "BioReplicate", "Intensity"),
)
_MISSING = "NA"
_log = logging.getLogger(__name__)


def write_msstats(stream: BinaryIO, quantities: Quantities) -> None:
    design = quantities.design
    if not all(entry.condition for entry in design):
        _log.warning(
            "each sample is written as a condition of its own; give XLQuant a design, and its JSON "
            "to --quantities"
        )
    is_tmt = any(entry.channel in REPORTER_MZ for entry in design)
    columns = _TMT_COLUMNS if is_tmt else _COLUMNS
    has_fractions = not is_tmt and len({entry.fraction for entry in design}) > 1
    rows = _rows(quantities, is_tmt, has_fractions)
    write_sheet(stream, itertools.chain([columns + ("Fraction",) * has_fractions], rows), ",")


def _rows(quantities: Quantities, is_tmt: bool, has_fractions: bool) -> Iterator[list[str]]:
    design = quantities.design
    places = _tmt_places(design) if is_tmt else [[sample_name(e.run, e.channel)] for e in design]
    entries = []
    for entry, place in zip(design, places, strict=True):
        sample = [entry.condition or entry.sample, entry.sample]
        entries.append(list(map(as_text, place + sample if is_tmt else sample + place)))
    for ion in quantities.ions:
        link, peptides = as_text(quantities.rows[ion.row].name), as_text(ion.peptides)
        kind = [f"{peptides}_{ion.charge}"] if is_tmt else [_MISSING, _MISSING, "L"]
        for entry, cells, intensity in zip(design, entries, ion.intensities, strict=True):
            row = [link, peptides, str(ion.charge), *kind, *cells, number_cell(intensity, _MISSING)]
            yield row + [as_text(entry.fraction)] * has_fractions


def _tmt_places(design: list[Entry]) -> list[list[str]]:
    """Mixture, technical replicate, run and channel. Runs of the same samples are one mixture."""
    mixtures: dict[frozenset[str], int] = {}
    injections: dict[tuple[int, str], list[str]] = {}
    places = []
    for entry in design:
        samples = frozenset(each.sample for each in design if each.run == entry.run)
        mixture = mixtures.setdefault(samples, len(mixtures) + 1)
        runs = injections.setdefault((mixture, entry.fraction), [])
        if entry.run not in runs:
            runs.append(entry.run)
        places.append([str(mixture), str(runs.index(entry.run) + 1), entry.run, entry.channel])
    return places
