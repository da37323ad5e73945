"""The first run on a computer: a second process shares the compiling, and a line shows progress."""

import contextlib
import gc
import itertools
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator

from xlchain.system import usable_cores

_HELPER = "from xlchain_tools.compiling import _help; _help()"
_SECONDS_BETWEEN_UPDATES = 0.5
_helpers: list[subprocess.Popen[bytes]] = []
"""At most one, also where one tool calls another."""


@contextlib.contextmanager
def shared_compiling(threads: int, quiet: bool) -> Iterator[None]:
    """Around work that will search. `threads` is as the user gave it, with 0 for all."""
    from xlchain import kernels
    from xlchain.search.matching import find_matches

    with contextlib.ExitStack() as stack:
        if not quiet and sys.stderr and sys.stderr.isatty():
            kernels.WATCHERS.append(_Progress().shown)
            stack.callback(kernels.WATCHERS.pop)
        cores = min(threads or usable_cores(), usable_cores())
        if cores > 1 and not _helpers and kernels.awaits_cache(find_matches):
            command, nowhere = [sys.executable, "-P", "-c", _HELPER], subprocess.DEVNULL
            with contextlib.suppress(OSError):  # then this process compiles it all
                _helpers.append(
                    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                )
                stack.callback(_end_helper)
        yield


def _end_helper() -> None:
    with _helpers.pop() as helper:
        helper.terminate()


def _help() -> None:
    from xlchain.search.warm_up import compile_ranking

    gc.disable()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which removes its temporary files
    compile_ranking()


class _Progress:
    def __init__(self) -> None:
        self._parts, self._seconds = itertools.count(1), 0.0

    @contextlib.contextmanager
    def shown(self) -> Iterator[None]:
        from tqdm import tqdm

        part, start, done = next(self._parts), time.monotonic() - self._seconds, threading.Event()

        def update() -> None:
            while not done.wait(_SECONDS_BETWEEN_UPDATES):
                self._seconds = time.monotonic() - start
                line.set_description_str(f"compiling part {part}, {self._seconds:.0f} s so far")

        with tqdm(bar_format="{desc}", leave=False) as line:
            (thread := threading.Thread(target=update, daemon=True)).start()
            try:
                yield
            finally:
                done.set()
                thread.join()
