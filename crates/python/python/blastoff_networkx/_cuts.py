"""What leaves a set of nodes. A set is a column of marks, so each of these is a product or two."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import NOTHING, PASS
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import offer
from blastoff_networkx._searches import require_neighbours

Nodes = Collection[Node]


def neighbours(G: Graph, marks: Array) -> Array:
    """Whether an edge leads to each vertex from one that is marked."""
    return kernels.column("arrivals", G.pattern, marks) > 0


def total(G: Graph, weight: Weight, value: float) -> Any:
    """A sum of weights, as an integer if they are."""
    return int(value) if G.is_whole(weight) else value


def cut(G: Graph, S: Nodes, T: Nodes | None, weight: Weight) -> Any:
    """The weight between two sets, of which the second is by default the rest."""
    inside = G.marks(S)
    kernel = "directedCut" if G.is_directed else "undirectedCut"
    return total(G, weight, kernels.number(kernel, G.weights(weight), inside, ~inside if T is None else G.marks(T)))


def other_side(G: Graph, S: Nodes, T: Nodes | None) -> Nodes:
    """T, or by default the nodes that are not in S."""
    return G.named(np.flatnonzero(~G.marks(S))) if T is None else T


@offer(NOTHING)
def node_boundary(G: Graph, nbunch1: Iterable[Node], nbunch2: Iterable[Node] | None = None) -> set[Node]:
    inside = G.marks(nbunch1)
    allowed = ~inside if nbunch2 is None else ~inside & G.marks(nbunch2)
    return set(G.named(np.flatnonzero(neighbours(G, inside) & allowed)))


@offer(NOTHING)
def edge_boundary(
    G: Graph,
    nbunch1: Iterable[Node],
    nbunch2: Iterable[Node] | None = None,
    data: object = False,
    keys: bool = False,
    default: object = None,
) -> Iterator[tuple[Any, ...]]:
    nodes = set(filter(G.__contains__, nbunch1))
    inside = G.marks(nodes)
    beyond = ~inside if nbunch2 is None else G.marks(nbunch2)
    at_edge = beyond | (kernels.column("departures", G.pattern, beyond) > 0)

    def crosses(edge: tuple[Any, ...]) -> bool:
        tail, head = G.positions[edge[0]], G.positions[edge[1]]
        return bool(beyond[head] or (beyond[tail] and inside[head]))

    tails = [node for node in nodes if at_edge[G.positions[node]]]
    return filter(
        crosses, G.source.edges(tails, data=data, default=default, **({"keys": keys} if G.is_multigraph else {}))
    )


@offer(PASS)
def cut_size(G: Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> Any:
    return cut(G, S, T, weight)


@offer(NOTHING)
def volume(G: Graph, S: Iterable[Node], weight: Weight = None) -> Any:
    strengths = kernels.column("outStrengths" if G.is_directed else "endWeights", G.weights(weight))
    return total(G, weight, float(strengths[G.chosen(S)].sum()))


@offer(PASS)
def conductance(G: Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> Any:
    return cut(G, S, T, weight) / min(volume(G, side, weight) for side in (S, other_side(G, S, T)))


@offer(PASS)
def normalized_cut_size(G: Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> Any:
    return cut(G, S, T, weight) * sum(1 / volume(G, side, weight) for side in (S, other_side(G, S, T)))


@offer(PASS)
def edge_expansion(G: Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> Any:
    return cut(G, S, T, weight) / min(len(S), len(other_side(G, S, T)))


@offer(PASS)
def mixing_expansion(G: Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> Any:
    return cut(G, S, T, weight) / (2 * G.size)


@offer(NOTHING)
def node_expansion(G: Graph, S: Nodes) -> float:
    for node in S:
        require_neighbours(G, node)
    return int(neighbours(G, G.marks(S)).sum()) / len(S)


@offer(NOTHING)
def boundary_expansion(G: Graph, S: Nodes) -> float:
    return len(node_boundary(G, S)) / len(S)


@offer(NOTHING)
def is_dominating_set(G: Graph, nbunch: Iterable[Node]) -> bool:
    inside = G.marks(nbunch)
    return bool((inside | neighbours(G, inside)).all())


@offer(PASS)
def maximal_independent_set(G: Graph, nodes: Iterable[Node] | None = None, seed: Any = None) -> list[Node]:
    given = set(nodes or [seed.choice(G.nodes)])
    if not all(map(G.__contains__, given)):
        raise nx.NetworkXUnfeasible(f"{given} is not a subset of the nodes of G")
    inside = G.marks(given)
    beside = neighbours(G, inside)
    if (inside & beside).any():
        raise nx.NetworkXUnfeasible(f"{given} is not an independent set of G")
    added = kernels.column("independentAmong", G.pattern, ~(inside | beside), seed.randint(0, 2**31))
    return [*given, *G.named(np.flatnonzero(added))]
