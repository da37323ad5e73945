"""The options of the HTML report."""

from dataclasses import dataclass

from xlchain.chemistry.tolerance import Tolerance
from xlchain.options import Settings, option


@dataclass(frozen=True)
class ReportSettings(Settings):
    title: str = option("Cross-linking report", "the report's heading", metavar="TEXT")
    max_spectra: int = option(
        2000,
        "most matches whose spectra are stored in the report; the best match of each link comes "
        "first",
        minimum=0,
    )
    max_peaks: int = option(
        300, "most unmatched peaks shown in a spectrum; the tallest are kept", minimum=0
    )
    annotation_tolerance: Tolerance | None = option(
        None,
        "fragment tolerance for annotating MS2 spectra, such as 20ppm or 0.5Da (default: the "
        "search's; else 0.5Da for an ion trap and 20ppm for the rest)",
        metavar="TOLERANCE",
    )
    hide_contaminants: bool = option(
        False, "leave matches to contaminants out of the report's counts, figures and tables"
    )
    survey: str | None = option(
        None, "XLSurvey's file, whose findings the report shows", metavar="FILE", file="input"
    )
