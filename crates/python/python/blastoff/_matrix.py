"""The two kinds of container."""

from typing import Any

from blastoff import _arrays as arrays
from blastoff import _interchange as interchange
from blastoff import _names as names
from blastoff._arrays import Array
from blastoff._containers import Container, Nodes


class Vector(Container):
    """A sparse vector.

    `data` is `(values, indices)`, a list, a dictionary, a NumPy array, a SciPy sparse array, another vector or a
    matrix of one row or column; without it, the vector of that `shape` is empty. Values at one index are summed.
    Every element of a list or an array becomes an entry, unless it is None or equals `absent`. `nodes` names the
    vertices, as for `to_dict`, and a dictionary then goes by those names.
    """

    __slots__ = ()
    __module__ = "blastoff"
    _rank = 1

    def to_coordinates(self) -> tuple[Array, Array]:
        """`(values, indices)`, in ascending order of index."""
        values, (indices,) = arrays.to_coordinates(self._term.copy())
        return values, indices

    def to_dict(self, nodes: Nodes = None) -> dict[Any, Any]:
        """The entries by the names of their vertices, or by index if they have none.

        Values that stand for vertices, as those of `bfs_parents` do, are given by name too. `nodes` gives other
        names: a NetworkX graph, a matrix that was made from one, or a list.
        """
        term, (keys,) = self._under(nodes)
        values, (indices,) = arrays.to_coordinates(term)
        listed = values.tolist()
        if self._labels.values is not None:
            vertices = (
                self._labels.values if nodes is None or not keys or keys.holds_those_of(self._labels.values) else keys
            )
            listed = [vertices[value] for value in listed]
        return {(keys or range(self.shape[0]))[index]: it for index, it in zip(indices.tolist(), listed, strict=True)}


class Matrix(Container):
    """A sparse matrix.

    `data` is `(values, (rows, columns))`, a list of rows, a NumPy array, a SciPy sparse matrix, a NetworkX graph
    or another matrix; without it, the matrix of that `shape` is empty. Values at one position are summed. Every
    element of a list or an array becomes an entry, unless it is None or equals `absent`. An edge of a graph
    becomes its attribute `weight`, or 1 if it has none. `nodes` names the vertices, or orders those of a graph.
    """

    __slots__ = ()
    __module__ = "blastoff"
    _rank = 2

    def to_coordinates(self) -> tuple[Array, tuple[Array, Array]]:
        """`(values, (rows, columns))`, row by row."""
        values, (rows, columns) = arrays.to_coordinates(self._term.copy())
        return values, (rows, columns)

    def to_networkx(self, nodes: Nodes = None, *, directed: bool | None = None, weight: str = "weight") -> Any:
        """A NetworkX graph with an edge for each entry. `nodes` is as for `Vector.to_dict`.

        Unless `directed` says otherwise, what came of an undirected graph and is still symmetric is undirected.
        """
        if self.shape[0] != self.shape[1]:
            raise ValueError(f"a graph is a square matrix, but the shape is {self.shape}")
        term, axes = self._under(nodes)
        term = names.aligned(term, axes, (axes[0], axes[0]))
        return interchange.to_graph(term, axes[0] or range(self.shape[0]), weight, directed, self._labels.is_undirected)


Container._of_rank = {1: Vector, 2: Matrix}
