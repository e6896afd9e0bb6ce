"""Cytoscape's simple interaction format: a vertex, a kind of relation, and any number of partners. Directed.

If the file has tabs, only they part the fields, and names may hold spaces.
"""

from itertools import islice

from mpigraph.formats.graphs.adjacency import SAMPLE_LINES, ListLayout, read_lists
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.graph.graph import Graph


def read(source: TextSource, options: ReadOptions) -> Graph:
    has_tabs = any("\t" in line.text for line in islice(source.head.content("#"), SAMPLE_LINES))
    dialect = Dialect("\t" if has_tabs else "")
    return read_lists(source, options, ListLayout(dialect, first_neighbour=2))
