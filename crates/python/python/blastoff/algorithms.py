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

from blastoff import _programs as programs
from blastoff import _terms as terms
from blastoff._containers import wrapped
from blastoff._dtypes import INT64
from blastoff._graphs import Graph, as_graph, as_list, as_matrix, finite, listed_vertices, results
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels, Names

__all__ = [
    "all_pairs_shortest_paths",
    "betweenness",
    "betweenness_from",
    "bfs_levels",
    "bfs_parents",
    "closeness",
    "closeness_of",
    "clustering",
    "condensation",
    "core_numbers",
    "degrees",
    "directed_core_numbers",
    "edge_betweenness",
    "edge_betweenness_from",
    "ego_network",
    "eigenvector_centrality",
    "force_layout",
    "harmonic",
    "harmonic_from",
    "hits",
    "in_degrees",
    "in_strengths",
    "induced_subgraph",
    "is_acyclic",
    "jaccard",
    "k_core",
    "k_truss",
    "katz",
    "label_propagation",
    "leiden",
    "louvain",
    "maximal_independent_set",
    "minimum_spanning_forest",
    "modularity",
    "neighbourhood",
    "out_degrees",
    "out_strengths",
    "page_rank",
    "parts",
    "personalised_page_rank",
    "projection",
    "quotient",
    "route",
    "shortest_path_parents",
    "shortest_paths",
    "strong_components",
    "subgraph",
    "top",
    "topological_layers",
    "triangle_count",
    "triangles",
    "undirected",
    "weak_components",
    "weighted_betweenness",
    "weighted_betweenness_from",
    "weighted_edge_betweenness",
    "weighted_edge_betweenness_from",
    "weighted_harmonic",
    "weighted_harmonic_from",
]


def undirected(graph: object) -> Matrix:
    """1 both ways for each edge, without self-loops."""
    return (g := Graph(graph)).subgraph("undirected", g.edges, is_undirected=True)


def subgraph(graph: object, keep: object) -> Matrix:
    """The edges among some vertices: a list or a set of them, or those where a vector or a mapping is not 0."""
    return Graph(graph).among(keep)


def induced_subgraph(graph: object, keep: object) -> Matrix:
    """The same without the other vertices. Those that stay keep their order, and their names or former positions."""
    g = Graph(graph)
    return g.induced(wrapped(g.marks(keep)).to_coordinates()[1].tolist())


def neighbourhood(graph: object, centres: object, radius: float = 1) -> list[Any]:
    """The vertices that a path of at most `radius` edges leads to from a vertex, or from any of a list."""
    g = Graph(graph)
    return g.named(as_list(*results("neighbourhood", g.edges, g.vertices(centres), float(radius))))


def ego_network(graph: object, centre: Hashable, radius: float = 1, *, weighted: bool = False) -> Matrix:
    """The subgraph that a neighbourhood induces. If `weighted`, the radius is a length."""
    g = Graph(graph)
    if not weighted:
        return g.induced(g.positions(neighbourhood(g.matrix, centre, radius)))
    if not radius >= 0:
        raise ValueError(f"a radius cannot be {radius}")
    distances, positions = shortest_paths(g.matrix, centre).to_coordinates()
    return g.induced(positions[distances <= radius].tolist())


def projection(graph: object, vertices: Iterable[Any] | None = None, *, k: int | None = None) -> Matrix:
    """One side of a bipartite graph, in which an edge weighs the number of neighbours that its ends share.

    The side is `vertices`, or else the rows of a matrix of any shape. With `k`, each keeps only its k heaviest edges.
    """
    if vertices is None:
        rows = as_matrix(graph)
    else:
        g = Graph(graph)
        side = g.positions(list(dict.fromkeys(listed_vertices(vertices))))
        rows = undirected(g.matrix)[side, :]
        rows.nodes = g.named(side)
    nodes, limit = rows._labels.axes[0], [] if k is None else [operator.index(k)]
    (shared,) = results("projection", (terms.pattern(finite(rows._term)), 0), *limit)
    return as_graph(shared, Labels((nodes, nodes), is_undirected=k is None))


