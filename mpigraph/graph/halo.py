"""Moving values between a vertex and its ghosts, which are its slots on the ranks that do not own it.

Python moves them all at once, by `Halo.spread` and `Halo.push`. A kernel moves them round by round: it notes on a
Border which slots have changed, and before each round it takes those changes and writes an update for each.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, spans, starts_of, u64
from mpigraph.caching import cached_property
from mpigraph.kernels.bits import add_bit, bitmap, clear_word, has_bit
from mpigraph.kernels.grouping import group_sizes, grouped, interval_of, picked
from mpigraph.kernels.jit import inline, record, slicing
from mpigraph.parallel.exchange import Exchange, Mailbox, new_update
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.relayed_rounds import RelayedExchange
from mpigraph.parallel.route import Route
from mpigraph.parallel.ways import is_relayed


class Border(NamedTuple):
    """What a kernel needs to note the slots whose values other ranks must hear of, and to address them."""

    changed: Array  # slots, perhaps with repeats
    tally: Any  # a record, whose `changes` is how many entries of `changed` are in use
    seen: Array  # a bitmap of slots for dropping the repeats, which is empty between uses
    vertex_of: Array  # each slot's position in vertex order
    has_every_vertex: bool  # every vertex has a slot, so `vertex_of` need not be read
    first: int  # the first own slot
    rows: int  # how many own slots there are
    start: int  # the first own vertex
    first_slots: Array  # for each rank, the slot here at which its vertices begin
    shifts: Array  # for each rank, what to add to one of its vertices to get its own slot for that vertex


class Readers(NamedTuple):
    """For each own vertex, a list of the ranks that read its value, and of its slots there."""

    starts: Array  # for each own row, where its entries in the other two arrays begin
    ranks: Array
    slots: Array


@inline
def is_read(readers: Readers, border: Border, slot: int) -> bool:
    """Whether this is an own slot that has readers."""
    row = slot - border.first
    return is_own(border, slot) and readers.starts[row] < readers.starts[row + 1]


def no_readers(index: np.dtype[Any]) -> Readers:
    """Empty lists, for a kernel that takes Readers in a run that has none. `index` is the type of the slots."""
    return Readers(np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, index))


class Halo:
    """A rank's slots: its own vertices and its ghosts, in vertex order. Every method is collective.

    `is_read` marks the ghosts whose values are read here. By default all are.
    """

    def __init__(self, blocks: Blocks, vertex_of: Array, is_read: Array | None = None) -> None:
        self.blocks = blocks
        self.team = blocks.team
        self.vertex_of = vertex_of
        self._is_read = is_read
        # The slot at which each rank's vertices begin, and then the number of slots.
        self.first_slots = vertex_of.searchsorted(blocks.bounds.astype(vertex_of.dtype))
        first = int(self.first_slots[self.team.rank])
        self.own = slice(first, first + blocks.count)
        self._exchanges: dict[object, Exchange] = {}

    def ghost_values(self, values: Array) -> Array:
        """From a value for each slot, those of the ghosts."""
        return np.concatenate([values[: self.own.start], values[self.own.stop :]])

    def own_slots(self, vertices: Array) -> Array:
        """The slots of those of `vertices` that this rank owns. It does not communicate."""
        return vertices[self.blocks.holds(vertices)] + (self.own.start - self.blocks.start)

    def spread(self, local: Array) -> Array:
        """From a value for each own vertex, a value for each slot."""
        if self.is_complete:
            return self.team.concatenate(local, np.diff(self.blocks.bounds))
        route, wanted_rows = self._to_owners
        ghosts = route.reply(local.take(wanted_rows, axis=0))
        return np.concatenate([ghosts[: self.own.start], local, ghosts[self.own.start :]])

    def spread_bits(self, words: Array) -> Array:
        """From a bitmap of slots that has only own ones, that with their ghosts too. It may change the one given."""
        if self.is_complete:
            return self.team.allreduce(words, "or")
        route, asked_slots, is_ghost = self._to_owners_by_bytes
        marks = np.unpackbits(words.view(np.uint8), bitorder="little")
        ghosts = np.unpackbits(route.reply(np.packbits(picked(marks, asked_slots))))[is_ghost]
        marks[: self.own.start] = ghosts[: self.own.start]
        marks[self.own.stop : len(self.vertex_of)] = ghosts[self.own.start :]
        return np.packbits(marks, bitorder="little").view(np.uint64)

    def push(self, ghosts: Array, *values: Array) -> list[Array]:
        """Send these ghosts' entries of arrays by slot to their owners, in one message for each owner.

        Returns the own slots for which something has arrived here, and then the arrivals for each array of `values`.
        """
        ghosts = np.sort(ghosts).astype(np.int64)
        vertices = self.vertex_of[ghosts]
        columns = [column[ghosts] for column in values]
        own_vertices, *arrived = self.blocks.route_sorted(vertices).send_together(vertices, *columns)
        own_slots = own_vertices - own_vertices.dtype.type(self.blocks.start - self.own.start)
        return [own_slots, *arrived]

    def exchange(self, *, vote_words: int = 1, extra: int = 0, to_readers: bool = False, **fields: Any) -> Exchange:
        """Lasting buffers for rounds whose updates have these fields, and the receiver's `slot`.

        One round has room for an update of each ghost to its owner, and `extra` more for each such owner. With
        `to_readers`, it also has room for an update of each own vertex to each rank that has a ghost of it.
        """
        update = np.dtype([("slot", self.vertex_of.dtype), *fields.items()])
        key = update, vote_words, extra, to_readers
        if key not in self._exchanges:
            ghosts_here, ghosts_there = self._ghost_counts
            sending = np.where(ghosts_here > 0, ghosts_here + extra, 0)
            receiving = np.where(ghosts_there > 0, ghosts_there + extra, 0)
            if to_readers:
                sending += ghosts_there
                receiving += ghosts_here
            if is_relayed(self.team, sending):
                self._exchanges[key] = RelayedExchange(self.team, update, sending, vote_words)
            else:
                self._exchanges[key] = Exchange(self.team, update, sending, int(receiving.sum()), vote_words)
        return self._exchanges[key]

    @cached_property
    def is_complete(self) -> bool:
        """Whether every rank has a slot for every vertex."""
        return not self.team.any(len(self.vertex_of) < self.blocks.total)

    def new_border(self, spare: int = 1) -> Border:
        """`make_room` can then be asked for one place for each slot, and `spare` more."""
        slots = len(self.vertex_of)
        # Dropping the repeats leaves at most one entry a slot, and a caller may ask for as many places again. The third
        # share is there so that repeats need not be dropped often.
        capacity = 3 * slots + spare + 1
        return Border(
            changed=np.empty(capacity, self.vertex_of.dtype),
            tally=record(changes=0),
            seen=bitmap(slots),
            vertex_of=self.vertex_of,
            has_every_vertex=slots == self.blocks.total,
            first=self.own.start,
            rows=self.blocks.count,
            start=self.blocks.start,
            first_slots=self.first_slots[:-1],
            shifts=self._shifts,
        )

    @cached_property
    def _shifts(self) -> Array:
        return self.team.counts(self.own.start - self.blocks.start).copy()

    @cached_property
    def readers(self) -> Readers:
        """Found by having each rank tell the owners which ghosts it reads, and in which slots."""
        with self.team.meter.phase("load"):
            ghosts = self.ghost_values(np.arange(len(self.vertex_of), dtype=self.vertex_of.dtype))
            if self._is_read is not None:
                ghosts = ghosts[self._is_read[ghosts]]
            route, rows = self._route(self.vertex_of[ghosts])
            ranks = np.repeat(np.arange(self.team.size, dtype=np.uint32), route.arriving)
            starts = starts_of(group_sizes(rows, self.blocks.count))
            return Readers(
                starts=starts,
                ranks=grouped(ranks, rows, starts),
                slots=grouped(route.send(ghosts), rows, starts),
            )

    @cached_property
    def _ghost_counts(self) -> tuple[Array, Array]:
        """For each rank: how many of its vertices are ghosts here, and how many of ours are ghosts there."""
        ghosts = np.diff(self.first_slots)
        ghosts[self.team.rank] = 0
        return ghosts, Route(self.team, ghosts).arriving

    @cached_property
    def _to_owners(self) -> tuple[Route, Array]:
        """`_route` for all the ghosts."""
        with self.team.meter.phase("load"):
            return self._route(self.ghost_values(self.vertex_of))

    @cached_property
    def _to_owners_by_bytes(self) -> tuple[Route, Array, Array]:
        """The same for a bit a ghost, with each rank's padded to whole bytes.

        Returns the route, the own slot for each bit that leaves, and a mask of the arriving bits that are no padding.
        """
        with self.team.meter.phase("load"):
            here, there = self._ghost_counts
            bytes_here, bytes_there = (here + 7) // 8, (there + 7) // 8
            _, rows = self._to_owners
            asked_slots = np.zeros(8 * bytes_there.sum(), rows.dtype)
            asked_slots[spans(8 * starts_of(bytes_there)[:-1], there)] = rows + rows.dtype.type(self.own.start)
            is_ghost = np.zeros(8 * bytes_here.sum(), bool)
            is_ghost[spans(8 * starts_of(bytes_here)[:-1], here)] = True
            return Route(self.team, bytes_here), asked_slots, is_ghost

    def _route(self, vertices: Array) -> tuple[Route, Array]:
        """The route from these vertices' ghosts to their owners, and the rows at which other ranks' ghosts arrive."""
        route = self.blocks.route_sorted(vertices)
        return route, route.send(vertices) - vertices.dtype.type(self.blocks.start)


@inline
def is_own(border: Border, slot: int) -> bool:
    return u64(i64(slot) - border.first) < u64(border.rows)  # below `first`, the difference wraps round


@inline
def vertex_of_slot(border: Border, slot: int) -> int:
    """The vertex that a slot stands for. Where arithmetic will do, it spares a random read of `vertex_of`."""
    if border.has_every_vertex or is_own(border, slot):
        return i64(slot) + (border.start - border.first)
    return i64(border.vertex_of[slot])


@inline
def make_room(border: Border, more: int) -> int:
    """Make room for so many more changes. Returns the place for the next; the caller must then set `tally.changes`."""
    changes = border.tally.changes
    if changes + more >= len(border.changed):
        return _drop_repeats(border, changes)
    return changes


@inline
def note_change(border: Border, slot: int) -> None:
    changes = make_room(border, 1)
    border.changed[changes] = slot
    border.tally.changes = changes + 1


@slicing
def take_changes(border: Border) -> Array:
    """The slots noted since the last time, each once."""
    distinct = _drop_repeats(border, border.tally.changes)
    border.tally.changes = 0
    return border.changed[:distinct]


@inline
def _drop_repeats(border: Border, changes: int) -> int:
    """Move the distinct slots among the first so many changes to the front. Returns how many there are."""
    changed = border.changed
    seen = border.seen
    kept = 0
    for slot in changed[:changes]:
        # To spare a branch, every slot is written, and only a new one moves the end on.
        changed[u64(kept)] = slot
        kept += not has_bit(seen, slot)
        add_bit(seen, slot)
    for slot in changed[:kept]:
        clear_word(seen, slot)
    return kept


@inline
def update_for_owner(border: Border, mailbox: Mailbox, ghost: int) -> Any:
    """A new update of this ghost, addressed to its owner. Its other fields are for the caller to fill in."""
    owner = interval_of(border.first_slots, ghost)
    update = new_update(mailbox, owner)
    update.slot = vertex_of_slot(border, ghost) + border.shifts[owner]
    return update


@inline
def update_for_reader(readers: Readers, mailbox: Mailbox, entry: int) -> Any:
    """As `update_for_owner`, for one entry of an own vertex's list of readers."""
    update = new_update(mailbox, readers.ranks[entry])
    update.slot = readers.slots[entry]
    return update
