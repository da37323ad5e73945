"""CSM tables of any size with known truth, drawn without spectra, to test and time XLFDR.

A wrong peptide is as often a decoy as a target. Each evidence column sees whether its peptide is
right through noise of its own, so a model of all the columns can beat any one of them.
"""

import random
from collections.abc import Iterator
from typing import NamedTuple

from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import DECOY_PREFIX, Metadata

_RESIDUES = "ACDEFGHLMNPQSTVWY"
_PEPTIDES_IN_PROTEIN = 40
_SPACING = 30
_ROWS_PER_PROTEIN = 100
_ROWS_PER_LINK = 10
_ROWS_PER_RUN = 20_000
_RIGHT, _HALF_RIGHT, _SINGLE, _SELF = 0.4, 0.2, 0.2, 0.6
_NOISE = 1.3
_EVIDENCE = ("partial", "evidence", "matches", "unique_matches", "coverage")
_OTHER_EVIDENCE = ("andromeda", "delta_score", "explained_intensity", "match_odds")
_BALLAST = (
    *("precursor_mz", "rt", "link_mass", "calculated_mass", "raw_mass_error_ppm", "site_delta"),
    *("site_probability1", "site_probability2", "fragment_error_ppm", "intensity"),
)


class _Peptide(NamedTuple):
    protein: int
    number: int
    decoy: bool = False


class _Search:
    def __init__(self, rows: int, seed: int) -> None:
        self.random = random.Random(seed)
        proteins = range(max(10, rows // _ROWS_PER_PROTEIN))
        self.sequences = [[self._sequence() for _ in range(_PEPTIDES_IN_PROTEIN)] for _ in proteins]
        self.links = [self._link() for _ in range(1 + rows // _ROWS_PER_LINK)]

    def _sequence(self) -> str:
        return "".join(self.random.choices(_RESIDUES, k=self.random.randint(5, 20)))

    def _peptide(self, near: _Peptide | None = None, decoy_share: float = 0) -> _Peptide:
        same = near and self.random.random() < _SELF
        protein = near.protein if same else self.random.randrange(len(self.sequences))
        number = self.random.randrange(_PEPTIDES_IN_PROTEIN)
        return _Peptide(protein, number, self.random.random() < decoy_share)

    def _link(self) -> tuple[_Peptide, _Peptide]:
        first = self._peptide()
        return first, self._peptide(first)

    def row(self, number: int) -> dict[str, str]:
        alpha, beta = self.random.choice(self.links)
        draw, gauss = self.random.random(), self.random.gauss
        right = [draw < _RIGHT + _HALF_RIGHT, draw < _RIGHT]
        alpha = alpha if right[0] else self._peptide(decoy_share=0.5)
        beta = beta if right[1] else self._peptide(alpha, decoy_share=0.5)
        single = self.random.random() < _SINGLE
        peptides = [alpha] if single else [alpha, beta]
        quality = self.random.uniform(1, 5)
        signals = [quality * each for each in right[: len(peptides)]]
        cells = {
            "run": f"run{number // _ROWS_PER_RUN + 1}",
            "spectrum_id": f"controllerType=0 controllerNumber=1 scan={number + 1}",
            "scan": str(number + 1),
            "charge": str(self.random.randint(3, 6)),
            "product": "monolink" if single else "crosslink",
            "score": f"{2 * (min(signals) + gauss(0, _NOISE)) - 3:.3f}",
            "mass_error_ppm": f"{gauss(0, 1 if min(signals) else 4):.3f}",
            "truth": str(min(signals) > 0).lower(),
        }
        cells["log_odds"] = cells["score"]
        cells |= {name: f"{sum(signals) + gauss(0, 2 * _NOISE):.3f}" for name in _OTHER_EVIDENCE}
        cells |= {name: f"{self.random.random():.5f}" for name in _BALLAST}
        cells |= self._side("1", alpha, signals[0])
        second = self._side("2", beta, signals[-1])
        return cells | (dict.fromkeys(second, "") if single else second)

    def _side(self, side: str, peptide: _Peptide, signal: float) -> dict[str, str]:
        inner = self.sequences[peptide.protein][peptide.number]
        sequence = f"K{inner[::-1] if peptide.decoy else inner}R"
        position = str(peptide.number * _SPACING + 1)
        cells = {
            "sequence": sequence,
            "peptide": sequence,
            "site": "1",
            "proteins": f"{DECOY_PREFIX * peptide.decoy}sp|P{peptide.protein:05}|SIMULATED",
            "positions": position,
            "starts": position,
            "decoy": str(peptide.decoy).lower(),
        }
        for name in _EVIDENCE:
            value = 10 + signal + self.random.gauss(0, _NOISE)
            cells[name] = f"{value:.0f}" if name.endswith("matches") else f"{value:.3f}"
        return {name + side: cell for name, cell in cells.items()}


def drawn_rows(count: int, seed: int = 0) -> Iterator[dict[str, str]]:
    """Each has the same columns; `truth` says whether all its peptides are right."""
    return map(_Search(count, seed).row, range(count))


def drawn_table(count: int, seed: int = 0) -> CsmTable:
    columns = tuple(next(drawn_rows(1)))
    lines = ["\t".join(row.values()) for row in drawn_rows(count, seed)]
    return CsmTable("drawn table", Metadata(), columns, lines)
