"""What XLQuant costs on 20 drawn runs of 200,000 features: python -m benchmarks.quant_speed"""

import multiprocessing
import tempfile
from pathlib import Path

from benchmarks.measuring import measure
from benchmarks.quant_tables import Experiment, Plan
from xlchain import write_csms

PLAN = Plan(
    replicates=10,
    proteins=2000,
    links=5000,
    monolinks=5000,
    linear=20_000,
    background=184_000,
    gradient_seconds=7200,
)


def draw(folder):
    drawn = Experiment(PLAN, folder)
    write_csms(drawn.table, folder / "scored.tsv")
    count = drawn.features[0].read_text().count('"mz"')
    print(
        f"{len(drawn.features)} runs, {count} features in the first, {len(drawn.table.lines)} CSMs"
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a child starts with its parent's peak of memory.
        drawing = multiprocessing.Process(target=draw, args=(folder,))
        drawing.start()
        drawing.join()
        cost = measure(
            *("XLQuant", folder / "scored.tsv", "--design", folder / "design.tsv"),
            *("--features", *sorted(folder.glob("*.json"))),
        )
    print(f"{cost.cpu:.0f} CPU seconds, {cost.wall:.0f} s on the clock, {cost.gigabytes:.2f} GB")


if __name__ == "__main__":
    main()
