"""The `##chain` records, in which XLDistance hands a structure's Cα atoms to later steps."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlchain.errors import XlchainError
from xlchain.formats.tables.csm_table import CsmTable

_STEPS_PER_ANGSTROM = 10

Point = tuple[float, ...]


@dataclass(frozen=True)
class Trace:
    """One chain. Its lists have an item for each residue with coordinates."""

    chain: str
    numbers: list[str]
    """The author's residue numbers, with any insertion code."""
    points: list[Point]
    places: dict[str, dict[int, int]]
    """For each protein on this chain, from a position in the protein to an index in the lists."""

    def record(self) -> dict[str, Any]:
        """Each atom is stated as a step from the one before, which takes half the room."""
        flat = [round(value * _STEPS_PER_ANGSTROM) for point in self.points for value in point]
        steps = (value - before for value, before in zip(flat, [0, 0, 0, *flat], strict=False))
        return {
            "name": self.chain,
            "proteins": {name: list(_runs(places)) for name, places in self.places.items()},
            "residues": " ".join(self.numbers),
            "steps": " ".join(map(str, steps)),
        }


def traces_of(table: CsmTable) -> list[Trace]:
    """None where tables were joined that had been measured apart."""
    if len(table.metadata.all("structure")) != 1:
        return []
    try:
        return [_trace(record) for record in table.metadata.all("chain")]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise XlchainError(
            f"{table.name}: a ##chain line is damaged; run XLDistance again"
        ) from None


def _runs(places: dict[int, int]) -> Iterator[list[int]]:
    """The first position, its index, and how many follow on in both."""
    numbered = enumerate(sorted(places.items()))
    for _, run in itertools.groupby(numbered, lambda each: [at - each[0] for at in each[1]]):
        (_, first), *rest = run
        yield [*first, len(rest) + 1]


def _trace(record: dict[str, Any]) -> Trace:
    numbers, steps = record["residues"].split(), list(map(int, record["steps"].split()))
    axes = (itertools.accumulate(steps[axis::3]) for axis in range(3))
    points = [tuple(at / _STEPS_PER_ANGSTROM for at in each) for each in zip(*axes, strict=True)]
    runs = [run for each in record["proteins"].values() for run in each]
    if len(points) != len(numbers) or not all(0 <= at <= len(points) - n for _, at, n in runs):
        raise ValueError
    places = {
        name: {int(position) + n: index + n for position, index, size in each for n in range(size)}
        for name, each in record["proteins"].items()
    }
    return Trace(str(record["name"]), numbers, points, places)
