"""Compiling a lean kernel, with all that it calls, to machine code that needs no numba.

Left to itself, numba optimises each function and makes machine code of it, and does so again within
every caller. Here it only translates each function to LLVM's language. The modules are then joined
and optimised once, as one program.

That takes parts of numba which are not public. `suits_numba` tells whether they are as expected.
"""

import functools
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types

from xlchain.native.definitions import Definition
from xlchain.native.machine_code import Linked, MachineCode, c_types, flatten
from xlchain.native.ordinary import from_instructions, intrinsic

_RESULT_AND_ERROR = 2
"""The pointers that come before a function's own arguments."""


@functools.cache
def suits_numba() -> bool:
    """Compiles and calls a small kernel that takes every kind of argument."""
    record = np.ones(1, [("flag", "?"), ("value", "f8")])[0]
    arguments = (np.arange(6.0).reshape(2, 3), (record, np.int16(-3)))
    words: list[Any] = []
    flatten(arguments, words)
    try:
        return bool(Linked(machine_code(_PROBE, arguments), arguments)(words) == (6.0, -5))
    except Exception:  # a private name may be missing, or may do anything else
        return False


_TWICE = Definition(lambda number: 2 * number)
_PROBE = Definition(lambda grid, pair: (grid[1, 2] + pair[0].value, _TWICE(pair[1]) + 1))  # type: ignore[operator]


def machine_code(definition: Definition, arguments: tuple[Any, ...]) -> MachineCode:
    """For arguments of the same types as these."""
    made = _translated(definition, tuple(map(numba.typeof, arguments)))
    entry, machine = made.fndesc.llvm_func_name, made.library.codegen._tm
    module, name = _joined(made.library), definition.function.__name__
    if any(each.name.startswith("numba.dynamic.globals") for each in module.global_variables):
        raise TypeError(f"{name} uses a large global array; make it an argument")
    if len([*module.get_function(entry).arguments]) != _RESULT_AND_ERROR + len(c_types(arguments)):
        raise TypeError(f"numba passes the arguments of {name} in an unknown way")
    _optimise(module, entry, machine)
    imports = (each.name for each in module.functions if each.is_declaration)
    return MachineCode(
        machine.emit_object(module),
        entry,
        tuple(name for name in imports if not name.startswith("llvm.")),
        _result_format(made.signature.return_type),
    )


@functools.cache
def _translated(definition: Definition, kinds: tuple[Any, ...]) -> Any:
    from numba.core import compiler, compiler_lock, errors, registry

    function, target = definition.calling(_callee), registry.cpu_target
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", definition.inline
    with compiler_lock.global_compiler_lock:
        library = target.target_context.codegen().create_library(function.__name__)
        library._optimize_functions = lambda module: None
        library.finalize = lambda: None
        contexts = target.typing_context, target.target_context
        try:
            return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, library)
        except errors.NumbaError as error:  # which each caller would wrap in a page of its own
            raise TypeError(f"cannot compile {function.__name__}: {error}") from None


@functools.cache
def _callee(definition: Definition) -> Any:
    if definition.emit:
        return from_instructions(definition)

    def define(*kinds: Any) -> Any:
        made = _translated(definition, tuple(map(_wide, kinds)))

        def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([made.library])
            return context.call_internal(builder, made.fndesc, signature, values)

        return made.signature, call

    return intrinsic(definition, define)


def _wide(kind: Any) -> Any:
    """One translation serves all constants and all widths of integer."""
    kind = types.unliteral(kind)
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.BaseTuple.from_types([_wide(item) for item in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


def _joined(library: Any) -> Any:
    """Numba's own functions come last: they are complete, and are taken in only where needed."""
    ours: list[Any] = [library]
    numbas: list[Any] = []
    for each in ours:
        for called in each._linking_libraries:
            known = numbas if called._finalized else ours
            known += [] if called in known else [called]
    module = library._final_module.clone()
    for each in ours[1:]:
        module.link_in(each._final_module, preserve=True)
    for each in numbas:
        module.link_in(each._get_module_for_linking(), preserve=True)
    return module


def _optimise(module: Any, entry: str, machine: Any) -> None:
    """Told that nobody else calls the inner kernels, LLVM drops the arguments that they ignore."""
    module.data_layout = str(machine.target_data)
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = "internal"
    for level in (1, 3):
        options = llvm.create_pipeline_tuning_options(speed_level=level)
        passes = llvm.create_pass_builder(machine, options)
        passes.getModulePassManager().run(module, passes)


def _result_format(kind: Any) -> str:
    items = [] if kind == types.none else getattr(kind, "types", [kind])
    if not all(isinstance(item, types.Integer | types.Float | types.Boolean) for item in items):
        raise TypeError(f"a lean kernel cannot return {kind} to Python")
    return "".join(np.dtype(str(types.unliteral(item))).char for item in items)


def offer_helpers() -> None:
    """Lets machine code find the C functions that come with numba: compiling anything does so."""
    numba.njit(lambda: None)()
