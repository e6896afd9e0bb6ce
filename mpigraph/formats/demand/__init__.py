"""Tables of demand, as this rank has read them. Their zones are still names, and their amounts are unchecked."""

from collections.abc import Callable
from typing import NamedTuple

from mpigraph.arrays import Array
from mpigraph.graph.names import Name
from mpigraph.parallel.partition import Blocks

Describe = Callable[[int], str]  # for a message: where one of this rank's rows stands, such as "trips.csv, line 7"


class TripList(NamedTuple):
    zones: list[Name]  # all, on every rank
    sources: Array  # as indices into them
    targets: Array
    amounts: Array
    describe: Describe


class TripMatrix(NamedTuple):
    blocks: Blocks
    rows: Array
    sources: list[Name] | None  # the labels of all rows, if they have any
    targets: list[Name] | None
    describe: Describe


Trips = TripList | TripMatrix
