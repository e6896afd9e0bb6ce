"""Tables of results keep names as text, which a spreadsheet does not take for formulas."""

import random
import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import mpigraph as mg
from mpigraph.formats.results.cells import spell_names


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
    column = pa.array(["cut off", None, *names], pa.large_string())[1:]
    expected = [None] + [spelled(name, spaced) for name in names]
    assert spell_names(column, raw=False, spaced=spaced).to_pylist() == expected
