"""Graphs that are made of one or two others. The time goes into their dictionaries, so little is gained."""

from collections.abc import Callable, Iterable
from itertools import chain, islice, product, repeat

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import NOTHING
from blastoff_networkx._graph import Arcs, Graph, Node, NxGraph, edges_with_data
from blastoff_networkx._offers import no_multigraphs, offer

Naming = Callable[[Node], Node]


def bare(G: Graph, nodes: Iterable[Node], *parts: tuple[Graph, Arcs]) -> NxGraph:
    """A graph of G's class that has these nodes, some edges of some graphs, and no attributes."""
    graph = type(G.source)()
    graph.add_nodes_from(nodes)
    for owner, edges in parts:
        graph.add_edges_from(zip(owner.named(edges.tails), owner.named(edges.heads), strict=True))
    return graph


def edges_by_presence(G: Graph, H: Graph, is_present: bool) -> tuple[Graph, Arcs]:
    """The edges of G that H has too, or those that it lacks."""
    edges, theirs = G.edges(), np.array([H.positions.get(node, -1) for node in G.nodes], np.int64)
    tails, heads = theirs[edges.tails], theirs[edges.heads]
    found: Array = (tails >= 0) & (heads >= 0)
    found[found] = H.has_edges(tails[found], heads[found])
    return G, edges.where(found == is_present)


def check_alike(G: Graph, H: Graph) -> None:
    """Raises an error unless two graphs are of one kind."""
    if G.is_directed != H.is_directed:
        raise nx.NetworkXError("All graphs must be directed or undirected.")
    if G.is_multigraph != H.is_multigraph:
        raise nx.NetworkXError("All graphs must be graphs or multigraphs.")


def check_same_nodes(G: Graph, H: Graph) -> None:
    """Raises an error unless two graphs have the same nodes."""
    if G.positions.keys() != H.positions.keys():
        raise nx.NetworkXError("Node sets of graphs not equal")


@offer(NOTHING)
def complement(G: Graph) -> NxGraph:
    tails, heads = np.nonzero(kernels.table("missingEdges", G.pattern))
    return bare(G, G.nodes, (G, Arcs(tails, heads, tails)))


@offer(NOTHING, no_multigraphs)
def intersection(G: Graph, H: Graph) -> NxGraph:
    check_alike(G, H)
    return bare(G, filter(H.__contains__, G.nodes), edges_by_presence(G, H, True))


@offer(NOTHING, no_multigraphs)
def difference(G: Graph, H: Graph) -> NxGraph:
    check_same_nodes(G, H)
    return bare(G, G.nodes, edges_by_presence(G, H, False))


@offer(NOTHING, no_multigraphs)
def symmetric_difference(G: Graph, H: Graph) -> NxGraph:
    check_same_nodes(G, H)
    return bare(G, G.nodes, edges_by_presence(G, H, False), edges_by_presence(H, G, False))


# These carry any attributes over, which no matrix holds.


@offer(NOTHING)
def reverse(G: Graph, copy: bool = True) -> NxGraph:
    if not G.is_directed:
        raise nx.NetworkXError("Cannot reverse an undirected graph.")
    return G.source.reverse(copy)


def overlaid(G: Graph, H: Graph, namings: Iterable[Naming]) -> NxGraph:
    """One graph laid over another, each with its nodes named anew. Where both have an attribute, the second wins."""
    check_alike(G, H)
    graph = type(G.source)()
    for source, name in zip((G.source, H.source), namings, strict=True):
        graph.graph.update(source.graph)
        graph.add_nodes_from((name(node), data) for node, data in source.nodes.items())
        graph.add_edges_from((name(u), name(v), *rest) for u, v, *rest in edges_with_data(source))
    return graph


def prefixing(prefixes: Iterable[str | None]) -> list[Naming]:
    """For each of two graphs, the naming that puts its prefix, if it has one, before each node."""

    def naming(prefix: str | None) -> Naming:
        return lambda node: node if prefix is None else f"{prefix}{node}"

    return list(map(naming, islice(chain(prefixes, repeat(None)), 2)))


def side_by_side(G: Graph, H: Graph, namings: list[Naming]) -> NxGraph:
    """The same for graphs that must share no node."""
    graph = overlaid(G, H, namings)
    if set(map(namings[0], G.nodes)).isdisjoint(map(namings[1], H.nodes)):
        return graph
    raise nx.NetworkXError("The node sets of the graphs are not disjoint.\nUse `rename`, or `disjoint_union`.")


@offer(NOTHING)
def compose(G: Graph, H: Graph) -> NxGraph:
    return overlaid(G, H, prefixing(()))


@offer(NOTHING)
def union(G: Graph, H: Graph, rename: Iterable[str | None] = ()) -> NxGraph:
    return side_by_side(G, H, prefixing(rename))


@offer(NOTHING)
def disjoint_union(G: Graph, H: Graph) -> NxGraph:
    return overlaid(G, H, [G.positions.__getitem__, lambda node: G.order + H.positions[node]])


@offer(NOTHING)
def full_join(G: Graph, H: Graph, rename: Iterable[str | None] = (None, None)) -> NxGraph:
    namings = prefixing(rename)
    graph, left, right = side_by_side(G, H, namings), list(map(namings[0], G.nodes)), list(map(namings[1], H.nodes))
    graph.add_edges_from(chain(product(left, right), product(right, left) if G.is_directed else ()))
    return graph
