"""Prints what some extras of pyproject.toml require, without mpigraph itself:  requirements.py EXTRA..."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]


def required_by(extras: list[str]) -> Iterator[str]:
    for extra in extras:
        for requirement in PROJECT["optional-dependencies"][extra]:
            name, _, its_extras = requirement.removesuffix("]").partition("[")
            if name == PROJECT["name"]:
                yield from required_by(its_extras.split(","))
            else:
                yield requirement


print(*PROJECT["dependencies"], *required_by(sys.argv[1:]), sep="\n")
