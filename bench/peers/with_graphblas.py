"""The programs in python-graphblas, with the masks, accumulators and semirings that its documentation teaches.

Each uses the algorithm and the 64-bit precision of its namesake. A graph without weights is one Boolean value on a
structure, stored by rows. The graphs are undirected, so `A` stands for its transpose wherever that is faster.
"""

from collections.abc import Callable
from functools import partial

import graphblas as gb
import numpy as np
import scipy.io
from graphblas import Matrix, Vector, binary, monoid, select, semiring

from bench.peers import Answer, main, timed


def pattern(path: str) -> Matrix:
    """Where the edges of a file are. Going by way of SciPy's rows takes half the memory of `gb.io.mmread`."""
    rows = scipy.io.mmread(path).tocsr()
    return Matrix.from_csr(rows.indptr, rows.indices, True, ncols=rows.shape[1]).wait()


def weighted(path: str) -> Matrix:
    """The weights of a file, as floats."""
    rows = scipy.io.mmread(path).tocsr()
    return Matrix.from_csr(rows.indptr, rows.indices, rows.data, float, ncols=rows.shape[1]).wait()


def total(values: Vector | Matrix) -> float:
    """The sum of all entries."""
    reduce = values.reduce if isinstance(values, Vector) else values.reduce_scalar
    return float(reduce(monoid.plus, allow_empty=False).value)


def bfs(path: str) -> Answer:
    """Levels from vertex 0."""
    graph = pattern(path)

    def levels() -> Vector:
        level, front = Vector(int, graph.nrows), Vector(bool, graph.nrows)
        front[0] = True
        depth = 0
        while front.nvals:
            level(front.S) << depth
            front(~level.S, replace=True) << semiring.any_pair[bool](front @ graph)
            depth += 1
        return level.wait()

    level = timed(levels)
    return level.nvals, total(level)


def sssp(path: str) -> Answer:
    """Bellman-Ford from vertex 0, relaxing only the vertices that improved."""
    graph = weighted(path)

    def distances() -> Vector:
        dist, better = Vector(float, graph.nrows), Vector(bool, graph.nrows)
        dist[0] = 0
        front = dist.dup()
        while front.nvals:
            front << semiring.min_plus(front @ graph)
            better << binary.ge(front & dist)
            front(~better.V, replace=True) << front
            dist(binary.min) << front
        return dist.wait()

    dist = timed(distances)
    return dist.nvals, total(dist)


def pagerank(path: str) -> Answer:
    """Twenty rounds, with the rank of dead ends shared by all."""
    graph, damping = pattern(path), 0.85
    n = graph.nrows

    def ranks() -> Vector:
        out = graph.reduce_rowwise(gb.agg.count).new(float)
        dead = Vector(float, n)
        dead(~out.S) << 1
        out << out / damping
        rank, share = Vector.from_scalar(1 / n, n), Vector(float, n)
        for _ in range(20):
            lost = rank.inner(dead, semiring.plus_first).new().get(0)
            share << binary.truediv(rank & out)
            rank[:] = (1 - damping + damping * lost) / n
            rank(binary.plus) << semiring.plus_second[float](graph @ share)
        return rank.wait()

    rank = timed(ranks)
    return [rank.inner(rank).new().value * n]


def triangles(path: str) -> Answer:
    """A product of the lower triangle with its transpose, masked by that triangle."""
    graph = pattern(path)

    def count() -> float:
        lower = select.tril(graph, -1).new()
        return total(semiring.plus_pair[int](lower @ lower.T).new(mask=lower.S))

    return [timed(count)]


def components(path: str) -> Answer:
    """Hooking and shortcutting."""
    graph = pattern(path)
    n = graph.nrows

    def labels() -> Vector:
        parent = Vector.from_dense(np.arange(n))
        while True:
            parents = parent.to_dense()
            grand = parent[parents].new()
            least = semiring.min_second[int](graph @ grand).new()
            hooked, offers = least.to_coo(sort=False)
            # NumPy scatters several times faster than `from_coo` with a `dup_op`, which sorts.
            np.minimum.at(parents, parents[hooked], offers)
            following = Vector.from_dense(parents)
            following(binary.min) << grand
            following(binary.min) << least
            if following.isequal(parent):
                return parent
            parent = following

    label = timed(labels).to_dense()
    return (label == np.arange(n)).sum(), label.sum()


