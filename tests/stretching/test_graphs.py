"""Graphs of patterns and of glue, against their definitions."""

import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import stretchlib as sl
from stretchlib.stretching import column_graph, occupancy_graph, row_graph

both_kinds = pytest.mark.parametrize("stretch", [sl.stretch_rows, sl.stretch_columns])


@pytest.mark.parametrize("loops", [False, True])
@pytest.mark.parametrize("shape", [(0, 0), (3, 0), (1, 1), (7, 4), (4, 9)])
def test_row_and_column_graphs(shape, loops):
    M = np.random.default_rng(0).choice([-1, 0, 0, 1], shape)
    pairs = itertools.combinations_with_replacement if loops else itertools.combinations
    common = {(i, j): np.count_nonzero(M[i] * M[j]) for i, j in pairs(range(len(M)), 2)}
    for graph in row_graph(M, loops=loops), column_graph(M.T, loops=loops):
        assert list(graph) == list(range(len(M)))
        assert nx.get_edge_attributes(graph, "weight") == {e: k for e, k in common.items() if k}


def test_only_the_pattern_counts():
    assert list(row_graph([[1, 1], [1, -1]]).edges) == [(0, 1)]
    assert list(row_graph([[1e-200], [1e-200]]).edges) == [(0, 1)]
    assert list(occupancy_graph([[0, 1], [-1, 0]]).edges) == [(0, 1)]
    assert not row_graph(sp.coo_array(([1, 0], ([0, 1], [0, 0])))).edges
    assert row_graph(np.ones((2, 300), np.int8))[0][1]["weight"] == 300


def test_occupancy_graph():
    graph = occupancy_graph([[1, 2, 0, 0], [0, 1, 0, 0], [0, 3, 0, 0], [0, 0, 0, 1]])
    assert list(graph) == [0, 1, 2, 3]
    assert list(graph.edges) == [(0, 1), (1, 2)]
    with pytest.raises(ValueError, match="square"):
        occupancy_graph(np.ones((2, 3)))


@both_kinds
def test_each_cut_line_makes_a_chain(stretch):
    graph = stretch(np.ones((4, 4)), [2, 3], 3).glue_graph()
    assert list(graph) == list(range(8))
    assert sorted(graph.edges) == [(2, 4), (3, 5), (4, 6), (5, 7)]


@both_kinds
@pytest.mark.parametrize("seed", range(5))
def test_iterated_glue_is_a_forest_with_a_tree_for_each_line(stretch, seed):
    rng = np.random.default_rng(seed)
    S = np.ones((4, 4))
    for N in range(4, 14, 2):
        S = stretch(S, [rng.integers(N)], np.array_split(rng.permutation(N), 3))
    graph = S.glue_graph()
    assert nx.is_forest(graph)
    assert (len(graph), nx.number_connected_components(graph)) == (14, 4)


def test_glue_graph_follows_a_reordering():
    S = sl.stretch_rows(np.eye(2), [1], 3).reorder([2, 0, 3, 1], [3, 0, 2, 1])
    assert sorted(S.glue_graph().edges) == [(0, 2), (0, 3)]


def test_mixed_glue_graph():
    S = sl.stretch_columns(sl.stretch_rows(np.ones((3, 3)), [2], 2), [0], 2)
    graph = S.glue_graph()
    assert set(graph) == set(itertools.product(["row", "column"], range(5)))
    assert sorted(graph.edges) == [(("column", 0), ("column", 1)), (("row", 2), ("row", 3))]
