"""Which measured peaks each of a candidate's two peptides explains.

A claim is the peptide's present mark, written at the peak; a new mark withdraws all its claims.
"""

from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, WATER
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.desk import likeliest_peak
from xlchain.search.fragmentation import A_ION_FACTOR, LOSS_FACTOR, Ion
from xlchain.search.records import NONE, Query, Record

STRANGER = 2
"""The row of a peptide that was only isolated along with the candidates, to which all yield."""
Turn = tuple[int, int, bool]
"""The scan, the peptide's row on the desk, and whether it yields to the other peptide's claims."""


@inlined
def is_claimed(desk: Record, query: Query, s: int, peak: Record, row: int) -> bool:
    return desk.claims[row, s, peak.origin - query.scans[s].first_raw] == desk.claim[row]


@inlined
def claim(desk: Record, query: Query, turn: Turn, reading: int) -> bool:
    """Marks a peak as explained; False if it was already."""
    (s, row, yields), peak = turn, query.peaks[reading]
    is_taken = is_claimed(desk, query, s, peak, row) or is_claimed(desk, query, s, peak, STRANGER)
    desk.claims[row, s, peak.origin - query.scans[s].first_raw] = desk.claim[row]
    return not (is_taken or (yields and is_claimed(desk, query, s, peak, 1 - row)))


@inner_kernel
def claim_losses(desk: Record, query: Query, turn: Turn, ion: Ion, mass: float) -> float:
    """Claims the peaks of a matched ion's neutral losses, and gives the factor that they add."""
    factor = 1.0
    for loss in (WATER, AMMONIA, CARBON_MONOXIDE):
        if ion.is_prefix or loss != CARBON_MONOXIDE:
            found = likeliest_peak(desk, query, turn[0], mass - loss, ion.carrier)
            if found != NONE and claim(desk, query, turn, found):
                factor *= A_ION_FACTOR if loss == CARBON_MONOXIDE else LOSS_FACTOR
    return factor
