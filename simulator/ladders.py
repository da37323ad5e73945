"""Sequence ions, for many peptides at once.

A ladder is one way in which a peptide breaks: b and y or c and z ions, with the partner peptide or
with one stub at its link site. An ion's height is its ladder's, times a preference for the bond
that is the same in every spectrum, times chance. What falls under the detection limit is missing.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from simulator.chemistry import AMMONIA, WATER, formula_mass
from simulator.peaks import unroll

CARBON_MONOXIDE = formula_mass("CO")
AMINO_RADICAL = formula_mass("NH2")
PROLINE = ord("P")
ASPARTATE = ord("D")
LETTERS = 32  # an ASCII letter modulo this is its place in the alphabet
BOND_PREFERENCE = np.random.RandomState(0).lognormal(0, 0.6, (LETTERS, LETTERS))
BOND_PREFERENCE[:, PROLINE % LETTERS] *= 3.0
BOND_PREFERENCE[PROLINE % LETTERS, :] *= 0.25
BOND_PREFERENCE[ASPARTATE % LETTERS, :] *= 1.5
ION_SPREAD = 0.7  # standard deviation of an ion's log height
B_HEIGHTS = (0.02, 1.3)  # of b1 and b2, over y
B_HEIGHT = 0.45
B_DECAY = 0.88  # for each further residue
Y_DECAY = 0.9
Y_PLATEAU = 8  # residues up to which y ions do not fade
CHARGE_DEFICIT = (0.65, 0.25)  # below an even share of the charge: without and with the partner
CHARGE_SPREAD = 0.25
MINOR_CHARGE = 0.2  # a charge state with less of the ion than this is not seen
LOSSES = ((WATER, 0.3), (AMMONIA, 0.25))  # each with its chance
LOSS_HEIGHT = 0.3
A_ION_RESIDUES = 3
A_ION_HEIGHT = 0.6
INTERNAL_RESIDUES = (1, 4)  # one residue gives an immonium ion
INTERNAL_HEIGHT = 0.3
INTERNAL_SPREAD = 1.1
INTERNAL_IONS_PER_BOND = 2


class Ladder(NamedTuple):
    scan: int
    charge: int  # of the ion that breaks
    mass: float
    plain: float  # height of ions without the link site
    linked: float  # and with it
    site: int
    attached: float  # the mass at that site, over the residue's
    loop_first: int  # no bond within a loop gives an ion
    loop_last: int
    electron: bool
    sequence: str
    residues: list[float]


class Ions(NamedTuple):
    scan: np.ndarray
    mass: np.ndarray
    charge: np.ndarray
    height: np.ndarray

    def where(self, chosen: np.ndarray) -> "Ions":
        return Ions(*(column[chosen] for column in self))


class Bonds:
    """Every peptide bond of some ladders."""

    def __init__(self, ladders: list[Ladder]) -> None:
        *numbers, sequences, residues = zip(*ladders, strict=True)
        lengths = np.array([len(sequence) for sequence in sequences])
        owner, rank = unroll(lengths - 1)
        self._columns = {
            name: np.array(column)[owner]
            for name, column in zip(Ladder._fields, numbers, strict=False)
        }
        self.before = rank + 1  # residues on the N-terminal side
        self.after = lengths[owner] - self.before
        self.index = (np.cumsum(lengths) - lengths)[owner] + self.before  # of the next residue
        self.running = np.cumsum(np.fromiter(chain([0.0], *residues), float))
        letters = np.frombuffer("".join(sequences).encode(), np.uint8)
        self.left, self.right = letters[self.index - 1], letters[self.index]

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name]

    def span_mass(self, first: np.ndarray | int, end: np.ndarray | int) -> np.ndarray:
        """The residues from `first` up to `end`, both counted from each bond."""
        return self.running[self.index + end] - self.running[self.index + first]


def sequence_ions(ladders: list[Ladder], missing: float, rng: np.random.RandomState) -> list[Ions]:
    bonds = Bonds(ladders)
    electron, site = bonds["electron"], bonds["site"]
    preference = BOND_PREFERENCE[bonds.left % LETTERS, bonds.right % LETTERS]
    preference = np.where(electron, bonds.right != PROLINE, preference)
    preference *= (bonds.before < bonds["loop_first"]) | (bonds.before >= bonds["loop_last"])
    b_height = np.select(
        [electron, bonds.before == 1, bonds.before == 2],
        [1.0, *B_HEIGHTS],
        B_HEIGHT * B_DECAY ** (bonds.before - 3.0),
    )
    y_height = np.where(electron, 1.0, Y_DECAY ** np.maximum(bonds.after - Y_PLATEAU, 0))
    prefix = bonds.span_mass(-bonds.before, 0) + electron * AMMONIA
    suffix = bonds.span_mass(0, bonds.after) + WATER - electron * AMINO_RADICAL
    in_prefix, in_suffix = (site > 0) & (site <= bonds.before), site > bonds.before
    a_height = A_ION_HEIGHT * b_height * (bonds.before <= A_ION_RESIDUES) * ~electron
    found = [_internal_ions(bonds, rng) for _ in range(INTERNAL_IONS_PER_BOND)]
    for mass, height, linked, losses in (
        (prefix, b_height, in_prefix, LOSSES),
        (suffix, y_height, in_suffix, LOSSES),
        (prefix - CARBON_MONOXIDE, a_height, in_prefix, ()),
    ):
        height = height * preference * np.where(linked, bonds["linked"], bonds["plain"])
        seen = np.flatnonzero((height > 0) & (rng.random_sample(len(mass)) >= missing))
        height = height[seen] * rng.lognormal(0, ION_SPREAD, len(seen))
        mass = (mass + linked * bonds["attached"])[seen]
        charge = _mean_charge(bonds, seen, mass, linked[seen], rng)
        for ions in _charge_states(Ions(bonds["scan"][seen], mass, charge, height)):
            found.append(ions)
            for loss, chance in losses:
                lost = ions.where((rng.random_sample(len(mass)) < chance) & ~electron[seen])
                weaker = lost.height * LOSS_HEIGHT * rng.lognormal(0, ION_SPREAD, len(lost.mass))
                found.append(lost._replace(mass=lost.mass - loss, height=weaker))
    return found


def _mean_charge(
    bonds: Bonds, seen: np.ndarray, mass: np.ndarray, linked: np.ndarray, rng: np.random.RandomState
) -> np.ndarray:
    """Protons spread by mass; an ion with a second peptide has a second basic end to hold one."""
    top = np.maximum(bonds["charge"][seen] - bonds["electron"][seen], 1)
    paired = linked & (bonds["plain"][seen] > 0)
    deficit = np.where(paired, CHARGE_DEFICIT[1], CHARGE_DEFICIT[0])
    mean = 1 + (top - 1) * mass / bonds["mass"][seen] - deficit
    return np.clip(mean + rng.normal(0, CHARGE_SPREAD, len(mass)), 1, top)


def _charge_states(ions: Ions) -> list[Ions]:
    """Shares each ion between the two whole charges around its mean one."""
    lower = np.floor(ions.charge)
    upper_share = ions.charge - lower
    return [
        ions._replace(charge=charge, height=ions.height * share * (share > MINOR_CHARGE))
        for charge, share in ((lower, 1 - upper_share), (lower + 1, upper_share))
    ]


def _internal_ions(bonds: Bonds, rng: np.random.RandomState) -> Ions:
    """Pieces from two cleavages, which are most of what a search leaves unexplained."""
    size = rng.randint(INTERNAL_RESIDUES[0], INTERNAL_RESIDUES[1] + 1, len(bonds.index))
    size = np.minimum(size, bonds.after - 1)
    holds_site = (bonds["site"] > bonds.before) & (bonds["site"] <= bonds.before + size)
    possible = (size > 0) & ~holds_site & ~bonds["electron"] & (bonds["loop_last"] == 0)
    mass = bonds.span_mass(0, size) - (size == 1) * CARBON_MONOXIDE
    height = bonds["plain"] * INTERNAL_HEIGHT * rng.lognormal(0, INTERNAL_SPREAD, len(size))
    return Ions(bonds["scan"], mass, np.ones(len(size)), height).where(possible)
