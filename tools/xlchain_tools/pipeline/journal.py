"""What XLPipeline says: everything to its log, and one screen of it to the terminal.

The terminal gets a line for each kind of step, the first warnings and the result, however many runs
there are. With --verbose it gets all that the log does.
"""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from xlchain.errors import XlchainError

LOG = "pipeline.log"
_MOST_REMARKS, _MOST_REMARKS_OF_A_STAGE = 11, 6
"""Warnings and notes of compiling. With the stages and the result they make 24 lines at most."""
_ALWAYS_SHOWN = ("xlchain.kernels", "xlchain.native", "xlchain.pipeline.raw")
"""These explain a wait."""
_log = logging.getLogger("xlchain.pipeline")


@contextlib.contextmanager
def open_journal(quiet: bool, verbose: bool) -> Iterator["Journal"]:
    """Stands between the library's messages and the executable's handlers."""
    root = logging.getLogger("xlchain")
    handlers, level = root.handlers, root.level
    journal = Journal(handlers, quiet, verbose)
    root.handlers = [journal]
    root.setLevel(logging.INFO)
    try:
        yield journal
    except XlchainError as error:
        journal.write(f"error: {error}")
        raise
    finally:
        root.handlers = handlers
        root.setLevel(level)
        journal.close()


class Journal(logging.Handler):
    def __init__(self, terminal: list[logging.Handler], quiet: bool, verbose: bool) -> None:
        super().__init__()
        self._terminal, self._quiet, self._verbose = terminal, quiet, verbose
        self._file: TextIO | None = None
        self._unwritten: list[str] = []
        self._warned: set[str] = set()
        self._held: list[logging.LogRecord] | None = None
        self._shown = self._shown_in_stage = self._left_out = 0
        self._has_status = False
        self.log_only: set[str] = set()
        """Loggers whose warnings the terminal is spared."""

    def keep_in(self, folder: Path) -> None:
        """The log grows with each call, since a step that is up to date says nothing new."""
        with contextlib.suppress(OSError):  # a log is not worth a result
            self._file = (folder / LOG).open("a", encoding="utf-8", errors="backslashreplace")
            self._unwritten[:0] = [""] * bool(self._file.tell())

    def write(self, line: str) -> None:
        """To the log alone."""
        self._unwritten.append(line)
        if self._file:
            with contextlib.suppress(OSError):
                self._file.writelines(f"{each}\n" for each in self._unwritten)
                self._file.flush()
            self._unwritten.clear()

    def command(self, text: str) -> None:
        self.write(text)
        if self._verbose:
            print(text, file=sys.stderr, flush=True)

    def say(self, text: str, level: int = logging.INFO) -> None:
        """A line of XLPipeline's own, which the terminal always has room for."""
        _log.log(level, "%s", text, extra={"is_headline": True})

    def end_stage(self, text: str) -> None:
        self.say(text)
        held, self._held = self._held or [], None
        for record in held:
            self._remark(record)
        self._shown_in_stage = 0

    def hold_warnings(self) -> None:
        """Until the stage ends. If it fails, its error is all that the terminal gets."""
        self._held = []

    def count_left_out(self, folder: Path) -> None:
        if count := self._left_out:
            more = f"{count} more warnings are" if count > 1 else "1 more warning is"
            self.say(f"{more} in {folder / LOG}", logging.WARNING)

    @contextlib.contextmanager
    def status(self, text: str) -> Iterator[None]:
        """A line on a terminal, which goes away again."""
        if self._quiet or self._verbose or not (sys.stderr and sys.stderr.isatty()):
            yield
            return
        from tqdm import tqdm

        with tqdm(desc=text, bar_format="{desc} ...", leave=False):
            self._has_status = True
            try:
                yield
            finally:
                self._has_status = False

    def emit(self, record: logging.LogRecord) -> None:
        text = "".join(c if c.isprintable() else " " for c in record.getMessage())
        is_warning = record.levelno >= logging.WARNING
        if is_warning:
            if text in self._warned:
                return
            self._warned.add(text)
        self.write(f"{'warning: ' * is_warning}{text}")
        if self._verbose or getattr(record, "is_headline", False):
            self._show(record)
        elif not is_warning:
            if record.name.startswith(_ALWAYS_SHOWN):
                self._remark(record)
        elif self._held is not None:
            self._held.append(record)
        elif record.name not in self.log_only:
            self._remark(record)

    def close(self) -> None:
        if self._file:
            with contextlib.suppress(OSError):
                self._file.close()
        super().close()

    def _remark(self, record: logging.LogRecord) -> None:
        if self._shown < _MOST_REMARKS and self._shown_in_stage < _MOST_REMARKS_OF_A_STAGE:
            self._shown += 1
            self._shown_in_stage += 1
            self._show(record)
        else:
            self._left_out += record.levelno >= logging.WARNING

    def _show(self, record: logging.LogRecord) -> None:
        if self._quiet and not self._verbose and record.levelno < logging.WARNING:
            return
        with contextlib.ExitStack() as stack:
            if self._has_status:
                from tqdm import tqdm

                stack.enter_context(tqdm.external_write_mode(file=sys.stderr))
            for handler in self._terminal:
                handler.handle(record)
