"""The algorithms in our package."""

import blastoff as gb

from bench.peers import Answer, main, timed
from bench.pygb import DAMPING, LEAST_SECONDS, ROUNDS


def levels(path: str) -> Answer:
    """Breadth-first search from vertex 0."""
    graph = gb.read(path, bool, weights=False).wait()
    n = graph.shape[0]

    def search() -> gb.Vector:
        level, front = gb.Vector(shape=n, dtype=int), gb.Vector(([True], [0]), shape=n)
        depth = 0
        while front.nvals:
            depth += 1
            level[front][:] = depth
            with gb.LogicalSemiring:
                front[~level, gb.Replace] = graph.T @ front
        return level.wait()

    level = timed(search, LEAST_SECONDS)
    return level.nvals, gb.reduce(level)


def distances(path: str) -> Answer:
    """Bellman-Ford from vertex 0, until a round changes nothing."""
    graph = gb.read(path)

    def relax() -> gb.Vector:
        distance = gb.Vector(([0.0], [0]), shape=graph.shape[0])
        before, state = None, (1, 0.0)
        while state != before:
            with gb.MinPlusSemiring:
                distance += graph.T @ distance
            before, state = state, (distance.nvals, gb.reduce(distance))
        return distance

    distance = timed(relax, LEAST_SECONDS)
    return distance.nvals, gb.reduce(distance)


def closures(path: str) -> Answer:
    """The triangles, from a lower triangle that is given."""
    lower = gb.utilities.tril(gb.read(path, weights=False), -1).wait()

    def count() -> float:
        closed = gb.Matrix(shape=lower.shape, dtype=int)
        closed[lower] = lower @ lower.T
        return float(gb.reduce(closed))

    return [timed(count, LEAST_SECONDS)]


def ranks(path: str) -> Answer:
    """PageRank by the weights of the edges."""
    graph = gb.read(path)
    n = graph.shape[0]

    def iterate() -> gb.Vector:
        walk = graph.copy()
        gb.utilities.normalize_rows(walk)
        walk[None] = walk * DAMPING
        rank, following, change = (gb.Vector(shape=n) for _ in range(3))
        rank[:] = 1 / n
        for _ in range(ROUNDS):
            with gb.Accumulator("Second"):
                following[None] += rank @ walk
            following[None] = following + (1 - DAMPING) / n
            with gb.BinaryOp("Minus"):
                change[None] = rank + following
            change[None] = change * change
            gb.reduce(change)
            rank[:] = following
        return rank.wait()

    rank = timed(iterate, LEAST_SECONDS)
    return [n * (rank @ rank)]


def product(_: str) -> Answer:
    """The first product of a process."""
    matrix = gb.Matrix(([1, 2], ([0, 1], [1, 0])))
    return [(matrix @ matrix).nvals]


if __name__ == "__main__":
    main({program.__name__: program for program in (levels, distances, closures, ranks, product)})
