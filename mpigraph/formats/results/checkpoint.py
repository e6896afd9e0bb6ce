"""A checkpoint folder: files of numbered rows that the ranks write at once, and manifests that vouch for them.

A manifest appears by rename, after its parts are on disk, so a run that is killed leaves the earlier ones sound.
docs/checkpoints.md defines the format.
"""

import errno
import hashlib
import json
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.parallel.coherence import refresh
from mpigraph.parallel.files import PathLike, drafts, require_space, writing
from mpigraph.parallel.orphans import HIDDEN_ENDING
from mpigraph.parallel.team import Team

VERSION = 2  # the newest that can be read. A state names the oldest that can hold it.

Part: TypeAlias = dict[str, Any]
State: TypeAlias = dict[str, Any]

_MANIFEST = re.compile(r"mpigraph-([0-9]{8})\.json")
_OURS = re.compile(r"mpigraph-[0-9]{8}\.json|mpigraph-[0-9a-f]{16}\.rows|\.mpigraph-[0-9]{8}\.json" + HIDDEN_ENDING)
_DIFFERENCES = {"graph": "another graph", "sources": "other sources", "purpose": "another command or other outputs"}


class Folder:
    """Every method is collective."""

    def __init__(self, team: Team, path: PathLike) -> None:
        self.team, self.path = team, Path(path)
        with team.together(), writing(self.path):
            if team.is_root:
                self.path.mkdir(parents=True, exist_ok=True)
            numbers = [int(m[1]) for name in (self._ours() if team.is_root else ()) if (m := _MANIFEST.fullmatch(name))]
        with team.together(), writing(self.path):
            refresh(self.path)
            if not os.access(self.path, os.W_OK | os.X_OK):
                raise OSError(errno.EACCES, "it is not a writable folder on every rank")
        self._numbers = team.share(sorted(numbers, reverse=True))
        self._latest: set[str] = set()  # the files of the newest sound checkpoint
        self._file: IO[bytes] | None = None
        self._part: Part = {}
        self._digest = hashlib.sha256()

    def newest(self, identity: dict[str, str]) -> State | None:
        """The newest checkpoint that is sound. Damaged parts of finished rows are just left out."""
        for number in self._numbers:
            name = f"mpigraph-{number:08}.json"
            with self.team.together():
                state = self._read_manifest(name, identity) if self.team.is_root else None
            if (state := self.team.share(state)) is not None and all(self._sound(_matrix_parts(state))):
                sound = self._sound(state["rows"])
                if not all(sound):
                    self.team.note(f"some rows in {self.path} are damaged, and are computed again")
                state["rows"] = [part for part, good in zip(state["rows"], sound, strict=True) if good]
                self._latest = _files_of(name, state)
                return state
            self.team.note(f"the checkpoint {self.path / name} is damaged; falling back to the one before, if any")
        return None

    def require_space(self, size: int) -> None:
        with self.team.together(), writing(self.path):
            require_space(self.path, size)

    def append(self, numbers: Array, rows: Array) -> None:
        """Add rows, whose numbers rise, to this rank's open part."""
        with self.team.together(), writing(self.path):
            if len(numbers) == 0:
                return
            if self._file is None:
                self._part = {"file": f"mpigraph-{secrets.token_hex(8)}.rows", "dtype": rows.dtype.str, "runs": []}
                self._file, self._digest = (self.path / self._part["file"]).open("xb"), hashlib.sha256()
            data, runs = np.ascontiguousarray(rows).reshape(-1).view(np.uint8).data, self._part["runs"]
            self._file.write(data)
            self._digest.update(data)
            for run in np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1):
                start = runs.pop()[0] if runs and runs[-1][1] == run[0] else int(run[0])
                runs.append([start, int(run[-1]) + 1])

    def seal_parts(self) -> list[Part]:
        """Put all ranks' open parts safely on disk, and describe them."""
        mine = []
        with self.team.together(), writing(self.path):
            if self._file is not None:
                self._file.flush()
                os.fsync(self._file.fileno())
                self._file.close()
                self._file, mine = None, [self._part | {"sha256": self._digest.hexdigest()}]
        return [part for share in self.team.collect(mine) for part in share]

    def abandon_part(self) -> None:
        """Not collective: for a run that is failing."""
        if self._file is not None:
            with suppress(OSError):
                (self.path / self._part["file"]).unlink()
                self._file.close()

    def publish(self, state: State) -> None:
        """Write a manifest, and remove what neither it nor the one before needs."""
        self._numbers.insert(0, self._numbers[0] + 1 if self._numbers else 1)
        name = f"mpigraph-{self._numbers[0]:08}.json"
        manifest = json.dumps(state | {"checksum": _checksum(state)}, indent=1) + "\n"
        with drafts(self.team, self.path / name) as (draft,):
            draft.write_from_root(manifest.encode())
        earlier, self._latest = self._latest, _files_of(name, state)
        self._remove_all_but(earlier | self._latest)

    def clear(self) -> None:
        self._remove_all_but(set())

    def _ours(self) -> list[str]:
        return sorted(file.name for file in self.path.iterdir() if _OURS.fullmatch(file.name))

    def _remove_all_but(self, needed: set[str]) -> None:
        if self.team.is_root:
            with suppress(OSError):
                for name in sorted(set(self._ours()) - needed, key=lambda name: not name.endswith(".json")):
                    (self.path / name).unlink()
        self.team.barrier()  # no rank may open a new part before this is done

    def _read_manifest(self, name: str, identity: dict[str, str]) -> State | None:
        try:
            state = json.loads((self.path / name).read_bytes())
            if state.pop("checksum") != _checksum(state):
                return None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        if state["version"] > VERSION:
            raise InputError(f"{self.path} holds a checkpoint of format {state['version']}. Upgrade mpigraph to resume")
        for key, other in _DIFFERENCES.items():
            if state["identity"][key] != identity[key]:
                raise InputError(f"{self.path} holds a checkpoint for {other}. Give another folder, or empty this one")
        return state

    def _sound(self, parts: list[Part]) -> list[bool]:
        good = np.zeros(len(parts), np.int64)
        for i in range(self.team.rank, len(parts), self.team.size):
            with suppress(OSError), (self.path / Path(parts[i]["file"]).name).open("rb") as file:
                good[i] = hashlib.file_digest(file, "sha256").hexdigest() == parts[i]["sha256"]
        return (self.team.allreduce(good, "sum") > 0).tolist()


