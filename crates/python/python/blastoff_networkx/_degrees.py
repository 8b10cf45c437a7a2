"""What follows from degrees, and from the edges that go both ways."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import NOTHING, PASS, WORK
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import no_multigraphs, offer


def out_degrees(G: Graph) -> Array:
    """The number of arcs that leave each vertex."""
    return kernels.column("outStrengths", G.weights(None)).astype(np.int64)


def in_degrees(G: Graph) -> Array:
    """The number of arcs that enter each vertex."""
    return kernels.column("inStrengths", G.weights(None)).astype(np.int64)


def degrees(G: Graph) -> Array:
    """The number of ends of edges at each vertex."""
    if G.is_directed:
        return np.asarray(out_degrees(G) + in_degrees(G))
    return kernels.column("endWeights", G.weights(None)).astype(np.int64)


def share_of_others(G: Graph, counts: Array) -> dict[Node, float]:
    """Counts as fractions of the other nodes."""
    return G.by_node(counts * (1 / (G.order - 1))) if G.order > 1 else dict.fromkeys(G.nodes, 1)


@offer(NOTHING)
def degree_centrality(G: Graph) -> dict[Node, float]:
    return share_of_others(G, degrees(G))


@offer(NOTHING)
def in_degree_centrality(G: Graph) -> dict[Node, float]:
    return share_of_others(G, in_degrees(G))


@offer(NOTHING)
def out_degree_centrality(G: Graph) -> dict[Node, float]:
    return share_of_others(G, out_degrees(G))


@offer(NOTHING)
def isolates(G: Graph) -> Iterator[Node]:
    yield from G.named(np.flatnonzero(degrees(G) == 0))


@offer(NOTHING)
def number_of_isolates(G: Graph) -> int:
    return G.order - int(np.count_nonzero(degrees(G)))


@offer(NOTHING)
def is_isolate(G: Graph, n: Node) -> bool:
    return bool(G.answer(n, degrees(G)) == 0)


@offer(NOTHING)
def number_of_selfloops(G: Graph) -> int:
    return G.loop_count


@offer(NOTHING)
def is_regular(G: Graph) -> bool:
    if not G.order:
        raise nx.NetworkXPointlessConcept("Graph has no nodes.")
    return not any(map(np.ptp, [in_degrees(G), out_degrees(G)] if G.is_directed else [degrees(G)]))


@offer(NOTHING)
def is_k_regular(G: Graph, k: int) -> bool:
    return bool((degrees(G) == k).all())


@offer(WORK)
def s_metric(G: Graph) -> float:
    kernel = "overArcs" if G.is_directed else "overEdges"
    return float(kernels.number(kernel, G.weights(None), *[degrees(G).astype(float)] * 2))


@offer(NOTHING)
def faster_could_be_isomorphic(G1: Graph, G2: Graph) -> bool:
    return np.array_equal(np.sort(degrees(G1)), np.sort(degrees(G2)))


@offer(NOTHING)
def score_sequence(G: Graph) -> list[int]:
    return sorted(out_degrees(G).tolist())


def mutual_counts(G: Graph) -> Array:
    """The number of nodes that each has edges both to and from, which may include itself."""
    return kernels.column("mutualCounts", G.pattern)


@offer(PASS)
def is_tournament(G: Graph) -> bool:
    return 2 * G.size == G.order * (G.order - 1) and not mutual_counts(G).any()


@offer(NOTHING)
def is_triad(G: Graph) -> bool:
    return isinstance(G, Graph) and G.is_directed and G.order == 3 and not G.loop_count


@offer(WORK, no_multigraphs)
def overall_reciprocity(G: Graph) -> float:
    if not G.size:
        raise nx.NetworkXError("Not defined for empty graphs")
    return (int(mutual_counts(G).sum()) - G.loop_count) / G.size if G.is_directed else 0.0


@offer(WORK.unless("nodes"), no_multigraphs)
def reciprocity(G: Graph, nodes: object = None) -> Any:
    if nodes is None:
        return overall_reciprocity(G)
    if not G.is_directed:
        raise NotImplementedError("the graph is undirected")
    ends = degrees(G)
    found = G.answer(nodes, np.where(ends, (2 * mutual_counts(G) / np.maximum(ends, 1)).astype(object), np.array(None)))
    if found is None:
        raise nx.NetworkXError("Not defined for isolated nodes.")
    return found


@offer(NOTHING, no_multigraphs)
def mutual_weight(G: Graph, u: Node, v: Node, weight: Weight = None) -> Any:
    return sum(G.source.get_edge_data(*ends, default={weight: 0}).get(weight, 1) for ends in [(u, v), (v, u)])
