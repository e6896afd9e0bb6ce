"""A checkpoint folder: files of numbered rows that the ranks write at once, and manifests that vouch for them.

A manifest appears by rename, after its parts are on disk, so a run that is killed leaves the earlier ones sound.
A *part* is one rank's file of rows, and a *state* is what a manifest holds. docs/checkpoints.md defines the format.
"""

import errno
import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.errors import InputError
from mpigraph.parallel.shared_files.coherence import refresh
from mpigraph.parallel.shared_files.drafts import drafts, require_space, writing
from mpigraph.parallel.shared_files.inputs import PathLike, require_no_input
from mpigraph.parallel.shared_files.orphans import HIDDEN_ENDING
from mpigraph.parallel.team import Team

VERSION = 3  # the newest that can be read. A state names the oldest that can hold it.

Part: TypeAlias = dict[str, Any]
State: TypeAlias = dict[str, Any]

_LENGTH = np.dtype("<i8")
_MANIFEST = re.compile(r"mpigraph-([0-9]{8})\.json")
# Manifests, parts, and the hidden drafts of manifests.
_OURS = re.compile(r"mpigraph-[0-9]{8}\.json|mpigraph-[0-9a-f]{16}\.rows|\.mpigraph-[0-9]{8}\.json" + HIDDEN_ENDING)
# For each key of a run's identity: what a checkpoint is for, if it differs in that key.
_DIFFERENCES = {
    "graph": "another graph, or another --no-through",
    "sources": "other sources",
    "purpose": "another command or other outputs",
}


class _OpenPart:
    """A part that this rank is still writing."""

    def __init__(self, folder: Path, dtype: np.dtype[Any]) -> None:
        self._path = folder / f"mpigraph-{secrets.token_hex(8)}.rows"
        self._dtype = dtype
        self._runs: list[list[int]] = []  # the start and stop of each run of consecutive row numbers
        self._lengths: list[Array] = []  # of uneven rows, which go at the file's end
        self._digest = hashlib.sha256()
        self._file = self._path.open("xb")

    def append(self, numbers: Array, rows: Array, lengths: Array | None) -> None:
        self._write(rows)
        if lengths is not None:
            self._lengths.append(lengths.astype(_LENGTH))
        after_gaps = np.flatnonzero(np.diff(numbers) != 1) + 1
        for run in np.split(numbers, after_gaps):
            self._add_run(int(run[0]), int(run[-1]) + 1)

    def _write(self, items: Array) -> None:
        data = _bytes_of(np.ascontiguousarray(items))
        self._file.write(data)
        self._digest.update(data)

    def _add_run(self, start: int, stop: int) -> None:
        continues_last = bool(self._runs) and self._runs[-1][1] == start
        if continues_last:
            self._runs[-1][1] = stop
        else:
            self._runs.append([start, stop])

    def seal(self) -> Part:
        """Put the file safely on disk, and describe it for a manifest."""
        for lengths in self._lengths:
            self._write(lengths)
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()
        checksum = self._digest.hexdigest()
        return {"file": self._path.name, "dtype": self._dtype.str, "runs": self._runs, "sha256": checksum}

    def abandon(self) -> None:
        with suppress(OSError):
            self._path.unlink()
            self._file.close()


