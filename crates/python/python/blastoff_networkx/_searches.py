"""Shortest paths from a start: a kernel finds the distances, and the order of the edges then settles the ties."""

import math
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from blastoff import _core
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._graph import Graph, Node, Weight


def ranks_of(distances: Array) -> Array:
    """Small integers in the order of the finite distances, which are not negative. Whole ones may need no sorting."""
    finite = np.where(distances < math.inf, distances, 0)
    if finite.max() <= 4 * len(finite) and np.array_equal(whole := finite.astype(np.int64), finite):
        return whole
    return np.unique(finite, return_inverse=True)[1]


class Search:
    """The distance of each vertex from the nearest of `starts`, which is `inf` if the search did not get there."""

    def __init__(self, G: Graph, starts: Array, weight: Weight, distances: Array, is_nearest_first: bool) -> None:
        self.graph, self.distances = G, distances
        self._starts, self._weight, self._is_nearest_first = starts, weight, is_nearest_first

    @cached_property
    def tree(self) -> tuple[Array, Array]:
        """The vertices in the order that they are met, and for each vertex the one that it is met from."""
        ranks = ranks_of(self.distances) if self._is_nearest_first else np.zeros(self.graph.order, np.int64)
        arcs = self.graph.floats(self._weight)
        order, parents = _core.shortest_path_tree(*arcs, self.distances, self._starts.tolist(), ranks)
        return np.frombuffer(order, np.int64), np.frombuffer(parents, np.int64)

    @property
    def reached(self) -> Array:
        """Whether each vertex has a distance."""
        return self.distances < math.inf

    def reaches(self, node: Node) -> bool:
        """Whether this is a node, and has a distance."""
        return node in self.graph and bool(self.distances[self.graph.positions[node]] < math.inf)

    def length_to(self, node: Node) -> Any:
        """The distance of one node, as an integer if the weights are."""
        length = self.distances[self.graph.positions[node]].item()
        return int(length) if self.graph.is_whole(self._weight) else length

    def lengths(self) -> dict[Node, Any]:
        """The same for each node that has one."""
        are_whole = self.graph.is_whole(self._weight)
        return _core.distances_by_node(self.graph.nodes, self.tree[0], self.distances, are_whole)

    def edges(self) -> list[tuple[Node, Node]]:
        """The edge along which each node is met."""
        order, parents = self.tree
        met = order[len(self._starts) :]
        return list(zip(self.graph.named(parents[met]), self.graph.named(met), strict=True))

    def paths(self, *, is_reversed: bool = False) -> dict[Node, list[Node]]:
        """The path to each node that has one, or from it."""
        paths = {start: [start] for start in self.graph.named(self._starts)}
        for parent, child in self.edges():
            paths[child] = [child] + paths[parent] if is_reversed else paths[parent] + [child]
        return paths

    def path_to(self, node: Node) -> list[Node]:
        """The path to a node that has one."""
        parents, path = self.tree[1], [self.graph.positions[node]]
        while (parent := parents[path[-1]]) >= 0:
            path.append(parent)
        return self.graph.named(np.array(path[::-1]))


def breadth_first(G: Graph, sources: list[Node], limit: float | None = None) -> Search:
    """A search by the number of edges, which goes on from the nodes that are nearer than `limit`."""
    levels = kernels.column("levels", G.pattern, G.marks(sources), math.inf if limit is None else float(limit))
    return Search(G, G.vertices(sources), None, levels, is_nearest_first=False)


def check_dijkstra(G: Graph, weight: Weight) -> None:
    """Declines negative lengths, on which the answer of Dijkstra's algorithm is an accident."""
    if G.has_negative(weight):
        raise NotImplementedError("Dijkstra's algorithm is not exact on negative lengths")


def dijkstra(G: Graph, source: Node, weight: Weight, cutoff: float | None = None) -> Search:
    """A search by lengths that are not negative, for the nodes that are no further than `cutoff`."""
    check_dijkstra(G, weight)
    start = G.positions[source]
    distances = kernels.column("distances", G.lengths(weight), start)
    if cutoff is not None:
        distances[distances > cutoff] = math.inf
        distances[start] = 0
    return Search(G, np.array([start]), weight, distances, is_nearest_first=True)


def bellman_ford(G: Graph, source: Node, weight: Weight) -> Search:
    """A search by any lengths."""
    start, lengths = G.positions[source], G.lengths(weight)
    try:
        distances = kernels.column("shortestPaths", lengths, start)
    except NotImplementedError:  # which is all that the library refuses in finite lengths
        raise nx.NetworkXUnbounded("Negative cycle detected.") from None
    return Search(G, np.array([start]), weight, distances, is_nearest_first=False)


def nearest_first(G: Graph, source: Node, weight: Weight, cutoff: float | None = None) -> Search:
    """The search that NetworkX makes where a weight is optional."""
    return breadth_first(G, [source], cutoff) if weight is None else dijkstra(G, source, weight, cutoff)


def require(G: Graph, node: Node, complaint: str, error: type[Exception] = nx.NodeNotFound) -> None:
    """Raises an error unless the graph has a node. The complaint has a place for it."""
    if node not in G:
        raise error(complaint.format(node))


def require_neighbours(G: Graph, node: Node) -> None:
    """Raises what NetworkX does when it is asked for the neighbours of a node that is missing."""
    require(G, node, f"The node {{}} is not in the {'digraph' if G.is_directed else 'graph'}.", nx.NetworkXError)
