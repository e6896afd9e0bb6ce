"""Refusing a borrowed function that stores a float in a field of integers, which Numba would silently cut off."""

from typing import Any

from numba import types
from numba.core import errors, ir, rewrites

from mpigraph.kernels.dependencies import HELPERS


@rewrites.register_rewrite("after-inference")
class _TruncationCheck(rewrites.Rewrite):
    """It never matches, and so rewrites nothing."""

    def match(self, function: Any, block: Any, type_of: Any, _: Any) -> bool:
        helper = HELPERS.get(function.func_id.func)
        for store in block.body if helper and helper.is_borrowed else ():
            if isinstance(store, ir.SetAttr | ir.StaticSetItem) and isinstance(
                type_of[store.target.name], types.Record
            ):
                name = store.attr if isinstance(store, ir.SetAttr) else store.index
                _require_room(name, type_of[store.target.name].typeof(name), type_of[store.value.name], store.loc)
        return False


def _require_room(name: str, field: Any, value: Any, place: Any) -> None:
    if isinstance(field, types.Integer | types.Boolean) and isinstance(value, types.Float):
        remedy = "Start the field from a float, such as 0.0, or store int(...)"
        raise errors.TypingError(f"a float is stored in {name!r}, which holds {field}. {remedy}", place)