class RowReader:
    def __init__(self, folder: Folder, parts: list[Part]) -> None:
        refresh(folder.path)
        self._folder, runs = folder, []
        for part in parts:
            before = 0
            for start, stop in part["runs"]:
                runs.append((start, stop, before, Path(part["file"]).name))
                before += stop - start
        self._runs = sorted(runs)
        self._starts = np.array([run[0] for run in self._runs], np.int64)

    def read(self, numbers: Array, width: int, dtype: Any) -> Array:
        """The rows with these consecutive numbers. Collective."""
        rows, done = np.empty((len(numbers), width), dtype), 0
        with self._folder.team.together(), writing(self._folder.path, "read"):
            while done < len(numbers):
                start, stop, before, name = self._runs[np.searchsorted(self._starts, numbers[done], "right") - 1]
                piece = rows[done : done + stop - numbers[done]]
                with (self._folder.path / name).open("rb") as file:
                    file.seek((before + int(numbers[done]) - start) * rows[0].nbytes)
                    if len(piece) == 0 or file.readinto(piece.reshape(-1).view(np.uint8).data) < piece.nbytes:
                        raise OSError(errno.EIO, f"{name} lacks rows")
                done += len(piece)
        return rows


def _checksum(state: State) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _matrix_parts(state: State) -> list[Part]:
    return state["matrix"]["parts"] if state["matrix"] else []


def _files_of(name: str, state: State) -> set[str]:
    return {name, *(part["file"] for part in _matrix_parts(state) + state["rows"])}
