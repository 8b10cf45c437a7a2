"""The algorithms that SciPy has."""

from scipy.sparse import csgraph

from bench.library import reached, thinned, timed, weights
from bench.peers import Answer, main


def bfs_levels(path: str) -> Answer:
    """A search tree, without its levels."""
    graph = weights(path)
    return [len(timed(lambda: csgraph.breadth_first_order(graph, 0))[0])]


def shortest_paths(path: str) -> Answer:
    """Dijkstra's algorithm."""
    graph = weights(path)
    return reached(timed(lambda: csgraph.dijkstra(graph, indices=0)))


def weak_components(path: str) -> Answer:
    """Those of a symmetric matrix are its strong ones, which SciPy finds sooner."""
    graph = weights(path)
    return [timed(lambda: csgraph.connected_components(graph, connection="strong"))[0]]


def strong_components(path: str) -> Answer:
    """Pearce's algorithm."""
    graph = thinned(path)
    return [timed(lambda: csgraph.connected_components(graph, connection="strong"))[0]]


def minimum_spanning_forest(path: str) -> Answer:
    """Kruskal's algorithm."""
    graph = weights(path)
    return [timed(lambda: csgraph.minimum_spanning_tree(graph)).sum()]


if __name__ == "__main__":
    main(globals())
