"""The plot of reported against true error."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from xlchain.confidence.settings import LEVELS

Curves = dict[str, dict[str, np.ndarray]]
"""True error in percent, by level and then by sample."""

_TICKS = (0, 1, 2, 5, 10)
_TOP = 13


def draw(reported: np.ndarray, rows: dict[str, Curves], path: Path) -> None:
    """A row of panels for each entry of `rows`, and a column for each level."""
    figure = Figure(figsize=(11, 2.7 * len(rows)), layout="constrained")
    panels = figure.subplots(len(rows), len(LEVELS), sharex=True, sharey=True, squeeze=False)
    colours: dict[str, str] = {}
    for (title, curves), row in zip(rows.items(), panels, strict=True):
        for level, panel in zip(LEVELS, row, strict=True):
            if level not in curves:
                panel.set_axis_off()
                continue
            panel.plot([0, _TOP], [0, _TOP], color="0.6", linewidth=0.8, linestyle="--")
            for name, errors in curves[level].items():
                colour = colours.setdefault(name, f"C{len(colours)}")
                panel.plot(reported, errors, marker=".", color=colour, label=name)
            panel.set(xticks=_TICKS, yticks=_TICKS, xlim=(0, reported[-1] + 0.5), ylim=(0, _TOP))
            panel.set_title(level.replace("-", " ").replace("csm", "CSM") + "s", fontsize="medium")
            panel.spines[["top", "right"]].set_visible(False)
            panel.grid(color="0.92")
        row[0].set_ylabel(f"{title}\nerror (%)")
        row[0].legend(fontsize="x-small", frameon=False, loc="upper left")
    figure.supxlabel("reported FDR (%)", fontsize="medium")
    path.parent.mkdir(parents=True, exist_ok=True)
    with mpl.rc_context({"svg.hashsalt": "xlchain", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
