"""Triangles, squares, cores and shared neighbours."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import NOTHING, WORK, Cost
from blastoff_networkx._degrees import degrees
from blastoff_networkx._graph import Graph, Node, NxGraph, Weight, refuse_multigraph
from blastoff_networkx._offers import no_directed, offer
from blastoff_networkx._searches import require

INTERSECTIONS = Cost(3)
BATCH_PAIRS = 1 << 16


@offer(WORK.unless("nodes"))
def triangles(G: Graph, nodes: object = None) -> Any:
    if nodes is not None:
        refuse_multigraph(G)
    return G.answer(nodes, kernels.column("triangles", G.pattern))


def coefficients(G: Graph, weight: Weight) -> Array:
    """The clustering coefficient of each vertex."""
    refuse_multigraph(G)
    if weight is None and not G.is_directed:
        return kernels.column("clustering", G.pattern)
    arcs = G.floats(weight)
    if len(arcs.values) and not arcs.values.max():
        raise NotImplementedError("the greatest weight is 0")
    roots = arcs._replace(values=np.cbrt(arcs.values / arcs.values.max()) if len(arcs.values) else arcs.values)
    return kernels.column("weightedClustering", G.pattern, G.matrix(roots, np.add))


@offer(INTERSECTIONS.unless("nodes"))
def clustering(G: Graph, nodes: object = None, weight: Weight = None) -> Any:
    return G.answer(nodes, coefficients(G, weight))


@offer(INTERSECTIONS.unless("nodes"))
def average_clustering(G: Graph, nodes: object = None, weight: Weight = None, count_zeros: bool = True) -> Any:
    counted = [value for value in clustering(G, nodes, weight).values() if count_zeros or value]
    return sum(counted) / len(counted)


@offer(INTERSECTIONS)
def transitivity(G: Graph) -> Any:
    refuse_multigraph(G)
    closed, paths = kernels.column("closedAndAllTriads", G.pattern).tolist()
    return closed and closed / paths


@offer(INTERSECTIONS.unless("nodes"), no_directed)
def square_clustering(G: Graph, nodes: object = None) -> Any:
    return G.answer(nodes, kernels.column("squareClustering", G.pattern))


@offer(INTERSECTIONS.unless("nodes"))
def generalized_degree(G: Graph, nodes: object = None) -> Any:
    refuse_multigraph(G)
    tails, heads, _ = G.arcs(None).where(np.not_equal(*G.ends))
    shared = kernels.column("sharedNeighbours", G.pattern, tails, heads).tolist()
    starts = np.searchsorted(tails, np.arange(G.order + 1)).tolist()
    found = {G.nodes[at]: Counter(shared[starts[at] : starts[at + 1]]) for at in G.chosen(nodes).tolist()}
    return found[nodes] if nodes in G else found


@offer(WORK)
def fast_could_be_isomorphic(G1: Graph, G2: Graph) -> bool:
    def census(G: Graph) -> Counter[tuple[int, int]]:
        if G.is_directed:
            raise nx.NetworkXNotImplemented("not implemented for directed type")
        return Counter(zip(degrees(G).tolist(), kernels.column("triangles", G.pattern).tolist(), strict=True))

    return G1.order == G2.order and census(G1) == census(G2)


@offer(NOTHING)
def jaccard_coefficient(
    G: Graph, ebunch: Iterable[tuple[Node, Node]] | None = None
) -> Iterator[tuple[Node, Node, float]]:
    if ebunch is not None:
        ebunch = list(ebunch)
        for node in (end for pair in ebunch for end in pair):
            require(G, node, "Node {} not in G.")

    def scored(pairs: Iterator[tuple[Node, Node]]) -> Iterator[tuple[Node, Node, float]]:
        while batch := list(islice(pairs, BATCH_PAIRS)):
            us, vs = zip(*batch, strict=True)
            scores = kernels.column("jaccardOfPairs", G.pattern, G.vertices(us), G.vertices(vs))
            yield from zip(us, vs, scores.tolist(), strict=True)

    return scored(iter(nx.non_edges(G.source) if ebunch is None else ebunch))


def refuse_loops(G: Graph) -> None:
    """Raises what NetworkX does for cores of a graph that has self-loops."""
    if G.loop_count:
        advice = "try `G.remove_edges_from(nx.selfloop_edges(G))`"
        raise nx.NetworkXNotImplemented(f"Input graph has self loops which is not permitted; {advice}")


def cores(G: Graph) -> Array:
    """The core number of each vertex."""
    refuse_loops(G)
    return kernels.column("directedCoreNumbers" if G.is_directed else "coreNumbers", G.pattern)


@offer(WORK)
def core_number(G: Graph) -> dict[Node, int]:
    return G.by_node(cores(G))


@offer(WORK.unless("core_number"))
def k_core(G: Graph, k: int | None = None, core_number: dict[Node, int] | None = None) -> NxGraph:
    numbers = G.by_node(cores(G)) if core_number is None else core_number
    least = max(numbers.values()) if k is None else k
    return G.induced(G.marks(node for node, number in numbers.items() if number >= least))


@offer(INTERSECTIONS)
def k_truss(G: Graph, k: int) -> NxGraph:
    refuse_loops(G)
    (truss,), edges = kernels.call("kTruss", G.pattern, float(k)), G.edges()
    edges = edges.where(kernels.column("at", truss, edges.tails, edges.heads) > 0)
    return G.induced(np.bincount(np.concatenate(edges[:2]), minlength=G.order) > 0, G.with_data(edges))
