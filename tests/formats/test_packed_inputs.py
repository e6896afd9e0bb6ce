"""Graphs are read from folders of parts, from archives and from workbooks."""

import gzip

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from judging import edges_of, possible_readings
from sample_files import GEXF, PAJEK_PROJECT, TNTP, TRIO, parquet, saved, tarred, workbook, zipped

import mpigraph as mg

pytestmark = pytest.mark.floors

PATH = [(vertex, vertex + 1, 10 * vertex) for vertex in range(1, 8)]


def as_csv(edges, header="src,dst,weight\n"):
    return (header + "".join(f"{source},{target},{weight}\n" for source, target, weight in edges)).encode()


def as_parquet(edges):
    sources, targets, weights = np.array(edges, int).reshape(-1, 3).T
    return parquet(src=sources, dst=targets, weight=weights)


WRITERS = {
    ".csv": as_csv,
    ".txt": lambda edges: as_csv(edges, header=""),
    ".csv.gz": lambda edges: gzip.compress(as_csv(edges)),
    ".parquet": as_parquet,
}


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("part_count", [2, 9])
def test_the_parts_of_a_folder_or_a_glob_are_one_graph(suffix, part_count, folder, write, any_comm):
    for number in range(part_count):  # with nine, the first two have no edges
        write(f"part-{number}{suffix}", WRITERS[suffix](PATH[part_count - 1 - number :: part_count]))
    write("_SUCCESS", "")
    write(f".part-0{suffix}.crc", b"crc\0")
    assert edges_of(mg.read(folder, comm=any_comm)) == PATH
    assert edges_of(mg.read(folder / "part-*", comm=any_comm)) == PATH


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("src,dst,weight\n1,2,3\n1,2,x\n", "part-5.csv, line 3: the weight 'x'"),
        ("dst,src,weight\n1,2,3\n", "part-5.csv, line 1: its header"),
        ("Id,Label,Size\n1,Ann,3\n", "part-5.csv, line 1: its header"),
    ],
)
def test_a_faulty_part_is_named_on_every_rank(last, message, folder, write):
    for number in range(5):
        write(f"part-{number}.csv", as_csv(PATH))
    write("part-5.csv", last)
    with pytest.raises(mg.InputError, match=message):
        mg.read(folder)


def test_parts_must_agree_on_the_decimal_mark(folder, write):
    write("a.csv", "from;to;w\n1;2;1,5\n")
    write("b.csv", "from;to;w\n2;3;1.5\n")
    with pytest.raises(mg.InputError, match="decimal mark"):
        mg.read(folder)


def test_a_folder_of_unlike_files_is_refused(folder, write):
    write("a.csv", "1,2\n")
    write("b.json", "{}")
    with pytest.raises(mg.InputError, match="different kinds"):
        mg.read(folder)


@pytest.mark.parametrize(
    ("content", "member"),
    [
        (zipped({"x/edges.csv": "1,2,5\n", "x/other.csv": "2,3,7\n"}), "other.csv"),
        (tarred({"x/x.gr": "a 1 2 5\n", "x/y.gr": "a 2 3 7\n"}, "gz"), "x/y.gr"),
    ],
    ids=["zip", "tar"],
)
def test_the_member_that_is_named_like_a_graph_is_read_unless_another_is_chosen(content, member, write):
    path = write("g", content)
    assert edges_of(mg.read(path)) == TRIO[:1]
    assert edges_of(mg.read(path, member=member)) == TRIO[1:]
    with pytest.raises(mg.InputError, match="--member"):
        mg.read(path, member="missing")


@pytest.mark.parametrize(
    "content",
    [zipped({"one": "1,2,5\n", "two": "2,3,7\n"}), workbook(one=[TRIO[0]], two=[TRIO[1]]), PAJEK_PROJECT],
    ids=["zip", "workbook", "pajek"],
)
def test_of_several_graphs_that_are_as_likely_one_must_be_chosen(content, write):
    expected = [({"member": "one"}, TRIO[:1]), ({"member": "two"}, TRIO[1:])]
    assert possible_readings(mg.read, write("g", content)) == expected


def test_a_member_is_refused_where_there_are_none(write):
    with pytest.raises(mg.InputError, match="--member does not apply"):
        mg.read(write("g", "1 2\n"), member="g")


def test_ldbcs_vertices_are_found_in_the_same_archive(write):
    assert mg.read(write("g", tarred({"g.e": "1 2\n", "g.v": "1\n2\n9\n"}))).vertex_count == 3


def test_no_member_is_written_under_its_own_name(write, folder):
    path = write("g.zip", zipped({f"../{folder.name}/out.parquet": parquet(source=[1], target=[2])}))
    assert edges_of(mg.read(path)) == [(1, 2)]
    assert list(folder.iterdir()) == [path]


@pytest.mark.parametrize("pack", [zipped, lambda members: tarred(members, "gz")], ids=["zip", "tar"])
def test_an_archive_that_expands_beyond_the_limit_is_refused(pack, write, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.source.FREE_EXPANSION", 0)
    monkeypatch.setattr("mpigraph.formats.source.MAX_RATIO", 100)
    with pytest.raises(mg.InputError, match="expands past"):
        mg.read(write("bomb", pack({"g.txt": "1 2\n" * 500_000})))


def test_a_parquet_page_that_fails_its_checksum_is_refused(write):
    table = pa.table({"source": [1], "target": [0x1122334455]})
    options = {"write_page_checksum": True, "compression": None, "write_statistics": False}
    content = saved(lambda file: pq.write_table(table, file, **options))
    with pytest.raises(mg.InputError, match="damaged"):
        mg.read(write("g", content.replace(b"\x55\x44\x33", b"\x56\x44\x33")))


@pytest.mark.parametrize(("mark", "no_edge"), [(1e20, 1e20), (np.inf, "inf"), (None, "nan")])
def test_a_parquet_weight_may_mean_no_edge(mark, no_edge, write):
    content = parquet(source=[1, 2, 3], target=[2, 3, 4], weight=pa.array([5, 7, mark], pa.float32()))
    graph = mg.read(write("g", content), no_edge=no_edge)
    assert (graph.vertex_count, edges_of(graph)) == (4, TRIO)


def test_an_attribute_can_name_the_vertices(write):
    path = write("g", GEXF)
    assert edges_of(mg.read(path, names="label")) == [("a", "b", 5), ("b", "c", 1)]
    with pytest.raises(mg.InputError, match=r"\['label'\]; correct --names"):
        mg.read(path, names="title")


def test_a_road_network_has_its_declared_nodes_and_any_column_for_a_weight(write):
    graph = mg.read(write("g", TNTP), columns="init_node,term_node,time")
    assert (graph.vertex_count, edges_of(graph)) == (4, [(1, 2, 6), (2, 3, 8)])
    assert graph.no_through == [1]
