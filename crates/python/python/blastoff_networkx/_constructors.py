"""NetworkX graphs from matrices and frames. The time goes into their dictionaries, so none is gained."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from blastoff_networkx._costs import NOTHING
from blastoff_networkx._graph import Arcs, Node, NxGraph
from blastoff_networkx._offers import offer


def empty(create_using: object) -> NxGraph:
    """A graph of the class that is asked for, or the one that is given, cleared."""
    return nx.empty_graph(0, create_using, backend="networkx")


def entries(A: Any, are_counts: bool) -> Arcs:
    """The entries of a sparse array. Integers that are counts become so many arcs of weight 1."""
    listed = A.tocoo()
    arcs = Arcs(listed.row, listed.col, listed.data)
    if not (are_counts and A.dtype.kind in "iu"):
        return arcs
    arcs = arcs.where(np.repeat(np.arange(len(arcs.values)), np.maximum(arcs.values, 0).astype(np.int64)))
    return arcs._replace(values=np.ones_like(arcs.values))


def add_arcs(graph: NxGraph, arcs: Arcs, rows: Sequence[Node], columns: Sequence[Node], attribute: Hashable) -> None:
    """Adds an edge for each arc, between the nodes of its row and its column."""
    triples = zip(*(part.tolist() for part in arcs), strict=True)
    graph.add_weighted_edges_from(((rows[row], columns[column], value) for row, column, value in triples), attribute)


@offer(NOTHING)
def from_scipy_sparse_array(
    A: Any, parallel_edges: bool = False, create_using: object = None, edge_attribute: Hashable = "weight"
) -> NxGraph:
    graph, nodes = empty(create_using), range(A.shape[0])
    if A.shape[0] != A.shape[1]:
        raise nx.NetworkXError(f"Adjacency matrix not square: nx,ny={A.shape}")
    arcs = entries(A, parallel_edges and graph.is_multigraph())
    if graph.is_multigraph() and not graph.is_directed():
        arcs = arcs.where(arcs.tails <= arcs.heads)
    graph.add_nodes_from(nodes)
    add_arcs(graph, arcs, nodes, nodes, edge_attribute)
    return graph


@offer(NOTHING)
def from_biadjacency_matrix(
    A: Any,
    create_using: object = None,
    edge_attribute: Hashable = "weight",
    *,
    row_order: Sequence[Node] | None = None,
    column_order: Sequence[Node] | None = None,
) -> NxGraph:
    graph, (height, width) = empty(create_using), A.shape
    rows = range(height) if row_order is None else list(row_order)
    columns = range(height, height + width) if column_order is None else list(column_order)
    for side, (noun, nodes) in enumerate([("row", rows), ("column", columns)]):
        if len(nodes) != A.shape[side]:
            raise ValueError(f"Length of {noun}_order does not match number of {noun}s in A ({A.shape[side]})")
        graph.add_nodes_from(nodes, bipartite=side)
    if len(graph) < height + width:
        raise NotImplementedError("a node is named twice")
    add_arcs(graph, entries(A, graph.is_multigraph()), rows, columns, edge_attribute)
    return graph


@offer(NOTHING)
def from_pandas_edgelist(
    df: Any,
    source: Hashable = "source",
    target: Hashable = "target",
    edge_attr: Any = None,
    create_using: object = None,
    edge_key: Hashable = None,
) -> NxGraph:
    graph = empty(create_using)
    has_keys = graph.is_multigraph() and edge_key is not None
    ends = [source, target, edge_key][: 2 + has_keys]
    if edge_attr is True:
        headings = [heading for heading in df.columns if heading not in ends]
    else:
        headings = list(edge_attr) if isinstance(edge_attr, list | tuple) else [edge_attr] * (edge_attr is not None)
    if edge_attr is not None and not headings:
        raise nx.NetworkXError(f"Invalid edge_attr argument: No columns found with name: {headings}")

    def columns(wanted: Sequence[Hashable], complaint: str) -> list[Any]:
        try:
            return [df[heading] for heading in wanted]
        except (KeyError, TypeError) as error:
            raise nx.NetworkXError(complaint) from error

    values = columns(headings, f"Invalid edge_attr argument: {edge_attr}")
    if edge_attr is not None:
        columns(ends[2:], f"Invalid edge_key argument: {edge_key}")
    rows = zip(*(df[heading] for heading in ends), *values, strict=True)
    graph.add_edges_from((*row[: len(ends)], dict(zip(headings, row[len(ends) :], strict=True))) for row in rows)
    return graph
