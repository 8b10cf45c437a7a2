"""The algorithms in python-graphblas, which is given structural masks and its quickest semirings.

The graphs are undirected, so `A` stands for its transpose wherever that is faster.
"""

from graphblas import Matrix, Vector, binary, select, semiring

from bench.peers import Answer, main, timed
from bench.pygb import DAMPING, LEAST_SECONDS, ROUNDS


def loaded(path: str, *, weights: bool) -> Matrix:
    """The graph of a file. SciPy is imported late, so that the first product does not pay for it."""
    from bench.peers.with_graphblas import pattern, weighted

    return weighted(path) if weights else pattern(path)


def levels(path: str) -> Answer:
    """Breadth-first search from vertex 0."""
    graph = loaded(path, weights=False)

    def search() -> Vector:
        level, front = Vector(int, graph.nrows), Vector(bool, graph.nrows)
        front[0] = True
        depth = 0
        while front.nvals:
            depth += 1
            level(front.S) << depth
            front(~level.S, replace=True) << semiring.any_pair[bool](front @ graph)
        return level.wait()

    level = timed(search, LEAST_SECONDS)
    return level.nvals, level.reduce().value


def distances(path: str) -> Answer:
    """Bellman-Ford from vertex 0, until a round changes nothing."""
    graph = loaded(path, weights=True)

    def relax() -> Vector:
        distance = Vector(float, graph.nrows)
        distance[0] = 0
        before, state = None, (1, 0.0)
        while state != before:
            is_dense = 16 * distance.nvals > graph.nrows
            distance(binary.min) << semiring.min_plus(graph @ distance if is_dense else distance @ graph)
            before, state = state, (distance.nvals, distance.reduce().value)
        return distance

    distance = timed(relax, LEAST_SECONDS)
    return distance.nvals, distance.reduce().value


def closures(path: str) -> Answer:
    """The triangles, from a lower triangle that is given."""
    lower = select.tril(loaded(path, weights=False), -1).new().wait()

    def count() -> float:
        closed = semiring.plus_pair[int](lower @ lower.T).new(mask=lower.S)
        return float(closed.reduce_scalar(allow_empty=False).value)

    return [timed(count, LEAST_SECONDS)]


def ranks(path: str) -> Answer:
    """PageRank by the weights of the edges."""
    graph = loaded(path, weights=True)
    n = graph.nrows

    def iterate() -> Vector:
        walk = semiring.any_rdiv(graph.reduce_rowwise().new().diag() @ graph).new()
        walk << walk * DAMPING
        rank, following, change = Vector.from_scalar(1 / n, n), Vector(float, n), Vector(float, n)
        for _ in range(ROUNDS):
            following(binary.second) << rank @ walk
            following << following.apply(binary.plus, right=(1 - DAMPING) / n)
            change << rank.ewise_add(following, binary.minus)
            change << change.ewise_mult(change, binary.times)
            change.reduce().new()
            rank << following
        return rank.wait()

    rank = timed(iterate, LEAST_SECONDS)
    return [n * rank.inner(rank).new().value]


def product(_: str) -> Answer:
    """The first product of a process."""
    matrix = Matrix.from_coo([0, 1], [1, 0], [1, 2])
    return [(matrix @ matrix).new().nvals]


if __name__ == "__main__":
    main({program.__name__: program for program in (levels, distances, closures, ranks, product)})
