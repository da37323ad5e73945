"""XLQuant's work from end to end.

ions.py          accepted CSMs become ions
precursors/      their intensities in each run, from MS1 features; or reporters.py, for TMT
samples.py       normalised, and joined into samples
rollup.py        summed into the rows of items.py
changes.py       compared between conditions
"""

import logging
from collections.abc import Collection, Sequence

import numpy as np

from xlchain.errors import UsageError, XlchainError
from xlchain.formats.features.files import read_features
from xlchain.formats.proteins.contaminants import mark_contaminants
from xlchain.formats.quantities.channels import CHANNELS_OF_TAG
from xlchain.formats.quantities.design import Design, Entry, read_design, sample_name
from xlchain.formats.quantities.document import Quantities
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.quant.changes import comparisons_of
from xlchain.quant.inputs import by_run, listed, matched_design, runs_of
from xlchain.quant.ions import Ions, gather_ions
from xlchain.quant.labelling import MIXED
from xlchain.quant.measurements import Measurements
from xlchain.quant.precursors.features import Features
from xlchain.quant.precursors.measuring import measure_precursors
from xlchain.quant.reporters import measure_reporters, read_reporters
from xlchain.quant.result import empty_result, result_of
from xlchain.quant.settings import QuantSettings

_log = logging.getLogger(__name__)


def quantify(
    table: CsmTable,
    design: PathLike | None = None,
    features: Sequence[PathLike] = (),
    spectra: Sequence[PathLike] = (),
    settings: QuantSettings | None = None,
) -> Quantities:
    """A run with no file among `features` has the intensities that the table gives."""
    settings = settings or QuantSettings()
    given = read_design(design) if design else None
    searched = runs_of(table)
    found = by_run([_features(path) for path in features], searched)
    runs = sorted({*searched, *found})
    if not runs:
        return empty_result(settings)
    given = given and matched_design(given, runs)
    ions = gather_ions(mark_contaminants(table), given.values("run") if given else runs)
    chosen = given or _usual_design(ions, runs, bool(spectra))
    comparisons = comparisons_of(chosen, settings.control)
    if chosen.has_reporters:
        measured = _from_reporters(ions, spectra, searched, chosen, settings)
    else:
        _check_channels(ions, chosen, table.name)
        _warn_of_lacking(ions, found, searched, bool(features))
        measured = measure_precursors(ions, found, chosen, settings)
    return result_of(ions, measured, chosen, comparisons, settings)


def _features(path: PathLike) -> tuple[str, str, str | None, Features]:
    found = read_features(path)
    return found.source_name, found.run, found.fingerprint, Features.of(found.features)


def _usual_design(ions: Ions, runs: Sequence[str], has_spectra: bool) -> Design:
    """A sample for each run and channel, and no conditions."""
    peptides = (peptide for species in ions.all_species for peptide in species.peptides)
    tags = {each.tag for peptide in peptides for _, each in peptide.modifications}
    channels: Sequence[str] = [form for form in ions.forms if form != MIXED]
    if tag := max(tags & CHANNELS_OF_TAG.keys(), default=None):
        if has_spectra:
            channels = CHANNELS_OF_TAG[tag]
        else:
            _log.warning("the peptides carry %s; give --spectra to read its reporters", tag)
    entries = (Entry(run, sample_name(run, c), channel=c) for run in runs for c in channels)
    return Design("", tuple(entries))


def _from_reporters(
    ions: Ions,
    spectra: Sequence[PathLike],
    searched: dict[str, str | None],
    design: Design,
    settings: QuantSettings,
) -> Measurements:
    if not spectra:
        raise UsageError(f"{design.name} has TMT channels, which are read from --spectra; give it")
    files = (read_reporters(path, settings) for path in spectra)
    found = by_run([(f.source_name, f.name, f.fingerprint, f) for f in files], searched)
    if lacking := [run for run in design.values("run") if run not in found]:
        _log.warning(
            "no file of --spectra is of these runs, which get no values: %s", listed(lacking)
        )
    return measure_reporters(ions, found, design, settings)


def _check_channels(ions: Ions, design: Design, table_name: str) -> None:
    if unknown := [each for each in design.values("channel") if each and each not in ions.forms]:
        raise XlchainError(
            f"{design.name}: has the channel {unknown[-1]}, but {table_name} has no such label; "
            "search with the labelled linker or modifications, or leave the channels out"
        )


def _warn_of_lacking(
    ions: Ions, found: Collection[str], searched: Collection[str], has_files: bool
) -> None:
    if unsearched := [run for run in ions.csms if run not in searched]:
        _log.warning("these runs have features but are not in the table: %s", listed(unsearched))
    lacking = [run for run in ions.csms if run not in found]
    if blind := [run for run in lacking if not np.isfinite(ions.csms[run].intensity).any()]:
        _log.warning(
            "these runs have no --features and no intensities in the table, so they get no "
            "values: %s",
            listed(blind),
        )
    if others := [run for run in lacking if run not in blind]:
        _log.log(
            logging.WARNING if has_files else logging.INFO,
            "these runs have no --features, so they get no transfers: %s",
            listed(others),
        )
