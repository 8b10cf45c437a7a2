"""BLAStoff's algorithm library.

A graph is a square `Matrix`, a NetworkX graph, or anything else that makes a matrix. Each stored entry is an
edge. If it has names for its nodes then vertices are given by name, and a result's `to_dict()` goes by name.
A vector of scores or labels has an entry for every vertex; one of distances has none where there is no path.

Each function also answers to its name in BLAStoff, such as `pageRank`.
"""

import math
import operator
import re
from collections.abc import Hashable
from typing import Any

from blastoff import _core
from blastoff import _programs as programs
from blastoff import _terms as terms
from blastoff._containers import Container, wrapped
from blastoff._core import Term
from blastoff._dtypes import INT64
from blastoff._functions import select
from blastoff._indexing import position
from blastoff._interchange import numbered
from blastoff._matrix import Matrix, Vector
from blastoff._programs import Dense

__all__ = [
    "all_pairs_shortest_paths",
    "betweenness",
    "betweenness_from",
    "bfs_levels",
    "bfs_parents",
    "closeness",
    "closeness_of",
    "clustering",
    "core_numbers",
    "hits",
    "jaccard",
    "k_core",
    "k_truss",
    "katz",
    "label_propagation",
    "maximal_independent_set",
    "minimum_spanning_forest",
    "page_rank",
    "personalised_page_rank",
    "shortest_paths",
    "strong_components",
    "subgraph",
    "top",
    "triangle_count",
    "triangles",
    "undirected",
    "weak_components",
]

_LIBRARY = _core.Source(None)


class _Graph:
    """The first argument of an algorithm."""

    def __init__(self, data: object) -> None:
        self.matrix = data if isinstance(data, Matrix) else Matrix(data)
        self.order, columns = self.matrix.shape
        if self.order != columns:
            raise ValueError(f"a graph is a square matrix, but the shape is {self.matrix.shape}")

    @property
    def edges(self) -> Dense:
        return terms.pattern(self.matrix._term), 0

    @property
    def weights(self) -> Dense:
        return programs.passed(self.matrix)

    @property
    def lengths(self) -> Dense:
        return programs.passed(self.matrix, math.inf)

    def positions(self, vertices: list[Any]) -> list[int]:
        if self.matrix.nodes is None:
            return [position(operator.index(vertex), self.order) for vertex in vertices]
        return list(map(numbered(self.matrix.nodes).__getitem__, vertices))

    def vertices(self, given: Any) -> Dense:
        """One vertex, or a list of them."""
        is_several = isinstance(given, range | tuple | frozenset) and given not in (self.matrix.nodes or ())
        if isinstance(given, Hashable) and not is_several:
            return terms.size(self.positions([given])[0]), 0
        return programs.passed(Vector(self.positions(list(given)), dtype=INT64))

    def column(self, given: object) -> Dense:
        """A number for each vertex, as a vector or a mapping."""
        return programs.passed(Vector(given, self.order, nodes=self.matrix))

    def call(self, name: str, *arguments: Dense | float, absent: float = math.inf) -> Term:
        inputs = [argument if isinstance(argument, tuple) else programs.passed(argument) for argument in arguments]
        return programs.received(*programs.call(_LIBRARY, name, inputs), absent)

    def vector(self, name: str, *arguments: Dense | float, absent: float = math.inf) -> Vector:
        term = programs.as_vector(self.call(name, *arguments, absent=absent))
        vector: Vector = wrapped(term, self.matrix.nodes)
        return vector

    def table(self, name: str, *arguments: Dense | float, absent: float = 0) -> Matrix:
        term = self.call(name, *arguments, absent=absent)
        return self.matrix._like(term if len(term.shape) == 2 else terms.reshaped(term, 1))

    def search(self, name: str, graph: Dense, sources: object) -> Container:
        starts = self.vertices(sources)
        return self.table(name, graph, starts, absent=math.inf) if starts[0].shape else self.vector(name, graph, starts)


def undirected(graph: object) -> Matrix:
    """1 both ways for each edge, without self-loops."""
    return (g := _Graph(graph)).table("undirected", g.edges)


def subgraph(graph: object, keep: object) -> Matrix:
    """The edges among the vertices where `keep` is not 0."""
    g = _Graph(graph)
    return g.table("subgraph", g.weights, g.column(keep))


def bfs_levels(graph: object, sources: object) -> Any:
    """The edges on a shortest path to each vertex: a vector for one source, or a column for each of a list."""
    return (g := _Graph(graph)).search("bfsLevels", g.edges, sources).astype(INT64)


def bfs_parents(graph: object, source: Hashable) -> Vector:
    """The position of each vertex's least parent in a breadth-first search. The source is its own."""
    return (g := _Graph(graph)).vector("bfsParents", g.edges, g.vertices(source), absent=-1)


def shortest_paths(graph: object, sources: object) -> Any:
    """The length of a shortest path to each vertex, arranged as by `bfs_levels`. Edges may be negative."""
    return (g := _Graph(graph)).search("shortestPaths", g.lengths, sources)


def all_pairs_shortest_paths(graph: object) -> Matrix:
    """The length of a shortest path from each row to each column."""
    return (g := _Graph(graph)).table("allPairsShortestPaths", g.lengths, absent=math.inf)


