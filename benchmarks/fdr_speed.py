"""Time and memory of XLFDR on a large drawn table: python -m benchmarks.fdr_speed [ROWS]"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.fdr_tables import drawn_rows
from xlchain.formats.tables.csm_columns import KIND
from xlchain.formats.tables.tsv import Metadata, write_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=1_000_000)
    count = parser.parse_args().rows
    columns = list(next(drawn_rows(1)))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "csms.tsv"
        with table.open("wb") as stream:
            lines = ("\t".join(row.values()) for row in drawn_rows(count))
            write_table(stream, KIND, Metadata(), columns, lines)
        tool = Path(sys.executable).parent / "XLFDR"
        process = subprocess.Popen([tool, table, "-o", Path(folder) / "scored.tsv"])
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("XLFDR failed")
        print(
            f"{count:,} CSMs, {len(columns)} columns, {table.stat().st_size / 1e6:.0f} MB: "
            f"{usage.ru_utime + usage.ru_stime:.1f} CPU s, {usage.ru_maxrss * 1024 / 1e9:.2f} GB"
        )


if __name__ == "__main__":
    main()
