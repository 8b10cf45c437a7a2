"""The headline programs in SciPy, by `csgraph` where it has the algorithm, and loading by SciPy and pandas."""

import numpy as np
import scipy.io
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, tril

from bench.peers import Answer, main, timed


def weighted(path: str) -> csr_array:
    """The weights of a Matrix Market file, as floats."""
    return csr_array(scipy.io.mmread(path), dtype=float)


def pattern(path: str) -> csr_array:
    """1 for each edge."""
    return weighted(path).sign()


def bfs(path: str) -> Answer:
    """A search tree from vertex 0. Its levels are worked out off the clock."""
    graph = pattern(path)
    order, _ = timed(lambda: csgraph.breadth_first_order(graph, 0))
    return len(order), csgraph.dijkstra(graph, indices=0)[order].sum()


def sssp(path: str) -> Answer:
    """Dijkstra's algorithm from vertex 0."""
    graph = weighted(path)
    dist = timed(lambda: csgraph.dijkstra(graph, indices=0))
    return np.isfinite(dist).sum(), dist[np.isfinite(dist)].sum()


def pagerank(path: str) -> Answer:
    """Twenty rounds, with the rank of dead ends shared by all."""
    graph, damping = pattern(path), 0.85
    n = graph.shape[0]

    def ranks() -> NDArray[np.float64]:
        out = np.diff(graph.indptr)
        dead, scale = np.flatnonzero(out == 0), damping / np.maximum(out, 1)
        rank = np.full(n, 1 / n)
        for _ in range(20):
            rank = graph @ (rank * scale) + (1 - damping + damping * rank[dead].sum()) / n
        return rank

    rank = timed(ranks)
    return [rank @ rank * n]


def triangles(path: str) -> Answer:
    """A whole product, masked afterwards, since SciPy has no masked one."""
    graph = pattern(path)

    def count() -> float:
        lower = tril(graph, -1, format="csr")
        return float((lower * (lower @ lower.T)).sum())

    return [timed(count)]


def components(path: str) -> Answer:
    """Components by search. Each is labelled with its least vertex off the clock."""
    graph = pattern(path)
    # In a symmetric graph the strong components are the weak ones, and need no transpose.
    count, label = timed(lambda: csgraph.connected_components(graph, connection="strong"))
    return count, np.unique(label, return_index=True)[1][label].sum()


def edge_list(path: str) -> csr_array:
    """The matrix of a `txt` list of numbers or a `csv` list of names."""
    import pandas as pd  # Only here, so that it adds nothing to the other programs' memory.

    if path.endswith(".txt"):
        edges = pd.read_csv(path, sep="\t", names=["source", "target", "weight"], dtype=np.int32)
        rows, columns = edges["source"].to_numpy(), edges["target"].to_numpy()
    else:
        edges = pd.read_csv(path)
        rows, columns = pd.factorize(pd.concat([edges["source"], edges["target"]]))[0].reshape(2, -1)
    n = max(rows.max(), columns.max()) + 1
    return csr_array((edges["weight"].to_numpy(float), (rows, columns)), shape=(n, n))


def load(path: str) -> Answer:
    """From a file to compressed rows."""
    graph = timed(lambda: scipy.io.mmread(path).tocsr() if path.endswith(".mtx") else edge_list(path))
    return graph.shape[0], graph.nnz, graph.sum()


if __name__ == "__main__":
    main({program.__name__: program for program in (bfs, sssp, pagerank, triangles, components, load)})
