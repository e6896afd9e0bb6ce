"""Tables of results keep names as text, which a spreadsheet does not take for formulas."""

import random
import re

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.formats.results.cells import Cells, joined_cells, spell_names
from mpigraph.kernels.strings import Strings


@pytest.fixture
def result():
    """With one name that looks like a formula, and one that holds a comma."""
    return mg.sssp(mg.from_edges(["b", "x,y"], ["=1+1", "b"], [2, 1]), "b")


@pytest.mark.floors
def test_text_tables_defuse_formulas_with_a_note_unless_told_not_to(result, folder, notes):
    result.save(folder / "r.csv")
    result.save(folder / "r.tsv")
    result.save(folder / "raw.csv", raw_names=True)
    assert (folder / "r.csv").read_text() == 'vertex,distance,parent\n\'=1+1,2,b\nb,0,\n"x,y",inf,\n'
    assert (folder / "r.tsv").read_text().startswith("vertex\tdistance\tparent\n'=1+1\t2\tb\n")
    assert "\n=1+1,2,b\n" in (folder / "raw.csv").read_text()
    assert "--raw-names" in notes()


@pytest.mark.floors
def test_parquet_and_arrow_tables_keep_names_as_they_are(result, folder, comm):
    result.save(folder / "r.parquet")
    expected = {"vertex": ["=1+1", "b", "x,y"], "distance": [2, 0, None], "parent": ["b", None, None]}
    assert pq.read_table(folder / "r.parquet").to_pydict() == expected
    assert pa.concat_tables(comm.allgather(result.to_table(share=True))).to_pydict() == expected


def spelled(name, spaced):
    """A name as a field of a text table, in which spaces may part the fields."""
    starts_as_a_formula = re.match(r"[=+\-@\t\r]", name)
    is_a_number = re.fullmatch(r"[-+][0-9]+\.?[0-9]*", name)
    if starts_as_a_formula and not is_a_number:
        name = f"'{name}"
    needs_quotes = re.search(r'[",;|\t\r\n]|^[ #%]| \Z|^\Z', name) or (spaced and " " in name)
    return '"' + name.replace('"', '""') + '"' if needs_quotes else name


@pytest.mark.parametrize("spaced", [False, True])
def test_names_are_quoted_and_defused_only_where_needed(spaced):
    rng = random.Random(6)
    names = ["".join(rng.choices('aaa1.é",;|\t\r\n #%=+-@', k=rng.randrange(4))) for _ in range(3000)]
    names += ["-1.5", "+12.", "-.5", "-1.2.3", "-1e5", "--1"]
    column = Cells(np.arange(len(names)), Strings.of([name.encode() for name in names]))
    expected = "".join(spelled(name, spaced) + "\n" for name in names)
    assert text_of(spell_names(column, raw=False, spaced=spaced)) == expected


def text_of(column):
    return joined_cells([column], ",").data.tobytes().decode()


def assert_spelled_as_by_arrow(values):
    assert text_of(values).splitlines() == pa.array(values).cast(pa.string()).to_pylist()


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "u4", "i8", "u8"])
def test_integers_are_spelled_as_python_does(dtype):
    rng = np.random.default_rng(1)
    limits = np.iinfo(dtype)
    near_tens = [sign * 10**power + step for power in range(20) for step in (-1, 0, 1) for sign in (1, -1)]
    drawn = rng.integers(limits.min, limits.max, 5000, dtype) >> rng.integers(0, limits.bits, 5000, dtype)
    values = [limits.min, limits.max, *drawn.tolist(), *(n for n in near_tens if limits.min <= n <= limits.max)]
    assert text_of(np.array(values, dtype)).split() == list(map(str, values))


@pytest.mark.floors
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_floats_are_spelled_as_arrow_does(dtype):
    rng = np.random.default_rng(2)
    form = np.finfo(dtype)
    word = f"u{form.bits // 8}"
    twos = np.ldexp(dtype(1), np.arange(form.minexp - form.nmant, form.maxexp))
    tens = np.array([f"1e{power}" for power in range(-330, int(np.log10(form.max)) + 1)], float).astype(dtype)
    for edges in (twos, tens):
        for values in (edges, -edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf)):
            assert_spelled_as_by_arrow(values)
    assert_spelled_as_by_arrow(np.array([0, -0.0, np.inf, -np.inf, np.nan, -np.nan, form.max], dtype))
    assert_spelled_as_by_arrow(np.arange(2000, dtype=word).view(dtype))  # the least subnormals
    assert_spelled_as_by_arrow(np.frombuffer(rng.bytes(800_000), dtype))
    assert_spelled_as_by_arrow((rng.integers(10**6, size=50_000) * 10.0 ** rng.integers(-14, 14, 50_000)).astype(dtype))
    halves = np.ldexp(rng.integers(2 ** (form.nmant + 1), size=50_000), rng.integers(-8, 8, 50_000))  # with ties
    assert_spelled_as_by_arrow(halves.astype(dtype))


def test_booleans_are_spelled_as_arrow_does():
    assert_spelled_as_by_arrow(np.array([True, False, True]))


def test_names_may_all_be_missing(folder):
    mg.bfs(mg.from_edges(["a"], ["b"]), "b").save(folder / "r.csv")
    assert (folder / "r.csv").read_text() == "vertex,distance,parent\na,inf,\nb,0,\n"


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_table_has_the_same_bytes_in_any_batches_and_on_any_ranks(suffix, folder, comm, monkeypatch):
    def save(comm, name):
        stops = [f"stop, {number}" for number in range(99 if comm.rank == 0 else 0)]
        graph = mg.from_edges(stops[1:], stops[:-1], np.arange(len(stops[1:])) / 7, comm=comm)
        mg.sssp(graph, "stop, 70").save(folder / f"{name}{suffix}")

    monkeypatch.setattr("mpigraph.formats.results.row_groups._GROUP_ROWS", 8)
    if comm.rank == 0:
        save(MPI.COMM_SELF, "alone")
    monkeypatch.setattr("mpigraph.formats.results.tables._BATCH_CELLS", 4)
    save(comm, "shared")
    assert (folder / f"shared{suffix}").read_bytes() == (folder / f"alone{suffix}").read_bytes()
