"""The NetworkX back end. A call that names a back end never falls back to another, so what passes here ran there."""

import copy
import inspect
import itertools
import pickle
import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from blastoff_networkx import FUNCTIONS, backend
from blastoff_networkx._offers import OFFERS
from networkx.utils.backends import _registered_algorithms as DISPATCHED
from networkx_calls import CALLS, CONSTRUCTIONS, GRAPHS, Derived, random_graph

pytestmark = [
    pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs"),
    pytest.mark.filterwarnings("ignore::RuntimeWarning"),  # both sides divide by 0 on a graph without edges
]

RANDOMISED = ["leiden_communities", "louvain_communities", "maximal_independent_set"]
# The graphs on which NetworkX fails by accident, or draws one of several answers.
ACCIDENTS = {
    "biadjacency_matrix": ["tournament"],
    "forceatlas2_layout": ["one node"],
    "hits": ["in pieces", "tree", "tournament"],
    "negative_edge_cycle": ["view"],
}
OURS = {"backend": "blastoff"}


def outcome(name: str, side: str, *args: Any, **kwargs: Any) -> Any:
    """What a call gives, or what it raises."""
    try:
        result = getattr(sys.modules[DISPATCHED[name].__module__], DISPATCHED[name].__name__)(
            *args, **kwargs, backend=side
        )
        return list(result) if isinstance(result, Iterator) else result
    except Exception as error:
        return error


def assert_same(ours: Any, theirs: Any, is_ordered: bool) -> None:
    if isinstance(theirs, nx.Graph):
        assert type(ours) is type(theirs)
        assert (ours.graph, ours._node, ours._adj) == (theirs.graph, theirs._node, theirs._adj)
    elif scipy.sparse.issparse(theirs):
        assert (ours.format, ours.dtype) == (theirs.format, theirs.dtype)
        assert_same(ours.toarray(), theirs.toarray(), is_ordered)
    elif isinstance(theirs, np.ndarray):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-12, strict=True)
    elif isinstance(theirs, dict):
        assert isinstance(ours, dict) and (list(ours) == list(theirs) if is_ordered else ours.keys() == theirs.keys())
        assert_same([ours[key] for key in theirs], list(theirs.values()), is_ordered)
    elif isinstance(theirs, list | tuple):
        assert type(ours) is type(theirs)
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other, is_ordered)
    elif isinstance(theirs, float) or theirs == 0:
        assert type(ours) in (bool, int, float) and ours == pytest.approx(theirs, rel=1e-9, abs=1e-10, nan_ok=True)
    else:
        assert (type(ours), ours) == (type(theirs), theirs)


def is_ordered(name: str, kwargs: dict[str, Any]) -> bool:
    """Whether the keys of a result come in NetworkX's order."""
    return not any(word in f"{name} {kwargs.get('method')}" for word in ("bellman", "floyd", "harmonic", "generalized"))


@pytest.mark.parametrize("name", [*CALLS, *CONSTRUCTIONS])
def test_a_function_answers_as_networkx_does(name: str) -> None:
    trials = [("", call.args, call.kwargs) for call in CONSTRUCTIONS.get(name, [])]
    for (title, graph), call in itertools.product(GRAPHS.items(), CALLS.get(name, [])):
        args = [it.make(graph) if isinstance(it, Derived) else it for it in call.args]
        kwargs = {key: it.make(graph) if isinstance(it, Derived) else it for key, it in call.kwargs.items()}
        trials += [] if title in ACCIDENTS.get(name, []) else [(title, (graph, *args), kwargs)]
    answered = 0
    for title, args, kwargs in trials:
        ours, theirs = (outcome(name, side, *args, **kwargs) for side in ("blastoff", "networkx"))
        if isinstance(ours, NotImplementedError):
            continue
        try:
            if isinstance(ours, Exception) or isinstance(theirs, Exception):
                assert type(ours) is type(theirs)
            else:
                assert_same(ours, theirs, is_ordered(name, kwargs))
                answered += 1
        except (AssertionError, ValueError) as error:
            raise AssertionError(f"{name}, {title}, {args[1:]} {kwargs}: {ours!r}, not {theirs!r}") from error
    assert answered


