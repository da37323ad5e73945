"""A fast reader for lines that start with two plain decimal numbers, as nearly all of an MGF does.

It stops at any other line, which the MGF reader then looks at with care.
"""

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import inlined, lean_kernel
from xlchain.spectra.spectrum import Floats

Text = NDArray[np.uint8]

_NEWLINE, _TAB, _SPACE, _POINT, _ZERO, _NINE, _PLUS, _MINUS, _SMALL_E, _LARGE_E = b"\n\t .09+-eE"
_POWERS_OF_TEN = np.array([float(10**n) for n in range(23)])
"""All that a double holds exactly."""
_EXACT_INTEGERS = 1 << 53
_FULL_MANTISSA = 10**17
_SPLITTER = float((1 << 27) + 1)
_NOT_PLAIN = -1.0


@lean_kernel
def read_peak_lines(
    text: Text, place: int, mz: Floats, intensity: Floats, count: int
) -> tuple[int, int]:
    """Add peaks from the line at `place` on, while there is room. Gives the new place and count.

    The text must end with a line feed.
    """
    while place < len(text) and count < len(mz):
        first, end = _number(text, place)
        second, end = _number(text, end)
        if first == _NOT_PLAIN or second == _NOT_PLAIN:
            break
        mz[count], intensity[count] = first, second
        count += 1
        while text[end] != _NEWLINE:
            end += 1
        place = end + 1
    return place, count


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
    while _ZERO <= text[place] <= _NINE:
        if value < _FULL_MANTISSA:
            value = 10 * value + (text[place] - _ZERO)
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
