"""Digests of the package's own source files, which tell one build from another where the version number does not."""

import functools
import hashlib
from pathlib import Path
from typing import NamedTuple


class Digests(NamedTuple):
    whole: str
    kernels: str  # of all that a kernel can be built from


@functools.cache
def source_digests() -> Digests:
    whole, kernels = hashlib.sha256(), hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("[!.]*.py")):
        text = source.read_bytes()
        whole.update(text)
        if b"mpigraph.kernels" in text or source.name == "arrays.py":
            kernels.update(text)
    return Digests(whole.hexdigest(), kernels.hexdigest())
