"""One folder for each problem: its table of methods, its entry point, one file for each method, and its verifier."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.errors import InputError


class Methods:
    """A problem's methods, as "module.function" within its folder. Nothing is imported until one is run."""

    def __init__(self, package: str, table: Mapping[str, str]) -> None:
        self._package = package
        self._table = table
        self.names = list(table)

    def choose(self, name: str, auto: Callable[[], str]) -> str:
        """The name of the method to run: the one that the user gave, or for "auto" the one that `auto` returns."""
        self.require_known(name)
        return auto() if name == "auto" else name

    def require_known(self, name: str) -> None:
        if name != "auto" and name not in self.names:
            raise InputError(f"there is no method {name!r}. Choose from auto, {', '.join(self.names)}")

    def __getitem__(self, name: str) -> Callable[..., Any]:
        return self._load(name, "")

    def cost(self, name: str, shape: Shape, ranks: int) -> Cost:
        """A method's cost, by the formula that stands beside its function, under the same name and `_cost`."""
        return self._load(name, "_cost")(shape, ranks)

    def _load(self, name: str, suffix: str) -> Callable[..., Any]:
        module, function = self._table[name].split(".")
        return getattr(import_module(f"{self._package}.{module}"), function + suffix)
