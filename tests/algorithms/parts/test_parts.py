import networkx as nx
import numpy as np
import pytest
from cases import random_cases
from road_cases import random_roads

import mpigraph as mg


def table_of(graph):
    return graph.team.share(mg.to_table(graph).to_pylist())


def assert_same_graph(graph, expected):
    assert table_of(graph) == table_of(expected)
    assert graph.vertices.allgather().tolist() == expected.vertices.allgather().tolist()
    assert graph.no_through == expected.no_through
    assert np.array_equal(mg.apsp(graph).distance.allgather(), mg.apsp(expected).distance.allgather())
    mg.components(graph).verify()


def from_rows(rows, like, vertices):
    columns = [[row[title] for row in rows] for title in ("source", "target", "weight") if not rows or title in rows[0]]
    return mg.from_edges(*columns, directed=like.directed, vertices=list(vertices), comm=like.team.comm)


def test_new_weights_go_by_the_table_of_edges(any_comm):
    for case in random_cases(12, least=2):
        for graph in (case.graph(any_comm), case.matrix_graph(any_comm)):
            rows = table_of(graph)
            weights = np.arange(len(rows)) / 2
            expected = from_rows(
                [row | {"weight": w} for row, w in zip(rows, weights, strict=True)], graph, range(case.order)
            )
            shares = np.array_split(weights, any_comm.size)
            for given in (weights, shares[any_comm.rank], weights if any_comm.rank == 0 else None):
                assert table_of(mg.reweighted(graph, given)) == table_of(expected)
            assert_same_graph(mg.reweighted(graph, weights), expected)
            assert table_of(graph) == rows


def test_parts_keep_their_names_and_weights(any_comm):
    for case in random_cases(18, least=4):
        graph = case.graph(any_comm)
        rows = table_of(graph)
        kept = [vertex for vertex in range(case.order) if vertex % 3 or vertex > 9]
        inside = [row for row in rows if row["source"] in kept and row["target"] in kept]
        for vertices in (kept, np.isin(np.arange(case.order), kept)):
            assert_same_graph(mg.subgraph(graph, vertices), from_rows(inside, graph, kept))

        expected = from_rows(rows[::2], graph, range(case.order))
        assert_same_graph(mg.subgraph(graph, edges=np.arange(len(rows)) % 2 == 0), expected)
        ends = [(row["source"], row["target"]) for row in rows]
        assert_same_graph(mg.subgraph(graph, edges=ends[::2]), expected)
        assert_same_graph(mg.subgraph(graph, without=ends[1::2]), expected)


def test_rows_compete_again_as_if_the_file_had_changed(any_comm):
    for roads in random_roads(15):
        graph = roads.graph(any_comm)
        weights = [(7 * row) % 4 for row in range(len(roads.links))]
        twin = mg.reweighted(graph, weights, by_row=True)
        roads.links = [(u, v, w, *rest) for (u, v, _, *rest), w in zip(roads.links, weights, strict=True)]
        assert_same_graph(twin, roads.graph(any_comm))

        is_kept = np.arange(len(roads.links)) % 3 > 0
        part = mg.subgraph(twin, vertices=range(1, roads.order), edges=is_kept, by_row=True)
        roads.links = [link for link, stays in zip(roads.links, is_kept, strict=True) if stays]
        oracle = roads.oracle().subgraph(range(1, roads.order))
        found = {(row["source"], row["target"]): (row["weight"], row["km"]) for row in table_of(part)}
        assert len(found) == oracle.number_of_edges()
        assert all(found[ends] == (oracle.edges[ends]["weight"], oracle.edges[ends]["km"]) for ends in found)
        assert all(is_kept[row["row"]] for row in table_of(part))
        assert part.no_through == [zone for zone in roads.zones if zone]


def test_an_attribute_as_the_weight_and_text_names():
    graph = mg.from_networkx(nx.relabel_nodes(nx.karate_club_graph(), str), attributes=["weight"], weight=None)
    part = mg.reweighted(mg.subgraph(graph, ["0", "1", "2"]), "weight")
    assert [(row["source"], row["target"], row["weight"]) for row in table_of(part)] == [
        ("0", "1", 4),
        ("0", "2", 5),
        ("1", "2", 6),
    ]


@pytest.mark.parametrize(
    ("derive", "message"),
    [
        (lambda graph: mg.reweighted(graph, [1] * 25), "25 items, but there are 12 edges"),
        (lambda graph: mg.reweighted(graph, [np.nan] * 12), "nan at index 0, which is not finite"),
        (lambda graph: mg.reweighted(graph, [1] * 12, by_row=True), "attributes="),
        (lambda graph: mg.subgraph(graph, without=[(0, 8)]), "no edge from 0 to 8"),
        (lambda graph: mg.subgraph(graph, [99]), "99 is not a vertex"),
        (lambda graph: mg.subgraph(graph, [True] * 10), "10 items, but there are 9 vertices"),
    ],
)
def test_refusals(derive, message):
    with pytest.raises(mg.InputError, match=message):
        derive(mg.read("grid:side=3"))
