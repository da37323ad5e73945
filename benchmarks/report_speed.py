"""How long a large report takes to write and to open: python -m benchmarks.report_speed"""

import random
import tempfile
import time
from pathlib import Path

from simulator import Settings, simulate
from tests.report.browser import CHROMIUM, visit
from tests.report.tables import report, table_of, true_rows
from xlchain.formats.tables.csm_columns import SEARCH_COLUMNS

SPECTRA, COPIES = 2500, 20
STOPWATCH = """
const drawn = document.querySelector("#viewer svg").getBoundingClientRect().height > 0;
const opened = performance.now();
document.querySelector("#table th button").click();
const sorted = performance.now() - opened;
document.body.dataset.seen = JSON.stringify({ drawn, opened, sorted, problems });
document.body.replaceChildren();
"""


def large_table(run):
    """Every search column is filled. Copies of the run's rows score lower, and link elsewhere."""
    chance = random.Random(1)
    rows = []
    for copy in range(COPIES):
        for row in true_rows(run):
            filler = {name: f"{chance.random():.4f}" for name in SEARCH_COLUMNS}
            del filler["link_mass"]
            row |= {"score": f"{chance.random() + (copy == 0):.4f}"}
            if copy:
                row |= {"run": f"copy{copy}", "positions1": str(chance.randint(30, 280))}
            rows.append(filler | row)
    return table_of(rows, "DSSO")


def main():
    run = simulate(
        Settings(spectra=SPECTRA, linker="DSSO", ms1=False, proteins=500, csms_per_link=1)
    )
    table = large_table(run)
    with tempfile.TemporaryDirectory() as name:
        spectra = run.write_mzml(Path(name) / "simulated.mzML")
        started = time.process_time()
        page = report(table, [spectra])
        seconds = time.process_time() - started
        print(
            f"{len(table.lines)} matches: {len(page) / 1e6:.0f} MB, written in {seconds:.1f} CPU s"
        )
        if CHROMIUM:
            seen = visit(page, STOPWATCH, Path(name))
            assert seen["drawn"] and not seen["problems"]
            print(f"opened in {seen['opened'] / 1e3:.1f} s, sorted in {seen['sorted'] / 1e3:.2f} s")


if __name__ == "__main__":
    main()
