"""Comparing the backend with the NetworkX that is installed, whatever its version."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
import pytest


def assert_same(found, expected):
    if isinstance(expected, Iterator):
        assert isinstance(found, Iterator)
        found, expected = list(found), list(expected)
    if isinstance(expected, nx.Graph):
        assert type(found) is type(expected)
        assert nx.utils.graphs_equal(found, expected)
    elif isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for key in expected:
            assert_same(found[key], expected[key])
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, float | np.ndarray):
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-17)
    else:
        assert found == expected


def compare(name, graph, *arguments, **keywords):
    function = getattr(nx, name)
    assert_same(function(graph, *arguments, backend="mpigraph", **keywords), function(graph, *arguments, **keywords))


def compare_bits(name, graph, *arguments, **keywords):
    function = getattr(nx, name)
    found, expected = (function(graph, *arguments, backend=backend, **keywords) for backend in ("mpigraph", "networkx"))
    if isinstance(expected, Iterator):
        found, expected = list(found), list(expected)
    assert found == expected


def compare_answers_or_errors(name, graph, *arguments, **keywords):
    function = getattr(nx, name)
    try:
        expected = function(graph, *arguments, **keywords)
    except (nx.NetworkXException, ValueError) as error:
        with pytest.raises(type(error)):
            function(graph, *arguments, backend="mpigraph", **keywords)
    else:
        assert_same(function(graph, *arguments, backend="mpigraph", **keywords), expected)


def weighted(graph, weight):
    nx.set_edge_attributes(graph, weight, "weight")
    return graph