class Folder:
    """To save a checkpoint: `append` rows, `seal_parts`, and `publish` a state that lists them. To resume: `newest`.

    Every public method but `abandon_part` is collective.
    """

    def __init__(self, team: Team, path: PathLike) -> None:
        self.team = team
        self.path = Path(path)
        numbers = []
        with team.together(), writing(self.path):
            if team.is_root:
                require_no_input(self.path / _manifest_name(1))
                self.path.mkdir(parents=True, exist_ok=True)
                numbers = self._list_manifest_numbers()
        with team.together(), writing(self.path):
            refresh(self.path)
            if not os.access(self.path, os.W_OK | os.X_OK):
                raise OSError(errno.EACCES, "it is not a writable folder on every rank")
        self._manifest_numbers = team.share(numbers)  # the newest first
        self._latest_files: set[str] = set()  # those of the newest sound checkpoint
        self._open_part: _OpenPart | None = None

    def identity(self) -> dict[str, str] | None:
        """That of the newest manifest that can be read."""
        with self.team.together():
            states = (self._read_manifest(_manifest_name(number)) for number in self._manifest_numbers)
            state = next(filter(None, states), None) if self.team.is_root else None
        return self.team.share(None if state is None else state["identity"])

    def newest(self, identity: dict[str, str]) -> State | None:
        """The newest checkpoint that is sound. A damaged matrix spoils one, but damaged rows are just left out."""
        for number in self._manifest_numbers:
            name = _manifest_name(number)
            with self.team.together():
                state = self._read_manifest(name) if self.team.is_root else None
            state = self.team.share(state)
            if state is not None:
                self._require_identity(state, identity)
            if state is not None and all(self._which_are_sound(_matrix_parts(state))):
                state["rows"] = self._without_damaged(state["rows"])
                self._latest_files = _files_of(name, state)
                return state
            self.team.note(f"the checkpoint {self.path / name} is damaged; falling back to the one before, if any")
        return None

    def require_space(self, size: int) -> None:
        with self.team.together(), writing(self.path):
            require_space(self.path, size)

    def append(self, numbers: Array, rows: Array, lengths: Array | None = None) -> None:
        """Add rows, whose numbers rise, to this rank's open part. *Uneven* ones come end to end, with their lengths."""
        with self.team.together(), writing(self.path):
            if len(numbers) == 0:
                return
            if self._open_part is None:
                self._open_part = _OpenPart(self.path, rows.dtype)
            self._open_part.append(numbers, rows, lengths)

    def seal_parts(self) -> list[Part]:
        """Put all ranks' open parts safely on disk, and describe them."""
        mine = []
        with self.team.together(), writing(self.path):
            if self._open_part is not None:
                mine.append(self._open_part.seal())
                self._open_part = None
        return [part for share in self.team.collect(mine) for part in share]

    def abandon_part(self) -> None:
        """Remove this rank's open part. Not collective: for a run that is failing."""
        if self._open_part is not None:
            self._open_part.abandon()

    def publish(self, state: State) -> None:
        """Write a manifest, and remove what neither it nor the one before needs."""
        number = max(self._manifest_numbers, default=0) + 1
        self._manifest_numbers.insert(0, number)
        name = _manifest_name(number)
        manifest = json.dumps(state | {"checksum": _checksum(state)}, indent=1) + "\n"
        with drafts(self.team, self.path / name) as (draft,):
            draft.write_from_root(manifest.encode())
        earlier_files = self._latest_files
        self._latest_files = _files_of(name, state)
        self._remove_all_but(earlier_files | self._latest_files)

    def clear(self) -> None:
        """Remove all of mpigraph's files from the folder, and nothing else."""
        self._remove_all_but(set())

    def _list_our_files(self) -> list[str]:
        return sorted(file.name for file in self.path.iterdir() if _OURS.fullmatch(file.name))

    def _list_manifest_numbers(self) -> list[int]:
        matches = map(_MANIFEST.fullmatch, self._list_our_files())
        return sorted((int(match[1]) for match in matches if match), reverse=True)

    def _remove_all_but(self, needed: set[str]) -> None:
        if self.team.is_root:
            with suppress(OSError):
                unneeded = set(self._list_our_files()) - needed
                manifests = {name for name in unneeded if name.endswith(".json")}
                for name in [*manifests, *(unneeded - manifests)]:  # so no manifest outlives its parts
                    (self.path / name).unlink()
        self.team.barrier()  # no rank may open a new part before this is done

    def _read_manifest(self, name: str) -> State | None:
        """None if the manifest is damaged. One of a later version is an error."""
        try:
            state = json.loads((self.path / name).read_bytes())
            if state.pop("checksum") != _checksum(state):
                return None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        if state["version"] > VERSION:
            raise InputError(f"{self.path} holds a checkpoint of format {state['version']}. Upgrade mpigraph to resume")
        return state

    def _require_identity(self, state: State, identity: dict[str, str]) -> None:
        for key, other in _DIFFERENCES.items():
            if state["identity"][key] != identity[key]:
                raise InputError(f"{self.path} holds a checkpoint for {other}. Give another folder, or empty this one")

    def _which_are_sound(self, parts: list[Part]) -> list[bool]:
        """Whether each part's file has its checksum. The ranks share the parts out among them."""
        is_sound = np.zeros(len(parts), np.int64)
        for i in range(self.team.rank, len(parts), self.team.size):
            with suppress(OSError), (self.path / _file_name(parts[i])).open("rb") as file:
                is_sound[i] = hashlib.file_digest(file, "sha256").hexdigest() == parts[i]["sha256"]
        return (self.team.allreduce(is_sound, "sum") > 0).tolist()

    def _without_damaged(self, parts: list[Part]) -> list[Part]:
        verdicts = self._which_are_sound(parts)
        if not all(verdicts):
            self.team.note(f"some rows in {self.path} are damaged, and are computed again")
        return [part for part, is_sound in zip(parts, verdicts, strict=True) if is_sound]


