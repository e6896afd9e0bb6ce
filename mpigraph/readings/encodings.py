"""Which encoding some bytes of text are in."""

import codecs
from typing import Any

_NARROW = ["utf_8", "cp1252"]
_WIDE = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"]  # only these have zero bytes in text
_GARBLED = 0.7  # the library's score for Russian or Greek names in cp1252 is mostly higher, and for Western ones lower


def encoding_of(data: bytes) -> str | None:
    """None if they are text in none of the usual ones.

    The library's own favourite is wrong for one in twenty short lists of names, which are unlike any language. So it
    is asked for all the encodings that fit, and the first one that gives lines of text is taken.
    """
    import charset_normalizer  # which takes 40 ms

    usual = _WIDE if b"\0" in data else _NARROW
    matches = charset_normalizer.from_bytes(data, cp_isolation=usual, threshold=100, preemptive_behaviour=False)
    fitting = {encoding for match in matches if _is_text(match) for encoding in match.could_be_from_charset}
    return next((codecs.lookup(encoding).name for encoding in usual if encoding in fitting), None)


def _is_text(match: Any) -> bool:
    text = str(match)
    if match.encoding == "cp1252":
        return bool(match.chaos < _GARBLED)
    return "\0" not in text and (match.encoding == "utf_8" or match.bom or "\n" in text or "\r" in text)
