"""Making terms of whatever users hold. SciPy and NetworkX are never imported for that: whoever holds one has."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from blastoff import _arrays as arrays
from blastoff._core import Term
from blastoff._dtypes import INT64, Code

Names: TypeAlias = tuple[Hashable, ...]


def is_graph(data: object) -> bool:
    """Whether this is a graph of NetworkX."""
    return "networkx" in sys.modules and isinstance(data, sys.modules["networkx"].Graph)


def is_sparse(data: object) -> bool:
    """Whether this is a sparse array or matrix of SciPy."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data)


def is_coordinates(data: tuple[Any, ...], rank: int) -> bool:
    """Whether this is `(values, indices)` or `(values, (rows, columns))`, rather than a tuple of elements or rows."""
    if len(data) != 2 or not hasattr(data[1], "__len__"):
        return False
    return rank == 1 or (len(data[1]) == 2 and all(hasattr(along, "__len__") for along in data[1]))


def numbered(names: Iterable[Hashable]) -> dict[Hashable, int]:
    """The position of each name."""
    return {name: number for number, name in enumerate(names)}


def from_mapping(
    values: Mapping[Any, float], names: Names | None, shape: tuple[int, ...] | None, dtype: Code | None
) -> Term:
    """A vector of values by name, or by index if there are no names."""
    indices = list(values if names is None else map(numbered(names).__getitem__, values))
    return arrays.from_coordinates(arrays.numbers(list(values.values()), dtype), [indices], shape)


def from_graph(graph: Any, names: Names, dtype: Code | None, weight: str | None) -> Term:
    """The adjacency matrix, in the order of `names`. The weights of parallel edges are summed."""
    position = numbered(names)
    edges = list(graph.edges(data=weight, default=1)) if weight else [(u, v, 1) for u, v in graph.edges()]
    rows, columns = (np.array([position[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    values = arrays.numbers([edge[2] for edge in edges], dtype if edges else dtype or INT64)
    if not graph.is_directed():
        back = rows != columns
        rows, columns, values = (
            np.append(rows, columns[back]),
            np.append(columns, rows[back]),
            np.append(values, values[back]),
        )
    return arrays.from_coordinates(values, (rows, columns), (len(names),) * 2)


def from_sparse(data: Any, rank: int, dtype: Code | None) -> Term:
    """The stored entries, in any order and with repeats. A vector may come as one row or one column."""
    data = data.tocoo()
    indices, shape = data.coords, data.shape
    if rank == 1 and len(shape) == 2 and 1 in shape:
        along = int(shape[1] != 1)
        indices, shape = [indices[along]], (shape[along],)
    if len(shape) != rank:
        raise ValueError(f"cannot make a {'vector' if rank == 1 else 'matrix'} of a sparse array of shape {shape}")
    return arrays.from_coordinates(arrays.numbers(data.data, dtype), indices, shape)


def to_graph(term: Term, names: Names | None, directed: bool, weight: str) -> Any:
    """A graph with an edge for each entry."""
    import networkx

    rows, columns = term.shape
    if rows != columns:
        raise ValueError(f"a graph is a square matrix, but the shape is {term.shape}")
    nodes = names or range(rows)
    values, (sources, targets) = arrays.to_coordinates(term)
    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.add_nodes_from(nodes)
    edges = zip(sources.tolist(), targets.tolist(), values.tolist(), strict=True)
    graph.add_weighted_edges_from(((nodes[u], nodes[v], value) for u, v, value in edges), weight)
    return graph
