"""Compact self-avoiding chains that stand in for protein structures. They have no real fold."""

import math
import random
from collections.abc import Iterator, Mapping
from string import ascii_uppercase

import numpy as np

from simulator.proteins import Protein

CA_STEP = 3.8  # Å, as are all lengths here
CA_CLEARANCE = 4.5
CA_SECOND_NEIGHBOURS = (5.2, 7.0)  # how far residue i may be from i - 2
RESIDUE_VOLUME = 190.0  # Å³; loosely packed, so that a growing chain finds room
TRIALS = 25
BACKTRACK = 8  # residues taken back at a dead end
# Offsets from CA: along the chain, out of its bend, and across both.
ATOM_OFFSETS = {
    "N": (-1.2, -0.75, 0.35),
    "CA": (0.0, 0.0, 0.0),
    "C": (1.25, -0.8, 0.35),
    "O": (1.55, -1.15, 1.49),
    "CB": (0.0, 0.9, -1.24),
}
_NAMES = "Ala Cys Asp Glu Phe Gly His Ile Lys Leu Met Asn Pro Gln Arg Ser Thr Val Trp Tyr"
THREE_LETTERS = dict(zip("ACDEFGHIKLMNPQRSTVWY", _NAMES.upper().split(), strict=True))


def fold(proteins: list[Protein], rng: random.Random) -> dict[Protein, np.ndarray]:
    """CA coordinates of each protein, side by side in one complex."""
    placed: list[np.ndarray] = []
    chains = {}
    edge = 0.0
    for protein in proteins:
        size = len(protein.sequence)
        radius = (3 * size * RESIDUE_VOLUME / (4 * math.pi)) ** (1 / 3)
        centre = np.array([edge + radius, 0.0, 0.0])
        chains[protein] = _grow(size, centre, radius, placed, rng)
        placed.extend(chains[protein])
        edge += 2 * radius
    return chains


def _grow(
    size: int, centre: np.ndarray, radius: float, others: list[np.ndarray], rng: random.Random
) -> np.ndarray:
    chain = [centre, centre + np.array([CA_STEP, 0.0, 0.0])]
    while len(chain) < size:
        steps = np.array([[rng.gauss(0, 1) for _ in range(3)] for _ in range(TRIALS)])
        trials = chain[-1] + CA_STEP * _unit(steps)
        bend = np.linalg.norm(trials - chain[-2], axis=1)
        gaps = np.linalg.norm(trials[:, None] - np.array(others + chain[:-1]), axis=2).min(axis=1)
        low, high = CA_SECOND_NEIGHBOURS
        free = trials[(gaps > CA_CLEARANCE) & (bend > low) & (bend < high)]
        if len(free):
            outside = np.maximum(np.linalg.norm(free - centre, axis=1), radius)
            chain.append(free[outside.argmin()])
        else:
            del chain[max(2, len(chain) - BACKTRACK) :]
    return np.array(chain)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def pdb_lines(chains: Mapping[Protein, np.ndarray]) -> Iterator[str]:
    yield "TITLE     SIMULATED RANDOM CHAINS, NOT A REAL STRUCTURE\n"
    serial = 0
    for chain, (protein, trace) in zip(ascii_uppercase, chains.items(), strict=False):
        along = _unit(trace[2:] - trace[:-2])
        out = _unit(2 * trace[1:-1] - trace[2:] - trace[:-2])
        frames = np.stack([along, out, np.cross(along, out)], axis=1)
        frames = np.concatenate([frames[:1], frames, frames[-1:]])
        for index, letter in enumerate(protein.sequence):
            for atom, offset in ATOM_OFFSETS.items():
                if (letter, atom) == ("G", "CB"):
                    continue
                serial += 1
                x, y, z = trace[index] + np.array(offset) @ frames[index]
                yield (
                    f"ATOM  {serial:5d}  {atom:<3} {THREE_LETTERS[letter]} {chain}{index + 1:4d}"
                    f"    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00           {atom[0]}\n"
                )
        yield "TER\n"
    yield "END\n"