def test_every_function_is_tried() -> None:
    assert sorted([*CALLS, *CONSTRUCTIONS, *RANDOMISED]) == sorted(OFFERS) == FUNCTIONS
    assert len(FUNCTIONS) == 140


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_parameters_are_those_of_networkx(name: str) -> None:
    ours, theirs = (
        inspect.signature(it).parameters for it in (getattr(backend, name), inspect.unwrap(DISPATCHED[name]))
    )
    assert [(it.name, it.kind, it.default) for it in ours.values()] == [
        (it.name, it.kind, it.default) for it in theirs.values()
    ]


@pytest.mark.parametrize("find", [nx.community.louvain_communities, nx.community.leiden_communities])
def test_communities(find: Any) -> None:
    caves = nx.connected_caveman_graph(5, 6)
    assert find(caves, seed=1, **OURS) == [set(range(first, first + 6)) for first in range(0, 30, 6)]
    assert find(nx.empty_graph(2), **OURS) == [{0}, {1}]
    assert find(nx.Graph(), **OURS) == []


def test_a_maximal_independent_set() -> None:
    graph = random_graph(nx.Graph, 60, 200, 1)
    chosen = nx.maximal_independent_set(graph, [7], seed=3, **OURS)
    assert chosen[0] == 7 and len(set(chosen)) == len(chosen)
    assert nx.is_dominating_set(graph, chosen) and not graph.subgraph(chosen).size()


def test_a_negative_cycle() -> None:
    graph = nx.DiGraph([(0, 1, {"weight": 1}), (1, 2, {"weight": -2}), (2, 1, {"weight": 1})])
    assert nx.negative_edge_cycle(graph, **OURS)
    with pytest.raises(nx.NetworkXUnbounded):
        nx.single_source_bellman_ford(graph, 0, **OURS)


@pytest.mark.parametrize("length", [Fraction(1, 3), None, -1, 2**60, 2**70, float("inf"), "3"])
def test_lengths_that_floats_would_get_wrong_are_declined(length: object) -> None:
    graph = nx.DiGraph([(0, 1, {"weight": length})])
    with pytest.raises(NotImplementedError):
        nx.all_pairs_dijkstra(graph, **OURS)


def test_arguments_that_are_declined() -> None:
    class Hiding(nx.Graph):
        def neighbors(self, _: object) -> Iterator[object]:
            return iter(())

    path = nx.path_graph(3)
    assert backend.can_run("dijkstra_path", (path, 0, 2), {"weight": max}) == "the weights are a function"
    assert backend.can_run("bfs_edges", (path, 0), {"sort_neighbors": sorted}) == "`sort_neighbors` is given"
    assert "own way" in backend.can_run("bfs_edges", (Hiding(path), 0), {})
    assert backend.can_run("bfs_edges", (path, 0), {}) is True


def test_networkx_is_left_what_it_does_sooner() -> None:
    large = nx.circulant_graph(20_000, range(1, 8))
    large.add_edge("aside", "apart")
    for name, args in [("pagerank", ()), ("clustering", ()), ("single_source_dijkstra", (0,))]:
        assert backend.should_run(name, (large, *args), {}) is True
        assert isinstance(backend.should_run(name, (nx.karate_club_graph(), *args), {}), str)
    for name, args in [("clustering", (0,)), ("single_source_dijkstra", ("aside",)), ("has_path", (0, 1))]:
        assert isinstance(backend.should_run(name, (large, *args), {}), str)
    assert backend.should_run("betweenness_centrality", (nx.path_graph(5000),), {}) == "the graph is long and thin"
    assert isinstance(backend.should_run("is_connected", (large,), {}), str)
    nx.number_of_selfloops(large, **OURS)
    assert backend.should_run("is_connected", (large,), {}) is True


