"""Looking at a whole group of rough tallies at once, with the processor's vector instructions.

Numba would not vectorise these two loops, so they are given to LLVM as vector operations, which it
fits to any processor.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from xlchain.search.tallies import TOP_BITS

GROUP = 32
"""Neighbouring peptides."""
_WORD, _BYTE = ir.IntType(32), ir.IntType(8)
_WORDS = ir.VectorType(_WORD, GROUP)
_BYTES_IN_WORD = 4
_READ_DATA_TO_KEEP = (0, 3, 1)
"""The arguments of llvm.prefetch."""


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., int]:
    """Kernels call the result without the definition's first argument."""
    return extending.intrinsic(definition)


def _load(context: Any, builder: Any, kind: Any, array: Any, group: Any) -> Any:
    first = context.make_array(kind)(context, builder, array).data
    place = builder.gep(first, [builder.mul(group, group.type(GROUP))])
    return builder.load(builder.bitcast(place, _WORDS.as_pointer()), align=_BYTES_IN_WORD)


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_WORD, len(lanes))(lanes))


@_intrinsic
def group_maximum(typing: Any, tallies: Any, group: Any) -> Any:
    """The tally that has, in each byte, the greatest count of any in the group."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = GROUP * _BYTES_IN_WORD
        words = _load(context, builder, signature.args[0], *values)
        counts = builder.bitcast(words, ir.VectorType(_BYTE, size))
        while size > _BYTES_IN_WORD:
            size //= 2
            a, b = (_pick(builder, counts, [*range(at, at + size)]) for at in (0, size))
            counts = builder.select(builder.icmp_unsigned(">", a, b), a, b)
        return builder.zext(builder.bitcast(counts, _WORD), ir.IntType(64))

    return types.int64(tallies, types.int64), generate


@_intrinsic
def group_clearing(typing: Any, tallies: Any, group: Any, hurdle: Any) -> Any:
    """A bit for each tally of the group that clears the hurdle, the lowest for the first."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = _load(context, builder, signature.args[0], *values[:2])
        one = builder.insert_element(_WORDS(None), builder.trunc(values[2], _WORD), _WORD(0))
        sums = builder.add(words, _pick(builder, one, [0] * GROUP))
        tops = builder.and_(sums, _WORDS([TOP_BITS] * GROUP))
        clears = builder.icmp_unsigned("!=", tops, _WORDS(None))
        return builder.zext(builder.bitcast(clears, ir.IntType(GROUP)), ir.IntType(64))

    return types.int64(tallies, types.int64, types.int64), generate


@_intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@_intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Sends for an item of a flat array without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(signature.args[0])(context, builder, values[0]).data
        place = builder.bitcast(builder.gep(first, [values[1]]), _BYTE.as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [place.type, _WORD, _WORD, _WORD])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [place, *map(_WORD, _READ_DATA_TO_KEEP)])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate
