import inspect
import re

import pytest
from launching import ROOT
from public_names import documented, stand_ins

import mpigraph as mg

FUNCTIONS = [item for item in documented() if inspect.isfunction(item)]


def sections(function):
    """The text under each of NumPy's headings."""
    _, *parts = re.split(r"(?m)^(\w+)\n-+\n", inspect.getdoc(function))
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_a_docstring_describes_each_parameter_the_result_and_the_errors(function):
    found = sections(function)
    signature = inspect.signature(function)
    lines = re.findall(r"(?m)^(\S.*?)(?: : .*)?$", found.get("Parameters", ""))
    described = {name.lstrip("*") for line in lines for name in line.split(", ")}
    assert described == signature.parameters.keys() - {"self"}
    assert signature.return_annotation is None or found.keys() & {"Returns", "Yields"}
    assert "Raises" in found or function.__name__ in ("clear_checkpoint", "linkage")


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"(?m)^::: mpigraph\.(\S+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    assert {*mg.__all__, *(f"csgraph.{item.__name__}" for item in stand_ins())} - set(listed) == {"csgraph"}
