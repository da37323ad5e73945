"""A pool of threads that does with fewer where the system allows no more.

Batch schedulers limit a job's address space or its number of threads. Each thread takes a stack and
an allocator's arena, some 70 MB of address space, so many threads can leave none for the work.
"""

import logging
import mmap
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

_ROOM_FOR_WORK, _ROOM_FOR_EACH_THREAD = 256 << 20, 64 << 20
"""Address space that must be free for a further thread to start."""
_log = logging.getLogger(__name__)


class ThreadPool(Executor):
    """Starts a thread for each task, up to `most`. With none, `submit` does the work itself."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._threads: list[threading.Thread] = []
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._is_cancelled = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def task() -> None:
            if self._is_cancelled:
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except Exception as error:
                    future.set_exception(error)

        if len(self._threads) < self._most:
            self._add_thread()
        if self._threads:
            self._tasks.put(task)
        else:
            task()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._is_cancelled = cancel_futures
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def _add_thread(self) -> None:
        room = _ROOM_FOR_WORK + _ROOM_FOR_EACH_THREAD * len(self._threads)
        try:
            mmap.mmap(-1, room, access=mmap.ACCESS_COPY).close()
            thread = threading.Thread(target=self._serve, daemon=True)
            thread.start()
        except (OSError, RuntimeError, MemoryError):
            if (working := max(1, len(self._threads))) < self._most:
                _log.warning(
                    "a limit on memory or threads allows only %d of %d threads; "
                    "lower --threads or raise the limit",
                    *(working, self._most),
                )
            self._most = len(self._threads)
        else:
            self._threads.append(thread)

    def _serve(self) -> None:
        while task := self._tasks.get():
            task()
            del task  # its arguments may be large
