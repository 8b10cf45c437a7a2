"""PageRank in `float32` from Python, which is the precision that GAP has. It prints no answer, as GAP's does not."""

import blastoff as gb
import numpy as np

from bench.peers import Answer, main, timed

DAMPING = 0.85


def pagerank(path: str) -> Answer:
    """Twenty rounds as `pr_spmv` has them, each of which also measures its change."""
    graph = gb.read(path, np.float32, weights=False).wait()
    n = graph.shape[0]

    def iterate() -> gb.Vector:
        degree = gb.reduce(graph, axis=1)
        rank = gb.Vector(shape=n, dtype=np.float32)
        rank[:] = 1 / n
        for _ in range(20):
            following = gb.Vector(shape=n, dtype=np.float32)
            following[:] = (1 - DAMPING) / n
            following += DAMPING * (graph.T @ (rank / degree))
            gb.reduce(abs(following - rank))
            rank = following
        return rank.wait()

    timed(iterate, 0.3)
    return []


if __name__ == "__main__":
    main({"pagerank": pagerank})
