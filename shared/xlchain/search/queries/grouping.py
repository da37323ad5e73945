"""Gathering the spectra that belong to one precursor.

    MS3 scans                      join the MS2 scan that they were taken from
    CID, HCD, ETD of one ion       join each other, once for each activation
    PASEF scans of one ion         are summed into one spectrum
    a label's light and heavy twin become the light spectrum, with hints from the heavy one

A precursor is held back only until no later scan can join it, so memory does not grow with the run.
"""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field

from xlchain.formats.features.files import Feature
from xlchain.search.limits import MAX_SCANS
from xlchain.search.queries.feature_assignment import FeatureAssigner
from xlchain.spectra.spectrum import Spectrum

_HOLD_SECONDS = 90.0
_HOLD_PRECURSORS = 10_000
_SAME_CYCLE_SECONDS = 5.0
_SAME_CYCLE_SCANS = 50
_MZ_DIGITS, _MOBILITY_DIGITS = 3, 2


@dataclass(slots=True)
class Group:
    """The spectra of one precursor; the first names it."""

    scans: list[Spectrum]
    feature: Feature | None = None
    repeats: list[Spectrum] = field(default_factory=list)
    """Further PASEF scans, to be summed with the first."""
    twin: "Group | None" = None
    """The heavy form's group, where this is the light one's."""
    is_merged: bool = False
    """Whether this group has become another's twin."""

    def spectra(self) -> list[Spectrum]:
        return [*self.scans, *self.repeats, *(self.twin.spectra() if self.twin else ())]


_Held = tuple[Group, list[Hashable]]
"""A group that later scans may still join, and the keys under which they find it."""


def group_scans(spectra: Iterable[Spectrum], assigner: FeatureAssigner | None) -> Iterator[Group]:
    """Groups in the order of their first scans. An MS3 scan with no parent here is dropped."""
    held: deque[_Held] = deque()
    open_groups: dict[Hashable, _Held] = {}
    for spectrum in spectra:
        if spectrum.ms_level > 2:
            parent = open_groups.get(spectrum.precursor and spectrum.precursor.parent_id)
            if parent and len(parent[0].scans) < MAX_SCANS:
                parent[0].scans.append(spectrum)
            continue
        feature = assigner.assign(spectrum) if assigner else None
        ion = _ion_key(spectrum, feature)
        entry = open_groups.get(ion)
        if not entry or not _join(entry[0], spectrum):
            entry = Group([spectrum], feature), []
            held.append(entry)
            _open(open_groups, entry, ion)
            if feature and feature.partner is not None:
                _pair_labels(open_groups, entry, feature)
        _open(open_groups, entry, spectrum.id)
        while len(held) > _HOLD_PRECURSORS or (held and _is_over(held[0][0].scans[0], spectrum)):
            oldest = held.popleft()
            for key in oldest[1]:
                if open_groups.get(key) is oldest:
                    del open_groups[key]
            if not oldest[0].is_merged:
                yield oldest[0]
    yield from (group for group, _ in held if not group.is_merged)


def _open(open_groups: dict[Hashable, _Held], entry: _Held, key: Hashable) -> None:
    open_groups[key] = entry
    entry[1].append(key)


def _is_over(first: Spectrum, now: Spectrum) -> bool:
    if first.rt_seconds is None or now.rt_seconds is None:
        return now.index - first.index > _SAME_CYCLE_SCANS
    return abs(now.rt_seconds - first.rt_seconds) > _HOLD_SECONDS


def _ion_key(spectrum: Spectrum, feature: Feature | None) -> Hashable:
    """Equal for scans that isolated the same ion."""
    assert spectrum.precursor
    if spectrum.mobility is not None and feature:
        return ("feature", feature.id)
    mobility = spectrum.mobility and round(spectrum.mobility, _MOBILITY_DIGITS)
    mz = round(spectrum.precursor.mz, _MZ_DIGITS)
    return mz, spectrum.precursor.charges, mobility, spectrum.faims_voltage


def _join(group: Group, spectrum: Spectrum) -> bool:
    first = group.scans[0]
    if spectrum.mobility is not None and spectrum.activation == first.activation:
        group.repeats.append(spectrum)
        return True
    if first.rt_seconds is None or spectrum.rt_seconds is None:
        is_near = spectrum.index - first.index <= _SAME_CYCLE_SCANS
    else:
        is_near = abs(spectrum.rt_seconds - first.rt_seconds) <= _SAME_CYCLE_SECONDS
    used = {scan.activation for scan in group.scans if scan.ms_level == 2}
    if is_near and spectrum.activation not in used and len(group.scans) < MAX_SCANS:
        group.scans.append(spectrum)
        return True
    return False


def _pair_labels(open_groups: dict[Hashable, _Held], entry: _Held, feature: Feature) -> None:
    """Pairs a group with the latest one of its partner feature that is still single."""
    waiting = open_groups.pop(("single", feature.partner), None)
    if waiting is None or waiting[0].scans[0].activation != entry[0].scans[0].activation:
        _open(open_groups, entry, ("single", feature.id))
        return
    light, heavy = (entry[0], waiting[0]) if feature.label == "light" else (waiting[0], entry[0])
    light.twin, heavy.is_merged = heavy, True
