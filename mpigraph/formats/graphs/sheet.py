"""A sheet of a workbook. The source has turned it into CSV, which holds an edge list or a matrix."""

from mpigraph.errors import InputError
from mpigraph.formats.graphs import edgelist, textmatrix
from mpigraph.formats.guess.matrixoredges import is_matrix
from mpigraph.formats.guess.table import sample_table
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph


def read(source: TextSource, options: ReadOptions) -> Graph:
    if source.container != "workbook":
        raise InputError(f"{source.name} is no workbook. Correct --format, or leave it out")
    may_be_matrix = options.columns is None and options.vertices is None
    if may_be_matrix and is_matrix(sample_table(source.head, options.header), options.header):
        return textmatrix.read(source, options)
    return edgelist.read(source, options)
