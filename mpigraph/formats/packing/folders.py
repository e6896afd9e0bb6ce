"""A folder or a glob of part files, as Spark and Dask write them, and how the ranks share them."""

import glob
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.packing.compression import format_suffix
from mpigraph.formats.source import Part
from mpigraph.formats.text.head import TextSource
from mpigraph.parallel.shared_files.coherence import refresh
from mpigraph.parallel.shared_files.inputs import is_glob, is_hidden, note_inputs
from mpigraph.parallel.team import Team


def open_input(team: Team, path: str | os.PathLike[str], encoding: str | None, member: str | None) -> TextSource:
    """The file; or for a folder or a glob its first part, which knows of all the `parts`. Collective."""
    with team.together():
        found = _list_parts(os.fspath(path)) if team.is_root else None
    parts = team.share(found)
    if parts is None:
        return TextSource(team, path, encoding, member)
    note_inputs([path, *(part.path for part in parts)])
    source = TextSource(team, parts[0].path, encoding, member)
    if len(parts) > 1:
        source.parts = parts
        source.how.remarks.append(f"{len(parts):,} parts")
    return source


def _list_parts(name: str) -> list[Part] | None:
    """None for a plain file. Empty and hidden files are no parts."""
    path = Path(name).expanduser()
    refresh(path.parent)
    if os.path.isdir(path):  # noqa: PTH112 (Path's own raises where the folder may not be entered)
        refresh(path)
        files = [file for file in path.rglob("*") if not any(map(is_hidden, file.relative_to(path).parts))]
    elif is_glob(path):
        matches = glob.glob(str(path), recursive=True)  # noqa: PTH207 (Path's own takes no absolute pattern)
        files = [file for file in map(Path, matches) if not is_hidden(file.name)]
    else:
        return None
    parts = [Part(file, file.stat().st_size) for file in sorted(files) if file.is_file()]
    parts = [part for part in parts if part.size]
    if not parts:
        raise InputError(f"{name} holds or matches no file with anything in it. Check the path")
    kinds = {_kind_of(part.path): part.path.name for part in parts}
    if len(kinds) > 1:
        one, other, *_ = kinds.values()
        raise InputError(f"{name} has files of different kinds, such as {one} and {other}. Give one, or a glob")
    return parts


def _kind_of(path: Path) -> str:
    """Its suffix, unless that only numbers it, as in edges.001."""
    return format_suffix(path).strip(".0123456789")


def for_each_part(source: TextSource, read_part: Callable[[TextSource], None]) -> None:
    """Have every part read once. `read_part` is collective over the team of the part that it is given.

    Where there are enough parts, each rank reads a run of them alone, and so decompresses its own. The runs are in rank
    order, so the error that is raised is the earliest part's. Fewer parts are read one by one, by all ranks together.
    """
    team = source.team

    def read(readers: Team, parts: list[Part]) -> None:
        for part in parts:
            part_source = TextSource(readers, part.path, source.given_encoding)
            part_source.spellings = source.spellings
            read_part(part_source)

    if len(source.parts) < team.size:
        read(team, source.parts)
        return
    sizes = np.array([part.size for part in source.parts], float)
    middles = np.cumsum(sizes) - sizes / 2
    owners = (middles / sizes.sum() * team.size).astype(int)
    with team.together():
        read(team.alone, [part for part, owner in zip(source.parts, owners, strict=True) if owner == team.rank])
