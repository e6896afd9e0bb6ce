"""A digest of the package's own source files, which tells one build from another where the version number does not."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def source_digest() -> str:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("[!.]*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()
