"""Which enzymes made the cuts.

A trial in which one end of a peptide may lie anywhere shows where the proteins were cut. Under a
choice of enzymes, most cuts fall evenly on their sites and the rest on any bond. The likeliest
choice wins, if it is well ahead of the one so far.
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

_LEAD_TO_CHANGE = _LEAD_FOR_A_SECOND = 6.0
"""As logarithms of the likelihood."""
_WORTH_CHANGING, _FEWEST_GAINED = 0.1, 4
"""The share and number of peptides that a digest with more cuts must add."""
_RAGGED_SHARES = np.array([0.02, 0.05, 0.1, 0.2, 0.35, 0.5])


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
        cuts = np.unique(self.ends[~self.proteome.is_terminus(self.ends)])
        is_site = np.any([self.proteome.cuts((each,)) for each in enzymes], axis=0)
        density = np.mean(is_site[: self.proteome.firsts[len(self.proteome.proteins)]])
        on_sites = np.count_nonzero(is_site[cuts])
        at_site = (1 - _RAGGED_SHARES) / density + _RAGGED_SHARES
        return float(
            max(on_sites * np.log(at_site) + (len(cuts) - on_sites) * np.log(_RAGGED_SHARES))
        )


def likeliest_enzymes(cleavage: Cleavage, present: tuple[str, ...]) -> tuple[str, ...]:
    if not present:
        return present
    names = list(dict.fromkeys([*present, *builtin("enzymes")]))
    choices = [*((name,) for name in names), *itertools.combinations(names, 2)]
    fitting = cleavage.fitting(present)
    needed = max(_FEWEST_GAINED, _WORTH_CHANGING * len(cleavage.ends))

    def merit(enzymes: tuple[str, ...]) -> float:
        gained = cleavage.fitting(enzymes) - fitting
        cuts_more = (cleavage.proteome.cuts(enzymes) & ~cleavage.proteome.cuts(present)).any()
        if gained < (needed if cuts_more else -_RAGGED_SHARES[1] * len(cleavage.ends)):
            return -math.inf
        behind = _LEAD_TO_CHANGE * (enzymes != present) + _LEAD_FOR_A_SECOND * (len(enzymes) - 1)
        return cleavage.likelihood(enzymes) - behind

    return max([present, *choices], key=merit)
