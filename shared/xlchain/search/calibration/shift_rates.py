"""How common each of the second look's shifts is in this run, from the first search's matches.

A shift that the fragments cannot tell from the link could stand in for a wrong linker: a DSS loop
with calcium weighs what a DSSO mono-link does. Such matches must not far outnumber the plain ones.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlchain.chemistry.shifts import ADDUCT, MODIFICATION, Shift, usual_rate
from xlchain.kernels import NONE, Array, Record
from xlchain.search.engine import Parameters
from xlchain.search.second_look.variants import parts_of

_PRIOR_PEPTIDES, _PRIOR_SIDE_SITES = 100, 200
"""The usual rates weigh as much as so many observations."""
_NEAR_THE_LINK = 2
_FEWEST_DISGUISED, _DISGUISED_PER_PLAIN, _FEWEST_PLAIN_FOR_ADDUCTS = 3, 2, 3
"""Distinct peptides."""


@dataclass(frozen=True)
class ShiftRates:
    rates: tuple[float, ...] = ()
    """Of each shift; none where no first search has run."""
    side_rate: float | None = None
    tries_adducts: bool = False
    counts: dict[str, int] = field(default_factory=dict)
    disguise: str = ""
    """The shift that most linked matches need, if they do."""
    adducts: dict[str, float] = field(default_factory=dict)
    """The share of the sure matches that each metal was seen in."""

    def inform(self, parameters: Parameters) -> None:
        shifts, scope = parameters.shifts, parameters.scope
        for row, rate in enumerate(self.rates[1:], start=1):
            shifts["log_rate"][row] = math.log(rate)
        if not self.tries_adducts:
            shifts["log_rate"][shifts["kind"] == ADDUCT] = -math.inf
        scope["side_rate"] = self.side_rate or scope["side_rate"]
        scope["is_on"] &= not self.disguise

    def warnings(self) -> list[str]:
        return [
            f"most matches with the linker fit only if {self.disguise} is added beside it, so "
            "--linker is probably wrong; the second look was left out"
        ] * bool(self.disguise)

    def recorded(self) -> dict[str, Any]:
        return {
            "adducts": self.adducts,
            "shifts_seen": self.counts,
            "side_site_rate": self.side_rate,
        }


def learn_rates(sides: Array, shifts: Sequence[Shift]) -> ShiftRates:
    """`sides` has the two of each sure match."""
    seen: Counter[int] = Counter()
    plain, disguised = set(), {}
    for match in sides:
        present = match[match["peptide"] != NONE]
        seen.update(parts_of(int(variant))[1] for variant in present["peptide"])
        if present["site"].any():
            hiding = [name for side in present if (name := _beside_the_link(side, shifts))]
            if hiding:
                disguised[int(present[0]["peptide"])] = hiding[0]
            else:
                plain.add(int(present[0]["peptide"]))
    is_disguise = len(disguised) >= max(_FEWEST_DISGUISED, _DISGUISED_PER_PLAIN * len(plain))
    total, counts = seen.total() + _PRIOR_PEPTIDES, Counter[str]()
    for row in sorted(seen.keys() - {0}):
        counts[shifts[row].name] += seen[row]
    at_side = sides["at_side_site"].sum() + _PRIOR_SIDE_SITES * usual_rate("side_site")
    return ShiftRates(
        tuple((seen[row] + _PRIOR_PEPTIDES * each.rate) / total for row, each in enumerate(shifts)),
        round(float(at_side / (sides["side_sites"].sum() + _PRIOR_SIDE_SITES)), 5),
        len(plain) >= _FEWEST_PLAIN_FOR_ADDUCTS,
        dict(counts),
        Counter(disguised.values()).most_common(1)[0][0] if is_disguise else "",
        {
            shifts[row].name: round(seen[row] / len(sides), 4)
            for row in sorted(seen)
            if shifts[row].kind == ADDUCT
        },
    )


def _beside_the_link(side: Record, shifts: Sequence[Shift]) -> str:
    """The name of a shift that hardly any fragment sets apart from the link."""
    _, row, place = parts_of(int(side["peptide"]))
    is_near = side["site"] - _NEAR_THE_LINK <= place <= side["last_site"] + _NEAR_THE_LINK
    is_near |= side["at_side_site"]  # the shift may stand on the site that is really linked
    kind = shifts[row].kind
    return shifts[row].name if kind == ADDUCT or (kind == MODIFICATION and is_near) else ""
