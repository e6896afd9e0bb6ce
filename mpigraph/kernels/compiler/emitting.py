"""How an instruction that kernels/ has declared gets its code."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.typing.templates import infer_global, make_intrinsic_template
from numba.extending import intrinsic

Typer = Callable[..., Any]


def emits(declared: Any) -> Callable[[Typer], Typer]:
    """Make a Numba intrinsic of a function of the arguments' types, and use it wherever a kernel calls `declared`.

    That function returns a signature and a function that emits LLVM's instructions; or None, to refuse those types.
    """

    def register(typer: Typer) -> Typer:
        template = make_intrinsic_template(intrinsic(typer), typer, declared.__name__)
        infer_global(declared, types.Function(template))
        return typer

    return register
