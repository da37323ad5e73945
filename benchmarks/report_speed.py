"""How long a large report takes to write, open and use: python -m benchmarks.report_speed

The table stands for a study of a million spectra, of which a fifth is accepted. Peptides and
spectra are simulated; proteins, places and the other numbers are drawn at random. A path after the
command keeps the page.
"""

import random
import resource
import sys
import tempfile
import time
from pathlib import Path

from simulator import Settings, simulate
from tests.report.browser import CHROMIUM, Browser
from tests.report.tables import report, table_of, true_rows
from xlchain.formats.fasta import Protein
from xlchain.formats.tables.csm_columns import SEARCH_COLUMNS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.report.results import Q_COLUMNS

ACCEPTED, RUNS, SPECTRA = 200_000, 20, 2500
PROTEINS, LENGTH, COMPLEX, LINKS = 1000, 600, 12, 20_000
CROSSLINKED_SHARE, SELF_SHARE, STRAY_SHARE = 0.5, 0.6, 0.05
TEXT_COLUMNS = (
    *("link_mass", "adduct", "label", "monolink", "adjacent", "second_look", "partner_mass"),
    *("runner_up", "runner_up_product", "runner_up_sites", "runner_up_proteins"),
)


def random_link(chance):
    """Most links lie within a protein or its complex."""
    first = second = chance.randrange(PROTEINS)
    if (draw := chance.random()) < STRAY_SHARE:
        second = chance.randrange(PROTEINS)
    elif draw > SELF_SHARE:
        second = (first - first % COMPLEX + chance.randrange(COMPLEX)) % PROTEINS
    places = (str(chance.randint(50, LENGTH - 50)) for _ in "12")
    names = ("proteins1", "proteins2", "positions1", "positions2")
    return dict(zip(names, (f"P{first}", f"P{second}", *places), strict=True))


def large_table(run):
    """Each link's best match has a simulated spectrum, until those run out."""
    chance, real = random.Random(1), true_rows(run)
    links = [random_link(chance) for _ in range(LINKS)]
    numbers = [name for name in (*SEARCH_COLUMNS, "final_score") if name not in TEXT_COLUMNS]
    single = dict.fromkeys(("sequence2", "peptide2", "site1", "site2", "proteins2"), "")
    single |= {"positions2": "", "decoy2": "", "product": "linear"}

    def row(n):
        cells = {name: f"{10 * chance.random():.3f}" for name in numbers} | real[n % len(real)]
        cells |= {name: f"{chance.random() / 100:.9g}" for name in Q_COLUMNS.values()}
        cells |= links[n % LINKS] | {"final_score": f"{chance.random() + (n < len(real))}"}
        cells |= {"runner_up": cells["sequence1"][::-1], "runner_up_product": "linear"}
        if n >= len(real):
            cells |= {"run": f"run{n % RUNS}", "spectrum_id": f"scan={n}"}
        return cells | single if n >= CROSSLINKED_SHARE * ACCEPTED else cells

    summary = {"fdr": 0.01, "level": "residue-pair", "counts": []}
    first = table_of([row(0)], "DSSO", summary=summary)
    lines = ["\t".join(map(row(n).__getitem__, first.columns)) for n in range(ACCEPTED)]
    return CsmTable(first.name, first.metadata, first.columns, lines)


def use(browser, page):
    """CPU time is that of the page's process, and so does not count waiting for other programs."""

    def cpu_seconds():
        metrics = browser.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "ProcessTime")

    browser.send("Performance.enable")
    browser.open(page)
    seconds = browser.ask("performance.now()") / 1e3
    print(f"open: {seconds:.1f} s, {cpu_seconds():.1f} CPU s;", *browser.texts("[role=status]"))
    for name, act in {
        "drag the network": lambda: browser.drag("#network .movable", 30, 0),
        "open a protein": lambda: browser.click("#network circle"),
        "filter by CSMs": lambda: browser.type("#filters [name=csms]", "2"),
        "sort the table": lambda: browser.click("#table th button", "ppm"),
        "filter by protein": lambda: browser.type("#filters [name=protein]", "gene7"),
    }.items():
        started, used = time.perf_counter(), cpu_seconds()
        act()
        print(f"{name}: {time.perf_counter() - started:.1f} s, {cpu_seconds() - used:.1f} CPU s")


def main():
    only_links = {"products": {"crosslink": 1}, "csms_per_link": 1}
    run = simulate(Settings(spectra=SPECTRA, linker="DSSO", ms1=False, proteins=500, **only_links))
    table, chance = large_table(run), random.Random(2)
    sequences = ("".join(chance.choices("ACDEFGHIKLMNPQRSTVWY", k=LENGTH)) for _ in range(PROTEINS))
    proteins = [Protein(f"P{n}", f"GN=gene{n}", each) for n, each in enumerate(sequences)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        spectra = run.write_mzml(Path(name) / "simulated.mzML")
        started = time.process_time()
        page = report(table, [spectra], proteins)
        seconds = time.process_time() - started
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"{len(page) / 1e6:.0f} MB, written in {seconds:.0f} CPU s with {peak:.1f} GB")
        for path in sys.argv[1:]:
            Path(path).write_text(page, "utf-8")
        if CHROMIUM:
            with Browser(Path(name)) as browser:
                use(browser, page)


if __name__ == "__main__":
    main()
