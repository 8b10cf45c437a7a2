"""The algorithms in NetworKit."""

from collections.abc import Callable
from typing import Any

import networkit as nk
import numpy as np
from scipy.sparse import csr_array, triu

from bench.library import DAMPING, SOURCES, TOLERANCE, reached, thinned, timed, weights
from bench.peers import Answer, main


def build(matrix: csr_array, weighted: bool = False, directed: bool = False) -> Any:
    """A graph with the entries of a matrix."""
    edges = (matrix if directed else triu(matrix)).tocoo()
    ends = (edges.row.astype(np.int64), edges.col.astype(np.int64))
    graph = nk.Graph(matrix.shape[0], weighted=weighted, directed=directed)
    graph.addEdges((edges.data, ends) if weighted else ends)
    return graph


def ran(graph: Any, algorithm: Callable[[Any], Any]) -> Any:
    """Times the making and the running of an algorithm."""
    return timed(lambda: algorithm(graph).run())


def bfs_levels(path: str) -> Answer:
    """Without the paths."""
    return reached(ran(build(weights(path)), lambda it: nk.distance.BFS(it, 0, storePaths=False)).getDistances())[:1]


def shortest_paths(path: str) -> Answer:
    """Dijkstra's algorithm, without the paths."""
    graph = build(weights(path), weighted=True)
    return reached(ran(graph, lambda it: nk.distance.Dijkstra(it, 0, storePaths=False)).getDistances())


def page_rank(path: str) -> Answer:
    """To our tolerance, in our norm."""

    def algorithm(graph: Any) -> Any:
        sinks = nk.centrality.SinkHandling.DistributeSinks
        ranks = nk.centrality.PageRank(graph, DAMPING, TOLERANCE, distributeSinks=sinks)
        ranks.norm = nk.centrality.Norm.L1_NORM
        return ranks

    scores = np.array(ran(build(weights(path), weighted=True), algorithm).scores())
    return [round(scores.max() / scores.sum() * len(scores), 3)]


def weak_components(path: str) -> Answer:
    """The serial search, which is the quicker of its two."""
    return [ran(build(weights(path)), nk.components.ConnectedComponents).numberOfComponents()]


def strong_components(path: str) -> Answer:
    """Tarjan's algorithm."""
    return [ran(build(thinned(path), directed=True), nk.components.StronglyConnectedComponents).numberOfComponents()]


def core_numbers(path: str) -> Answer:
    """ParK."""
    return [sum(ran(build(weights(path)), nk.centrality.CoreDecomposition).scores())]


def clustering(path: str) -> Answer:
    """In its turbo mode, which orients the edges."""
    return [sum(ran(build(weights(path)), lambda it: nk.centrality.LocalClusteringCoefficient(it, True)).scores())]


def label_propagation(path: str) -> Answer:
    """PLP, which stops when nearly no label changes."""
    ran(build(weights(path)), nk.community.PLP)
    return []


def modularity(path: str, algorithm: Callable[[Any], Any]) -> Answer:
    """Times a search for communities, and gives their modularity."""
    graph = build(weights(path), weighted=True)
    return [nk.community.Modularity().getQuality(ran(graph, algorithm).getPartition(), graph)]


def louvain(path: str) -> Answer:
    """PLM, without its refinement."""
    return modularity(path, nk.community.PLM)


def leiden(path: str) -> Answer:
    """Two passes, as ours makes."""
    return modularity(path, lambda it: nk.community.ParallelLeiden(it, iterations=2))


def minimum_spanning_forest(path: str) -> Answer:
    """Kruskal's algorithm."""
    return [ran(build(weights(path), weighted=True), nk.graph.KruskalMSF).getTotalWeight()]


def betweenness_from(path: str) -> Answer:
    """From sources that it picks at random, so that on a graph with lone vertices it has less to do."""
    nk.setSeed(1, False)
    ran(build(weights(path)), lambda it: nk.centrality.EstimateBetweenness(it, SOURCES, False, True))
    return []


if __name__ == "__main__":
    main(globals())
