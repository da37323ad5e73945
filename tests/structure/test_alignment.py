import itertools

from hypothesis import given
from hypothesis import strategies as st

from xlchain.structure.alignment import GAP_EXTEND, GAP_OPEN, MATCH, MISMATCH, align

PIECES = st.lists(
    st.sampled_from(["ACDEFG", "KLMNPQ", "A", "W", "XX", "CDE"]), min_size=1, max_size=6
)


def gain(a, b):
    return 0 if "X" in (a, b) else MATCH if a == b else MISMATCH


def gap(length):
    return GAP_OPEN + GAP_EXTEND * length if length else 0


def slow_best_score(first, second):
    """The best chain of paired residues, trying every earlier pair before each."""
    ending = {}
    for i, j in itertools.product(range(len(first)), range(len(second))):
        earlier = [
            s - gap(i - k - 1) - gap(j - m - 1) for (k, m), s in ending.items() if k < i and m < j
        ]
        ending[i, j] = gain(first[i], second[j]) + max([0, *earlier])
    return max(0, *ending.values())


@given(PIECES.map("".join), PIECES.map("".join))
def test_the_alignment_scores_as_well_as_any(first, second):
    pairs = list(zip(*align(first, second), strict=True))
    gaps = sum(gap(c - a - 1) + gap(d - b - 1) for (a, b), (c, d) in itertools.pairwise(pairs))
    assert sum(gain(first[i], second[j]) for i, j in pairs) - gaps == slow_best_score(first, second)
