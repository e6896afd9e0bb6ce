"""The quick paths of loading, against Python's own float, int, sorted and csv."""

import csv
import io
import math
import random
import re
from decimal import Decimal, localcontext
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pytest
from cases import edges_of

import mpigraph as mg
from mpigraph.formats.results.tables import spell_names
from mpigraph.formats.text import numbers
from mpigraph.graph.build import sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.kernels import interning
from mpigraph.kernels.ranking import rank_integers, rank_strings
from mpigraph.kernels.strings import Strings

NAMES = {
    "short": lambda draw: f"n{draw.randrange(4000)}",
    "long prefix": lambda draw: f"http://example.org/{draw.choice(['node', 'way'])}/of/a/map/{draw.randrange(999)}",
    "long suffix": lambda draw: f"{draw.randrange(999)}@mail.department.example.org",
    "nested": lambda draw: "a" * draw.randrange(1, 60) + draw.choice(["", "b", "é", "\U0001f600"]),
    "awkward": lambda draw: "x" + "".join(draw.choices('a ,"\n#', k=draw.randrange(12))) + "y",
    "mostly numbers": lambda draw: str(draw.randrange(10**10)) if draw.random() < 0.98 else "007",
    "ten digits": lambda draw: 10**9 + 7_000_003 * draw.randrange(1200),
    "64 bits": lambda draw: draw.choice([-(2**63), 2**63 - 1, draw.randrange(-(2**63), 2**63), draw.randrange(9)]),
}


def fields_of(words):
    """Words with nothing between them, so that a reader that passes a field's end goes wrong."""
    offsets, data = Strings.of([word.encode() for word in words])
    return np.append(data, np.uint8(10)), offsets[:-1].astype(np.uint32), offsets[1:].astype(np.uint32)


def decimals(draw):
    value = draw.uniform(1, 10) * 10.0 ** draw.choice([0, 1, -3, draw.randrange(-320, 308)])
    yield from (repr(value), f"{-value:.18e}", f"{value:.{draw.randrange(25)}E}")
    digits = "".join(draw.choices("0123456789", k=draw.randrange(1, 24)))
    point = draw.randrange(len(digits) + 1)
    yield f"{digits[:point]}.{digits[point:]}"
    with localcontext(prec=800):  # halfway between two floats, where rounding is hardest
        yield f"{(Decimal(value) + Decimal(math.nextafter(value, 0))) / 2:.18e}"
    yield f"{(2 * draw.randrange(2**52, 2**53) + 1) << draw.randrange(4)}.0"
    yield f"{(2 * draw.randrange(2**52, 2**53) + 1) * 125}e-3"


def test_floats_are_rounded_correctly(write):
    draw = random.Random(1)
    words = [word for _ in range(3000) for word in decimals(draw)]
    words += ["0.0", "0e999", "4.9e-324", "1.7976931348623157e308", "1e23", "18446744073709551615.", "1e-300", "1e280"]
    path = write("floats.txt", "".join(f"{i} {i + 1} {word}\n" for i, word in enumerate(words)))
    assert [weight for _, _, weight in edges_of(mg.read(path))] == list(map(float, words))


def test_usual_floats_need_no_second_reading():
    draw = random.Random(2)
    values = [draw.choice([1.5, draw.random(), draw.random() * 1e9]) for _ in range(3000)]
    words = [*map(repr, values), *(f"{value:.18e}" for value in values)]
    kinds, integers, floats = (np.empty(len(words), dtype) for dtype in (np.uint8, np.int64, np.float64))
    numbers.parse_numbers(*fields_of(words), kinds, integers, floats)
    assert (kinds == numbers.FLOAT).all() and floats.tolist() == 2 * values


def test_only_plain_64_bit_integers_are_integer_names():
    edges = [base + step for base in (*(10**power for power in range(22)), 2**63, 2**64) for step in (-1, 0, 1)]
    plain = [str(sign * size) for size in edges for sign in (1, -1)]
    for word in [*plain, "-0", "00", "01", "-01", "+1", "-", "1-", "1:", "1/", "1.0", "12345678x", "1é"]:
        value = np.zeros(2, np.int64)
        is_integer = word in plain and -(2**63) <= int(word) < 2**63
        assert numbers.parse_integers(*fields_of([word, "7"]), value) == is_integer, word
        assert not is_integer or value.tolist() == [int(word), 7]


@pytest.mark.parametrize("shape", NAMES)
@pytest.mark.parametrize("delimiter, quoting", [(",", csv.QUOTE_MINIMAL), ("\t", csv.QUOTE_NONNUMERIC)])
def test_names_of_any_shape_are_numbered_in_order(write, chunks, shape, delimiter, quoting):
    from mpigraph.formats.text.chunks import CHUNK_BYTES

    draw = random.Random(3)
    pairs = [(NAMES[shape](draw), NAMES[shape](draw)) for _ in range(2000 if CHUNK_BYTES > 100 else 25)]
    if shape == "mostly numbers":
        pairs.append(("007", "7"))
    edges = [(u, v, draw.random()) for u, v in dict.fromkeys(pairs) if u != v]
    text = io.StringIO()
    rows = [(u, "unused", v, weight) for u, v, weight in edges]
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([("source", "kind", "target", "length"), *rows])
    graph = mg.read(write("names.csv", text.getvalue()))
    names = sorted({name for edge in edges for name in edge[:2]})
    assert graph.vertices.allgather().tolist() == names
    assert edges_of(graph) == sorted(edges)
    assert graph.names.find(names[::-1], "source").tolist() == list(range(len(names)))[::-1]
    for absent in ("", "n", f"{names[0]}!", "\U0010ffff"):
        with pytest.raises(mg.InputError, match="is not a vertex"):
            graph.names.find([absent], "source")