def page_rank(graph: object, damping: float = 0.85) -> Vector:
    """PageRank, which sums to 1."""
    return (g := _Graph(graph)).vector("pageRank", g.weights, float(damping))


def personalised_page_rank(graph: object, preference: object, damping: float = 0.85) -> Vector:
    """PageRank that restarts in proportion to `preference`, a vector or a mapping from vertices."""
    return (g := _Graph(graph)).vector("personalisedPageRank", g.weights, g.column(preference), float(damping))


def hits(graph: object) -> tuple[Vector, Vector]:
    """The scores of hubs and of authorities, each summing to 1."""
    both = (g := _Graph(graph)).table("hits", g.weights, absent=math.inf)
    return both[:, 0], both[:, 1]


def katz(graph: object, alpha: float) -> Vector:
    """Katz centrality, of length 1."""
    return (g := _Graph(graph)).vector("katz", g.weights, float(alpha))


def betweenness(graph: object) -> Vector:
    """Betweenness over ordered pairs, by paths of fewest edges. It searches from every vertex."""
    return (g := _Graph(graph)).vector("betweenness", g.edges)


def betweenness_from(graph: object, sources: object) -> Vector:
    """The part of the betweenness that comes of paths from `sources`."""
    return (g := _Graph(graph)).vector("betweennessFrom", g.edges, g.vertices(sources))


def closeness(graph: object) -> Vector:
    """Closeness, by the edges on paths to each vertex. It searches from every vertex."""
    return (g := _Graph(graph)).vector("closeness", g.edges)


def closeness_of(graph: object, vertices: list[Any]) -> Vector:
    """The closeness of a few vertices, in their order."""
    scores = (g := _Graph(graph)).vector("closenessOf", g.edges, g.vertices(list(vertices)))
    scores.nodes = tuple(vertices)
    return scores


def triangle_count(graph: object) -> int:
    """The number of triangles."""
    return int(programs.as_number(*programs.call(_LIBRARY, "triangleCount", [_Graph(graph).edges])))


def triangles(graph: object) -> Vector:
    """The number of triangles at each vertex."""
    return (g := _Graph(graph)).vector("triangles", g.edges)


def clustering(graph: object) -> Vector:
    """The local clustering coefficient."""
    return (g := _Graph(graph)).vector("clustering", g.edges)


def jaccard(graph: object, pairs: object = None) -> Matrix:
    """The Jaccard similarity of the ends of each edge, or of each entry of `pairs`, where it is not 0."""
    g = _Graph(graph)
    return g.table("jaccard", g.edges, *([] if pairs is None else [_Graph(Matrix(pairs, g.matrix.shape)).edges]))


def core_numbers(graph: object) -> Vector:
    """For each vertex, the largest k whose core it is in."""
    return (g := _Graph(graph)).vector("coreNumbers", g.edges)


def k_core(graph: object, k: int) -> Matrix:
    """The largest subgraph in which each vertex has k neighbours."""
    return (g := _Graph(graph)).table("kCore", g.edges, operator.index(k))


def k_truss(graph: object, k: int) -> Matrix:
    """The largest subgraph in which each edge is in k - 2 triangles."""
    return (g := _Graph(graph)).table("kTruss", g.edges, operator.index(k))


def weak_components(graph: object) -> Vector:
    """For each vertex, the least position in its component, whatever the directions of the edges."""
    return (g := _Graph(graph)).vector("weakComponents", g.edges)


def strong_components(graph: object) -> Vector:
    """For each vertex, the least position in its strongly connected component."""
    return (g := _Graph(graph)).vector("strongComponents", g.edges)


def label_propagation(graph: object) -> Vector:
    """Community labels: each vertex has one that is commonest among its neighbours."""
    return (g := _Graph(graph)).vector("labelPropagation", g.edges)


def maximal_independent_set(graph: object, seed: int = 0) -> Vector:
    """An entry for each vertex of the set."""
    return (g := _Graph(graph)).vector("maximalIndependentSet", g.edges, operator.index(seed), absent=0)


def minimum_spanning_forest(graph: object) -> Matrix:
    """A symmetric matrix of the chosen edges."""
    # The library tells which value marks a missing edge by whether it finds an infinite one, and the diagonal
    # is no part of any forest.
    g = _Graph(graph)
    lengths = select(lambda _, row, column: row != column, g.matrix)
    return g.table("minimumSpanningForest", programs.passed(lengths, math.inf), absent=math.inf)


def top(scores: Vector, k: int) -> list[tuple[Any, Any]]:
    """The k vertices with the highest scores, and those scores, highest first. Ties go to the earlier."""
    if not isinstance(scores, Vector):
        raise TypeError(f"`top` needs a Vector, not {type(scores).__name__}")
    values, indices = scores.to_coordinates()
    order = len(values) - 1 - values[::-1].argsort(kind="stable")[::-1][: max(k, 0)]
    names = scores.nodes or range(scores.shape[0])
    return [(names[index], value) for index, value in zip(indices[order].tolist(), values[order].tolist(), strict=True)]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    spelled = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)
    if spelled not in __all__:
        raise AttributeError(f"the library has no algorithm `{name}`")
    return globals()[spelled]
