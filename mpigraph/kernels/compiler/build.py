"""From a kernel to an object file: Numba translates it, entry.py wraps it, and LLVM optimises the whole."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock

from mpigraph.kernels.compiler import foreign, lanes, machine, minplus, truncation, words  # noqa: F401 (they extend Numba)
from mpigraph.kernels.compiler.entry import entry_module, numba_type
from mpigraph.kernels.cpu import cpu_level
from mpigraph.kernels.dependencies import HELPERS, Helper
from mpigraph.kernels.loader import ENTRY
from mpigraph.kernels.signatures import Group

_OPTIONS = {
    "_nrt": False,  # no reference counting, and so no allocation
    "error_model": "numpy",  # no check for division by zero
    "no_cpython_wrapper": True,  # the entry takes their place
    "no_cfunc_wrapper": True,
}

_CHECKED = {"_nrt": True, "error_model": "python", "boundscheck": True}  # as a user expects of Python

_WRAPPED_BY_NUMBA = ("numba_ldexp", "numba_nextafter")  # the C library's own functions do as well, and need no Numba

_registered: set[Any] = set()  # the keys of HELPERS that Numba knows


@global_compiler_lock
def object_file(function: Callable[..., Any], signature: Group) -> bytes:
    for called in HELPERS.keys() - _registered:
        _register(called, HELPERS[called])
        _registered.add(called)
    argument_types = tuple(map(numba_type, signature.members))
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher.compile(argument_types)
    compiled = dispatcher.overloads[argument_types]

    module = llvm.parse_assembly(str(entry_module(compiled, signature)))
    module.triple = _machine().triple
    module.data_layout = str(_machine().target_data)
    for library in _with_callees(compiled.library):
        module.link_in(library._get_module_for_linking(), preserve=True)
    if any(value.name.startswith("numba.dynamic.globals") for value in module.global_variables):
        raise numba.TypingError("it refers to an object by its address, which a later run would not have")
    # Only the entry is exported, so LLVM may drop whatever it has inlined.
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != ENTRY:
            value.linkage = "internal"
        elif value.name in _WRAPPED_BY_NUMBA:
            value.name = value.name.removeprefix("numba_")
    module.get_function(compiled.fndesc.llvm_func_name).add_function_attribute("noinline")
    _optimise(module)
    return _machine().emit_object(module)


def _register(called: Any, helper: Helper) -> None:
    """Tell Numba what to compile where a kernel calls this object."""
    code, is_pasted = helper.code, helper.is_pasted

    def implementation(*types: Any) -> Callable[..., Any]:
        if isinstance(code, Mapping):
            return code[types[0].instance_class]
        return getattr(types[0].instance_class, code.__name__, code) if helper.may_be_overridden else code

    # Pasted text counts no references, but while its types are checked it needs leave to return an array.
    options = _OPTIONS | {"forceinline": True, "_nrt": is_pasted}
    if helper.is_borrowed:
        options |= _CHECKED
    pasting = "always" if is_pasted else "never"
    numba.extending.overload(called, jit_options=options, strict=False, inline=pasting)(implementation)


def _with_callees(library: Any) -> list[Any]:
    """Each once, and callers first, since the linker takes from a module only what has been asked for."""
    callees_first: dict[Any, None] = {}

    def visit(caller: Any) -> None:
        if caller not in callees_first:
            for callee in caller._linking_libraries:
                visit(callee)
            callees_first[caller] = None

    visit(library)
    return list(reversed(callees_first))


@functools.cache
def _machine() -> Any:
    """The code model is the large one on x86-64, which loader.py relies on."""
    if llvm.llvm_version_info >= (18,):
        # LLVM would check for overlap once for a whole nest of loops, and so never vectorise a loop over two rows of
        # one matrix. That makes Floyd's diagonal tiles ten times slower.
        llvm.set_option("mpigraph", "-hoist-runtime-checks=false")
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(cpu_level(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _optimise(module: Any) -> None:
    tuning = llvm.create_pipeline_tuning_options(speed_level=int(numba.config.OPT))
    tuning.loop_vectorization = True
    tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(_machine(), tuning)
    builder.getModulePassManager().run(module, builder)
