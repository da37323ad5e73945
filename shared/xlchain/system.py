"""All that differs between Linux, macOS and Windows. No other module names what one of them lacks.

Each function asks whether a thing is there, not which system this is, so tests can take it away.
"""

import contextlib
import ctypes
import glob
import importlib
import os
import re
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

BROKEN_PIPE = 13
"""The number of SIGPIPE, wherever there is one."""
_KILOBYTE = 1024
_SECONDS_BETWEEN_TRIES = 0.2
_ROOT = Path("/")
_seeking = threading.Lock()


def ending_signals() -> list[signal.Signals]:
    """Those by which a scheduler, or a terminal that closes, ends a process."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK")
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def matching_files(word: str) -> list[str]:
    """What `*.raw` stands for. Windows' shells leave this to the program."""
    if _module("msvcrt") is None or os.path.lexists(word):
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207


def read_at(descriptor: int, size: int, offset: int) -> bytes:
    """Part of a file that is written no more. Several threads may read at once."""
    if hasattr(os, "pread"):
        return os.pread(descriptor, size, offset)
    with _seeking:
        os.lseek(descriptor, offset, os.SEEK_SET)
        return os.read(descriptor, size)


def private_temporary_folder(name: str) -> Path | None:
    """A lasting folder among the temporary ones, if no other user can write to it."""
    user = os.getuid() if hasattr(os, "getuid") else None
    try:
        folder = Path(tempfile.gettempdir()) / (name if user is None else f"{name}-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    # Windows gives each user a temporary folder, and has no such modes.
    is_private = user is None or (status.st_uid == user and not status.st_mode & 0o077)
    return folder if is_private else None


@contextlib.contextmanager
def locked(path: Path, when_held: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Waits until no one else holds this file's lock. The file is made if need be, and stays.

    `when_held` is called once before any waiting, and may raise to give up. A process that dies
    frees its lock. Where the file system has no locks, as on some clusters, nobody waits.
    """
    with path.open("ab", buffering=0) as file:
        if not _try_lock(file.fileno()):
            when_held()
            while not _try_lock(file.fileno()):
                time.sleep(_SECONDS_BETWEEN_TRIES)
        try:
            yield
        finally:
            if windows := _module("msvcrt"):  # which frees a closed file's lock only in time
                with contextlib.suppress(OSError):
                    windows.locking(file.fileno(), windows.LK_UNLCK, 1)


def _try_lock(descriptor: int) -> bool:
    try:
        if posix := _module("fcntl"):
            posix.flock(descriptor, posix.LOCK_EX | posix.LOCK_NB)
        elif windows := _module("msvcrt"):
            windows.locking(descriptor, windows.LK_NBLCK, 1)
    except OSError as error:
        return not isinstance(error, BlockingIOError if posix else PermissionError)
    return True


def available_bytes() -> int | None:
    """The least of free memory, a batch job's limit and `ulimit -v`; None where none is known."""
    free = _kilobytes("proc/meminfo", "MemAvailable") or _free_on_windows() or _installed_memory()
    limits = [free] if free else []
    if resource := _module("resource"):
        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            limits.append(address_space - _kilobytes("proc/self/status", "VmSize"))
    resident = _kilobytes("proc/self/status", "VmRSS")
    limits += [limit - resident for limit in _cgroup_limits()]
    return max(0, min(limits)) if limits else None


def _cgroup_limits() -> Iterator[int]:
    """Of the process's group and of each above it. A container sees its own group as the top."""
    for controllers, group in re.findall(r"^\d+:(.*?):/(.*)$", _text("proc/self/cgroup"), re.M):
        if not controllers:
            top, name = "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):  # version 1
            top, name = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        for folder in (PurePosixPath(group), *PurePosixPath(group).parents):
            if (limit := _text(f"{top}/{folder}/{name}").strip()).isdecimal():
                yield int(limit)


class _MemoryStatus(ctypes.Structure):
    """Windows' MEMORYSTATUSEX."""

    _fields_ = (
        *((name, ctypes.c_uint32) for name in ("length", "load")),
        *((name, ctypes.c_uint64) for name in ("installed", "free")),
        ("page_file_and_address_space", ctypes.c_uint64 * 5),
    )


def _free_on_windows() -> int:
    status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
    if libraries := getattr(ctypes, "windll", None):
        libraries.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status))
    return status.free


def _installed_memory() -> int:
    """macOS keeps little memory free, and compresses other programs' pages to make room."""
    try:
        return max(0, os.sysconf("SC_PHYS_PAGES")) * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return 0


def _text(path: str) -> str:
    try:
        return (_ROOT / path).read_text("utf-8", "replace")
    except OSError:
        return ""


def _kilobytes(path: str, key: str) -> int:
    found = re.search(rf"^{key}:\s*(\d+) kB", _text(path), re.M)
    return int(found[1]) * _KILOBYTE if found else 0


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None
