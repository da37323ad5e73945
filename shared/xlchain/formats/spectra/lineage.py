"""Which of the ions that a scan lists was isolated for it, and in which scan it had been seen.

An MS3 scan may list the MS2 scan's precursor as well as the fragment, in either order, and may name
no parent. Instruments interleave the scans of several precursors, so the parent is the latest MS2
scan that fits what is known, not simply the one before.
"""

from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from xlchain.formats.spectra.scan import Ion, Scan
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
        self._earlier: OrderedDict[str | None, _Earlier] = OrderedDict()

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
        self._earlier[scan.id] = _Earlier(scan.id, scan.level, targets, is_etd)
        if len(self._earlier) > _REMEMBERED_SCANS:
            self._earlier.popitem(last=False)
        return ion

    def _level_of_parent(self, ion: Ion) -> int | None:
        parent = self._earlier.get(ion.precursor.parent_id)
        return parent.level if parent else None

    def _fragment(self, scan: Scan, isolated: tuple[float, ...]) -> Ion:
        level = scan.level - 1
        ions = _prefer(scan.ions, lambda ion: self._level_of_parent(ion) == level)
        for reach in (_SAME_MZ, _ISOTOPE_REACH):
            ions = _near(ions, isolated[-1:], reach)
        if len(ions) > 1:
            known = tuple(mz for parent in self._at_level(level) for mz in parent.targets)
            ions = _prefer(ions, lambda ion: not _meet(_targets(ion.precursor), known, _SAME_MZ))
        own = ions[0]
        if not own.precursor.parent_id or self._level_of_parent(own) not in (level, None):
            others = (mz for ion in scan.ions if ion is not own for mz in _targets(ion.precursor))
            own.precursor.parent_id = self._parent(level, isolated[-2:-1] or tuple(others))
        return own

    def _at_level(self, level: int) -> list[_Earlier]:
        return [earlier for earlier in self._earlier.values() if earlier.level == level]

    def _parent(self, level: int, hints: tuple[float, ...]) -> str | None:
        """The latest scan whose precursor is among the hints; without hints, the latest of all."""
        scans = self._at_level(level)
        if hints:
            near = [scan for scan in scans if _meet(scan.targets, hints, _ISOTOPE_REACH)]
            scans = _prefer(near, lambda scan: _meet(scan.targets, hints, _SAME_MZ))
        if scans and scans[-1].is_etd:
            # Fragments are picked from the collision scan, though an ETD scan may follow it.
            same = scans[-1].targets
            scans = _prefer(scans, lambda scan: not scan.is_etd and scan.targets == same)
        return scans[-1].id if scans else None


def _targets(precursor: Precursor) -> tuple[float, ...]:
    window = precursor.isolation
    return (precursor.mz, (window[0] + window[1]) / 2) if window else (precursor.mz,)


def _meet(these: tuple[float, ...], those: tuple[float, ...], reach: float) -> bool:
    return any(abs(this - that) <= reach for this in these for that in those)


def _near(ions: list[Ion], wanted: tuple[float, ...], reach: float) -> list[Ion]:
    return _prefer(ions, lambda ion: _meet(_targets(ion.precursor), wanted, reach))


def _prefer(items: list[Item], fits: Callable[[Item], bool]) -> list[Item]:
    """Those that fit, or all if none does."""
    return items if len(items) == 1 else [item for item in items if fits(item)] or items
