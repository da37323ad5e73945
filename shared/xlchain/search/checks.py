"""Refusing a search that cannot work, and warning of one that may not be what was meant."""

import logging
from collections.abc import Sequence

from xlchain.chemistry.linkers import Linker
from xlchain.errors import UsageError, XlchainError
from xlchain.formats.features.files import FeatureMap
from xlchain.formats.spectra.run import Run
from xlchain.formats.streams import Source
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.search.queries.scan_kinds import DEFAULT_TOLERANCES, KINDS, is_coarse, tolerance_of
from xlchain.search.queries.spool import Spool
from xlchain.search.settings import SearchSettings
from xlchain.spectra.residue_gaps import gap_errors, looks_like_ion_trap

_SPECTRA_FOR_RESOLUTION = 300
_log = logging.getLogger(__name__)


def check_settings(settings: SearchSettings) -> None:
    if settings.spectra.min_charge > settings.spectra.max_charge:
        raise UsageError("--min-charge lies above --max-charge")
    if not (settings.scores.ions and settings.scores.etd_ions):
        raise UsageError("--ions and --etd-ions each need at least one value")
    if settings.cleavage and settings.cleavage.ms3_only and not settings.cleavage.ms3:
        raise UsageError("--ms3-only and --no-ms3 leave no spectra; drop one of them")


def check_table(source: Source, table: PeptideTable, settings: SearchSettings) -> None:
    if settings.cleavage and not any(linker.cleavable for linker in table.linkers):
        raise source.error(
            f"is for {table.linkers[0].name}, which is not cleavable; use XLSearchNC"
        )


def check_linkers(linkers: Sequence[Linker], settings: SearchSettings) -> list[str]:
    """Returns warnings, as do the checks that follow."""
    cleavable = [linker.name for linker in linkers if linker.cleavable]
    if cleavable and not settings.cleavage:
        return [f"{cleavable[0]} is cleavable, and XLSearchCleavable would find more"]
    return []


def check_scans(run: Run, spool: Spool, settings: SearchSettings) -> list[str]:
    warnings = []
    if not run.counts[2]:
        warnings.append(f"{run.name} has no MS2 spectra")
    elif settings.cleavage and settings.cleavage.ms3_only and not run.counts[3]:
        warnings.append(f"{run.name} has no MS3 spectra; drop --ms3-only")
    elif not spool.precursors:
        warnings.append(
            f"no spectrum of {run.name} could be searched; check --min-charge, --max-charge "
            "and --no-etd, or give --override-charge"
        )
    elif spool.unsearchable:
        _log.info(
            "left out %d precursors for their charge, mass or kind of scan", spool.unsearchable
        )
    analysers = {KINDS[kind].analyser for kind in spool.kinds if KINDS[kind].activation != "MS3"}
    given, usual = settings.spectra.fragment_tolerance, DEFAULT_TOLERANCES["ion-trap"]
    if "ion-trap" in analysers and given and given.ppm and not is_coarse(given):
        if analysers == {"ion-trap"}:
            raise run.source.error(
                f"has ion-trap MS2 spectra, for which {given} is far too narrow; "
                f"give --fragment-tolerance {usual}, or leave it out"
            )
        warnings.append(f"the ion-trap spectra of {run.name} were searched at {usual}, not {given}")
    return warnings


def check_resolution(run: Run, spool: Spool, settings: SearchSettings) -> list[str]:
    """An MGF file names no analyser, and is searched as an Orbitrap's."""
    scans = [each.scans[0] for each in spool.sample]
    fine = [scan for scan in scans if not is_coarse(tolerance_of(KINDS[scan.kind], settings))]
    some = fine[:: len(fine) // _SPECTRA_FOR_RESOLUTION + 1]
    if not looks_like_ion_trap(gap_errors(scan.mz, scan.intensity) for scan in some):
        return []
    return [
        f"the peaks of {run.name} are as rough as an ion trap's, so few will match; "
        f"give --fragment-tolerance {DEFAULT_TOLERANCES['ion-trap']}"
    ]


def check_features(run: Run, features: FeatureMap | None) -> list[str]:
    if features and features.fingerprint not in (None, run.fingerprint):
        raise XlchainError(
            f"{features.source_name}: these features are of another run than {run.source.name}; "
            "run FeatureFinderXL on the same spectra file"
        )
    return []
