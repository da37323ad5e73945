"""A fast reader for lines that start with two plain decimal numbers, as nearly all of an MGF does.

It passes over any other line, which the MGF reader then looks at with care.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.limits import MAX_INTENSITY, MAX_MZ
from xlchain.kernels import inlined, inner_kernel, lean_kernel, unsigned
from xlchain.spectra.sampling import MAX_PROFILE_STEP, REGULAR_SHARE_IF_UNSTATED
from xlchain.spectra.spectrum import Floats, Peaks

Text = NDArray[np.uint8]

_NEWLINE, _TAB, _SPACE, _POINT, _ZERO, _NINE, _PLUS, _MINUS, _SMALL_E, _LARGE_E = b"\n\t .09+-eE"
_POWERS_OF_TEN = np.array([float(10**n) for n in range(23)])
"""All that a double holds exactly."""
_EXACT_INTEGERS = 1 << 53
_FULL_MANTISSA = 10**17
_SPLITTER = float((1 << 27) + 1)
_NOT_PLAIN = -1.0
_SHORTEST_LINE = len(b"1 1\n")
_STRETCH = np.dtype([("start", "i8"), ("end", "i8"), ("end_peak", "i8"), ("is_tidy", "?")], True)


def peak_stretches(block: bytes) -> Iterator[tuple[int, int, Peaks, bool]]:
    """For each unbroken stretch of such lines: its start, its end, its peaks and `Scan.is_tidy`.

    The block must end with a line feed.
    """
    room = len(block) // _SHORTEST_LINE + 1
    mz, intensity, stretches = np.empty(room), np.empty(room), np.empty(room, _STRETCH)
    count = _read_stretches(np.frombuffer(block, np.uint8), mz, intensity, stretches)
    first = 0
    for start, end, last, is_tidy in stretches[:count].tolist():
        # Copies, because one spectrum that is kept would otherwise keep the whole block.
        yield start, end, Peaks(mz[first:last].copy(), intensity[first:last].copy()), is_tidy
        first = last


@lean_kernel
def _read_stretches(text: Text, mz: Floats, intensity: Floats, stretches: np.ndarray) -> int:
    place = peak = count = 0
    while place < len(text):
        start, first = place, peak
        while place < len(text):
            mz[peak], end = _number(text, place)
            intensity[peak], end = _number(text, end)
            if mz[peak] == _NOT_PLAIN or intensity[peak] == _NOT_PLAIN:
                break
            place, peak = _next_line(text, end), peak + 1
        if peak == first:
            place = _next_line(text, place)
        else:
            stretch = stretches[count]
            stretch.start, stretch.end, stretch.end_peak = start, place, peak
            stretch.is_tidy = _is_tidy(mz[first:peak], intensity[first:peak])
            count += 1
    return count


@inlined
def _next_line(text: Text, place: int) -> int:
    while text[unsigned(place)] != _NEWLINE:
        place += 1
    return place + 1


@inner_kernel
def _is_tidy(mz: Floats, intensity: Floats) -> bool:
    is_clean, small_steps = mz[0] > 0 and mz[-1] <= MAX_MZ, 0
    for value in intensity:
        is_clean &= 0 < value <= MAX_INTENSITY
    for i in range(len(mz) - 1):
        is_clean &= mz[i + 1] > mz[i]
        small_steps += mz[i + 1] - mz[i] < MAX_PROFILE_STEP
    return is_clean and small_steps <= (len(mz) - 1) * REGULAR_SHARE_IF_UNSTATED


@inlined
def _number(text: Text, place: int) -> tuple[float, int]:
    """The unsigned number after any blanks, and the place where it ends."""
    while text[place] == _SPACE or text[place] == _TAB:
        place += 1
    if not _ZERO <= text[place] <= _NINE:
        return _NOT_PLAIN, place
    mantissa, place, _, exponent = _digits(text, place, 0)
    if text[place] == _POINT:
        mantissa, place, decimals, _ = _digits(text, place + 1, mantissa)
        exponent -= decimals
    if text[place] == _SMALL_E or text[place] == _LARGE_E:
        sign = text[place + 1]
        place += 2 if sign in (_PLUS, _MINUS) else 1
        power, place, digits, _ = _digits(text, place, 0)
        if not digits:
            return _NOT_PLAIN, place
        exponent += -power if sign == _MINUS else power
    if text[place] not in (_SPACE, _NEWLINE, _TAB) or abs(exponent) >= len(_POWERS_OF_TEN):
        return _NOT_PLAIN, place
    if exponent >= 0:
        return mantissa * _POWERS_OF_TEN[exponent], place
    return _quotient(mantissa, _POWERS_OF_TEN[-exponent]), place


@inlined
def _digits(text: Text, place: int, value: int) -> tuple[int, int, int, int]:
    """Append digits to `value`. Gives it, the place, and how many did and did not fit."""
    taken = dropped = 0
    while _ZERO <= text[unsigned(place)] <= _NINE:
        if value < _FULL_MANTISSA:
            value = 10 * value + (text[unsigned(place)] - _ZERO)
            taken += 1
        else:
            dropped += 1
        place += 1
    return value, place, taken, dropped


@inlined
def _quotient(mantissa: int, divisor: float) -> float:
    """Divide, and win back the digits that a double cannot hold by Dekker's exact product."""
    rounded = float(mantissa)
    quotient = rounded / divisor
    if mantissa <= _EXACT_INTEGERS:
        return quotient
    (a_high, a_low), (b_high, b_low) = _halves(quotient), _halves(divisor)
    product = quotient * divisor
    lost = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
    return quotient + (rounded - product - lost + (mantissa - int(rounded))) / divisor


@inlined
def _halves(value: float) -> tuple[float, float]:
    scaled = _SPLITTER * value
    high = scaled - (scaled - value)
    return high, value - high