@pytest.mark.parametrize("names", [["b", "a", "ab"], [10**15, -(10**12), 3]])
def test_names_given_by_one_rank_only(comm, wide, names):
    mine = names if comm.rank == comm.size - 1 else []
    given = np.array(mine)
    graph = mg.from_edges(given[:2], given[1:])
    assert edges_of(graph) == sorted(pairwise(names))
    assert given.tolist() == mine


def test_listed_vertices_join_the_names_of_the_edges(write, chunks):
    graph = mg.read(write("edges.txt", "b c\nc 5\n"), vertices=write("vertices.txt", "name\nd\nb\n12\n"))
    assert graph.vertices.allgather().tolist() == ["12", "5", "b", "c", "d"]
    assert edges_of(graph) == [("b", "c"), ("c", "5")]


def test_names_with_equal_tags_stay_apart():
    # Among so many, dozens of pairs share the 32 bits of hash that the table keeps.
    words = np.random.default_rng(4).integers(2**63, size=600_000)
    strings = Strings(8 * np.arange(len(words) + 1), words.view(np.uint8))
    pool = interning.StringPool()
    for _ in range(2):
        assert (pool.add_strings(strings) == np.arange(len(words))).all()
    tags = np.sort(pool._slots[pool._slots != 0] >> np.uint64(32))
    assert (tags[1:] == tags[:-1]).any()
    assert (pool.drain().data == strings.data).all()


@pytest.mark.parametrize("count", [0, 1, 24, 25, 9000])
def test_ranks_are_those_of_sorted(count):
    draw = random.Random(count)
    stems = [bytes(draw.choices(b"\0\1a\xff", k=draw.randrange(30))) for _ in range(8)]
    words = [draw.choice(stems) + bytes(draw.choices(b"\0a\xff", k=draw.randrange(10))) for _ in range(count)]
    order, ranks = rank_strings(Strings.of(words))
    ordered = [words[index] for index in order]
    assert ordered == sorted(set(words)) and [ordered[rank] for rank in ranks] == words

    values = [draw.randrange(-(2**63), 2**63) >> draw.randrange(64) for _ in range(count)]
    ordered, ranks = rank_integers(np.array(values, np.int64))
    assert ordered.tolist() == sorted(set(values)) and ordered[ranks].tolist() == values


@pytest.mark.parametrize("rows, columns", [(0, 0), (1, 1), (3, 2**12), (4096, 2**12 + 1), (70_000, 2**30)])
@pytest.mark.parametrize("weighted", [False, True])
def test_arcs_are_sorted_by_source_and_target(rows, columns, weighted):
    rng, count = np.random.default_rng(5), 100_000 if rows else 0
    sources = (rows * rng.random(count) ** 4).astype(np.uint32)  # with a few long lists
    targets = (columns * rng.random(count)).astype(np.uint32)
    weights = rng.random(count) if weighted else None
    offsets, neighbours, moved = sort_arcs(Edges(sources + 9, targets, weights), 9, rows, columns)
    order = np.lexsort((targets, sources))
    assert (offsets == np.searchsorted(sources[order], np.arange(rows + 1))).all()
    assert (neighbours == targets[order]).all()
    assert (moved == weights[order]).all() if weighted else moved is None


def test_a_file_whose_columns_fill_several_blocks(write, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.text.chunks.CHUNK_BYTES", 500)
    monkeypatch.setattr("mpigraph.formats.parts._SMALL_BYTES", 8)
    monkeypatch.setattr("mpigraph.formats.parts._BLOCK_BYTES", 1003)
    # Each column changes its type on the way, so that arrays of several item sizes share a block.
    edges = [(i if i < 300 else i << 32, i + 1, i if i < 500 else i / 8) for i in range(900)]
    assert edges_of(mg.read(write("long.txt", "".join(f"{u} {v} {w}\n" for u, v, w in edges)))) == edges
    named = sorted((f"a{u}", f"b{v}", w) for u, v, w in edges)
    assert edges_of(mg.read(write("named.txt", "".join(f"{u} {v} {w}\n" for u, v, w in named)))) == named


@pytest.mark.parametrize("spaced", [False, True])
def test_names_are_quoted_and_defused_only_where_needed(spaced):
    draw = random.Random(6)
    names = ["".join(draw.choices('aaa1.é",;|\t\r\n #%=+-@', k=draw.randrange(4))) for _ in range(3000)]

    def spelled(name):
        if re.match(r"[=+\-@\t\r]", name) and not re.fullmatch(r"[-+][0-9]+\.?[0-9]*", name):
            name = f"'{name}"
        unsafe = re.search(r'[",;|\t\r\n]|^[ #%]| \Z|^\Z', name) or (spaced and " " in name)
        return '"' + name.replace('"', '""') + '"' if unsafe else name

    column = pa.array(["cut off", None, *names], pa.large_string())[1:]
    assert spell_names(column, raw=False, spaced=spaced).to_pylist() == [None, *map(spelled, names)]
