"""Each run's counts for MultiQC's general statistics. It finds a file named `*_mqc.json`."""

import json
import statistics
from collections import Counter, defaultdict
from typing import Any, BinaryIO

from xlchain.exchange.selection import Selection
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.links import link_of
from xlchain.formats.tables.tsv import decode

_COUNT = {"format": "{:,.0f}", "min": 0}
_HEADERS: dict[str, dict[str, Any]] = {
    "crosslink": {"title": "CSMs", "description": "Accepted cross-link matches", **_COUNT},
    "residue_pairs": {"title": "Links", "description": "Cross-linked residue pairs", **_COUNT},
    "looplink": {"title": "Loop links", "description": "Accepted loop-link matches", **_COUNT},
    "monolink": {"title": "Mono-links", "description": "Accepted mono-link matches", **_COUNT},
    "linear": {"title": "Linear", "description": "Accepted matches of linear peptides", **_COUNT},
    "identified": {
        "title": "Identified",
        "description": "Accepted matches over the precursors that were searched",
        **{"suffix": "%", "min": 0, "max": 100},
    },
    "mass_error": {
        "title": "Mass error",
        "description": "Median precursor error, before recalibration",
        "suffix": " ppm",
    },
}


def write_multiqc(stream: BinaryIO, selection: Selection) -> None:
    rows = defaultdict(list)
    for row in selection.table.rows():
        rows[decode(row["run"])].append(row)
    searched: Counter[str] = Counter()
    for run in selection.table.metadata.all("run"):
        if isinstance(run.get("precursors"), int):
            searched[run["name"]] += run["precursors"]
    document = {
        "id": "xlchain",
        "plot_type": "generalstats",
        "headers": _HEADERS,
        "data": {run: _statistics(rows[run], searched[run]) for run in selection.runs},
    }
    stream.write(json.dumps(document, indent=1).encode() + b"\n")


def _statistics(rows: list[dict[str, str]], precursors: int) -> dict[str, float]:
    counts = Counter(row["product"] for row in rows)
    links = {link_of(row).residue_pair for row in rows if row["product"] == "crosslink"}
    found: dict[str, float] = {
        product: counts[product] for product in ("crosslink", "looplink", "monolink", "linear")
    }
    found["residue_pairs"] = len(links)
    if precursors:
        found["identified"] = round(100 * len(rows) / precursors, 1)
    errors = [finite(row.get("raw_mass_error_ppm")) for row in rows]
    if known := [error for error in errors if error is not None]:
        found["mass_error"] = round(statistics.median(known), 2)
    return found
