"""A progress bar, on a terminal only."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from xlchain_tools.tool import Call, General


@contextlib.contextmanager
def progress(call: Call, unit: str) -> Iterator[Callable[[int], object]]:
    """Gives a function that takes the number of units just done."""
    if call.get(General).quiet or not (sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(unit=f" {unit}", leave=False, delay=1) as bar:
        yield bar.update
