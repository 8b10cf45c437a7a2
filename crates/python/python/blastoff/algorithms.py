"""BLAStoff's algorithm library.

A graph is a square `Matrix`, a NetworkX graph, or anything else that makes a matrix. Each stored entry is an edge,
even a 0, unless it is infinite; in a dense array or a list a 0 is no edge. Of parallel edges the shortest is the
length. If the graph has names for its nodes then vertices are given by name, and a result's `to_dict()` goes by
name. A vector of scores or labels has an entry for every vertex; one of distances has none where there is no path.

Each function also answers to its name in BLAStoff, such as `pageRank`.
"""

import math
import operator
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from blastoff import _programs as programs
from blastoff._containers import wrapped
from blastoff._dtypes import INT64
from blastoff._graphs import LIBRARY, Graph
from blastoff._matrix import Matrix, Vector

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


def undirected(graph: object) -> Matrix:
    """1 both ways for each edge, without self-loops."""
    return (g := Graph(graph)).subgraph("undirected", g.edges, is_undirected=True)


def subgraph(graph: object, keep: object) -> Matrix:
    """The edges among some vertices: a list or a set of them, or those where a vector or a mapping is not 0."""
    return Graph(graph).among(keep)


def bfs_levels(graph: object, sources: object) -> Any:
    """The edges on a shortest path to each vertex: a vector for one source, or a column for each of a list."""
    return (g := Graph(graph)).search("bfsLevels", g.edges, sources).astype(INT64)


def bfs_parents(graph: object, source: Hashable) -> Vector:
    """Each vertex's first parent in a breadth-first search. The source is its own."""
    return (g := Graph(graph)).vertex_vector("bfsParents", g.edges, g.vertices(source), absent=-1)


def shortest_paths(graph: object, sources: object) -> Any:
    """The length of a shortest path to each vertex, arranged as by `bfs_levels`. Edges may be negative."""
    return (g := Graph(graph)).search("shortestPaths", g.lengths, sources)


def all_pairs_shortest_paths(graph: object) -> Matrix:
    """The length of a shortest path from each row to each column."""
    return (g := Graph(graph)).subgraph("allPairsShortestPaths", g.lengths, absent=math.inf)


def page_rank(graph: object, damping: float = 0.85) -> Vector:
    """PageRank, which sums to 1."""
    return (g := Graph(graph)).vector("pageRank", g.weights, float(damping))


def personalised_page_rank(graph: object, preference: object, damping: float = 0.85) -> Vector:
    """PageRank that restarts in proportion to `preference`, a vector or a mapping from vertices."""
    return (g := Graph(graph)).vector("personalisedPageRank", g.weights, g.column(preference), float(damping))


def hits(graph: object) -> tuple[Vector, Vector]:
    """The scores of hubs and of authorities, each summing to 1."""
    both = (g := Graph(graph)).table("hits", g.weights, columns=None)
    return both[:, 0], both[:, 1]


def katz(graph: object, alpha: float) -> Vector:
    """Katz centrality, of length 1."""
    return (g := Graph(graph)).vector("katz", g.weights, float(alpha))


def betweenness(graph: object) -> Vector:
    """Betweenness over ordered pairs, by paths of fewest edges. It searches from every vertex."""
    return (g := Graph(graph)).vector("betweenness", g.edges)


def betweenness_from(graph: object, sources: object) -> Vector:
    """The part of the betweenness that comes of paths from `sources`."""
    return (g := Graph(graph)).vector("betweennessFrom", g.edges, g.vertices(sources))


def closeness(graph: object) -> Vector:
    """Closeness, by the edges on paths to each vertex. It searches from every vertex."""
    return (g := Graph(graph)).vector("closeness", g.edges)


def closeness_of(graph: object, vertices: Iterable[Any]) -> Vector:
    """The closeness of a few vertices, in their order."""
    g, vertices = Graph(graph), list(vertices)
    scores: Vector = wrapped(programs.as_vector(g.call("closenessOf", g.edges, g.vertices(vertices))))
    scores.nodes = vertices
    return scores


def triangle_count(graph: object) -> int:
    """The number of triangles."""
    return int(programs.as_number(*programs.call(LIBRARY, "triangleCount", [Graph(graph).edges])))


def triangles(graph: object) -> Vector:
    """The number of triangles at each vertex."""
    return (g := Graph(graph)).vector("triangles", g.edges)


def clustering(graph: object) -> Vector:
    """The local clustering coefficient."""
    return (g := Graph(graph)).vector("clustering", g.edges)


def jaccard(graph: object, pairs: object = None) -> Matrix:
    """The Jaccard similarity of the ends of each edge, or of each entry of `pairs`, where it is not 0."""
    g = Graph(graph)
    return g.subgraph("jaccard", g.edges, *([] if pairs is None else [g.edges_of(pairs)]))


def core_numbers(graph: object) -> Vector:
    """For each vertex, the largest k whose core it is in."""
    return (g := Graph(graph)).vector("coreNumbers", g.edges)


def k_core(graph: object, k: int) -> Matrix:
    """The largest subgraph in which each vertex has k neighbours."""
    return (g := Graph(graph)).subgraph("kCore", g.edges, operator.index(k), is_undirected=True)


def k_truss(graph: object, k: int) -> Matrix:
    """The largest subgraph in which each edge is in k - 2 triangles."""
    return (g := Graph(graph)).subgraph("kTruss", g.edges, operator.index(k), is_undirected=True)


def weak_components(graph: object) -> Vector:
    """For each vertex, the first vertex of its component, whatever the directions of the edges."""
    return (g := Graph(graph)).vertex_vector("weakComponents", g.edges)


def strong_components(graph: object) -> Vector:
    """For each vertex, the first vertex of its strongly connected component."""
    return (g := Graph(graph)).vertex_vector("strongComponents", g.edges)


def label_propagation(graph: object) -> Vector:
    """Community labels: each vertex has one that is commonest among its neighbours."""
    return (g := Graph(graph)).vertex_vector("labelPropagation", g.edges)


def maximal_independent_set(graph: object, seed: int = 0) -> Vector:
    """An entry for each vertex of the set."""
    return (g := Graph(graph)).vector("maximalIndependentSet", g.edges, operator.index(seed), absent=0)


def minimum_spanning_forest(graph: object) -> Matrix:
    """A symmetric matrix of the chosen edges."""
    g = Graph(graph)
    return g.subgraph("minimumSpanningForest", g.lengths_without_loops, absent=math.inf, is_undirected=True)


def top(scores: Vector, k: int) -> list[tuple[Any, Any]]:
    """The k vertices with the highest scores, and those scores, highest first. Ties go to the earlier, NaN last."""
    if not isinstance(scores, Vector):
        raise TypeError(f"`top` needs a Vector, not {type(scores).__name__}")
    values, indices = scores.to_coordinates()
    order = len(values) - 1 - values[::-1].argsort(kind="stable")[::-1]
    order = np.roll(order, -np.count_nonzero(values != values))[: max(k, 0)]
    names = scores.nodes or range(scores.shape[0])
    return [(names[index], value) for index, value in zip(indices[order].tolist(), values[order].tolist(), strict=True)]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    spelled = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)
    if spelled not in __all__:
        raise AttributeError(f"the library has no algorithm `{name}`")
    return globals()[spelled]
