"""Breadth-first search, and the orders of acyclic graphs. NetworkX's iterators are lazy, and so are often quicker."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from blastoff import _core

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import NOTHING, SEARCH
from blastoff_networkx._graph import Graph, Node, NxGraph, Weight, runs
from blastoff_networkx._offers import offer, only
from blastoff_networkx._searches import breadth_first, nearest_first, require, require_neighbours

UNSORTED = only(sort_neighbors=None)
NOT_IN_GRAPH = "The node {} is not in the graph."


@offer(NOTHING, UNSORTED)
def bfs_edges(
    G: Graph, source: Node, reverse: bool = False, depth_limit: float | None = None, sort_neighbors: None = None
) -> Iterator[tuple[Node, Node]]:
    require_neighbours(G, source)
    yield from breadth_first(G.backwards if reverse else G, [source], depth_limit).edges()


@offer(SEARCH.unless("depth_limit").starting_at("source"), UNSORTED)
def bfs_tree(
    G: Graph, source: Node, reverse: bool = False, depth_limit: float | None = None, sort_neighbors: None = None
) -> NxGraph:
    tree = nx.DiGraph()
    tree.add_node(source)
    tree.add_edges_from(bfs_edges(G, source, reverse, depth_limit))
    return tree


@offer(NOTHING, UNSORTED)
def bfs_predecessors(
    G: Graph, source: Node, depth_limit: float | None = None, sort_neighbors: None = None
) -> Iterator[tuple[Node, Node]]:
    return ((child, parent) for parent, child in bfs_edges(G, source, False, depth_limit))


@offer(NOTHING, UNSORTED)
def bfs_successors(
    G: Graph, source: Node, depth_limit: float | None = None, sort_neighbors: None = None
) -> Iterator[tuple[Node, list[Node]]]:
    children: dict[Node, list[Node]] = {source: []}
    for parent, child in bfs_edges(G, source, False, depth_limit):
        children.setdefault(parent, []).append(child)
    yield from children.items()


@offer(NOTHING)
def bfs_layers(G: Graph, sources: Any) -> Iterator[list[Node]]:
    starts = [sources] if sources in G else list(set(sources))
    for start in starts:
        require(G, start, NOT_IN_GRAPH, nx.NetworkXError)
    search = breadth_first(G, starts)
    order = search.tree[0]
    yield from runs(G.named(order), search.distances[order])


@offer(NOTHING)
def descendants_at_distance(G: Graph, source: Node, distance: int) -> set[Node]:
    require(G, source, NOT_IN_GRAPH, nx.NetworkXError)
    search = breadth_first(G, [source], distance)
    return set(G.named(np.flatnonzero(search.reached & (search.distances == distance))))


@offer(SEARCH.starting_at("source"))
def descendants(G: Graph, source: Node) -> set[Node]:
    require_neighbours(G, source)
    return set(G.named(np.flatnonzero(breadth_first(G, [source]).reached))) - {source}


@offer(SEARCH.starting_at("source", backwards=True))
def ancestors(G: Graph, source: Node) -> set[Node]:
    return descendants(G.backwards, source)


@offer(NOTHING)
def ego_graph(
    G: Graph, n: Node, radius: float = 1, center: bool = True, undirected: bool = False, distance: Weight = None
) -> NxGraph:
    require(G, n, "Source {} is not in G" if distance is None else "Node {} not found in graph")
    searched = Graph(G.source.to_undirected()) if undirected and G.is_directed else G
    kept = nearest_first(searched, n, distance, radius).reached
    kept[G.positions[n]] = center
    return G.induced(kept)


@offer(SEARCH)
def is_directed_acyclic_graph(G: Graph) -> bool:
    return G.is_directed and bool(kernels.number("isAcyclic", G.pattern))


@offer(SEARCH)
def topological_generations(G: Graph) -> Iterator[list[Node]]:
    if not G.is_directed:
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")
    # What a cycle leads to is never met, and the generations before it still come.
    order = np.frombuffer(_core.topological_order(*G.ends, G.order), np.int64)
    layers = kernels.column("layersAmong", G.pattern, np.bincount(order, minlength=G.order))
    yield from runs(G.named(order), layers[order])
    if len(order) < G.order:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")


@offer(SEARCH)
def lowest_common_ancestor(G: Graph, node1: Node, node2: Node, default: object = None) -> Node:
    if not is_directed_acyclic_graph(G):
        raise nx.NetworkXError("LCA only defined on directed acyclic graphs.")
    if not G.order:
        raise nx.NetworkXPointlessConcept("LCA meaningless on null graphs.")
    if strays := {node for node in (node1, node2) if node not in G}:
        raise nx.NodeNotFound(f"Node(s) {strays} from pair {(node1, node2)} not in G.")
    lowest = np.flatnonzero(kernels.column("lowestCommonAncestors", G.pattern, G.marks([node1]), G.marks([node2])))
    return G.nodes[lowest[0]] if len(lowest) else default
