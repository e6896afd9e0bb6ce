"""A plain file is never refused: thousands of random edge lists and matrices, most of them tiny."""

import itertools
import random
import string

import numpy as np
import pytest
from judging import edges_of
from mpi4py import MPI

import mpigraph as mg

FILES = 2500
SIZES = [1, 2, 2, 3, 3, 4, 4, 5, 6, 8, 12, 20, 40, 250]
DELIMITERS = [" ", ",", "\t", ";"]
HEADERS = [("source", "target", "weight"), ("from", "to", "cost"), ("u", "v", "w"), ("node1", "node2", "km")]
PEOPLE = ["Ada", "Bob", "Cy", "Dee", "Eve", "Flo", "Gus", "Hal", "Ida", "Jo", "Kim", "Lee", "Max", "Ned", "Zoë"]

NAMES = [
    lambda rng, order: list(range(order)),
    lambda rng, order: list(range(1, order + 1)),
    lambda rng, order: rng.sample(range(10 * order), order),
    lambda rng, order: rng.sample(range(10**12), order),
    lambda rng, order: [f"v{number}" for number in range(order)],
    lambda rng, order: rng.sample(string.ascii_letters, min(order, 52)),
    lambda rng, order: rng.sample(PEOPLE, min(order, len(PEOPLE))),
]
WEIGHTS = [
    lambda rng: rng.randint(1, 9),
    lambda rng: rng.randint(1, 1000),
    lambda rng: rng.randint(1, 10**6),
    lambda rng: round(rng.uniform(0.5, 100), 2),
    lambda rng: round(rng.uniform(0.5, 100), 3),
    lambda rng: rng.random(),
]
SIGNED_WEIGHTS = [lambda rng: rng.randint(-5, 20), lambda rng: rng.gauss(0, 1)]


def text_of(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def lightest(rows):
    """As the graph keeps them: one of parallel edges, and no self loops."""
    return sorted({row[:2]: row for row in sorted(rows, reverse=True) if row[0] != row[1]}.values())


def random_edge_list(rng):
    """Its text and its edges. The edges are None where the manual gives such a file another meaning."""
    names = rng.choice(NAMES)(rng, rng.choice(SIZES) + 1)
    rows = [tuple(rng.sample(names, 2)) for _ in range(rng.choice(SIZES))]
    if weight := rng.choice([None, None, None, *WEIGHTS, *SIGNED_WEIGHTS]):
        rows = [(*row, weight(rng)) for row in rows]
    if rng.random() < 0.4:
        rows.sort()
    titles = rng.choice(HEADERS)[: len(rows[0])]
    header = [titles] if rng.random() < 0.3 and (weight or set(titles).isdisjoint(names)) else []
    is_bare = not header and isinstance(names[0], int)
    opens_with_counts = len(rows[0]) == 2 and rows[0][1] == len(rows) - 1 and max(map(max, rows)) <= max(rows[0])
    is_matrix = len(rows) == len(rows[0]) == 3 and not np.diagonal(rows).any() if is_bare else False
    edges = None if is_bare and (opens_with_counts or is_matrix) else lightest(rows)
    return text_of(header + rows, rng.choice(DELIMITERS)), edges


def random_matrix(rng):
    """Two lines of two numbers are edges, so a matrix has at least three."""
    order = max(rng.choice(SIZES[:-1]), 3)
    weight = rng.choice([*WEIGHTS, lambda rng: 1])
    mark = rng.choice([0, 0, "inf"])
    density = rng.choice([0.2, 0.5, 1])
    cells = [[weight(rng) if rng.random() < density else mark for _ in range(order)] for _ in range(order)]
    is_symmetric = rng.random() < 0.5
    for row in range(order):
        cells[row][row] = 0
        if is_symmetric:
            cells[row][:row] = [cells[column][row] for column in range(row)]
    delimiter = rng.choice(DELIMITERS)
    is_labelled = delimiter != " " and rng.random() < 0.3
    names = rng.choice([NAMES[0], NAMES[1], NAMES[4], NAMES[5]])(rng, order) if is_labelled else range(order)
    entries = [(names[i], names[j], cell) for i, row in enumerate(cells) for j, cell in enumerate(row) if cell != mark]
    rows = [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))] if is_labelled else cells
    return text_of(rows, delimiter), lightest(entries)


@pytest.mark.parametrize("make", [random_edge_list, random_matrix])
def test_a_plain_file_is_read_as_it_is_meant(make, comm, tmp_path):
    path = tmp_path / f"graph-{comm.rank}.txt"
    faults = []
    for seed in range(comm.rank, FILES, comm.size):
        text, edges = make(random.Random(seed))
        path.write_text(text)
        try:
            found = sorted(edges_of(mg.read(path, comm=MPI.COMM_SELF)))
        except mg.InputError as error:
            faults.append((seed, text[:80], str(error)))
        else:
            faults += [(seed, text[:80], found[:4])] * (edges is not None and found != edges)
    assert faults == []


SHAPES = {
    "path": lambda order: [(vertex, vertex + 1) for vertex in range(order)],
    "ring": lambda order: [(vertex, (vertex + 1) % order) for vertex in range(order)],
    "tree": lambda order: [(vertex, vertex // 2) for vertex in range(1, order)],
    "star": lambda order: [(vertex, order) for vertex in range(order)],
    "star from the hub": lambda order: [(0, vertex) for vertex in range(1, order)],
    "mesh": lambda order: [(vertex, vertex + step) for step in (24, 1) for vertex in range(order)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_first_column_may_count_up_because_the_graph_is_regular(shape, write):
    rng = random.Random(1)
    for order, heaviest in itertools.product([5, 30, 300], [9, 30, 300, 3000]):
        rows = [(*ends, rng.randint(1, heaviest)) for ends in SHAPES[shape](order)]
        assert sorted(edges_of(mg.read(write("g", text_of(rows, " "))))) == lightest(rows)
