"""Telling trees, and finding those that span a graph."""

import math

import networkx as nx
import numpy as np
from blastoff import _arrays as arrays

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._components import number_weakly_connected_components
from blastoff_networkx._costs import PASS, WORK, Cost
from blastoff_networkx._degrees import in_degrees
from blastoff_networkx._graph import Graph, NxGraph, Weight, edges_with_data
from blastoff_networkx._offers import offer

SPANNING = Cost(1.5, compilation=1_000_000)


@offer(WORK)
def is_forest(G: Graph) -> bool:
    if not G.order:
        raise nx.NetworkXPointlessConcept("G has no nodes.")
    return G.size == G.order - number_weakly_connected_components(G)


@offer(PASS)
def is_tree(G: Graph) -> bool:
    return is_forest(G) and G.size == G.order - 1


@offer(WORK)
def is_branching(G: Graph) -> bool:
    return is_forest(G) and bool(in_degrees(G).max() <= 1)


@offer(PASS)
def is_arborescence(G: Graph) -> bool:
    return is_tree(G) and bool(in_degrees(G).max() <= 1)


def spanning_forest(G: Graph, weight: Weight, algorithm: str, ignore_nan: bool, sign: int) -> NxGraph:
    """The forest of Kruskal's algorithm. The library sees the edges' ranks, so that of equal ones the earlier wins."""
    if G.is_directed:
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    if algorithm not in ("kruskal", "prim", "boruvka", "borůvka"):
        raise ValueError(f"{algorithm} is not a valid choice for an algorithm.")
    edges = G.edges(weight)
    if edges.values.dtype.kind not in "if":
        raise NotImplementedError("the weights are neither signed integers nor floats")
    is_nan = np.isnan(edges.values)
    if algorithm != "kruskal" and (G.is_multigraph or len(np.unique(edges.values[np.isfinite(edges.values)])) < G.size):
        raise NotImplementedError("only Kruskal's way of breaking ties is followed")
    if is_nan.any() and not ignore_nan:
        raise ValueError(f"NaN found as an edge weight. Edge {list(edges_with_data(G.source))[is_nan.argmax()]}")
    order = np.argsort(sign * edges.values, kind="stable")
    ranks = np.empty(len(order))
    ranks[order] = np.arange(len(order))
    ranked = edges._replace(values=ranks).where(~is_nan & (edges.tails != edges.heads))
    ((forest, _),) = kernels.call("minimumSpanningForest", G.matrix(ranked, np.minimum, math.inf))
    chosen = order[np.unique(arrays.to_coordinates(forest)[0]).astype(np.int64)] if len(ranked.values) else order[:0]
    if not G.is_multigraph:
        return G.induced(np.ones(G.order, bool), G.with_data(edges.where(chosen)))
    return G.induced(np.ones(G.order, bool), map(list(edges_with_data(G.source)).__getitem__, chosen))


@offer(SPANNING)
def minimum_spanning_tree(
    G: Graph, weight: Weight = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> NxGraph:
    return spanning_forest(G, weight, algorithm, ignore_nan, 1)


@offer(SPANNING)
def maximum_spanning_tree(
    G: Graph, weight: Weight = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> NxGraph:
    return spanning_forest(G, weight, algorithm, ignore_nan, -1)