def quotient(graph: object, labels: object) -> Matrix:
    """A graph whose vertices are the parts of a partition, named by their labels. Weights between parts are summed."""
    g = Graph(graph)
    numbers, distinct = g.partition(labels)
    nodes = Names(distinct)
    (between,) = results("quotient", g.weights, numbers)
    return as_graph(between, Labels((nodes, nodes), None, g.matrix._labels.is_undirected))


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


def route(graph: object, source: Hashable, target: Hashable, *, weighted: bool = True) -> list[Any]:
    """The vertices of a shortest path, ends included; none if there is no path. Unless `weighted`, edges count as 1."""
    g = Graph(graph)
    return g.named(as_list(*results("route", g.lengths if weighted else g.edges, *g.positions([source, target]))))


def shortest_path_parents(graph: object, source: Hashable) -> Vector:
    """The vertex before each on its route from the source, which is its own."""
    return (g := Graph(graph)).vertex_vector("shortestPathParents", g.lengths, *g.positions([source]), absent=-1)


def topological_layers(graph: object) -> Vector:
    """The edges on the longest path that ends at each vertex. A cycle is an error."""
    return (g := Graph(graph)).vector("topologicalLayers", g.edges)


def is_acyclic(graph: object) -> bool:
    """Whether the graph has no cycle. A self-loop is one, and so is an edge that goes both ways."""
    return bool(programs.as_number(*results("isAcyclic", Graph(graph).edges)[0]))


def degrees(graph: object) -> Vector:
    """The number of other vertices that each is joined to, in either direction."""
    return (g := Graph(graph)).vector("degrees", g.edges)


def out_degrees(graph: object) -> Vector:
    """The number of edges that leave each vertex."""
    return (g := Graph(graph)).vector("outDegrees", g.edges)


def in_degrees(graph: object) -> Vector:
    """The number of edges that enter each vertex."""
    return (g := Graph(graph)).vector("inDegrees", g.edges)


def out_strengths(graph: object) -> Vector:
    """The weight of the edges that leave each vertex."""
    return (g := Graph(graph)).vector("outStrengths", g.weights)


def in_strengths(graph: object) -> Vector:
    """The weight of the edges that enter each vertex."""
    return (g := Graph(graph)).vector("inStrengths", g.weights)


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


def eigenvector_centrality(graph: object) -> Vector:
    """Eigenvector centrality, of length 1, by the weights of the edges that lead to each vertex."""
    return (g := Graph(graph)).vector("eigenvectorCentrality", g.weights)


def betweenness(graph: object) -> Vector:
    """Betweenness over ordered pairs, by paths of fewest edges. It searches from every vertex."""
    return (g := Graph(graph)).vector("betweenness", g.edges)


def betweenness_from(graph: object, sources: object) -> Vector:
    """The part of the betweenness that comes of paths from `sources`."""
    return (g := Graph(graph)).vector("betweennessFrom", g.edges, g.vertices(sources))


def weighted_betweenness(graph: object) -> Vector:
    """Betweenness over ordered pairs, by lengths that are above 0. It searches from every vertex."""
    return (g := Graph(graph)).vector("weightedBetweenness", g.lengths)


def weighted_betweenness_from(graph: object, sources: object) -> Vector:
    """The part of `weighted_betweenness` that comes of paths from `sources`."""
    return (g := Graph(graph)).vector("weightedBetweennessFrom", g.lengths, g.vertices(sources))


def edge_betweenness(graph: object) -> Matrix:
    """Each edge's share of the paths of fewest edges, where it is not 0. It searches from every vertex."""
    return (g := Graph(graph)).subgraph("edgeBetweenness", g.edges)


def edge_betweenness_from(graph: object, sources: object) -> Matrix:
    """The part of `edge_betweenness` that comes of paths from `sources`."""
    return (g := Graph(graph)).subgraph("edgeBetweennessFrom", g.edges, g.vertices(sources))


def weighted_edge_betweenness(graph: object) -> Matrix:
    """Each edge's share of the shortest paths, where it is not 0. It searches from every vertex."""
    return (g := Graph(graph)).subgraph("weightedEdgeBetweenness", g.lengths)


def weighted_edge_betweenness_from(graph: object, sources: object) -> Matrix:
    """The part of `weighted_edge_betweenness` that comes of paths from `sources`."""
    return (g := Graph(graph)).subgraph("weightedEdgeBetweennessFrom", g.lengths, g.vertices(sources))


