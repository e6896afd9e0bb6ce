"""Cytoscape's simple interaction format: a vertex, a kind of relation, and any number of partners. Directed.

If the file has tabs, only they part the fields, and names may hold spaces.
"""

from itertools import islice

from mpigraph.formats.graphs.adjacency import ListLayout, read_lists
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.graph.graph import Graph
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.options import ReadOptions


def read(source: TextSource, options: ReadOptions) -> Graph:
    has_tabs = any("\t" in line.text for line in islice(source.opening.content("#"), SAMPLE_ROWS))
    dialect = Dialect((options.delimiter or ("\t" if has_tabs else " ")).strip(" "))
    return read_lists(source, options, ListLayout(dialect, first_neighbour=2))