def square(path: str) -> Answer:
    """An unmasked sparse product."""
    graph = weighted(path)
    product = timed(lambda: (graph @ graph).new().wait())
    return product.nvals, total(product)


def block(path: str, width: int = 16) -> Answer:
    """A sparse matrix times some dense columns."""
    graph = weighted(path)
    dense = Matrix.from_dense((np.arange(graph.nrows)[:, None] + np.arange(width)) % 7 + 1.0)

    def multiply() -> Matrix:
        # Accumulating into a full matrix is SuiteSparse's fastest way.
        product = Matrix.from_scalar(0.0, graph.nrows, width)
        product(binary.plus) << graph @ dense
        return product.wait()

    return [total(timed(multiply))]


def cores(path: str) -> Answer:
    """Core numbers, by peeling."""
    graph = pattern(path)

    def peel() -> Vector:
        degree, core = graph.reduce_rowwise(gb.agg.count).new(), Vector(int, graph.nrows)
        while degree.nvals:
            k = degree.reduce(monoid.min).new()
            while (peeled := select.valuele(degree, k).new()).nvals:
                core(peeled.S) << k
                degree << select.valuegt(degree, k)
                # Not masked by `degree`: SuiteSparse 9.4 can hang in a masked product of one multiplication.
                lost = semiring.plus_pair[int](peeled @ graph).new()
                degree(binary.minus) << binary.first(lost & degree)
        return core.wait()

    return [total(timed(peel))]


def truss(path: str) -> Answer:
    """The 4-truss."""
    graph = pattern(path)

    def prune() -> Matrix:
        kept = graph
        while True:
            support = semiring.plus_pair[int](kept @ kept).new(mask=kept.S)
            support << select.valuege(support, 2)
            if support.nvals == kept.nvals:
                return support
            kept = support

    return [timed(prune).nvals]


def betweenness(path: str) -> Answer:
    """Brandes's algorithm from each of the first four vertices in turn."""
    graph = pattern(path)

    def accumulate() -> Vector:
        score = Vector.from_scalar(0.0, graph.nrows)
        for source in range(4):
            paths = Vector.from_coo([source], 1.0, size=graph.nrows)
            front, levels = paths, []
            while (front := semiring.plus_first[float](front @ graph).new(mask=~paths.S)).nvals:
                levels.append(front)
                paths(binary.plus) << front
            credit, share = Vector.from_scalar(1.0, graph.nrows), Vector(float, graph.nrows)
            for level, above in zip(levels[:0:-1], levels[-2::-1], strict=True):
                share << binary.truediv(credit & level)
                share(above.S, replace=True) << semiring.plus_first[float](share @ graph)
                credit(binary.plus) << binary.times(share & paths)
            score(binary.plus) << binary.minus(credit, 1)
        return score.wait()

    return [total(timed(accumulate))]


def batched(path: str) -> Answer:
    """The same from all four at once, a row for each."""
    graph, sources = pattern(path), np.arange(4)

    def accumulate() -> Vector:
        paths = Matrix.from_coo(sources, sources, 1.0, ncols=graph.nrows)
        front, levels = paths, []
        while (front := semiring.plus_first[float](front @ graph).new(mask=~paths.S)).nvals:
            levels.append(front)
            paths(binary.plus) << front
        credit, share = Matrix.from_scalar(1.0, *paths.shape), Matrix(float, *paths.shape)
        for level, above in zip(levels[:0:-1], levels[-2::-1], strict=True):
            share << binary.truediv(credit & level)
            share(above.S, replace=True) << semiring.plus_first[float](share @ graph)
            credit(binary.plus) << binary.times(share & paths)
        return (credit.reduce_columnwise(monoid.plus) - len(sources)).new().wait()

    return [total(timed(accumulate))]


def hello(_: str) -> Answer:
    """The least that starts the library."""
    return [Vector.from_scalar(1, 1).nvals]


if __name__ == "__main__":
    programs = (bfs, sssp, pagerank, triangles, components, square, block, cores, truss, betweenness, batched)
    named: dict[str, Callable[[str], Answer]] = {program.__name__: program for program in programs}
    main(named | {"print": hello, "eleven": partial(block, width=11)})
