"""Shortest paths and their lengths."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import ALL_PAIRS, NOTHING, PASS, SEARCH, WORK
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import offer, only
from blastoff_networkx._searches import (
    Search,
    bellman_ford,
    breadth_first,
    check_dijkstra,
    dijkstra,
    nearest_first,
    require,
)

T = TypeVar("T")
Path = list[Node]
Paths = dict[Node, Path]
Lengths = dict[Node, Any]

FROM_SOURCE = WORK.starting_at("source")
NOT_FOUND = "Node {} not found in graph"


def from_each(G: Graph, find: Callable[[Node], T]) -> Iterator[tuple[Node, T]]:
    """What is found from each node, one at a time."""
    return ((node, find(node)) for node in G.nodes)


def arriving(search: Search, target: Node, complaint: str) -> Search:
    """A search that must have reached a node."""
    if not search.reaches(target):
        raise nx.NetworkXNoPath(complaint)
    return search


# By the number of edges


@offer(SEARCH.unless("cutoff").starting_at("source"))
def single_source_shortest_path(G: Graph, source: Node, cutoff: float | None = None) -> Paths:
    require(G, source, "Source {} not in G")
    return breadth_first(G, [source], cutoff).paths()


@offer(SEARCH.unless("cutoff").starting_at("source"))
def single_source_shortest_path_length(G: Graph, source: Node, cutoff: float | None = None) -> Lengths:
    require(G, source, "Source {} is not in G")
    return breadth_first(G, [source], cutoff).lengths()


@offer(SEARCH.unless("cutoff").starting_at("target", backwards=True))
def single_target_shortest_path(G: Graph, target: Node, cutoff: float | None = None) -> Paths:
    require(G, target, "Target {} not in G")
    return breadth_first(G.backwards, [target], cutoff).paths(is_reversed=True)


@offer(SEARCH.unless("cutoff").starting_at("target", backwards=True))
def single_target_shortest_path_length(G: Graph, target: Node, cutoff: float | None = None) -> Lengths:
    require(G, target, "Target {} is not in G")
    return breadth_first(G.backwards, [target], cutoff).lengths()


@offer(ALL_PAIRS.unless("cutoff"))
def all_pairs_shortest_path(G: Graph, cutoff: float | None = None) -> Iterator[tuple[Node, Paths]]:
    return from_each(G, lambda source: single_source_shortest_path(G, source, cutoff))


@offer(ALL_PAIRS.unless("cutoff"))
def all_pairs_shortest_path_length(G: Graph, cutoff: float | None = None) -> Iterator[tuple[Node, Lengths]]:
    return from_each(G, lambda source: single_source_shortest_path_length(G, source, cutoff))


def between(G: Graph, source: Node, target: Node, weight: Weight = None) -> Search:
    """A search from one node that must reach another."""
    require(G, source, "Source {} is not in G")
    require(G, target, "Target {} is not in G")
    return arriving(nearest_first(G, source, weight), target, f"No path between {source} and {target}.")


@offer(NOTHING)
def bidirectional_shortest_path(G: Graph, source: Node, target: Node) -> Path:
    """The path on which searches from both ends meet, if the one with the smaller front always goes next."""
    searches = between(G, source, target), breadth_first(G.backwards, [target])
    widths = [np.bincount(search.distances[search.reached].astype(int)) for search in searches]
    depths, side = [0, 0], 0
    for _ in range(searches[0].length_to(target)):
        side = int(widths[0][depths[0]] > widths[1][depths[1]])
        depths[side] += 1
    order = searches[side].tree[0]
    is_middle = (searches[0].distances == depths[0]) & (searches[1].distances == depths[1])
    middle = G.nodes[order[is_middle[order]][0]]
    return searches[0].path_to(middle) + searches[1].path_to(middle)[-2::-1]


@offer(NOTHING)
def has_path(G: Graph, source: Node, target: Node) -> bool:
    require(G, source, "Source {} is not in G")
    require(G, target, "Target {} is not in G")
    return breadth_first(G, [source]).reaches(target)


@offer(NOTHING)
def efficiency(G: Graph, u: Node, v: Node) -> Any:
    try:
        return 1 / between(G, u, v).length_to(v)
    except nx.NetworkXNoPath:
        return 0


@offer(NOTHING)
def is_simple_path(G: Graph, nodes: list[Node]) -> bool:
    if not len(nodes) or np.count_nonzero(G.marks(nodes)) < len(nodes):
        return False
    path = G.vertices(nodes)
    return bool(G.has_edges(path[:-1], path[1:]).all())


# By lengths that are not negative


def dijkstra_from(G: Graph, source: Node, weight: Weight, cutoff: float | None = None) -> Search:
    """A search from a node that the user names."""
    require(G, source, NOT_FOUND)
    return dijkstra(G, source, weight, cutoff)


@offer(FROM_SOURCE.unless("target", "cutoff"))
def single_source_dijkstra(
    G: Graph, source: Node, target: Node = None, cutoff: float | None = None, weight: Weight = "weight"
) -> tuple[Any, Any]:
    search = dijkstra_from(G, source, weight, cutoff)
    if target is None:
        return search.lengths(), search.paths()
    arriving(search, target, f"No path to {target}.")
    return 0 if target == source else search.length_to(target), search.path_to(target)


@offer(FROM_SOURCE.unless("cutoff"))
def single_source_dijkstra_path(
    G: Graph, source: Node, cutoff: float | None = None, weight: Weight = "weight"
) -> Paths:
    return dijkstra_from(G, source, weight, cutoff).paths()


@offer(FROM_SOURCE.unless("cutoff"))
def single_source_dijkstra_path_length(
    G: Graph, source: Node, cutoff: float | None = None, weight: Weight = "weight"
) -> Lengths:
    return dijkstra_from(G, source, weight, cutoff).lengths()


@offer(PASS.starting_at("source"))
def dijkstra_path(G: Graph, source: Node, target: Node, weight: Weight = "weight") -> Any:
    return single_source_dijkstra(G, source, target, weight=weight)[1]


@offer(PASS.starting_at("source"))
def dijkstra_path_length(G: Graph, source: Node, target: Node, weight: Weight = "weight") -> Any:
    search = arriving(dijkstra_from(G, source, weight), target, f"Node {target} not reachable from {source}")
    return 0 if target == source else search.length_to(target)


@offer(ALL_PAIRS.unless("cutoff"))
def all_pairs_dijkstra(G: Graph, cutoff: float | None = None, weight: Weight = "weight") -> Iterator[tuple[Node, Any]]:
    check_dijkstra(G, weight)
    return from_each(G, lambda source: single_source_dijkstra(G, source, None, cutoff, weight))


@offer(ALL_PAIRS.unless("cutoff"))
def all_pairs_dijkstra_path(
    G: Graph, cutoff: float | None = None, weight: Weight = "weight"
) -> Iterator[tuple[Node, Paths]]:
    check_dijkstra(G, weight)
    return from_each(G, lambda source: dijkstra(G, source, weight, cutoff).paths())


@offer(ALL_PAIRS.unless("cutoff"))
def all_pairs_dijkstra_path_length(
    G: Graph, cutoff: float | None = None, weight: Weight = "weight"
) -> Iterator[tuple[Node, Lengths]]:
    check_dijkstra(G, weight)
    return from_each(G, lambda source: dijkstra(G, source, weight, cutoff).lengths())


# By any lengths


def bellman_ford_from(G: Graph, source: Node, weight: Weight) -> Search:
    """A search from a node that the user names."""
    require(G, source, "Source {} not in G")
    return bellman_ford(G, source, weight)


@offer(FROM_SOURCE)
def single_source_bellman_ford(
    G: Graph, source: Node, target: Node = None, weight: Weight = "weight"
) -> tuple[Any, Any]:
    if source == target:
        require(G, source, "Node {} is not found in the graph")
        return 0, [source]
    search = bellman_ford_from(G, source, weight)
    if target is None:
        return search.lengths(), search.paths()
    arriving(search, target, f"Target {target} cannot be reached from given sources")
    return search.length_to(target), search.path_to(target)


@offer(FROM_SOURCE)
def single_source_bellman_ford_path(G: Graph, source: Node, weight: Weight = "weight") -> Paths:
    return bellman_ford_from(G, source, weight).paths()


@offer(FROM_SOURCE)
def single_source_bellman_ford_path_length(G: Graph, source: Node, weight: Weight = "weight") -> Lengths:
    return bellman_ford_from(G, source, weight).lengths()


@offer(FROM_SOURCE)
def bellman_ford_path(G: Graph, source: Node, target: Node, weight: Weight = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[1]


@offer(FROM_SOURCE)
def bellman_ford_path_length(G: Graph, source: Node, target: Node, weight: Weight = "weight") -> Any:
    if source == target:
        require(G, source, NOT_FOUND)
        return 0
    search = bellman_ford_from(G, source, weight)
    return arriving(search, target, f"node {target} not reachable from {source}").length_to(target)


@offer(ALL_PAIRS)
def all_pairs_bellman_ford_path(G: Graph, weight: Weight = "weight") -> Iterator[tuple[Node, Paths]]:
    G.floats(weight)  # which declines now, if ever
    return from_each(G, lambda source: bellman_ford(G, source, weight).paths())


@offer(ALL_PAIRS)
def all_pairs_bellman_ford_path_length(G: Graph, weight: Weight = "weight") -> Iterator[tuple[Node, Lengths]]:
    G.floats(weight)  # which declines now, if ever
    return from_each(G, lambda source: bellman_ford(G, source, weight).lengths())


@offer(NOTHING)
def negative_edge_cycle(G: Graph, weight: Weight = "weight", heuristic: bool = True) -> bool:
    return G.has_negative(weight) and (not G.is_directed or bool(kernels.number("hasNegativeCycle", G.lengths(weight))))


@offer(PASS.unless("edge"))
def is_negatively_weighted(G: Graph, edge: tuple[Node, ...] | None = None, weight: Weight = "weight") -> Any:
    if edge is None:
        return G.has_negative(weight)
    if not G.source.has_edge(*edge):
        raise nx.NetworkXError(f"Edge {edge!r} does not exist.")
    return G.source.get_edge_data(*edge).get(weight, 0) < 0


# By whichever method suits the arguments


def by_method(method: str, weight: Weight, *choices: Callable[..., Any]) -> Callable[..., Any]:
    """Of functions for no weights, Dijkstra and Bellman-Ford, the one that is asked for, with its weight."""
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    return choices[0] if weight is None else lambda *given: choices[1 + (method != "dijkstra")](*given, weight=weight)


@offer(SEARCH.unless("target").starting_at("source"))
def shortest_path(
    G: Graph, source: Node = None, target: Node = None, weight: Weight = None, method: str = "dijkstra"
) -> Any:
    if source is None and target is None:
        return by_method(method, weight, all_pairs_shortest_path, all_pairs_dijkstra_path, all_pairs_bellman_ford_path)(
            G
        )
    if source is not None and target is not None:

        def nearest(G: Graph, source: Node, target: Node, weight: Weight) -> Path:
            return between(G, source, target, weight).path_to(target)

        return by_method(method, weight, bidirectional_shortest_path, nearest, bellman_ford_path)(G, source, target)
    find = by_method(
        method, weight, single_source_shortest_path, single_source_dijkstra_path, single_source_bellman_ford_path
    )
    if target is None:
        return find(G, source)
    return {node: path[::-1] for node, path in find(G.backwards, target).items()}


@offer(SEARCH.unless("target").starting_at("source"))
def shortest_path_length(
    G: Graph, source: Node = None, target: Node = None, weight: Weight = None, method: str = "dijkstra"
) -> Any:
    if source is None and target is None:
        choices = all_pairs_shortest_path_length, all_pairs_dijkstra_path_length, all_pairs_bellman_ford_path_length
        return by_method(method, weight, *choices)(G)
    if source is not None and target is not None:

        def hops(G: Graph, source: Node, target: Node) -> Any:
            return between(G, source, target).length_to(target)

        return by_method(method, weight, hops, dijkstra_path_length, bellman_ford_path_length)(G, source, target)
    find = by_method(
        method,
        weight,
        single_source_shortest_path_length,
        single_source_dijkstra_path_length,
        single_source_bellman_ford_path_length,
    )
    return find(G, source) if target is None else find(G.backwards, target)


@offer(ALL_PAIRS.unless("v"), only(sp=None))
def eccentricity(G: Graph, v: object = None, sp: None = None, weight: Weight = None) -> Any:
    found = {}
    for node in G.source.nbunch_iter(v):
        search = nearest_first(G, node, weight)
        if not search.reached.all():
            fault = "digraph is not strongly connected" if G.is_directed else "graph is not connected"
            raise nx.NetworkXError(f"Found infinite path length because the {fault}")
        found[node] = search.length_to(G.nodes[search.distances.argmax()])
    return found[v] if v in G else found


# Between all pairs at once. The library declines a negative cycle.


@offer(ALL_PAIRS)
def floyd_warshall_numpy(G: Graph, nodelist: list[Node] | None = None, weight: Weight = "weight") -> Array:
    if nodelist is not None and not len(nodelist) == len(set(nodelist)) == G.order:
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    if strays := {node for node in ([] if nodelist is None else nodelist) if node not in G}:
        raise nx.NetworkXError(f"Nodes {strays} in nodelist is not in G")
    order = np.arange(G.order) if nodelist is None else G.vertices(nodelist)
    return np.asarray(kernels.table("allPairsShortestPaths", G.lengths(weight))[np.ix_(order, order)])


@offer(ALL_PAIRS)
def floyd_warshall(G: Graph, weight: Weight = "weight") -> dict[Node, Lengths]:
    rows = floyd_warshall_numpy(G, None, weight)
    if G.is_whole(weight) and (G.arcs(weight).values != 1).any():  # NetworkX's default is the float 1 here
        is_finite = rows < math.inf
        rows = np.where(is_finite, np.where(is_finite, rows, 0).astype(np.int64).astype(object), math.inf)
    pairs = zip(G.nodes, rows, strict=True)
    return {node: defaultdict(lambda: math.inf, G.by_node(row) | {node: 0}) for node, row in pairs}


@offer(ALL_PAIRS)
def floyd_warshall_predecessor_and_distance(
    G: Graph, weight: Weight = "weight"
) -> tuple[dict[Node, dict[Node, Node]], dict[Node, Lengths]]:
    distances, predecessors = floyd_warshall(G, weight), {}
    for node in G.nodes:
        edges = bellman_ford(G, node, weight).edges() + [(node, node)] * G.source.has_edge(node, node)
        if edges:
            predecessors[node] = {child: parent for parent, child in edges}
    return predecessors, distances
