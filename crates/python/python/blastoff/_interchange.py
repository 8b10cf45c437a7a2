"""Making terms of whatever users hold. SciPy and NetworkX are never imported for that: whoever holds one has."""

import sys
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _core
from blastoff import _terms as terms
from blastoff import _views as views
from blastoff._arrays import Array
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, Code, code_of
from blastoff._names import Names


class UsualWeight(str):
    """The default of `weight=`. No edge need have it, whereas one that the user names is an error if none has."""


USUAL_WEIGHT = UsualWeight("weight")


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


def from_mapping(
    values: Mapping[Any, float], names: Names | None, shape: tuple[int, ...] | None, dtype: Code | None
) -> Term:
    """A vector of values by name, or by index if there are no names."""
    indices = list(values if names is None else map(names.positions.__getitem__, values))
    return arrays.from_coordinates(arrays.numbers(list(values.values()), dtype), [indices], shape)


def edges_of(
    neighbours: object, positions: dict[Hashable, int], attribute: Hashable, is_multigraph: bool, upper_only: bool
) -> tuple[Array, Array, Array | list[Any], int]:
    """The rows, columns and values of the edges in NetworkX's dictionaries, and how many have the attribute.

    The others have the value 1. The values are a list unless all are plain integers or floats.
    """
    *ends, listed, found = _core.adjacency(neighbours, positions, attribute, is_multigraph, upper_only)
    rows, columns = (np.frombuffer(end, np.int64) for end in ends)
    if attribute is None:
        return rows, columns, np.ones(len(rows), np.int64), found
    return rows, columns, listed if isinstance(listed, list) else np.frombuffer(*listed), found


def from_graph(graph: Any, names: Names, dtype: Code | None, weight: str | None) -> tuple[Term, Term | None]:
    """The adjacency matrix in the order of `names`, in which the weights of parallel edges are summed.

    If there are such edges, also the matrix of the least of them.
    """
    rows, columns, listed, found = edges_of(
        graph._adj, names.positions, weight or None, graph.is_multigraph(), upper_only=not graph.is_directed()
    )
    if isinstance(listed, list):
        found -= sum(value is None for value in listed)
        listed = [1 if value is None else value for value in listed]
    elif dtype not in (None, FLOAT64, code_of(listed.dtype)):
        listed = listed.tolist()  # so that each is checked to fit
    if weight and len(rows) and not found and not isinstance(weight, UsualWeight):
        known = sorted({repr(key) for *_, attributes in graph.edges(data=True) for key in attributes})
        raise ValueError(f"no edge has the attribute {weight!r}; they have {', '.join(known) or 'none'}")
    values = arrays.numbers(listed, dtype)
    if not graph.is_directed():
        back = rows != columns
        rows, columns, values = (
            np.append(rows, columns[back]),
            np.append(columns, rows[back]),
            np.append(values, values[back]),
        )
    summed = arrays.from_coordinates(values, (rows, columns), (len(names),) * 2)
    return summed, least_of_repeats(summed, values, rows, columns)


def least_of_repeats(summed: Term, values: Array, rows: Array, columns: Array) -> Term | None:
    """The matrix of the least value at each position, unless no position was repeated in making `summed`."""
    if summed.count() == len(rows):
        return None
    values = np.broadcast_to(values, len(rows))
    order = np.lexsort((values, columns, rows))
    least = order[np.append(True, (np.diff(rows[order]) != 0) | (np.diff(columns[order]) != 0))]
    return arrays.from_coordinates(values[least], (rows[least], columns[least]), summed.shape)


def from_sparse(data: Any, rank: int, dtype: Code | None, copy: bool) -> Term:
    """The stored entries, in any order and with repeats. A vector may come as one row or one column."""
    if rank == data.ndim == 2 and data.format in ("csr", "csc") and data.nnz:
        is_by_rows, parts = data.format == "csr", [data.indptr, data.indices, arrays.numbers(data.data, dtype)]
        if (term := views.of_compressed(data.shape[is_by_rows], parts, copy)) is not None:
            return term if is_by_rows else terms.transposed(term)
    data = data.tocoo()
    indices, shape = data.coords, data.shape
    if rank == 1 and len(shape) == 2 and 1 in shape:
        along = int(shape[1] != 1)
        indices, shape = [indices[along]], (shape[along],)
    if len(shape) != rank:
        raise ValueError(f"cannot make a {'vector' if rank == 1 else 'matrix'} of a sparse array of shape {shape}")
    return arrays.from_coordinates(arrays.numbers(data.data, dtype), indices, shape)


def to_sparse(term: Term, copy: bool) -> Any:
    """A `csr_array` with the same entries. Unless it is to `copy`, the arrays of a matrix are read-only."""
    import scipy.sparse

    if len(term.shape) == 1:
        return scipy.sparse.coo_array(arrays.to_coordinates(term), term.shape).tocsr()
    sparse = scipy.sparse.csr_array(term.shape, dtype=term.dtype)
    parts = views.compressed(term)
    # The constructor would copy the arrays, for being small parts of others or to change the type of the indices.
    sparse.data, sparse.indices, sparse.indptr = (part.copy() for part in parts) if copy else parts
    sparse.has_canonical_format = True
    return sparse


def to_graph(term: Term, names: Names | range, weight: str, directed: bool | None, prefers_undirected: bool) -> Any:
    """A graph with an edge for each entry. Unless told, it is undirected if that is preferred and loses nothing."""
    import networkx

    values, (sources, targets) = arrays.to_coordinates(term)
    edges = list(zip(sources.tolist(), targets.tolist(), values.tolist(), strict=True))
    if not directed and (directed is not None or prefers_undirected):
        weights = {(u, v): value for u, v, value in edges}
        unequal = [(u, v) for u, v, value in edges if (back := weights.get((v, u))) != value and back == back]
        clashes = [(u, v) for u, v in unequal if (v, u) in weights]
        if directed is not None and clashes:
            u, v = clashes[0]
            raise ValueError(f"an undirected graph cannot keep both weights between {names[u]!r} and {names[v]!r}")
        directed = directed is None and bool(unequal)
    graph = networkx.Graph() if directed is False else networkx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_weighted_edges_from(((names[u], names[v], value) for u, v, value in edges), weight)
    return graph
