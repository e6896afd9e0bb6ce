"""A sheet of a workbook. The source has turned it into CSV, which holds an edge list or a matrix."""

from mpigraph.errors import InputError
from mpigraph.formats.graphs import edgelist, textmatrix
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph
from mpigraph.readings.formats import table_format
from mpigraph.readings.options import ReadOptions


def read(source: TextSource, options: ReadOptions) -> Graph:
    if source.container != "workbook":
        raise InputError(f"{source.name} is no workbook. Correct --format, or leave it out")
    is_matrix = table_format(source.opening, options) == "matrix"
    return (textmatrix if is_matrix else edgelist).read(source, options)
