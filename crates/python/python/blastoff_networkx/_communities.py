"""Communities, and the measures of a partition."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from blastoff._programs import Dense
from networkx.algorithms.community.quality import NotAPartition

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import HEAVY, WORK, Arguments
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import no_multigraphs, offer, only

Parts = Iterable[Collection[Node]]


def every_level(arguments: Arguments) -> str | bool:
    """A limit: the library's levels are not NetworkX's. A `max_level` that is no count is an error here too."""
    return arguments["max_level"] is not None and arguments["max_level"] > 0 and "`max_level` is given"


def weights_at_ends(G: Graph, weight: Weight) -> Dense:
    """The weights, with an undirected self-loop counted at both its ends."""
    if G.is_directed or not G.loop_count:
        return G.weights(weight)
    arcs = G.floats(weight)
    return G.matrix(arcs._replace(values=arcs.values * (1 + (arcs.tails == arcs.heads))), np.add)


def found(
    G: Graph, kernel: str, weight: Weight, resolution: float, max_level: int | None, seed: Any
) -> list[set[Node]]:
    """The library's communities, in the order of their first nodes."""
    if max_level is not None:
        raise ValueError("max_level argument must be a positive integer or None")
    labels = kernels.column(kernel, weights_at_ends(G, weight), float(resolution), seed.randint(0, 2**31))
    _, firsts, parts = np.unique(labels, return_index=True, return_inverse=True)
    return list(G.groups(firsts[parts]))


@offer(HEAVY, every_level, only(threshold=1e-07))
def louvain_communities(
    G: Graph,
    weight: Weight = "weight",
    resolution: float = 1,
    threshold: float = 1e-07,
    max_level: int | None = None,
    seed: Any = None,
) -> list[set[Node]]:
    return found(G, "louvain", weight, resolution, max_level, seed)


@offer(HEAVY, every_level)
def leiden_communities(
    G: Graph, weight: Weight = "weight", resolution: float = 1, max_level: int | None = None, seed: Any = None
) -> list[set[Node]]:
    return found(G, "leiden", weight, resolution, max_level, seed)


@offer(WORK)
def modularity(G: Graph, communities: Parts, weight: Weight = "weight", resolution: float = 1) -> Any:
    weights, parts = weights_at_ends(G, weight), list(communities)
    members = [node for part in parts for node in part]
    if len(members) != G.order or not G.marks(members).all():
        raise NotAPartition(G.source, parts)
    if not G.floats(weight).values.sum():
        raise ZeroDivisionError("division by zero")
    labels = np.empty(G.order, np.int64)
    labels[G.vertices(members)] = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    return kernels.number("partitionModularity", weights, labels, float(resolution))


def edges_within(G: Graph, parts: list[set[Node]]) -> int:
    """The sum, over some sets of nodes, of the number of edges that each induces."""
    vertices = G.vertices(node for part in parts for node in part)
    numbers = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    members = kernels.matrix(np.ones_like(vertices), vertices, numbers, (G.order, len(parts)))
    return int(kernels.number("overArcs" if G.is_directed else "overEdges", G.weights(None), members, members))


@offer(WORK)
def intra_community_edges(G: Graph, partition: Parts) -> int:
    return edges_within(G, [set(G.source.nbunch_iter(part)) for part in partition])


def listed_parts(arguments: Arguments) -> str | bool:
    """A limit."""
    return not isinstance(arguments["partition"], list | tuple | set) and "the partition is no collection of blocks"


@offer(WORK, listed_parts, no_multigraphs)
def inter_community_edges(G: Graph, partition: Parts) -> int:
    parts = list(map(set, partition))
    covered = set().union(*parts)
    if G.marks(covered).sum() != sum(map(len, parts)):
        raise NotImplementedError("the blocks overlap, or have nodes that the graph lacks")
    return edges_within(G, [covered]) - edges_within(G, parts)
