"""Which of the ions that a scan lists was isolated for it, and in which scan it had been seen.

An MS3 scan may list the MS2 scan's precursor as well as the fragment, in either order, and may name
no parent. Instruments interleave the scans of several precursors, so the parent is the latest MS2
scan that fits what is known, not simply the one before.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from xlchain.formats.scan import Ion, Scan
from xlchain.spectra.spectrum import Precursor

_REMEMBERED_SCANS = 200
_SAME_MZ = 0.02
"""Filter strings may have only two decimals."""
_ISOTOPE_REACH = 2.1
"""How far the monoisotopic m/z may lie from the one that was isolated."""

Item = TypeVar("Item")


class _Earlier(NamedTuple):
    id: str
    level: int
    targets: tuple[float, ...]
    """The m/z values by which its precursor may be named."""
    is_etd: bool


class Lineage:
    """Is told of every scan of a run, in order."""

    def __init__(self) -> None:
        self._surveys: dict[float | None, str] = {}
        """The latest MS1 scan at each FAIMS voltage."""
        self._earlier: deque[_Earlier] = deque(maxlen=_REMEMBERED_SCANS)

    def place(self, scan: Scan, isolated: tuple[float, ...]) -> Ion | None:
        """The scan's own ion, with its parent filled in. `isolated` is from the filter string."""
        if scan.level == 1:
            self._surveys[scan.faims_voltage] = scan.id
        ion = None
        if scan.level == 2 and scan.ions:
            ion = scan.ions[0]
            if not ion.precursor.parent_id:
                ion.precursor.parent_id = self._surveys.get(scan.faims_voltage)
        elif scan.level > 2 and scan.ions:
            ion = self._fragment(scan, isolated)
        targets = _targets(ion.precursor) + isolated[-1:] if ion else ()
        is_etd = ion is not None and ion.activation == "ETD"
        self._earlier.append(_Earlier(scan.id, scan.level, targets, is_etd))
        return ion

    def _fragment(self, scan: Scan, isolated: tuple[float, ...]) -> Ion:
        levels = {earlier.id: earlier.level for earlier in self._earlier}
        parents = [earlier for earlier in self._earlier if earlier.level == scan.level - 1]
        ions = scan.ions
        if len(ions) > 1:
            ions = _prefer(
                ions, lambda i: levels.get(i.precursor.parent_id or "") == scan.level - 1
            )
            for reach in (_SAME_MZ, _ISOTOPE_REACH):
                ions = _nearest(ions, isolated[-1:], reach)
            known = tuple(target for parent in parents for target in parent.targets)
            ions = _prefer(ions, lambda i: not _meet(_targets(i.precursor), known, _SAME_MZ))
        ion = ions[0]
        stated = ion.precursor.parent_id
        if parents and (not stated or levels.get(stated, scan.level - 1) != scan.level - 1):
            others = (mz for i in scan.ions if i is not ion for mz in _targets(i.precursor))
            hints = isolated[-2:-1] or tuple(others)
            parents = _prefer(parents, lambda parent: _meet(parent.targets, hints, _SAME_MZ))
            # Fragments are picked from the collision scan, though an ETD scan may follow it.
            if parents[-1].is_etd:
                same = parents[-1].targets
                parents = _prefer(parents, lambda p: not p.is_etd and p.targets == same)
            ion.precursor.parent_id = parents[-1].id
        return ion


def _targets(precursor: Precursor) -> tuple[float, ...]:
    window = precursor.isolation
    return (precursor.mz, (window[0] + window[1]) / 2) if window else (precursor.mz,)


def _meet(these: tuple[float, ...], those: tuple[float, ...], reach: float) -> bool:
    return any(abs(this - that) <= reach for this in these for that in those)


def _nearest(ions: list[Ion], wanted: tuple[float, ...], reach: float) -> list[Ion]:
    return _prefer(ions, lambda ion: _meet(_targets(ion.precursor), wanted, reach))


def _prefer(items: list[Item], fits: Callable[[Item], bool]) -> list[Item]:
    return [item for item in items if fits(item)] or items
