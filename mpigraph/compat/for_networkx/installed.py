"""The NetworkX that is installed: its version, and the parameters that its functions have."""

import re
from collections.abc import Mapping
from functools import cache
from inspect import Signature, signature
from typing import Any

import networkx as nx


def is_at_least(major: int, minor: int) -> bool:
    """A pre-release, such as 3.7rc0, counts as its release."""
    numbers = re.findall(r"\d+", nx.__version__)
    return (int(numbers[0]), int(numbers[1])) >= (major, minor)


def arguments(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> dict[str, Any]:
    """Of a call to NetworkX's function: by name, and with the defaults. Raises TypeError if they do not fit it."""
    bound = _signature(name).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments


def default(name: str, parameter: str) -> Any:
    return _signature(name).parameters[parameter].default


@cache
def _signature(name: str) -> Signature:
    """Without the two parameters that dispatching adds."""
    parameters = signature(getattr(nx, name, None) or getattr(nx.community, name)).parameters.values()
    return Signature([parameter for parameter in parameters if parameter.name not in ("backend", "backend_kwargs")])
