"""Which measured peaks each peptide of a candidate explains.

A peak is assigned by writing the peptide's present mark at it; a new mark withdraws them all.
"""

from typing import NamedTuple

from xlchain.kernels import Record, inlined, new_record, record_type, unsigned
from xlchain.search.limits import MAX_PEAKS, MAX_SCANS

FIRST, SECOND, CO_ISOLATED = range(3)
"""The candidate's two peptides, and one that was only isolated with them, to which both yield."""
_ASSIGNMENTS = record_type(
    ("marks", "i8", (3, MAX_SCANS * MAX_PEAKS)),  # by peptide and measured peak
    ("mark", "i8", (3,)),
    ("first_peak", "i8"),  # of the precursor, within its batch
)


class Assigner(NamedTuple):
    """Assigns peaks to one peptide."""

    assignments: Record
    peptide: int
    yields: bool
    """Whether the peaks of the candidate's other peptide count as taken."""


def new_assignments() -> Record:
    return new_record(_ASSIGNMENTS)


@inlined
def withdraw(assignments: Record, peptide: int) -> None:
    assignments.mark[peptide] += 1


@inlined
def is_assigned(assignments: Record, peak: Record, peptide: int) -> bool:
    place = unsigned(peak.origin - assignments.first_peak)
    return assignments.marks[unsigned(peptide), place] == assignments.mark[unsigned(peptide)]


@inlined
def assign(assigner: Assigner, peak: Record) -> bool:
    """Marks a peak as explained; False if it was already."""
    assignments, peptide, yields = assigner
    is_taken = is_assigned(assignments, peak, peptide) or is_assigned(
        assignments, peak, CO_ISOLATED
    )
    place = unsigned(peak.origin - assignments.first_peak)
    assignments.marks[unsigned(peptide), place] = assignments.mark[unsigned(peptide)]
    return not (is_taken or (yields and is_assigned(assignments, peak, 1 - peptide)))
