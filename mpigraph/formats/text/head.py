"""Reading a text file's opening lines. Rank 0 does that, and sends them to the others.

Every rank then judges them alike. So an error in them is raised on all ranks with no communication.
"""

import re
from itertools import islice

from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.readings.opening import Line as Line, Opening
from mpigraph.wording import format_bytes

MAX_LINE_BYTES = 1 << 28
_ENCODINGS = ("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32")

# The opening is looked for in so many bytes, and then in four times as many, until it has enough lines with content.
_OPENING_BYTES = 1 << 16
_WANTED_LINES = 8
_CONTENT_LINE = re.compile(rb"(^|[\r\n])[ \t]*[^\s#%c]")  # the format is not yet known; "c" opens DIMACS's comments


class TextSource(Source):
    """An input file that may be text. Its opening is read only when a reader asks for it."""

    @cached_property
    def opening(self) -> Opening:
        """Collective. It settles the encoding."""
        found = b"", True, ""
        with self.reading():
            if self.team.is_root:
                self.encoding = self.given_encoding or self.encoding_of(self.first_block())
                found = *_read_opening(self), self.encoding
        data, is_whole_file, self.encoding = self.team.share(found)
        self.how.details["encoding"] = self.encoding
        if self.encoding != "utf-8":
            self.how.remarks.append(self.encoding)
        if b"\0" in data:
            raise self._no_text()
        return Opening(self.how, data, is_whole_file)

    def encoding_of(self, data: bytes) -> str:
        if data.isascii() and b"\0" not in data:
            return "utf-8"  # which spares most runs the 60 ms of the import below
        import chardet

        found = chardet.detect(data, max_bytes=len(data), include_encodings=_ENCODINGS, compat_names=False)["encoding"]
        if found is None:
            raise self._no_text()
        return found.removesuffix("-sig")  # the parser itself skips that mark

    def _no_text(self) -> InputError:
        return InputError(
            f"{self.name} is neither text in a usual encoding nor a binary format that mpigraph reads. If it is text, "
            "give --encoding; or else export the graph as an edge list"
        )


def end_of_lines(data: bytearray, stop: int) -> int:
    """Where the last whole line of data[:stop] ends, or 0. A CR at the very end may be half a CRLF, so it ends none."""
    after_lf = data.rfind(b"\n", 0, stop) + 1
    after_cr = data.rfind(b"\r", after_lf, stop - 1) + 1
    return max(after_lf, after_cr)


def too_long(source: Source, line: int) -> InputError:
    limit = format_bytes(MAX_LINE_BYTES)
    return source.fault(line, f"the line is longer than the limit of {limit}. Close its quote, or check the format")


def _read_opening(source: Source) -> tuple[bytes, bool]:
    """Enough whole lines to tell the format, and whether they are the whole file."""
    data = bytearray()
    window = _OPENING_BYTES
    for block in source.text_blocks():
        data += block
        while len(data) > window:
            end = end_of_lines(data, window)
            if b"\0" in data[:window] or _has_enough_lines(data[:end]):
                return bytes(data[: end or window]), False  # a binary file may have no line break
            if window >= MAX_LINE_BYTES:
                if end == 0:
                    raise too_long(source, 1)
                return bytes(data[:end]), False
            window *= 4
    if data and not data.endswith((b"\n", b"\r")):
        data += b"\n"
    return bytes(data), True


def _has_enough_lines(data: bytearray) -> bool:
    return len(list(islice(_CONTENT_LINE.finditer(data), _WANTED_LINES))) == _WANTED_LINES
