"""What a command costs, as a whole process."""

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
