"""The algorithms in igraph."""

from typing import Any

import igraph
import numpy as np
from scipy.sparse import csr_array, triu

from bench.library import DAMPING, reached, sources, thinned, timed, weights
from bench.peers import Answer, main


def build(matrix: csr_array, directed: bool = False) -> Any:
    """A graph with the entries of a matrix, and their values as the attribute `weight`."""
    edges = (matrix if directed else triu(matrix)).tocoo()
    graph = igraph.Graph(matrix.shape[0], np.column_stack([edges.row, edges.col]), directed=directed)
    graph.es["weight"] = edges.data.tolist()
    return graph


def bfs_levels(path: str) -> Answer:
    """Distances without weights."""
    graph = build(weights(path))
    return reached(timed(lambda: graph.distances(0)))[:1]


def shortest_paths(path: str) -> Answer:
    """Dijkstra's algorithm."""
    graph = build(weights(path))
    return reached(timed(lambda: graph.distances(0, weights="weight")))


def page_rank(path: str) -> Answer:
    """PRPACK, whose tolerance is ours."""
    graph = build(weights(path))
    return [round(max(timed(lambda: graph.pagerank(damping=DAMPING, weights="weight"))) * graph.vcount(), 3)]


def weak_components(path: str) -> Answer:
    """A search."""
    return [len(timed(build(weights(path)).connected_components))]


def strong_components(path: str) -> Answer:
    """Kosaraju's algorithm."""
    return [len(timed(build(thinned(path), directed=True).connected_components))]


def core_numbers(path: str) -> Answer:
    """Batagelj and Zaversnik's algorithm."""
    return [sum(timed(build(weights(path)).coreness))]


def clustering(path: str) -> Answer:
    """With 0 where a vertex has no pair of neighbours."""
    graph = build(weights(path))
    return [sum(timed(lambda: graph.transitivity_local_undirected(mode="zero")))]


def label_propagation(path: str) -> Answer:
    """Until each vertex has a commonest label."""
    timed(build(weights(path)).community_label_propagation)
    return []


def louvain(path: str) -> Answer:
    """Its multilevel method."""
    graph = build(weights(path))
    return [graph.modularity(timed(lambda: graph.community_multilevel("weight")), "weight")]


def leiden(path: str) -> Answer:
    """Two passes, as ours makes."""
    graph = build(weights(path))
    return [graph.modularity(timed(lambda: graph.community_leiden("modularity", "weight")), "weight")]


def minimum_spanning_forest(path: str) -> Answer:
    """As a list of edges."""
    graph = build(weights(path))
    return [sum(graph.es[timed(lambda: graph.spanning_tree("weight", return_tree=False))]["weight"])]


def betweenness_from(path: str) -> Answer:
    """It halves the scores of an undirected graph."""
    matrix = weights(path)
    graph, chosen = build(matrix), sources(matrix)
    return [2 * sum(timed(lambda: graph.betweenness(sources=chosen)))]


if __name__ == "__main__":
    main(globals())
