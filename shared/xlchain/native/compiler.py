"""All use of numba. A run whose lean kernels are cached never imports this module."""

import contextlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import event, registry, types
from numba.np.numpy_support import as_dtype

from xlchain.native.machine_code import MachineCode

_EVERY_KERNEL: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_log = logging.getLogger(__name__)


def allocating(function: Callable[..., Any], folder: Path | None) -> Any:
    """A function that needs numba's memory manager, and so is called and cached by numba."""
    callers_choice = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or "")  # type: ignore[attr-defined]
    try:
        compiled: Any = numba.njit(cache=folder is not None, **_EVERY_KERNEL)(function)
    finally:
        numba.config.CACHE_DIR = callers_choice  # type: ignore[attr-defined]
    # A full cache folder, as on a home at its quota, costs time but must not end the run.
    compiled._cache._guard_against_spurious_io_errors = lambda: contextlib.suppress(OSError)
    return compiled


def lean(function: Callable[..., Any], inline: bool) -> Any:
    flags: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": inline}
    compiled: Any = numba.njit(**_EVERY_KERNEL, **flags)(function)
    # Numba would compile it anew for each constant and integer width that a kernel calls it with.
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda args, named: template_for(tuple(map(_wide, args)), named)
    return compiled


def _wide(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.BaseTuple.from_types([_wide(item) for item in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


def machine_code(compiled: Any, arguments: tuple[Any, ...]) -> MachineCode:
    """Compiles what `lean` gave, for arguments like these."""
    kinds = tuple(map(numba.typeof, arguments))
    compiled.compile(kinds)
    made = compiled.overloads[kinds]
    if made.library.has_dynamic_globals:
        raise TypeError(f"{compiled.__name__} uses a large global array; make it an argument")
    entry, machine = made.fndesc.llvm_func_name, made.library.codegen._tm
    module = _as_one_program(made.library._final_module, entry, machine)
    imports = (each.name for each in module.functions if each.is_declaration)
    return MachineCode(
        machine.emit_object(module),
        entry,
        tuple(name for name in imports if not name.startswith("llvm.")),
        _result_format(made.signature.return_type),
    )


def _as_one_program(module: Any, entry: str, machine: Any) -> Any:
    """Told that nobody else calls the inner kernels, LLVM drops the arguments that they ignore."""
    module = module.clone()
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    return module


def _result_format(kind: Any) -> str:
    items = [] if kind == types.none else getattr(kind, "types", [kind])
    if not all(isinstance(item, types.Integer | types.Float | types.Boolean) for item in items):
        raise TypeError(f"a lean kernel cannot return {kind} to Python")
    return "".join(as_dtype(types.unliteral(item)).char for item in items)


def offer_helpers() -> None:
    """Lets machine code find the C functions that come with numba."""
    registry.cpu_target.target_context.refresh()


class _CompileNotice(event.Listener):
    """Explains the pause of a first run, once."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("xlchain."):
            self.said = True
            _log.info("compiling for this computer; later runs start at once")

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
