"""Making Numba skip work whose result a compiler's process never uses.

Numba optimises every helper by itself and turns it into machine code, so that it could be called, and does both again
for each caller. Here only build.py's object file matters. Nothing that Numba compiles can be run after this.
"""

from typing import Any

from numba.core import codegen


def skip_needless_work() -> None:
    library = codegen.JITCodeLibrary
    library._optimize_functions = _do_nothing
    library.finalize = _mark_as_final
    library.get_pointer_to_function = lambda *_: 0
    codegen.JITCPUCodegen.set_env = _do_nothing


def _do_nothing(*_: Any) -> None:
    pass


def _mark_as_final(library: Any) -> None:
    """Its callees are not linked in either, as build.py links each of them once."""
    library._finalized = True
