"""Which enzymes made the cuts.

A trial in which one end of a peptide may lie anywhere shows where the proteins were cut. Under a
choice of enzymes, each has a share of the cuts on its sites, and the rest fall on any bond. The
likeliest choice wins, if it is well ahead of the one so far.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.builtin import builtin
from xlchain.kernels import Array
from xlchain.survey.peptides import Proteome
from xlchain.survey.trials import Match, Peptide

_LEAD_FOR_A_CHANGE = 1.5
"""In the logarithm of the likelihood; for changing at all, for each new enzyme and for each one."""
_WORTH_CHANGING, _WORTH_CHANGING_IF_LARGE, _FEWEST_GAINED = 0.15, 0.3, 4
"""The share and number of peptides that a digest with more cuts must add. Trypsin itself makes a
few chymotryptic cuts, which the search's second look finds at less cost."""
_MAY_LOSE = 0.05
_RAGGED_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5)
_SHARES_OF_ONE_ENZYME = (0.5, 0.15, 0.3, 0.7, 0.85)


class Cleavage(NamedTuple):
    """The distinct peptides of a trial, as places in its proteome."""

    proteome: Proteome
    ends: Array
    """The start and the end of each."""

    @classmethod
    def of(cls, proteome: Proteome, matches: Iterable[Match]) -> "Cleavage":
        peptides: Iterable[Peptide] = (each for match in matches for each in match.peptides)
        ends = {(each.start, each.start + len(each.sequence)) for each in peptides}
        return cls(proteome, np.array(sorted(ends), int).reshape(-1, 2))

    def fitting(self, enzymes: tuple[str, ...]) -> int:
        """The peptides whose two ends these enzymes make."""
        is_cut = self.proteome.cuts(enzymes)[self.ends] | self.proteome.is_terminus(self.ends)
        return int(np.count_nonzero(is_cut.all(axis=1)))

    def missed(self, enzymes: tuple[str, ...]) -> Array:
        before = np.cumsum(self.proteome.cuts(enzymes))
        return np.asarray(before[self.ends[:, 1] - 1] - before[self.ends[:, 0]])

    def likelihood(self, enzymes: Sequence[str]) -> float:
        """Its logarithm, against cuts that fall anywhere, with the shares that fit best."""
        cuts = np.unique(self.ends[~self.proteome.is_terminus(self.ends)])
        targets = slice(self.proteome.firsts[len(self.proteome.proteins)])
        sites = [self.proteome.cuts((each,)) for each in enzymes]
        odds = [each[cuts] / np.mean(each[targets]) for each in sites]
        return max(
            float(np.log(ragged + (1 - ragged) * (part * odds[0] + (1 - part) * odds[-1])).sum())
            for ragged in _RAGGED_SHARES
            for part in _SHARES_OF_ONE_ENZYME[: None if len(enzymes) > 1 else 1]
        )


def likeliest_enzymes(
    cleavage: Cleavage, present: tuple[str, ...], is_large_fasta: bool
) -> tuple[str, ...]:
    if not present or not len(cleavage.ends):
        return present
    names = list(dict.fromkeys([*present, *builtin("enzymes")]))
    choices = [*((name,) for name in names), *itertools.combinations(names, 2)]
    fitting = cleavage.fitting(present)
    share = _WORTH_CHANGING_IF_LARGE if is_large_fasta else _WORTH_CHANGING
    needed = max(_FEWEST_GAINED, share * len(cleavage.ends))

    def merit(enzymes: tuple[str, ...]) -> float:
        gained = cleavage.fitting(enzymes) - fitting
        cuts_more = (cleavage.proteome.cuts(enzymes) & ~cleavage.proteome.cuts(present)).any()
        if gained < (needed if cuts_more else -_MAY_LOSE * len(cleavage.ends)):
            return -math.inf
        changes = len(set(enzymes) - set(present)) + (enzymes != present) + len(enzymes)
        return cleavage.likelihood(enzymes) - _LEAD_FOR_A_CHANGE * changes

    return max([present, *choices], key=merit)
