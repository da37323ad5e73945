"""How a search's time and memory grow, drawn for the manual."""

import matplotlib.pyplot as plt
from matplotlib.ticker import NullFormatter, NullLocator, ScalarFormatter


def draw(by_spectra, by_proteins, path):
    """Each is a list of (size, time, gigabytes)."""
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "xlchain", "font.size": 9})
    figure, axes = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    panels = (
        (by_spectra, "spectra (128 proteins)", "CPU seconds"),
        (by_proteins, "proteins", "CPU ms a spectrum"),
    )
    for axis, (points, across, up) in zip(axes, panels, strict=True):
        sizes, times, _ = zip(*points, strict=True)
        linear = [times[-1] * size / sizes[-1] for size in sizes]
        axis.loglog(sizes, linear, "--", color="grey", label="proportional")
        axis.loglog(sizes, times, "o-", label="XLSearchNC, with its memory")
        for size, time, gigabytes in points:
            offset = (12, -15) if size == sizes[-1] else (-10, 7)
            label = f"{gigabytes:.2f} GB"
            axis.annotate(label, (size, time), offset, textcoords="offset points", ha="center")
        axis.set(xlabel=across, ylabel=up, xticks=sizes, xticklabels=[f"{n:,}" for n in sizes])
        axis.xaxis.set_minor_locator(NullLocator())
        axis.yaxis.set_major_formatter(ScalarFormatter())
        axis.yaxis.set_minor_formatter(NullFormatter())
        axis.tick_params("x", labelrotation=40)
        axis.margins(0.15)
    axes[0].legend(frameon=False, loc="lower right")
    figure.savefig(path, metadata={"Date": None})
