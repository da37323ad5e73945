"""The HTML report: one file that needs no network.

Counts, figures and top links are plain HTML and SVG. Scripts add only the table of all matches and
the spectrum viewer. Galaxy's sanitiser removes scripts, styles and SVG but keeps their text, so the
template wraps those in comments, and gives each figure's numbers in a table that the styles hide.
"""

import json
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import jinja2
from markupsafe import Markup

from xlchain import __version__
from xlchain.formats.fasta import Protein
from xlchain.formats.proteins import contaminants
from xlchain.formats.quantities.document import Quantities
from xlchain.formats.streams import PathLike
from xlchain.formats.survey_file import WARNING, Survey, read_survey
from xlchain.formats.tables.csm_columns import SEARCH_COLUMNS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import encode
from xlchain.report import summary
from xlchain.report.link_map import link_maps
from xlchain.report.plots import plots
from xlchain.report.quantities.section import quantities_section
from xlchain.report.results import Results
from xlchain.report.sections import Section
from xlchain.report.settings import ReportSettings
from xlchain.report.survey import identified_share, survey_section
from xlchain.report.viewer import embedded_matches

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("dom.js", "sequences.js", "spectrum.js", "viewer.js", "table.js", "main.js")
SECTIONS: tuple[Callable[[Results], Section | None], ...] = (quantities_section,)
"""They stand between Quality and Methods, in this order."""
_log = logging.getLogger(__name__)


def write_report(
    stream: BinaryIO,
    table: CsmTable,
    spectra: Sequence[PathLike],
    proteins: Sequence[Protein],
    settings: ReportSettings,
    include_all: bool = False,
    quantities: Quantities | None = None,
) -> None:
    """`table` still holds its decoys. `include_all` lists them and the rejected rows too."""
    marked = contaminants.mark_contaminants(table)
    table = contaminants.without_contaminants(marked) if settings.hide_contaminants else marked
    hidden = len(marked.lines) - len(table.lines)
    results = Results(table, quantities)
    survey = read_survey(settings.survey) if settings.survey else Survey([])
    sections = [survey_section(results, survey), *(build(results) for build in SECTIONS)]
    rows = [row for row in results.ranked if include_all or results.accepted[row]]
    matches = embedded_matches(results, rows, spectra, settings)
    data = {
        "columns": _columns(results, rows),
        "meanings": SEARCH_COLUMNS,
        "score": results.score_column,
        "contaminants": [
            place
            for place, row in enumerate(rows)
            if contaminants.is_marked(results.cells(contaminants.COLUMN)[row])
        ],
        "matches": {place: matches[row] for place, row in enumerate(rows) if row in matches},
    }
    lengths = {protein.name: len(protein.sequence) for protein in proteins}
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page = environment.from_string(_asset("report.html")).render(
        title=settings.title,
        version=__version__,
        facts=[
            *summary.facts(results),
            *identified_share(results),
            *["contaminants left out"] * bool(hidden),
        ],
        warnings=[*survey.texts(WARNING), *summary.warnings(results)],
        counts=summary.crosslink_counts(results),
        other_counts=summary.other_counts(results),
        confidence=summary.confidence(results),
        top_links=summary.top_links(results),
        settings=summary.settings(table.metadata),
        plots=plots(results),
        sections=[section for section in sections if section],
        maps=link_maps(results, lengths),
        listed=len(rows),
        spectra_note=_spectra_note(len(matches), len(rows), bool(spectra), settings),
        style=_commented(_asset("report.css")),
        data=_commented(_json(data)),
        script=_commented("\n".join(map(_asset, _SCRIPTS))),
    )
    stream.write(page.encode(errors="replace"))
    _log.info(
        "the report has %d cross-linked residue pairs and %d matches, %d of them with spectra",
        *(len(results.crosslinks), len(rows), len(matches)),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")


def _commented(code: str) -> Markup:
    """CSS and JavaScript both ignore the marks of an HTML comment on lines of their own."""
    return Markup(f"<!--\n{code}\n-->")


def _json(data: Any) -> str:
    """With no character that could end the element or the comment around it."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return text.replace("<", "\\u003c").replace(">", "\\u003e")


def _columns(results: Results, rows: list[int]) -> list[tuple[str, str]]:
    """Each column's encoded cells as one text, which the page splits only when it needs it.

    The first three are the page's own: each row's link, and the names of that link's ends.
    """
    table = results.table
    link_numbers = {results.links[pair.number].residue_pair: pair.number for pair in results.pairs}
    links, ends = [], []
    for row in rows:
        links.append(str(link_numbers.setdefault(results.links[row].residue_pair, row)))
        ends.append([*map(encode, results.end_names(row)), ""])
    own = [links, [each[0] for each in ends], [each[1] for each in ends]]
    cells = "\t".join([table.lines[row] for row in rows]).split("\t")
    width = len(table.columns)
    columns = [*own, *(cells[place::width] for place in range(width))]
    names = ("#link", "#end1", "#end2", *table.columns)
    return [(name, "\t".join(each)) for name, each in zip(names, columns, strict=True) if any(each)]


def _spectra_note(embedded: int, listed: int, given: bool, settings: ReportSettings) -> str:
    if not given:
        return "No spectra are embedded: give the searched files with --spectra."
    wanted = min(listed, settings.max_spectra)
    note = f"Spectra are embedded for {embedded:,} of the {listed:,} matches."
    if wanted < listed:
        note += f" --max-spectra {wanted} limits them; each link's best match comes first."
    if embedded < wanted:
        note += f" Those of {wanted - embedded:,} matches are in no --spectra file."
    return f"{note} Each keeps up to {settings.max_peaks:,} unmatched peaks (--max-peaks)."