def test_a_change_is_seen_also_through_a_view() -> None:
    graph = nx.path_graph(4)
    view = graph.subgraph([0, 1, 2])
    assert nx.triangles(graph, 0, **OURS) == nx.triangles(view, 0, **OURS) == 0
    graph.add_edge(0, 2)
    assert nx.triangles(graph, 0, **OURS) == nx.triangles(view, 0, **OURS) == 1


def test_a_copy_leaves_the_matrices_behind() -> None:
    graph = nx.complete_graph(3)
    nx.triangles(graph, **OURS)
    assert b"blastoff_networkx" not in pickle.dumps(graph)
    for twin in (copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))):
        assert nx.triangles(twin, 0, **OURS) == 1


def test_a_result_shares_nothing_with_what_is_kept() -> None:
    graph = nx.path_graph(3)
    nx.to_scipy_sparse_array(graph, format="coo", **OURS).data[:] = 9
    assert nx.to_scipy_sparse_array(graph, **OURS).sum() == 4


def test_other_graphs_compile_nothing() -> None:
    def analyse(graph: Any) -> None:
        for function in (nx.pagerank, nx.clustering, nx.core_number, nx.is_connected):
            function(graph, **OURS)
        nx.single_source_dijkstra(graph, 0, **OURS)

    analyse(nx.path_graph(3))
    before = gb.statistics()
    analyse(nx.karate_club_graph())
    assert gb.statistics().compiled == before.compiled and gb.statistics().run > before.run


def test_importing_networkx_loads_no_compiler_and_one_variable_turns_it_on(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("NETWORKX_BACKEND_PRIORITY", "blastoff")
    script = """
import sys, networkx as nx
assert "blastoff" in nx.pagerank.backends and "blastoff" not in sys.modules
assert sum(nx.triangles(nx.complete_graph(600)).values()) == 600 * 599 * 598 // 2
assert sys.modules["blastoff"].statistics().run
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_nodes_are_told_apart_by_equality_and_not_by_hash() -> None:
    graph = nx.DiGraph([(-1, -2), (-2, 1), (1.0, 2**61), (2**61, True)])  # two pairs of these have one hash each
    assert nx.to_numpy_array(graph, **OURS).tolist() == [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 1, 0]]


def test_an_undirected_view_whose_weights_depend_on_the_direction_is_declined() -> None:
    graph = nx.DiGraph([(0, 1, {"weight": 1}), (1, 2, {"weight": 2}), (2, 1, {"weight": 2})])
    view = graph.to_undirected(as_view=True)
    assert nx.pagerank(view, **OURS) == pytest.approx(nx.pagerank(view))
    graph.add_edge(1, 0, weight=5)
    assert nx.is_connected(view, **OURS)
    with pytest.raises(NotImplementedError):
        nx.pagerank(view, **OURS)


def test_a_matrix_of_truth_values_needs_a_type() -> None:
    graph = nx.MultiGraph([(0, 1, {"weight": True}), (0, 1, {"weight": True}), (1, 1, {"weight": True})])
    assert nx.adjacency_matrix(graph, dtype=int, **OURS).toarray().tolist() == [[0, 2], [2, 1]]
    with pytest.raises(NotImplementedError):
        nx.adjacency_matrix(graph, **OURS)


@pytest.mark.filterwarnings("error")
def test_a_call_that_networkx_does_not_warn_of_sees_a_changed_weight() -> None:
    graph = nx.Graph([(0, 1, {"weight": 1})])
    assert nx.dijkstra_path_length(graph, 0, 1, **OURS) == 1
    graph[0][1]["weight"] = 5
    assert nx.ego_graph(graph, 0, 2, distance="weight", **OURS).order() == 1


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", ["toll", "real"])
def test_edges_all_over_the_heap_keep_their_order(kind: type, weight: str) -> None:
    graph = nx.relabel_nodes(
        random_graph(kind, 3000, 12_000, 1, loops=True), lambda node: f"n{node}" if node % 2 else node
    )
    ours, theirs = (nx.single_source_dijkstra(graph, 0, weight=weight, backend=it) for it in ("blastoff", "networkx"))
    assert_same(ours, theirs, is_ordered=True)
