"""XLPipeline's few lines: one for each kind of step, and the counts at the end."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xlchain.formats.streams import open_input
from xlchain.formats.tables.csm_columns import KIND
from xlchain.formats.tables.links import BETWEEN, SELF
from xlchain.formats.tables.tsv import Metadata, TableReader
from xlchain_tools.pipeline.plan import LINKS
from xlchain_tools.pipeline.step import Step


class Stage(NamedTuple):
    """Steps that follow each other and share a line. `{runs}` stands for their number of runs."""

    doing: str
    done: str


_FEATURES = Stage("finding MS1 features", "found the MS1 features of {runs}")
_SEARCH = Stage("searching", "searched {runs}")
_STAGES = {
    "XLSurvey": Stage("surveying the spectra", "surveyed the spectra"),
    "DigestXL": Stage("digesting the proteins", "digested the proteins"),
    "FeatureFinderXL": _FEATURES,
    "PeakRefine": _FEATURES,
    "XLSearchNC": _SEARCH,
    "XLSearchCleavable": _SEARCH,
    "XLFDR": Stage("estimating the FDR", "estimated the FDR"),
    "XLQuant": Stage("quantifying", "quantified the links"),
    "XLDistance": Stage("measuring distances", "measured the links on the structure"),
    "XLExport": Stage("writing the results", "wrote the tables and the report"),
}


def stage_of(step: Step) -> Stage:
    return _STAGES[step.tool.name]


def stage_line(steps: Sequence[Step], redone: int) -> str:
    runs = len({step.values.get("run_name") for step in steps} - {None})
    text = stage_of(steps[0]).done.format(runs=_counted(runs, "run"))
    if redone == len(steps):
        return text
    return f"{text} ({'partly ' * bool(redone)}kept from an earlier call)"


def read_metadata(scored: Path) -> Metadata:
    with open_input(scored) as source:
        return TableReader(source, KIND).metadata


def count_lines(folder: Path, metadata: Metadata) -> Iterator[str]:
    """They are counted from the table that the user will open."""
    with (folder / LINKS).open(encoding="utf-8-sig", newline="") as file:
        links = [
            (row["link_class"], int(row["csms"]), row.get("within_reach"))
            for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        ]
    summary = metadata.all("summary")[-1]
    threshold, wrong = f"at {100 * summary['fdr']:g}% FDR", summary["possibly_wrong"]
    if not links:
        yield f"no cross-links {threshold}"
        return
    classes, reach = Counter(link[0] for link in links), Counter(link[2] for link in links)
    yield (
        f"{_counted(len(links), 'residue pair')} {threshold}: {classes[SELF]:,} within a protein "
        f"and {classes[BETWEEN]:,} between proteins, from "
        f"{_counted(sum(link[1] for link in links), 'CSM')}"
    )
    yield (
        f"about {wrong['expected']:g} of them may be wrong; the decoys allow up to "
        f"{wrong['at_most']:,}"
    )
    if measured := reach["true"] + reach["false"]:
        yield f"within the linker's reach: {reach['true']:,} of the {measured:,} on the structure"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
