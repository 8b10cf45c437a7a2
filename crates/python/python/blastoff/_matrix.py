"""The two kinds of container."""

from typing import Any

from blastoff import _arrays as arrays
from blastoff import _interchange as interchange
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

        `nodes` gives other names: a NetworkX graph, a matrix that was made from one, or a list.
        """
        names, (values, indices) = self._names(nodes), self.to_coordinates()
        return {names[index]: value for index, value in zip(indices.tolist(), values.tolist(), strict=True)}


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

    def to_networkx(self, nodes: Nodes = None, *, directed: bool = True, weight: str = "weight") -> Any:
        """A NetworkX graph with an edge for each entry. `nodes` is as for `Vector.to_dict`."""
        return interchange.to_graph(self._term.copy(), tuple(self._names(nodes)), directed, weight)


Container._of_rank = {1: Vector, 2: Matrix}
