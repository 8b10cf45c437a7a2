"""The matrices of a graph, as SciPy's and NumPy's. Walking the dictionaries is most of the work."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx._centrality import restarts, shares
from blastoff_networkx._costs import WORK, Arguments, Cost
from blastoff_networkx._degrees import degrees
from blastoff_networkx._graph import Arcs, Graph, Node, Weight, runs
from blastoff_networkx._offers import offer

NodeList = Sequence[Node] | None
Sparse = Any

# Nothing is compiled for these.
LISTING = Cost(WORK.per_arc, compilation=1000)


def block(G: Graph, weight: Weight, rows: Sequence[Node], columns: Sequence[Node]) -> Arcs:
    """The arcs from some nodes to others, with their ends numbered by those lists."""

    def places(nodes: Sequence[Node]) -> Array:
        numbers = np.full(G.order + 1, -1)  # the last is for nodes that the graph lacks
        numbers[[G.positions.get(node, -1) for node in nodes]] = np.arange(len(nodes))
        return numbers

    arcs = G.arcs(weight)
    if rows is G.nodes and columns is G.nodes:
        return arcs
    arcs = Arcs(places(rows)[arcs.tails], places(columns)[arcs.heads], arcs.values)
    return arcs.where((arcs.tails >= 0) & (arcs.heads >= 0))


def as_sparse(arcs: Arcs, shape: tuple[int, int], dtype: Any, format: str, noun: str) -> Sparse:
    """A sparse array that shares nothing with the arcs. With none of them, its type is by default float."""
    import scipy.sparse

    if dtype is None and arcs.values.dtype == bool:
        raise NotImplementedError("whether NetworkX sums truth values as integers depends on self-loops")
    values = arcs.values if len(arcs.values) else np.zeros(0)
    array = scipy.sparse.coo_array((values, (arcs.tails, arcs.heads)), shape, dtype, copy=True)
    try:
        return array.asformat(format)
    except ValueError as error:
        raise nx.NetworkXError(f"Unknown sparse {noun} format: {format}") from error


def diagonal(values: Array) -> Sparse:
    """A sparse array with these values on its diagonal."""
    import scipy.sparse

    return scipy.sparse.diags_array(values, format="csr", dtype=values.dtype)


def check_distinct(nodes: Sequence[Node], complaint: str) -> None:
    """Raises an error if a node is listed twice."""
    if len(set(nodes)) < len(nodes):
        raise nx.NetworkXError(complaint)


@offer(LISTING)
def to_scipy_sparse_array(
    G: Graph, nodelist: NodeList = None, dtype: Any = None, weight: Weight = "weight", format: str = "csr"
) -> Sparse:
    if not G.order:
        raise nx.NetworkXError("Graph has no nodes or edges")
    if nodelist is not None:
        if not len(nodelist):
            raise nx.NetworkXError("nodelist has no nodes")
        if strays := [node for node in nodelist if node not in G]:
            raise nx.NetworkXError(f"Node {strays[0]} in nodelist is not in G")
        check_distinct(nodelist, "nodelist contains duplicates.")
    nodes = G.nodes if nodelist is None else nodelist
    return as_sparse(block(G, weight, nodes, nodes), (len(nodes), len(nodes)), dtype, format, "matrix")


@offer(LISTING)
def adjacency_matrix(G: Graph, nodelist: NodeList = None, dtype: Any = None, weight: Weight = "weight") -> Sparse:
    return to_scipy_sparse_array(G, nodelist, dtype, weight)


@offer(LISTING)
def biadjacency_matrix(
    G: Graph,
    row_order: Sequence[Node],
    column_order: NodeList = None,
    dtype: Any = None,
    weight: Weight = "weight",
    format: str = "csr",
) -> Sparse:
    if not len(row_order):
        raise nx.NetworkXError("row_order is empty list")
    columns = list(set(G.nodes) - set(row_order)) if column_order is None else column_order
    check_distinct(row_order, "Ambiguous ordering: `row_order` contained duplicates.")
    check_distinct(columns, "Ambiguous ordering: `column_order` contained duplicates.")
    if not G.is_directed and not set(row_order).isdisjoint(columns):
        raise NotImplementedError("a node is on both sides")
    return as_sparse(block(G, weight, row_order, columns), (len(row_order), len(columns)), dtype, format, "array")


def plain_numbers(arguments: Arguments) -> str | bool:
    """A limit."""
    return np.dtype(arguments["dtype"]).kind not in "biufc" and "the type is not one of numbers"


@offer(LISTING, plain_numbers)
def to_numpy_array(
    G: Graph,
    nodelist: NodeList = None,
    dtype: Any = None,
    order: Literal["C", "F"] | None = None,
    multigraph_weight: Callable[[list[Any]], Any] = sum,
    weight: Weight = "weight",
    nonedge: float = 0.0,
) -> Array:
    nodes = G.nodes if nodelist is None else nodelist
    if strays := set(nodes) - G.positions.keys():
        raise nx.NetworkXError(f"Nodes {strays} in nodelist is not in G")
    check_distinct(nodes, "nodelist contains duplicates.")
    array, arcs = np.full((len(nodes), len(nodes)), nonedge, dtype, order or "C"), block(G, weight, nodes, nodes)
    if G.is_multigraph:
        parallel = runs(arcs.values.tolist(), arcs.tails * len(nodes) + arcs.heads)
        arcs = arcs.where(arcs.first_of_parallel())._replace(values=np.array(list(map(multigraph_weight, parallel))))
    array[arcs.tails, arcs.heads] = arcs.values
    return array


@offer(LISTING)
def laplacian_matrix(G: Graph, nodelist: NodeList = None, weight: Weight = "weight") -> Sparse:
    A = to_scipy_sparse_array(G, nodelist, weight=weight)
    return diagonal(A.sum(axis=1)) - A


@offer(LISTING)
def normalized_laplacian_matrix(G: Graph, nodelist: NodeList = None, weight: Weight = "weight") -> Sparse:
    A = to_scipy_sparse_array(G, nodelist, weight=weight)
    strengths = A.sum(axis=1)
    scale = diagonal((strengths != 0) / np.sqrt(np.where(strengths, strengths, 1)))
    return scale @ ((diagonal(strengths) - A) @ scale)


@offer(WORK)
def bethe_hessian_matrix(G: Graph, r: float | None = None, nodelist: NodeList = None) -> Sparse:
    if r is None:
        counts = degrees(G)
        r = int(counts @ counts) / int(counts.sum()) - 1
    A = to_scipy_sparse_array(G, nodelist)
    return diagonal(A.sum(axis=1) + (r * r - 1.0)) - r * A


@offer(LISTING)
def directed_modularity_matrix(G: Graph, nodelist: NodeList = None, weight: Weight = None) -> Array:
    A = to_scipy_sparse_array(G, nodelist, weight=weight)
    return np.asarray(A - np.outer(A.sum(axis=1), A.sum(axis=0)) / A.sum())


@offer(LISTING)
def modularity_matrix(G: Graph, nodelist: NodeList = None, weight: Weight = None) -> Array:
    return directed_modularity_matrix(G, nodelist, weight)


@offer(LISTING)
def tournament_matrix(G: Graph) -> Sparse:
    return (A := to_scipy_sparse_array(G)) - A.T


@offer(LISTING)
def google_matrix(
    G: Graph,
    alpha: float = 0.85,
    personalization: Mapping[Node, float] | None = None,
    nodelist: NodeList = None,
    weight: Weight = "weight",
    dangling: Mapping[Node, float] | None = None,
) -> Array:
    A = to_numpy_array(G, nodelist, weight=weight)
    if not G.order:
        return A
    if personalization is None and len(A) < G.order:
        raise NotImplementedError("only some of the nodes are listed")
    vertices = G.vertices(G.nodes if nodelist is None else nodelist)
    home = restarts(G, personalization, vertices)
    A[A.sum(axis=1) == 0] = home if dangling is None else shares(G.column(dangling)[vertices])
    return np.asarray(alpha * (A / A.sum(axis=1, keepdims=True)) + (1 - alpha) * home)
