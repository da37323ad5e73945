"""The HTML report: one file that needs no network.

Counts, figures and top links are plain HTML and SVG. Scripts add the filters and the views that
follow them. Galaxy's sanitiser removes scripts, styles and SVG but keeps their text, so the
template wraps those in comments, and gives each figure's numbers in a table that the styles hide.
"""

import base64
import json
import logging
import re
import zlib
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
from xlchain.report import summary
from xlchain.report.listing import Listing
from xlchain.report.methods import methods
from xlchain.report.network import links_and_proteins
from xlchain.report.plots import plots
from xlchain.report.quantities.section import quantities_section
from xlchain.report.results import LEVEL_NAMES, PRODUCT_NAMES, Results
from xlchain.report.sections import Section
from xlchain.report.settings import ReportSettings
from xlchain.report.survey import identified_share, survey_section
from xlchain.report.viewer import embedded_matches

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = (
    *("dom", "data", "filters", "marks", "layout", "proteins", "network", "pairs", "contacts"),
    *("trace", "sequences", "spectrum", "viewer", "table", "main"),
)
_NUMBERS = re.compile(r"(?:[-+.\deE\t]++|inf|nan)++", re.IGNORECASE)
_LONGEST_PLAIN_TEXT = 30_000
_EFFORT = 3
"""zlib's level. Higher ones take several times as long, and save a tenth."""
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
    results = Results(table, quantities, proteins)
    survey = read_survey(settings.survey) if settings.survey else Survey([])
    sections = [survey_section(results, survey), *(build(results) for build in SECTIONS)]
    confidence = summary.confidence(results)
    listing = Listing(results, confidence, include_all)
    rows = listing.rows
    matches = embedded_matches(results, rows, spectra, settings)
    columns = dict(listing.columns())
    overview = {
        "numeric": [name for name, text in columns.items() if _NUMBERS.fullmatch(text)],
        "meanings": SEARCH_COLUMNS,
        "products": PRODUCT_NAMES,
        "score": results.score_column,
        "fdr": confidence and confidence.fdr,
        "fdrChoices": listing.fdr_choices,
        "withDecoys": include_all,
        **links_and_proteins(results, listing),
    }
    data = {
        "overview": _part(_json(overview)),
        "columns": [(name, text and _part(text)) for name, text in columns.items()],
        "matches": {
            place: _packed(_json(matches[row])) for place, row in enumerate(rows) if row in matches
        },
    }
    accepted = int(results.accepted.sum())
    shown = sum(bool(results.accepted[row]) for row in matches)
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
        confidence=confidence,
        levels=LEVEL_NAMES.values(),
        why_empty=summary.why_empty(results),
        protein_pairs=summary.protein_pairs(results),
        methods=methods(results, confidence),
        top_links=summary.top_links(results),
        settings=summary.settings(table.metadata),
        plots=plots(results),
        sections=[section for section in sections if section],
        listed=len(rows),
        spectra_note=_spectra_note(shown, accepted, bool(spectra), settings),
        style=_commented(_asset("report.css")),
        data=_commented(_json(data)),
        script=_commented("\n".join(_asset(f"{name}.js") for name in _SCRIPTS)),
    )
    stream.write(page.encode(errors="replace"))
    _log.info(
        "the report has %d cross-linked residue pairs and %d accepted matches, %d with spectra",
        *(len(results.crosslinks), accepted, shown),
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


def _part(text: str) -> str | list[str]:
    """A short text stays as it is, in a list, so that a search of the file finds its names."""
    return _packed(text) if len(text) > _LONGEST_PLAIN_TEXT else [text]


def _packed(text: str) -> str:
    """The page unpacks each part when it first needs it, so a large one opens quickly."""
    return base64.b64encode(zlib.compress(text.encode(errors="replace"), _EFFORT)).decode()


def _spectra_note(embedded: int, listed: int, given: bool, settings: ReportSettings) -> str:
    if not given:
        return "No spectra are embedded: give the searched files with --spectra."
    wanted = min(listed, settings.max_spectra)
    note = f"Spectra are embedded for {embedded:,} of the {listed:,} accepted matches."
    if wanted < listed:
        note += f" --max-spectra {wanted} limits them; each link's best match comes first."
    if embedded < wanted:
        note += f" Those of {wanted - embedded:,} matches are in no --spectra file."
    return f"{note} Each keeps up to {settings.max_peaks:,} unmatched peaks (--max-peaks)."
