"""Looking at the rough match counts of a whole group of peptides at once.

Numba would not vectorise these loops. So each function stands beside the LLVM vector operations
that it is compiled as, which suit any processor.
"""

from typing import Any

from llvmlite import ir

from xlchain.kernels import Array, compiled_as
from xlchain.search.database.index import GROUP
from xlchain.search.scores.match_counts import TOP_BITS

_LONG, _WORD, _BYTE = ir.IntType(64), ir.IntType(32), ir.IntType(8)
_WORDS = ir.VectorType(_WORD, GROUP)
_BYTES_IN_WORD = 4
_READ_DATA_TO_KEEP = (0, 3, 1)
"""The arguments of llvm.prefetch."""


def _load(builder: Any, counts: Any, group: Any) -> Any:
    place = builder.gep(counts, [builder.mul(group, _LONG(GROUP))])
    return builder.load(builder.bitcast(place, _WORDS.as_pointer()), align=_BYTES_IN_WORD)


def _pick(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_WORD, len(places))(places))


def _emit_maximum(builder: Any, counts: Any, group: Any) -> Any:
    size = GROUP * _BYTES_IN_WORD
    most = builder.bitcast(_load(builder, counts, group), ir.VectorType(_BYTE, size))
    while size > _BYTES_IN_WORD:
        size //= 2
        a, b = (_pick(builder, most, [*range(at, at + size)]) for at in (0, size))
        most = builder.select(builder.icmp_unsigned(">", a, b), a, b)
    return builder.zext(builder.bitcast(most, _WORD), _LONG)


@compiled_as(_emit_maximum)
def group_maximum(counts: Array, group: int) -> int:
    """In each byte, the greatest count of any peptide in the group."""
    own = counts[group * GROUP : (group + 1) * GROUP]
    return sum(max(each & 255 << 8 * byte for each in own) for byte in range(_BYTES_IN_WORD))


def _emit_passing(builder: Any, counts: Any, group: Any, threshold: Any) -> Any:
    one = builder.insert_element(_WORDS(None), builder.trunc(threshold, _WORD), _WORD(0))
    sums = builder.add(_load(builder, counts, group), _pick(builder, one, [0] * GROUP))
    tops = builder.and_(sums, _WORDS([TOP_BITS] * GROUP))
    passes = builder.icmp_unsigned("!=", tops, _WORDS(None))
    return builder.zext(builder.bitcast(passes, ir.IntType(GROUP)), _LONG)


@compiled_as(_emit_passing)
def group_passing(counts: Array, group: int, threshold: int) -> int:
    """A bit for each peptide of the group that passes the threshold, the lowest for the first."""
    return sum(1 << i for i in range(GROUP) if counts[group * GROUP + i] + threshold & TOP_BITS)


@compiled_as(lambda builder, bits: builder.cttz(bits, ir.IntType(1)(1)))
def lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set; some bit must be."""
    return int(bits & -bits).bit_length() - 1


def _emit_prefetch(builder: Any, array: Any, index: Any) -> Any:
    place = builder.bitcast(builder.gep(array, [index]), _BYTE.as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [place.type, _WORD, _WORD, _WORD])
    function = builder.module.declare_intrinsic("llvm.prefetch", [place.type], kind)
    builder.call(function, [place, *map(_WORD, _READ_DATA_TO_KEEP)])
    return index


@compiled_as(_emit_prefetch)
def prefetch(array: Array, index: int) -> int:
    """Sends for an item of a flat array without waiting for it."""
    return index
