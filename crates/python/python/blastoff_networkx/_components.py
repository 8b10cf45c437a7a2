"""Connected components."""

from collections.abc import Iterable, Iterator

import networkx as nx
import numpy as np
from blastoff import _core
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import PASS, SEARCH
from blastoff_networkx._graph import Graph, Node, NxGraph
from blastoff_networkx._offers import offer
from blastoff_networkx._searches import breadth_first


def count(G: Graph, kernel: str) -> int:
    """The number of components, each of which the library labels with its least vertex."""
    return int(np.count_nonzero(kernels.column(kernel, G.pattern) == np.arange(G.order)))


def is_one(G: Graph, kernel: str) -> bool:
    """Whether there is a single component."""
    if not G.order:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return count(G, kernel) == 1


@offer(PASS)
def connected_components(G: Graph) -> Iterator[set[Node]]:
    yield from G.groups(kernels.column("weakComponents", G.pattern))


@offer(PASS)
def number_connected_components(G: Graph) -> int:
    return count(G, "weakComponents")


@offer(PASS)
def is_connected(G: Graph) -> bool:
    return is_one(G, "weakComponents")


@offer(SEARCH.starting_at("n"))
def node_connected_component(G: Graph, n: Node) -> set[Node]:
    if n not in G:
        raise KeyError(n)
    return set(G.named(np.flatnonzero(breadth_first(G, [n]).reached)))


@offer(PASS)
def weakly_connected_components(G: Graph) -> Iterator[set[Node]]:
    return connected_components(G)


@offer(PASS)
def number_weakly_connected_components(G: Graph) -> int:
    return count(G, "weakComponents")


@offer(PASS)
def is_weakly_connected(G: Graph) -> bool:
    return is_one(G, "weakComponents")


def strong_labels(G: Graph) -> Array:
    """Labels that ascend as a depth-first search is done with the components, which is NetworkX's order."""
    labels, finished = kernels.column("strongComponents", G.pattern), np.zeros(G.order, np.int64)
    order = np.frombuffer(_core.finishing_order(*G.ends, G.order), np.int64)
    np.maximum.at(finished, labels[order], np.arange(G.order))
    return finished[labels]


@offer(SEARCH)
def strongly_connected_components(G: Graph) -> Iterator[set[Node]]:
    yield from G.groups(strong_labels(G))


@offer(SEARCH)
def number_strongly_connected_components(G: Graph) -> int:
    return count(G, "strongComponents")


@offer(SEARCH)
def is_strongly_connected(G: Graph) -> bool:
    return is_one(G, "strongComponents")


@offer(SEARCH)
def condensation(G: Graph, scc: Iterable[set[Node]] | None = None) -> NxGraph:
    members = list(strongly_connected_components(G) if scc is None else scc) if G.order else []
    mapping = {node: part for part, nodes in enumerate(members) for node in nodes}
    graph = nx.DiGraph(mapping=mapping)
    graph.add_nodes_from((part, {"members": nodes}) for part, nodes in enumerate(members))
    parts = np.array([mapping.get(node, -1) for node in G.nodes], np.int64)
    ends = np.stack(G.ends, axis=1)
    if len(strays := ends[parts[ends] < 0]):
        raise KeyError(G.nodes[strays[0]])
    pairs = parts[ends]
    graph.add_edges_from(pairs[pairs[:, 0] != pairs[:, 1]].tolist())
    return graph
