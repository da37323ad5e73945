"""Looking at a whole group of rough tallies at once, with the processor's vector instructions.

Numba would not vectorise these loops, so they are written as LLVM's vector operations, which it
fits to any processor.
"""

from typing import Any

from llvmlite import ir

from xlchain.native.instructions import instructions
from xlchain.search.tallies import TOP_BITS

GROUP = 32
"""Neighbouring peptides."""
_LONG, _WORD, _BYTE = ir.IntType(64), ir.IntType(32), ir.IntType(8)
_WORDS = ir.VectorType(_WORD, GROUP)
_BYTES_IN_WORD = 4
_READ_DATA_TO_KEEP = (0, 3, 1)
"""The arguments of llvm.prefetch."""


def _load(builder: Any, tallies: Any, group: Any) -> Any:
    place = builder.gep(tallies, [builder.mul(group, _LONG(GROUP))])
    return builder.load(builder.bitcast(place, _WORDS.as_pointer()), align=_BYTES_IN_WORD)


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_WORD, len(lanes))(lanes))


@instructions
def group_maximum(builder: Any, tallies: Any, group: Any) -> Any:
    """The tally that has, in each byte, the greatest count of any in the group."""
    size = GROUP * _BYTES_IN_WORD
    counts = builder.bitcast(_load(builder, tallies, group), ir.VectorType(_BYTE, size))
    while size > _BYTES_IN_WORD:
        size //= 2
        a, b = (_pick(builder, counts, [*range(at, at + size)]) for at in (0, size))
        counts = builder.select(builder.icmp_unsigned(">", a, b), a, b)
    return builder.zext(builder.bitcast(counts, _WORD), _LONG)


@instructions
def group_clearing(builder: Any, tallies: Any, group: Any, hurdle: Any) -> Any:
    """A bit for each tally of the group that clears the hurdle, the lowest for the first."""
    one = builder.insert_element(_WORDS(None), builder.trunc(hurdle, _WORD), _WORD(0))
    sums = builder.add(_load(builder, tallies, group), _pick(builder, one, [0] * GROUP))
    tops = builder.and_(sums, _WORDS([TOP_BITS] * GROUP))
    clears = builder.icmp_unsigned("!=", tops, _WORDS(None))
    return builder.zext(builder.bitcast(clears, ir.IntType(GROUP)), _LONG)


@instructions
def lowest_bit(builder: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set; some bit must be."""
    return builder.cttz(bits, ir.IntType(1)(1))


@instructions
def prefetch(builder: Any, array: Any, index: Any) -> Any:
    """Sends for an item of a flat array without waiting for it."""
    place = builder.bitcast(builder.gep(array, [index]), _BYTE.as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [place.type, _WORD, _WORD, _WORD])
    function = builder.module.declare_intrinsic("llvm.prefetch", [place.type], kind)
    builder.call(function, [place, *map(_WORD, _READ_DATA_TO_KEEP)])
    return index
