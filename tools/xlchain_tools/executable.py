"""Running a tool as a process: its messages, signals and exit status."""

import atexit
import functools
import gc
import itertools
import logging
import os
import signal
import sys
from collections.abc import Callable, Sequence

from xlchain.errors import UsageError, XlchainError
from xlchain.system import BROKEN_PIPE, ending_signals
from xlchain_tools.arguments import parse_call, warn_of_doubts
from xlchain_tools.files import check_files
from xlchain_tools.tool import WRITE_CTD, General, Tool

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_KILLED_BY = 128
"""A shell's exit status for a process that a signal ended is this plus the signal's number."""


def executable(tool: Tool) -> Callable[..., int]:
    """The `main` of a tool's module. It takes the arguments, or else reads the command line."""
    return functools.partial(_main, tool)


def _main(tool: Tool, argv: Sequence[str] | None = None) -> int:
    """Run as an executable and return the exit status. No traceback reaches the user."""
    # Our own threads do the work; a pool of BLAS threads only burns time at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:
        _spare_the_collector()
    log = logging.getLogger("xlchain")
    handler, level = logging.StreamHandler(), log.level
    handler.setFormatter(_Voice(tool.name))
    handler.addFilter(_FirstTimeOnly())
    log.addHandler(handler)
    # Leaving by an exception removes a half-written draft. What nohup ignores stays ignored.
    previous = {
        each: signal.signal(each, lambda number, _: sys.exit(_KILLED_BY + number))
        for each in ending_signals()
        if signal.getsignal(each) != signal.SIG_IGN
    }
    try:
        call = parse_call(tool, argv)
        log.setLevel(logging.WARNING if call.get(General).quiet else logging.INFO)
        if WRITE_CTD in call.values:
            from xlchain_tools.ctd import write_ctd

            write_ctd(tool, call.values[WRITE_CTD])
        else:
            warn_of_doubts(call, itertools.chain.from_iterable(tool.groups.values()))
            check_files(tool, call)
            tool.run(call)
    except XlchainError as error:
        log.error("%s", error)
        return 2 if isinstance(error, UsageError) else 1
    except BrokenPipeError:
        _drop_pending_output()
        return _KILLED_BY + BROKEN_PIPE
    except KeyboardInterrupt:
        if argv is None:
            # A shell leaves its loop or script only if the signal itself ended the command.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        return _KILLED_BY + signal.SIGINT
    except MemoryError:
        log.error("out of memory; use a smaller input or a larger computer")
        return 1
    except (ImportError, OSError) as error:
        _drop_pending_output()
        log.error("%s", _explained(error))
        return 1
    finally:
        for each, reaction in previous.items():
            signal.signal(each, reaction)
        log.removeHandler(handler)
        log.setLevel(level)
    return 0


def _spare_the_collector() -> None:
    """A tool makes many objects and hardly a cycle, so searching them for cycles is time lost."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


class _FirstTimeOnly(logging.Filter):
    """Several steps of a pipeline read one file, and would each warn of the same thing."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        text = record.getMessage()
        is_repeated = record.levelno == logging.WARNING and text in self._said
        self._said.add(text)
        return not is_repeated


class _Voice(logging.Formatter):
    """One line for each message, under the tool's name."""

    def __init__(self, tool: str) -> None:
        super().__init__()
        self._tool = tool

    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        text = "".join(c if c.isprintable() else " " for c in record.getMessage())
        return f"{self._tool}: {level}{text}"


def _explained(error: ImportError | OSError) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'cannot write'}: {error.strerror}"
    # With no error number, an OSError comes from loading a shared library.
    cause = str(error).strip().rpartition("\n")[2]
    return f"cannot load a library ({cause}); check the installation and any memory limit"


def _drop_pending_output() -> None:
    """Python would try to flush standard output once more at exit, and complain."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
