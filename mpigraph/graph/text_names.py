"""Names that are text, held in Arrow arrays. UTF-8 bytes sort as code points do."""

import bisect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpigraph.arrays import Array, index_type, starts_of
from mpigraph.graph.names import Column, Names
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.sorting import SAMPLES_PER_RANK
from mpigraph.parallel.team import Team


class TextNames(Names):
    def __init__(self, team: Team, local: pa.Array) -> None:
        super().__init__(Blocks.of_counts(team, len(local)))
        self.local = local

    def take(self, positions: Array) -> pa.Array:
        wanted, repeats = np.unique(positions, return_inverse=True)
        route = self.blocks.route_sorted(wanted)
        answers = self.local.take(route.send(wanted) - self.blocks.start)
        return send_text(self.blocks.team, answers, route.arriving)[0].take(repeats)

    def _search(self, names: Sequence[Any]) -> Array:
        # An argument with undecodable bytes matches nothing, and must not raise here.
        wanted = pa.array([str(name).encode(errors="backslashreplace") for name in names], pa.large_binary())
        found = pc.index_in(wanted, self.local.cast(pa.large_binary()))
        return found.fill_null(-1).to_numpy().astype(np.int64)


def text_parts(text: pa.Array) -> tuple[Array, Array]:
    """The offsets and the bytes of a large string array, without a copy of the bytes."""
    if len(text) == 0:
        return np.zeros(1, np.int64), np.empty(0, np.uint8)
    _, offsets, data = text.buffers()
    offsets = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    return offsets - offsets[0], np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]]


def text_from(offsets: Array, data: Array, kind: pa.DataType) -> pa.Array:
    return pa.Array.from_buffers(kind, len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def send_text(team: Team, text: pa.Array, counts: Array) -> tuple[pa.Array, Route]:
    """Send runs of counts[i] strings to each rank i. Returns what arrives, and the route that it took."""
    offsets, data = text_parts(text)
    route = Route(team, counts)
    lengths = route.send(np.diff(offsets))
    return text_from(starts_of(lengths), Route(team, np.diff(offsets[starts_of(counts)])).send(data), text.type), route


def as_text(column: Column) -> pa.Array:
    return (column if isinstance(column, pa.Array) else pa.array(column)).cast(pa.large_string())


def number_text(team: Team, columns: list[Column], respell: Callable[[pa.Array], pa.Array] | None = None) -> Names:
    """As `number_integers`, for text, by a sample sort of each rank's distinct names.

    `respell` is collective, and maps those names to their final spelling before they are sorted.
    """
    mine = _encode(columns)
    if respell is not None:
        mine = respell(mine)
    order = pc.sort_indices(mine).to_numpy()
    mine = mine.take(order)
    arrived, route = send_text(team, mine, _share_sizes(team, mine))
    encoded = arrived.dictionary_encode()
    sorting = pc.sort_indices(encoded.dictionary).to_numpy()
    names = TextNames(team, encoded.dictionary.take(sorting))
    positions = np.empty(len(mine), index_type(len(names)))
    positions[order] = route.reply(_inverse(sorting)[encoded.indices.to_numpy()] + names.blocks.start)
    for i, codes in enumerate(columns):
        columns[i] = positions[codes]
    return names


def _encode(columns: list[Column]) -> pa.Array:
    """Replace each column by indices into the returned array of this rank's distinct names."""
    words = []
    for i, column in enumerate(columns):
        encoded = column if isinstance(column, pa.DictionaryArray) else pa.array(column).dictionary_encode()
        text = encoded.dictionary
        words.append(text.view(pa.large_string()) if text.type == pa.large_binary() else as_text(text))
        columns[i] = encoded.indices.to_numpy()
    merged = pa.concat_arrays([pa.array([], pa.large_string()), *words]).dictionary_encode()
    codes, starts = merged.indices.to_numpy(), starts_of(np.array([len(part) for part in words], np.int64))
    for i, local_codes in enumerate(columns):
        columns[i] = codes[starts[i] : starts[i + 1]][local_codes]
    return merged.dictionary


def _share_sizes(team: Team, ordered: pa.Array) -> Array:
    """How many of these sorted names fall to each rank."""
    picks = ordered.take(np.arange(0, len(ordered), len(ordered) // SAMPLES_PER_RANK + 1))
    samples = sorted(name for part in team.collect(picks.to_pylist()) for name in part) or [""]
    splitters = [samples[len(samples) * rank // team.size] for rank in range(1, team.size)]
    cuts = [bisect.bisect_left(ordered, splitter, key=lambda name: name.as_py()) for splitter in splitters]
    return np.diff([0, *cuts, len(ordered)])


def _inverse(permutation: Array) -> Array:
    inverse = np.empty(len(permutation), np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse
