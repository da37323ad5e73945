"""Small steps of a kernel that are written as LLVM instructions."""

import functools
from collections.abc import Callable
from typing import Any, cast


def instructions(emit: Callable[..., Any]) -> Callable[..., int]:
    """Kernels call the result with flat arrays and integers, and get an integer.

    `emit` is given LLVM's builder, and then each array's address and each integer.
    """
    return cast(Callable[..., int], _Instructions(emit))


class _Instructions:
    def __init__(self, emit: Callable[..., Any]) -> None:
        self._emit = emit

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """What numba asks of a name that it meets in a kernel; only then is it imported."""
        from numba import extending, types
        from numba.core.registry import cpu_target

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            plain = (
                value
                if kind == types.int64
                else context.make_array(kind)(context, builder, value).data
                for kind, value in zip(signature.args, values, strict=True)
            )
            return self._emit(builder, *plain)

        @functools.wraps(self._emit)
        def define(typing: Any, *kinds: Any) -> Any:
            taken = (kind if isinstance(kind, types.Array) else types.int64 for kind in kinds)
            return types.int64(*taken), generate

        self._intrinsic = extending.intrinsic(define)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(self._intrinsic)
