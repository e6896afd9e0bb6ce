"""Zip and tar archives. A member is only ever read as a stream, so no name in an archive becomes a path on disk."""

import re
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from mpigraph.errors import InputError
from mpigraph.formats import format_of_suffix
from mpigraph.formats.packing.compression import format_suffix
from mpigraph.readings.members import only_member
from mpigraph.readings.reading import Reading

ZIP_SIGNATURE = b"PK\x03\x04"
DAMAGE = (zipfile.BadZipFile, tarfile.TarError)

_TAR_SIGNATURE = slice(257, 262)
_NO_DATA = re.compile(r"(readme|licen[cs]e|citation|changes|meta\.).*|.*\.(md|pdf|html?|png|jpe?g|v)", re.IGNORECASE)


def is_tar(first_bytes: bytes) -> bool:
    return first_bytes[_TAR_SIGNATURE] == b"ustar"


def list_members(kind: str, file: Any) -> dict[str, int]:
    """The sizes of the files in a "zip" or a "tar", by name. A tar is read through for them."""
    if kind == "zip":
        with _zip(file) as archive:
            return {member.filename: member.file_size for member in archive.infolist() if not member.is_dir()}
    with tarfile.open(fileobj=file, mode="r|") as tar:
        return {member.name: member.size for member in tar if member.isfile()}


@contextmanager
def open_member(kind: str, file: Any, name: str) -> Iterator[Any]:
    if kind == "zip":
        with _zip(file) as archive, archive.open(name) as stream:
            yield stream
        return
    with tarfile.open(fileobj=file, mode="r|") as tar:
        yield tar.extractfile(next(member for member in tar if member.name == name and member.isfile()))


@contextmanager
def _zip(file: Any) -> Iterator[zipfile.ZipFile]:
    """A password, or a method that Python lacks, is no damage."""
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except RuntimeError as error:
        raise InputError(f"{file.name} cannot be unpacked here ({error}). Unpack it with another tool") from None


def choose_member(how: Reading, members: list[str], wanted: str | None) -> str:
    """The one that --member names, with or without its folder; or else the only one that looks like a graph."""
    if wanted is not None:
        return only_member(how, members, [name for name in members if wanted == PurePosixPath(name).name], wanted)
    candidates = [name for name in members if _may_be_data(PurePosixPath(name))]
    for is_likelier in _SIGNS_OF_A_GRAPH:
        candidates = [name for name in candidates if is_likelier(PurePosixPath(name))] or candidates
    return only_member(how, members, candidates, None)


def _may_be_data(path: PurePosixPath) -> bool:
    is_hidden = path.name.startswith((".", "_")) or "__MACOSX" in path.parts
    return not is_hidden and _NO_DATA.fullmatch(path.name) is None


def _is_named_as_a_graph(path: PurePosixPath) -> bool:
    """A `.txt` may as well be a description. KONECT's files are called out.NAME."""
    suffix = format_suffix(path)
    return path.name.startswith("out.") or (format_of_suffix(suffix) is not None and suffix != ".txt")


def _is_named_after_its_folder(path: PurePosixPath) -> bool:
    """SuiteSparse has x/x.mtx beside x/x_coord.mtx."""
    return path.stem == path.parent.name


def _speaks_of_edges(path: PurePosixPath) -> bool:
    return re.search("edge|link|_net", path.name.lower()) is not None


_SIGNS_OF_A_GRAPH = (_is_named_as_a_graph, _is_named_after_its_folder, _speaks_of_edges)