def closeness(graph: object) -> Vector:
    """Closeness, by the edges on paths to each vertex. It searches from every vertex."""
    return (g := Graph(graph)).vector("closeness", g.edges)


def closeness_of(graph: object, vertices: Iterable[Any]) -> Vector:
    """The closeness of a few vertices, in their order."""
    g, vertices = Graph(graph), listed_vertices(vertices)
    scores: Vector = wrapped(programs.as_vector(g.call("closenessOf", g.edges, g.vertices(vertices))))
    scores.nodes = vertices
    return scores


def harmonic(graph: object) -> Vector:
    """The sum of 1 over the number of edges from each other vertex. It searches from every vertex."""
    return (g := Graph(graph)).vector("harmonic", g.edges)


def harmonic_from(graph: object, sources: object) -> Vector:
    """The part of `harmonic` that comes of paths from `sources`."""
    return (g := Graph(graph)).vector("harmonicFrom", g.edges, g.vertices(sources))


def weighted_harmonic(graph: object) -> Vector:
    """The sum of 1 over the distance from each other vertex. It searches from every vertex."""
    return (g := Graph(graph)).vector("weightedHarmonic", g.lengths)


def weighted_harmonic_from(graph: object, sources: object) -> Vector:
    """The part of `weighted_harmonic` that comes of paths from `sources`."""
    return (g := Graph(graph)).vector("weightedHarmonicFrom", g.lengths, g.vertices(sources))


def triangle_count(graph: object) -> int:
    """The number of triangles."""
    return int(programs.as_number(*results("triangleCount", Graph(graph).edges)[0]))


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


def directed_core_numbers(graph: object) -> Vector:
    """The same, but an edge that goes both ways counts as two."""
    return (g := Graph(graph)).vector("directedCoreNumbers", g.edges)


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


def condensation(graph: object) -> tuple[Matrix, Vector]:
    """The acyclic graph of the strongly connected components, and the number of each vertex's component."""
    between, numbers = results("condensation", (g := Graph(graph)).edges)
    return as_graph(between, Labels((None, None))), Vector(as_list(numbers), dtype=INT64, nodes=g.nodes)


def louvain(graph: object, resolution: float = 1, seed: int = 0) -> Vector:
    """Communities of high modularity, numbered from 0 by falling size. A higher resolution gives smaller ones."""
    return (g := Graph(graph)).vector("louvain", g.weights_at_ends, float(resolution), operator.index(seed))


def leiden(graph: object, resolution: float = 1, seed: int = 0, passes: int = 2) -> Vector:
    """The same, but each is connected and their modularity is mostly higher. More passes may raise it further."""
    g = Graph(graph)
    return g.vector("leiden", g.weights_at_ends, float(resolution), operator.index(seed), operator.index(passes))


def modularity(graph: object, labels: object, resolution: float = 1) -> float:
    """The modularity of a partition: a label for each vertex, or a list of sets of vertices."""
    g = Graph(graph)
    return programs.as_number(*results("modularity", g.weights_at_ends, g.partition(labels)[0], float(resolution))[0])


def parts(labels: Vector) -> list[set[Any]]:
    """The set of vertices that has each label, largest first."""
    members: dict[Hashable, set[Any]] = {}
    for vertex, label in labels.to_dict().items():
        members.setdefault(label, set()).add(vertex)
    return sorted(members.values(), key=len, reverse=True)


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


def force_layout(graph: object, seed: int = 0) -> Matrix:
    """A position in the plane for each vertex, in two columns."""
    return (g := Graph(graph)).table("forceLayout", g.drawn_weights, operator.index(seed), columns=None)


def top(scores: Vector, k: int) -> list[tuple[Any, Any]]:
    """The k vertices with the highest scores, and those scores, highest first. Ties go to the earlier, NaN last."""
    if not isinstance(scores, Vector):
        raise TypeError(f"`top` needs a Vector, not {type(scores).__name__}")
    return scores.top(k)


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    spelled = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)
    if spelled not in __all__:
        raise AttributeError(f"the library has no algorithm `{name}`")
    return globals()[spelled]
