"""PHYLIP's lower triangle of distances. Undirected, and zeros are edges. Its full square is a plain text matrix.

3
ant
bee 5
cat 9 7         a long row may run over several lines, and each may end with its 0 of the diagonal
"""

from dataclasses import replace

import numpy as np

from mpigraph.arrays import starts_of
from mpigraph.formats.entries import Entries
from mpigraph.formats.parts import require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import decoded_labels
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.labels import labelled_names
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    opening = source.opening.first("#", "number of rows")
    (order,) = source.opening.counts(opening, [opening.text.strip()], "the number of rows")
    blocks = Blocks.even(team, order)
    require_matrix_memory(blocks, itemsize=8)
    has_diagonal = len(source.opening.first("#", "first row", after=opening).text.split()) > 1
    row_starts = starts_of(np.arange(order) + 1 + has_diagonal)  # among all the fields; each row opens with its label

    entries = Entries()
    own_labels: list[tuple[int, bytes]] = []  # each after the number of its field

    def parse(tokens: Tokens) -> None:
        fields = np.arange(tokens.field_count)
        is_label = np.isin(fields + tokens.fields_before, row_starts[:-1])
        labels = fields[is_label]
        is_misplaced = ~np.isin(labels, tokens.first_fields)
        tokens.reject(labels, is_misplaced, "{} is one entry too many for its row, or an earlier row is short. Mend it")
        own_labels.extend(zip((labels + tokens.fields_before).tolist(), tokens.text(labels).tolist(), strict=True))
        entries.add(tokens.first_line, tokens.weights(fields[~is_label], markers=True))

    found = parse_chunks(source, opening, Dialect(comments="#"), parse).fields
    require_count(source, opening.number, int(row_starts[-1]), found, "labels and entries")
    all_labels = sorted(label for share in team.collect(own_labels) for label in share)
    names = labelled_names(blocks, decoded_labels(source, [label for _, label in all_labels]), source.name)
    rows = entries.square(blocks, "lower", diagonal=has_diagonal)
    options = replace(options, no_edge="none" if options.no_edge is None else options.no_edge)
    return graph_from_matrix(names, rows, replace(options, undirected=True, duplicates="min"), source.how)
