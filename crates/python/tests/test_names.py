"""Names stay with their vertices, and every algorithm agrees on what an edge is."""

import copy
import math
from collections.abc import Callable
from pathlib import Path

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from blastoff import algorithms

U = gb.Vector({"a": 1, "b": 2}, nodes="ab")
V = gb.Vector({"a": 10, "b": 20}, nodes="ba")
LINK = gb.Matrix(nx.DiGraph([("a", "b")]), nodes="ba")


def assigned(mask: gb.Vector | None) -> gb.Vector:
    target = U.copy()
    target[mask] = V
    return target


def accumulated() -> gb.Vector:
    target = U.copy()
    target += V
    return target


@pytest.mark.parametrize(
    ("result", "wanted"),
    [
        (lambda: U + V, {"a": 11, "b": 22}),
        (lambda: V - U, {"a": 9, "b": 18}),
        (lambda: U * V, {"a": 10, "b": 40}),
        (lambda: U @ LINK, {"b": 1}),
        (lambda: LINK @ U, {"a": 2}),
        (lambda: assigned(None), {"a": 10, "b": 20}),
        (lambda: assigned(gb.Vector({"b": True}, nodes="ba")), {"a": 1, "b": 20}),
        (accumulated, {"a": 11, "b": 22}),
        (lambda: algorithms.personalised_page_rank(LINK, gb.Vector({"b": 1}, nodes="ab")), {"a": 0, "b": 1}),
    ],
)
def test_containers_meet_by_name(result: Callable[[], gb.Vector], wanted: dict[str, int]) -> None:
    assert result().to_dict() == wanted


def test_other_names_do_not_meet() -> None:
    with pytest.raises(ValueError, match="only one has 'b'"):
        U + gb.Vector([1, 2], nodes="ac")


def test_a_vertex_in_a_result_is_named() -> None:
    assert algorithms.bfs_parents(nx.DiGraph([(2, 0), (0, 1)]), 2).to_dict() == {2: 2, 0: 2, 1: 0}


def test_an_undirected_graph_stays_so() -> None:
    path = nx.path_graph(3)
    assert nx.utils.edges_equal(gb.Matrix(path).to_networkx().edges, path.edges)
    assert not algorithms.subgraph(path, [0, 1]).to_networkx().is_directed()
    assert gb.Matrix(path.to_directed()).to_networkx().is_directed()


def test_a_list_of_vertices_is_no_mask() -> None:
    chain = nx.path_graph(3, nx.DiGraph)
    assert list(algorithms.subgraph(chain, [2, 0, 1]).to_networkx().edges) == [(0, 1), (1, 2)]
    assert list(algorithms.subgraph(chain, [False, True, True]).to_networkx().edges) == [(1, 2)]
    with pytest.raises(ValueError, match="vertices or a mask"):
        algorithms.subgraph(chain, [0, 1, 1])


def test_a_weight_that_no_edge_has() -> None:
    with pytest.raises((KeyError, ValueError), match="km"):
        gb.Matrix(nx.Graph([(0, 1, {"length": 5})]), weight="km")


def test_a_zero_is_an_edge_only_if_it_is_stored_in_a_sparse_matrix() -> None:
    table = np.array([[0, 0, 5], [0, 0, 1], [0, 0, 0]])
    assert algorithms.shortest_paths(table, 0).to_list() == [0, None, 5]
    stored = scipy.sparse.csr_array(([0, 5, 1, math.inf], ([0, 0, 1, 2], [1, 2, 2, 3])), shape=(4, 4))
    assert algorithms.shortest_paths(stored, 0).to_list() == [0, 0, 1, None]
    assert algorithms.weak_components(stored).to_list() == [0, 0, 0, 3]
    with pytest.raises(ValueError, match="absent=0"):
        algorithms.page_rank(gb.Matrix(table))


def test_parallel_edges_are_summed_as_weights_and_the_shortest_is_the_length() -> None:
    roads = nx.MultiDiGraph([("a", "b", {"weight": 5}), ("a", "b", {"weight": 3}), ("a", "c", {"weight": 1})])
    assert algorithms.shortest_paths(gb.Matrix(roads), "a").to_dict() == {"a": 0, "b": 3, "c": 1}
    assert algorithms.page_rank(roads).to_dict() == pytest.approx(nx.pagerank(roads, tol=1e-12))


def test_nan_is_ranked_last() -> None:
    assert [vertex for vertex, _ in algorithms.top(gb.Vector([1, math.nan, 3, -math.inf]), 4)] == [2, 0, 3, 1]


def test_the_shortest_parallel_edge_is_kept_or_missed_aloud() -> None:
    roads = gb.Matrix(nx.MultiDiGraph([(0, 1, {"weight": 5}), (0, 1, {"weight": 3})]))
    listed = ([5, 3], ([0, 0], [1, 1]))
    same = [roads.T.T, roads.astype(float), roads[:, :], copy.deepcopy(roads)]
    for graph in [*same, scipy.sparse.coo_array(listed, shape=(2, 2))]:
        assert algorithms.shortest_paths(graph, 0).to_list() == [0, 3]
    with pytest.raises(ValueError, match="parallel"):
        algorithms.shortest_paths(roads * 2, 0)
    closed = nx.MultiDiGraph([(0, 1, {"weight": math.inf}), (0, 1, {"weight": 3})])
    assert algorithms.bfs_levels(closed, 0).to_list() == [0, 1]


def test_a_slice_and_a_file_name_their_vertices(tmp_path: Path) -> None:
    graph = nx.Graph([("a", "b"), ("b", "c"), ("d", "e")])
    parents = algorithms.bfs_parents(graph, "a")
    assert parents[2:].to_dict() == {"c": "b"}
    gb.write(tmp_path / "p.csv", parents)
    assert (tmp_path / "p.csv").read_text().split()[1:] == ['"a","a"', '"b","a"', '"c","b"', '"d",', '"e",']
    assert algorithms.subgraph(graph, graph.nodes).nvals == 6


def test_a_zero_in_a_table_is_no_edge(tmp_path: Path) -> None:
    (tmp_path / "t.csv").write_text(",a,b,c\na,,1,0\nb,1,,0\nc,0,0,\n")
    table = gb.read(tmp_path / "t.csv", format="table", nodes=True)
    assert algorithms.weak_components(table).to_dict() == {"a": "a", "b": "a", "c": "c"}
