"""The stretches of one protein that become peptides."""

import bisect
from collections.abc import Iterator

from xlchain.chemistry.enzymes import Cuts
from xlchain.digest.settings import DigestSettings

Span = tuple[int, int, int]
"""Start and end as in a slice, and the number of missed cleavages."""


def spans(sequence: str, cuts: Cuts, settings: DigestSettings) -> list[Span]:
    specific = list(_specific(cuts.places, settings.missed_cleavages))
    if loses_methionine(sequence, settings) and 1 not in cuts.places:
        specific += [(1, end, missed) for start, end, missed in specific if start == 0]
    shortest, longest = settings.min_length, settings.max_length
    if not settings.semi_specific:
        return [span for span in specific if shortest <= span[1] - span[0] <= longest]
    trimmed = {
        ends
        for start, end, _ in specific
        for length in range(shortest, min(end - start, longest) + 1)
        for ends in ((start, start + length), (end - length, end))
    }
    return [
        (start, end, bisect.bisect_left(cuts.places, end) - bisect.bisect(cuts.places, start))
        for start, end in sorted(trimmed)
    ]


def loses_methionine(sequence: str, settings: DigestSettings) -> bool:
    return settings.met_loss and sequence.startswith("M")


def _specific(places: tuple[int, ...], most_missed: int) -> Iterator[Span]:
    for first, start in enumerate(places):
        for missed, end in enumerate(places[first + 1 : first + 2 + most_missed]):
            yield start, end, missed