class _Run(NamedTuple):
    """Rows with consecutive numbers, which lie side by side in one file."""

    start: int
    stop: int
    rows_before: int  # in the file
    file: str


class RowReader:
    """Reads rows from some parts by their numbers, whichever ranks wrote them."""

    def __init__(self, folder: Folder, parts: list[Part]) -> None:
        refresh(folder.path)
        self._folder = folder
        self._runs = sorted(run for part in parts for run in _runs_of(part))
        self._starts = np.array([run.start for run in self._runs], np.int64)
        self._row_counts = {_file_name(part): sum(stop - start for start, stop in part["runs"]) for part in parts}
        self._entry_starts: dict[str, Array] = {}  # of each uneven row in a file, once one of them has been read

    def read(self, numbers: Array, width: int, dtype: Any) -> Array:
        """The rows with these numbers. Collective."""
        rows = np.empty((len(numbers), width), dtype)
        with self._folder.team.together(), writing(self._folder.path, "read"):
            for name, first, part in self._pieces(numbers):
                with (self._folder.path / name).open("rb") as file:
                    file.seek(first * rows[0].nbytes)
                    if file.readinto(_bytes_of(rows[part])) < rows[part].nbytes:
                        raise OSError(errno.EIO, f"{name} lacks rows")
        return rows

    def read_uneven(self, numbers: Array, dtype: Any) -> tuple[Array, Array]:
        """The entries of the uneven rows with these numbers, and the rows' lengths. Collective."""
        entries = [np.empty(0, dtype)]
        lengths = np.empty(len(numbers), np.int64)
        with self._folder.team.together(), writing(self._folder.path, "read"):
            for name, first, part in self._pieces(numbers):
                starts = self._starts_in(name)[first:][: part.stop - part.start + 1]
                path = self._folder.path / name
                entries.append(np.fromfile(path, dtype, starts[-1] - starts[0], offset=starts[0] * dtype.itemsize))
                if len(entries[-1]) < starts[-1] - starts[0]:
                    raise OSError(errno.EIO, f"{name} lacks rows")
                lengths[part] = np.diff(starts)
        return np.concatenate(entries), lengths

    def _starts_in(self, name: str) -> Array:
        if name not in self._entry_starts:
            with (self._folder.path / name).open("rb") as file:
                file.seek(-self._row_counts[name] * _LENGTH.itemsize, os.SEEK_END)
                self._entry_starts[name] = starts_of(np.frombuffer(file.read(), _LENGTH))
        return self._entry_starts[name]

    def _pieces(self, numbers: Array) -> Iterator[tuple[str, int, slice]]:
        """For each run that holds some of these rows: its file, the first one's row there, and which ones they are."""
        gaps = np.append(np.flatnonzero(np.diff(numbers) != 1) + 1, len(numbers))
        done = 0
        while done < len(numbers):
            first = int(numbers[done])
            run = self._runs[np.searchsorted(self._starts, first, "right") - 1]
            count = min(run.stop - first, int(gaps[gaps.searchsorted(done, "right")]) - done)
            if count <= 0:
                raise OSError(errno.EIO, f"{run.file} lacks rows")
            yield run.file, run.rows_before + first - run.start, slice(done, done + count)
            done += count


def _runs_of(part: Part) -> Iterator[_Run]:
    rows_before = 0
    for start, stop in part["runs"]:
        yield _Run(start, stop, rows_before, _file_name(part))
        rows_before += stop - start


def _file_name(part: Part) -> str:
    """Without any folder, so that a manifest cannot point outside its own."""
    return Path(part["file"]).name


def _manifest_name(number: int) -> str:
    return f"mpigraph-{number:08}.json"


def _bytes_of(rows: Array) -> memoryview:
    """A view of contiguous rows."""
    return rows.reshape(-1).view(np.uint8).data


def _checksum(state: State) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _matrix_parts(state: State) -> list[Part]:
    return state["matrix"]["parts"] if state["matrix"] else []


def _files_of(manifest: str, state: State) -> set[str]:
    """The names of all the files that make up a checkpoint."""
    parts = _matrix_parts(state) + state["rows"]
    return {manifest} | {part["file"] for part in parts}
