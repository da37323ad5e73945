"""How much more memory this process may take."""

import re
import resource
from pathlib import Path

_KILOBYTE = 1024


def available_bytes() -> int | None:
    """The least of free memory, a batch job's limit and `ulimit -v`; None where none is known."""
    free = _kilobytes("/proc/meminfo", "MemAvailable")
    limits = [] if free is None else [free]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space - (_kilobytes("/proc/self/status", "VmSize") or 0))
    resident = _kilobytes("/proc/self/status", "VmRSS") or 0
    for group in re.findall(r"^0::/(.*)$", _text(Path("/proc/self/cgroup")), re.MULTILINE):
        for folder in (Path(group), *Path(group).parents):
            if (limit := _text("/sys/fs/cgroup" / folder / "memory.max").strip()).isdecimal():
                limits.append(int(limit) - resident)
    return max(0, min(limits)) if limits else None


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def _kilobytes(path: str, key: str) -> int | None:
    found = re.search(rf"^{key}:\s*(\d+) kB", _text(Path(path)), re.MULTILINE)
    return int(found[1]) * _KILOBYTE if found else None
