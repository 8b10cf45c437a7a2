"""The algorithm library, against NetworkX."""

from collections.abc import Callable
from typing import Any

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
from blastoff import algorithms

_: Any = None  # an absent entry

GRAPH = nx.les_miserables_graph()


def edges(matrix: gb.Matrix) -> set[frozenset[str]]:
    return {frozenset(edge) for edge in matrix.to_networkx().edges}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda g: algorithms.bfs_levels(g, "Cosette"), lambda g: nx.shortest_path_length(g, "Cosette")),
        (
            lambda g: algorithms.shortest_paths(g, "Javert"),
            lambda g: nx.shortest_path_length(g, "Javert", weight="weight"),
        ),
        (algorithms.pageRank, lambda g: nx.pagerank(g, tol=1e-12)),
        (
            lambda g: algorithms.personalised_page_rank(g, {"Marius": 1}),
            lambda g: nx.pagerank(g, personalization={"Marius": 1}, tol=1e-12, max_iter=1000),
        ),
        (lambda g: algorithms.hits(g)[1], lambda g: nx.hits(g)[1]),
        (lambda g: algorithms.katz(g, 0.01), lambda g: nx.katz_centrality_numpy(g, 0.01, weight="weight")),
        (algorithms.betweenness, lambda g: nx.betweenness_centrality(g.to_directed(), normalized=False)),
        (algorithms.closeness, nx.closeness_centrality),
        (lambda g: algorithms.closeness_of(g, ["Marius"]), lambda g: {"Marius": nx.closeness_centrality(g, "Marius")}),
        (algorithms.triangles, nx.triangles),
        (algorithms.clustering, nx.clustering),
        (algorithms.core_numbers, nx.core_number),
        (algorithms.directed_core_numbers, lambda g: nx.core_number(g.to_directed())),
    ],
)
def test_scores_by_name(ours: Callable[[nx.Graph], gb.Vector], theirs: Callable[[nx.Graph], object]) -> None:
    assert ours(GRAPH).to_dict() == pytest.approx(theirs(GRAPH), abs=1e-6)


def test_a_component_is_called_by_its_first_vertex() -> None:
    for components in (algorithms.weak_components, algorithms.strong_components):
        assert components(GRAPH).to_dict() == dict.fromkeys(GRAPH, "Napoleon")


def test_subgraphs() -> None:
    assert edges(algorithms.k_core(GRAPH, 6)) == set(map(frozenset, nx.k_core(GRAPH, 6).edges))
    assert edges(algorithms.k_truss(GRAPH, 6)) == set(map(frozenset, nx.k_truss(GRAPH, 6).edges))
    assert edges(algorithms.subgraph(GRAPH, {"Marius": 1, "Cosette": 1})) == {frozenset(["Marius", "Cosette"])}
    assert algorithms.undirected([[5]]).nvals == 0
    forest = algorithms.minimum_spanning_forest(GRAPH).to_networkx(directed=False)
    assert forest.size("weight") == nx.minimum_spanning_tree(GRAPH).size("weight")


def test_other_algorithms() -> None:
    matrix = gb.Matrix(GRAPH)
    assert algorithms.triangle_count(matrix) == sum(nx.triangles(GRAPH).values()) // 3
    np.testing.assert_array_equal(algorithms.all_pairs_shortest_paths(matrix), nx.floyd_warshall_numpy(GRAPH))
    assert algorithms.top(algorithms.page_rank(matrix), 1)[0][0] == "Valjean"
    similar = algorithms.jaccard(matrix).to_networkx()["Marius"]["Cosette"]["weight"]
    assert similar == pytest.approx(next(nx.jaccard_coefficient(GRAPH, [("Marius", "Cosette")]))[2])
    chosen = [node for node, is_chosen in algorithms.maximal_independent_set(matrix).to_dict().items() if is_chosen]
    assert nx.is_dominating_set(GRAPH, chosen) and not GRAPH.subgraph(chosen).edges

    path = nx.path_graph(4, nx.DiGraph)
    assert algorithms.bfs_parents(path, 1).to_list() == [_, 1, 1, 2]
    assert algorithms.bfs_levels(path, [1, 3]).to_list() == [[_, _], [0, _], [1, _], [2, 0]]
    assert algorithms.betweenness_from(path, [0]).to_list() == [0, 2, 1, 0]
    labels = algorithms.label_propagation(nx.disjoint_union(*[nx.complete_graph(3)] * 2)).to_list()
    assert len(set(labels[:3])) == len(set(labels[3:])) == 1 and labels[0] != labels[3]


def test_a_tuple_is_several_vertices_unless_it_is_the_name_of_one() -> None:
    assert algorithms.bfs_levels(nx.grid_2d_graph(1, 2), (0, 1)).to_dict() == {(0, 0): 1, (0, 1): 0}
    assert algorithms.bfs_levels(nx.path_graph(2), (0, 1)).to_list() == [[0, 1], [1, 0]]


def test_bad_graphs() -> None:
    with pytest.raises(ValueError, match="square"):
        algorithms.page_rank([[1, 2]])
    with pytest.raises(KeyError, match="Nobody"):
        algorithms.bfs_levels(GRAPH, "Nobody")
    with pytest.raises(ValueError, match="negative"):
        algorithms.shortest_paths(gb.Matrix([[0, -1], [-1, 0]], absent=0), 0)
