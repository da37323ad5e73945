"""The peaks of many scans in flat arrays, which is what makes the simulator fast."""

from typing import NamedTuple

import numpy as np

DETECTION_LIMIT = 1000.0  # the intensity in a file of a peak of height 1
_SCAN_STRIDE = 1e4  # above every m/z, so that one sort orders by scan and then m/z


class Peaks(NamedTuple):
    scan: np.ndarray
    mz: np.ndarray
    height: np.ndarray  # over the detection limit

    def where(self, chosen: np.ndarray) -> "Peaks":
        return Peaks(self.scan[chosen], self.mz[chosen], self.height[chosen])

    def merged(self, width: np.ndarray) -> "Peaks":
        """Sorted, with each peak that lies within its `width` of the one before joined to it."""
        if not len(self.mz):
            return self
        place = self.scan * _SCAN_STRIDE + self.mz
        order = np.argsort(place)
        scan, mz, height = self.where(order)
        starts = np.flatnonzero(np.diff(place[order], prepend=-np.inf) > width[order])
        total = np.add.reduceat(height, starts)
        return Peaks(scan[starts], np.add.reduceat(mz * height, starts) / total, total)

    def split(self, scans: int, *more: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        """The m/z, intensity and further arrays of each scan, for peaks sorted by scan."""
        arrays = [self.mz, np.rint(self.height * DETECTION_LIMIT), *more]
        arrays = [array.astype(np.float32) for array in arrays]
        ends = np.searchsorted(self.scan, np.arange(scans + 1)).tolist()
        return [tuple(each[ends[n] : ends[n + 1]] for each in arrays) for n in range(scans)]


def joined(*parts: Peaks) -> Peaks:
    return Peaks(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def unroll(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts [2, 3]: the owners [0, 0, 1, 1, 1] and the ranks [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
