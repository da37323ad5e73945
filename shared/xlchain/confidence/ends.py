"""One side of many rows as arrays: the rules of `formats/tables/links.py`, a column at a time.

Keeping every key as text would cost a gigabyte. Of a million keys, two share their 64-bit hash in
one table of thirty million.
"""

import functools
import hashlib
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import leucine_form
from xlchain.formats.proteins.decoy_names import target_of
from xlchain.formats.tables.cells import HASH_FACTOR, Cells
from xlchain.formats.tables.links import LINK_COLUMNS, Link, link_of_cells

_MIXER = 0x5851F42D4C957F2D


def hashed(text: str) -> int:
    """The same in every process, unlike Python's own."""
    digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest, signed=True)


_OF_RESIDUE = np.array([hashed(leucine_form(chr(code))) for code in range(256)])


class Ends(NamedTuple):
    """Each array has an entry for each row."""

    sequence: np.ndarray
    """A hash, in which I equals L."""
    composition: np.ndarray
    """The same for the residues in any order."""
    length: np.ndarray
    site: np.ndarray
    """0 where there is none, as is `position`."""
    position: np.ndarray
    protein: np.ndarray
    """A hash of its name; a decoy has its target's."""
    is_decoy: np.ndarray
    has_several_places: np.ndarray
    """There, `position` and `protein` mean nothing."""


def mixed(*parts: np.ndarray) -> np.ndarray:
    """One hash of several, in their order."""
    total = np.zeros(len(parts[0]), np.int64)
    for part in parts:
        total = (total ^ total >> 29 ^ part) * _MIXER + 1
    return total


def _described(proteins: bytes) -> bytes:
    """The hashes of a cell as a target's and as a decoy's, and whether it is a list."""
    text = proteins.decode()
    return struct.pack("=3q", hashed(text), hashed(target_of(text)), ";" in text)


class EndReader:
    """Takes the blocks of one table."""

    def __init__(self, columns: Sequence[str]) -> None:
        self._place = {name: columns.index(name) for name in LINK_COLUMNS}
        self._proteins = functools.cache(_described)

    def read(self, cells: Cells, side: str) -> Ends:
        sequence, site, proteins, positions, decoy = (
            self._place[name + side]
            for name in ("sequence", "site", "proteins", "positions", "decoy")
        )
        is_decoy = cells.lengths(decoy) == len("true")
        names, which = cells.distinct(proteins)
        packed = b"".join(map(self._proteins, names))
        known = np.frombuffer(packed, np.int64).reshape(len(names), -1)[which]
        numbers = (np.nan_to_num(cells.numbers(at)[0]).astype(np.int64) for at in (site, positions))
        return Ends(
            sequence=cells.sums(sequence, _OF_RESIDUE, HASH_FACTOR),
            composition=cells.sums(sequence, _OF_RESIDUE),
            length=cells.lengths(sequence),
            site=next(numbers),
            position=next(numbers),
            protein=np.where(is_decoy, known[:, 1], known[:, 0]),
            is_decoy=is_decoy,
            has_several_places=known[:, 2] > 0,
        )

    def links(self, cells: Cells, rows: np.ndarray) -> list[Link]:
        """For the rows that arrays cannot describe."""
        return list(map(link_of_cells, *(cells.texts(at, rows) for at in self._place.values())))
