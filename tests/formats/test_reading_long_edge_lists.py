"""Long edge lists, whose names have any shape and whose columns change type, against Python's csv and sorted."""

import csv
import io
import random

import pytest
from judging import edges_of

import mpigraph as mg
from mpigraph.formats.text import chunks as chunking

NAMES = {
    "short": lambda rng: f"n{rng.randrange(4000)}",
    "long prefix": lambda rng: f"http://example.org/{rng.choice(['node', 'way'])}/of/a/map/{rng.randrange(999)}",
    "long suffix": lambda rng: f"{rng.randrange(999)}@mail.department.example.org",
    "nested": lambda rng: "a" * rng.randrange(1, 60) + rng.choice(["", "b", "é", "\U0001f600"]),
    "awkward": lambda rng: "x" + "".join(rng.choices('a ,"\n#', k=rng.randrange(12))) + "y",
    "mostly numbers": lambda rng: str(rng.randrange(10**10)) if rng.random() < 0.98 else "007",
    "ten digits": lambda rng: 10**9 + 7_000_003 * rng.randrange(1200),
    "64 bits": lambda rng: rng.choice([-(2**63), 2**63 - 1, rng.randrange(-(2**63), 2**63), rng.randrange(9)]),
}


def random_edges(shape, count):
    """Without parallel edges or self loops."""
    rng = random.Random(3)
    draw_name = NAMES[shape]
    pairs = [(draw_name(rng), draw_name(rng)) for _ in range(count)]
    if shape == "mostly numbers":
        pairs.append(("007", "7"))
    return [(u, v, rng.random()) for u, v in dict.fromkeys(pairs) if u != v]


def as_csv(edges, **dialect):
    text = io.StringIO()
    writer = csv.writer(text, **dialect)
    writer.writerow(("source", "kind", "target", "length"))
    writer.writerows((u, "unused", v, weight) for u, v, weight in edges)
    return text.getvalue()


@pytest.mark.parametrize("shape", NAMES)
@pytest.mark.parametrize(("delimiter", "quoting"), [(",", csv.QUOTE_MINIMAL), ("\t", csv.QUOTE_NONNUMERIC)])
def test_names_of_any_shape_are_numbered_in_order(write, chunks, shape, delimiter, quoting):
    is_cut_small = chunking.CHUNK_BYTES <= 100
    edges = random_edges(shape, 25 if is_cut_small else 2000)
    names = sorted({name for edge in edges for name in edge[:2]})
    graph = mg.read(write("names.csv", as_csv(edges, delimiter=delimiter, quoting=quoting)))
    assert graph.vertices.allgather().tolist() == names
    assert edges_of(graph) == sorted(edges)
    assert graph.names.find(names[::-1], "source").tolist() == list(range(len(names)))[::-1]
    for absent in ("", "n", f"{names[0]}!", "\U0010ffff"):
        with pytest.raises(mg.InputError, match="is not a vertex"):
            graph.names.find([absent], "source")


def test_columns_that_fill_several_blocks_are_read_whole(write, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.text.chunks.CHUNK_BYTES", 500)
    monkeypatch.setattr("mpigraph.formats.parts._SMALL_BYTES", 8)
    monkeypatch.setattr("mpigraph.formats.parts._BLOCK_BYTES", 1003)
    # Each column changes its type on the way, so that arrays of several item sizes share a block.
    edges = [(i if i < 300 else i << 32, i + 1, i if i < 500 else i / 8) for i in range(900)]
    named = sorted((f"a{u}", f"b{v}", weight) for u, v, weight in edges)
    for name, expected in (("long.txt", edges), ("named.txt", named)):
        path = write(name, "".join(f"{u} {v} {weight}\n" for u, v, weight in expected))
        assert edges_of(mg.read(path)) == expected
