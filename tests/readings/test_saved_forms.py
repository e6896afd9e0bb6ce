"""Encodings, delimiters and compression are told from the content, and `info` says what they were."""

import bz2
import gzip
import lzma

import pyarrow as pa
import pytest
from judging import edges_of
from sample_files import CITIES, TRIO

import mpigraph as mg


def with_every_field_quoted(text):
    if "," not in text:
        return text
    return "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())


def with_empty_rows(text):
    line_end = "\n\n,,\n" if "," in text else "\n\n"
    return "\n" + text.replace("\n", line_end)


def with_a_title(text):
    title = "Routes of 2024,,\n\n" if "," in text else "c Routes\n"
    return title + text


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "quotes": with_every_field_quoted,
    "spaces": lambda text: text.replace(",", " , ").replace("\n", "  \n "),
    "empty rows": with_empty_rows,
    "title": with_a_title,
    "capitals": lambda text: text.replace("from,to,km", "FROM,To,KM").replace("inf", "INF").replace("p sp", "P SP"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
    "zstd": lambda text: pa.compress(text.encode(), "zstd", asbytes=True),
}
CLEAN = [
    ("from,to,km\nKöln,Bonn,1.5\nBonn,São Paulo,2.25\n", CITIES),
    (",Bonn,Köln,São Paulo\nBonn,0,inf,2.25\nKöln,1.5,0,inf\nSão Paulo,inf,inf,0\n", CITIES),
    ("c Köln\np sp 3 2\na 1 2 5\na 2 3 7\n", TRIO),
]


@pytest.mark.parametrize("form", FORMS)
def test_a_file_is_read_in_any_form_that_people_save_it_in(form, write, chunks):
    for text, edges in CLEAN:
        path = write("graph", FORMS[form](text))
        assert edges_of(mg.read(path)) == edges


@pytest.mark.parametrize("opening", [0, 300_000])
@pytest.mark.parametrize(
    ("encoding", "one", "other"),
    [("cp1251", "Київ", "Луцьк"), ("cp1253", "Αθήνα", "Πάτρα"), ("shift_jis", "京都", "札幌"), ("gbk", "北京", "上海")],
)
def test_text_in_another_alphabet_is_refused_until_its_encoding_is_given(encoding, one, other, opening, write):
    path = write("g", ("a,b\n" * opening + f"{one},{other}\n{other},{one}\n").encode(encoding))
    with pytest.raises(mg.InputError, match="--encoding"):
        mg.read(path)
    assert (one, other) in edges_of(mg.read(path, encoding=encoding))


def test_cp1252_is_known_by_names_far_below_a_plain_opening(write):
    path = write("g", ("a,b\n" * 300_000 + "b,Þórðarhöfði\nb,José\n").encode("cp1252"))
    assert edges_of(mg.read(path)) == [("a", "b"), ("b", "José"), ("b", "Þórðarhöfði")]


def test_info_tells_how_a_file_was_read_and_what_it_holds(write):
    path = write("g", gzip.compress(b"to;from;w\n1;2;5\n2;1;-3\n3;3;9\n"))
    summary = mg.info(mg.read(path)).summary
    expected = {"format": "edges", "compression": "gzip", "delimiter": ";", "columns": ["from", "to", "w"]}
    expected |= {"edges": 2, "self_loops": 1, "isolated": 1, "max_degree": 1, "min_weight": -3, "max_weight": 5}
    assert {key: summary[key] for key in expected} == expected


def test_konects_opening_is_known_in_capitals(write):
    graph = mg.read(write("g.txt", "% SYM\n1 2 5 9\n2 3 5 9\n3 4 5 9\n4 1 5 9\n"))
    assert (graph.directed, graph.edge_count) == (False, 4)


def test_a_long_metis_file_with_a_comment_needs_no_suffix(write):
    inner = "".join(f"{vertex - 1} {vertex + 1}\n" for vertex in range(2, 600))
    graph = mg.read(write("path", f"600 599\n% a path\n2\n{inner}599\n"))
    assert (graph.directed, graph.edge_count) == (False, 599)
