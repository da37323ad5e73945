"""What a command costs as a whole process, and which parts of a benchmark to run."""

import argparse
import os
import subprocess
import time
from typing import NamedTuple


class Cost(NamedTuple):
    cpu: float
    wall: float
    gigabytes: float


def measure(*command):
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    gigabytes = usage.ru_maxrss * 1024 / 1e9
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, gigabytes)


def chosen_parts(description, parts):
    """Those that the command line names, or else all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no part {', '.join(unknown)}")
    return chosen
