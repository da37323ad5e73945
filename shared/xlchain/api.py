"""Each step as one call from file names, for the tools and for other Python programs.

A step's modules are imported when it is called, so that one step does not pay for the others.
"""

import dataclasses
import os
from collections.abc import Callable, Sequence

from xlchain.digest.settings import DigestSettings, LinkerSettings
from xlchain.errors import UsageError
from xlchain.exchange.settings import HTML, OF_QUANTITIES, ExportSettings
from xlchain.formats.fasta import read_fasta
from xlchain.formats.linker_choice import choose_linkers
from xlchain.formats.overwriting import refuse_overwriting
from xlchain.formats.proteins.contaminants import (
    mark_contaminants,
    read_with_contaminants,
    with_listed,
)
from xlchain.formats.quantities.document import Quantities, read_quantities
from xlchain.formats.streams import PathLike, open_output
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata
from xlchain.quant.settings import QuantOutput, QuantSettings
from xlchain.report.settings import ReportSettings
from xlchain.search.settings import RunSettings, SearchSettings
from xlchain.structure.settings import DistanceSettings

Paths = PathLike | Sequence[PathLike]


def digest_fasta(
    fasta: Paths,
    output: PathLike | None,
    linker: LinkerSettings,
    settings: DigestSettings | None = None,
    *,
    contaminants: Paths = (),
) -> None:
    """Write the peptide table, as DigestXL does."""
    from xlchain.digest.peptides import write_peptides
    from xlchain.digest.sites import resolve_linkers

    refuse_overwriting(output, _listed(fasta))
    linkers = resolve_linkers(linker)
    proteins, listed = read_with_contaminants(_listed(fasta), _listed(contaminants))
    records = Metadata().plus("contaminants", listed) if listed else Metadata()
    with open_output(output) as stream:
        write_peptides(stream, proteins, linkers, settings or DigestSettings(), records)


def search_spectra(
    spectra: PathLike | None,
    peptides: PathLike,
    output: PathLike | None,
    settings: SearchSettings | None = None,
    run: RunSettings | None = None,
    *,
    features: PathLike | None = None,
    linker: str | Sequence[str] = (),
    advance: Callable[[int], object] = lambda precursors: None,
) -> None:
    """Write one run's CSM table, as XLSearchNC does, or XLSearchCleavable with `settings.cleavage`.

    `linker` is for a peptide table that names none. `advance` is told of each batch that is done.
    """
    from xlchain.search.run import SearchInputs, search_run

    refuse_overwriting(output, filter(None, (spectra, peptides, features)))
    inputs = SearchInputs(spectra, peptides, features, choose_linkers(_listed(linker)))
    with open_output(output) as stream:
        search_run(stream, inputs, settings or SearchSettings(), run or RunSettings(), advance)


def measure_distances(
    table: CsmTable,
    structure: Paths,
    settings: DistanceSettings | None = None,
    *,
    fasta: Paths = (),
) -> CsmTable:
    """The table with XLDistance's columns, of the best model where there are several."""
    from xlchain.formats.protein_names import by_any_name
    from xlchain.structure.candidates import read_candidates
    from xlchain.structure.distances import add_distances

    settings = settings or DistanceSettings()
    models = read_candidates(_listed(structure), settings)
    proteins = by_any_name(read_fasta(_listed(fasta)))
    return add_distances(table, models, {k: v.sequence for k, v in proteins.items()}, settings)


def quantify_links(
    table: CsmTable,
    output: PathLike | None,
    settings: QuantSettings | None = None,
    *,
    design: PathLike | None = None,
    features: Paths = (),
    spectra: Paths = (),
    form: str = "tsv",
) -> None:
    """Write the quantities by sample, as XLQuant does. `form` is tsv or json."""
    from xlchain.exchange.quantities.export import export_quantities
    from xlchain.quant.run import quantify

    form, features, spectra = QuantOutput(form).format, _listed(features), _listed(spectra)
    refuse_overwriting(output, filter(None, (design, *features, *spectra)))
    with open_output(output) as stream:
        export_quantities(stream, quantify(table, design, features, spectra, settings), form)


def write_csms(table: CsmTable, output: PathLike | None) -> None:
    """Write the whole table as the next tool reads it."""
    refuse_overwriting(output)
    with open_output(output) as stream:
        table.write(stream)


def export_results(
    table: CsmTable,
    output: PathLike | None,
    settings: ExportSettings | None = None,
    report: ReportSettings | None = None,
) -> None:
    """Write a table for people, another program's format or the report, as XLExport does."""
    from xlchain.exchange.export import export
    from xlchain.exchange.quantities.export import export_quantities
    from xlchain.exchange.selection import with_linkers

    settings = settings or ExportSettings()
    refuse_overwriting(output)
    if settings.contaminants:
        table = mark_contaminants(with_listed(table, settings.contaminants))
        settings = dataclasses.replace(
            settings, fasta=settings.fasta + settings.contaminants * bool(settings.fasta)
        )
    with open_output(output) as stream:
        if settings.format == HTML:
            from xlchain.report.page import write_report

            table, proteins = with_linkers(table, settings.linker), read_fasta(settings.fasta)
            report = report or ReportSettings()
            found = read_quantities(settings.quantities) if settings.quantities else None
            write_report(stream, table, settings.spectra, proteins, report, settings.all, found)
        elif settings.format in OF_QUANTITIES:
            export_quantities(stream, _quantities(table, settings), settings.format)
        else:
            export(stream, table, settings)


def _quantities(table: CsmTable, settings: ExportSettings) -> Quantities:
    """Those that were given, or else those of the table's own intensities."""
    from xlchain.quant.run import quantify

    if not settings.quantities:
        rows = QuantSettings(product=settings.product) if settings.product else None
        return quantify(table, spectra=settings.spectra, settings=rows)
    if settings.product:
        raise UsageError("--product: the rows of --quantities are fixed; give it to XLQuant")
    return read_quantities(settings.quantities)


def _listed(names: Paths) -> list[str]:
    return [
        os.fspath(name) for name in ([names] if isinstance(names, str | os.PathLike) else names)
    ]
