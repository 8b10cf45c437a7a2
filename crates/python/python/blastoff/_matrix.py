"""The two kinds of container."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _frames as frames
from blastoff import _interchange as interchange
from blastoff import _names as names
from blastoff import _tables as tables
from blastoff import _terms as terms
from blastoff._arrays import Array
from blastoff._containers import Container, Nodes, names_of, wrapped
from blastoff._dtypes import FLOAT64, FLOATS, INT64, UINT64
from blastoff._frames import Library, Repeats
from blastoff._indexing import is_integer
from blastoff._interchange import USUAL_WEIGHT
from blastoff._names import Labels
from blastoff._operators import Monoid


class Vector(Container):
    """A sparse vector.

    `data` is `(values, indices)`, a list, a dictionary, a NumPy array, a SciPy sparse array, another vector or a
    matrix of one row or column; without it, the vector of that `shape` is empty. Values at one index are summed.
    Every element of a list or an array becomes an entry, unless it is None or equals `absent`. `nodes` names the
    vertices, as for `to_dict`, and a dictionary then goes by those names. With `copy=False` a contiguous array
    is shared, and is read-only for as long as it is.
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

    def to_series(self, name: Hashable = None) -> Any:
        """A series of pandas with the entries, indexed by the names of their vertices."""
        return frames.to_series(*self._named_entries(), name)

    def to_frame(self, name: str = "value", *, library: Library = "pandas") -> Any:
        """A frame with a row for each entry, under the headings `vertex` and `name`."""
        if name == "vertex":
            raise ValueError("'vertex' is the heading of the names, so the values need another")
        return frames.to_frame(dict(zip(("vertex", name), self._named_entries(), strict=True)), library)

    def _named_entries(self) -> tuple[Array, Array]:
        """The vertex and the value of each entry, by name where they have one."""
        values, indices = self.to_coordinates()
        return frames.named(indices, self._labels.axes[0]), frames.named(values, self._labels.values)

    def __iter__(self) -> Iterator[Any]:  # type: ignore[override]
        """The values of the entries, as `to_series` has them. A position without an entry is passed over."""
        values: list[Any] = frames.named(self.to_coordinates()[0], self._labels.values).tolist()
        return iter(values)

    def __contains__(self, vertex: Hashable) -> bool:
        """Whether `to_dict` has this key."""
        if (vertices := self._labels.axes[0]) is not None:
            return vertex in vertices.positions and self.get(vertex) is not None
        return is_integer(vertex) and vertex in range(self.shape[0]) and self[vertex] is not None

    def get(self, name: Hashable) -> Any:
        """The entry of the vertex with this name, or None. Unlike a subscript, it takes an integer as a name too."""
        value = self._term.get(names.position_of(name, self._labels.axes[0]))
        return value if value is None or self._labels.values is None else self._labels.values[int(value)]

    def top(self, k: int = 10) -> list[tuple[Any, Any]]:
        """The k vertices with the highest values, and those values. Ties go to the earlier, and NaN comes last."""
        return self._ranked(max(k, 0), is_descending=True)

    def sorted(self, *, reverse: bool = False) -> list[tuple[Any, Any]]:
        """Each vertex that has an entry and its value, the least first unless `reverse`. Ties are as for `top`."""
        return self._ranked(None, is_descending=reverse)

    def _ranked(self, count: int | None, is_descending: bool) -> list[tuple[Any, Any]]:
        values, indices = self.to_coordinates()
        order = tables.ranking(values, is_descending)[:count]
        vertices, meanings = self.nodes or range(self.shape[0]), self._labels.values
        pairs = zip(indices[order].tolist(), values[order].tolist(), strict=True)
        return [(vertices[index], value if meanings is None else meanings[value]) for index, value in pairs]

    # `numpy.sum` and its like call these with their own options, and mean the dense array.

    def sum(self, **options: Any) -> Any:
        """The sum of the entries, in 64 bits, whatever operator is in force."""
        if options:
            return self.to_numpy().sum(**options)
        dtype = self._term.dtype
        wide = FLOAT64 if dtype in FLOATS else UINT64 if dtype == UINT64 else INT64
        return terms.reduced(Monoid("Plus"), terms.cast(self._term, wide)).item()

    def max(self, **options: Any) -> Any:
        """The greatest entry, which is NaN if any is, or None if there are none."""
        if options:
            return self.to_numpy().max(**options)
        return self.to_coordinates()[0].max().item() if self.nvals else None

    def min(self, **options: Any) -> Any:
        """The least entry, likewise."""
        if options:
            return self.to_numpy().min(**options)
        return self.to_coordinates()[0].min().item() if self.nvals else None


class Matrix(Container):
    """A sparse matrix.

    `data` is `(values, (rows, columns))`, a list of rows, a NumPy array, a SciPy sparse matrix, a NetworkX graph
    or another matrix; without it, the matrix of that `shape` is empty. Values at one position are summed. Every
    element of a list or an array becomes an entry, unless it is None or equals `absent`. An edge of a graph
    becomes its attribute `weight`, or 1 if it has none. `nodes` names the vertices, or orders those of a graph.
    With `copy=False` a contiguous array, or those of a CSR or CSC matrix, are shared, and read-only while they are.
    """

    __slots__ = ()
    __module__ = "blastoff"
    _rank = 2

    def to_coordinates(self) -> tuple[Array, tuple[Array, Array]]:
        """`(values, (rows, columns))`, row by row."""
        values, (rows, columns) = arrays.to_coordinates(self._term.copy())
        return values, (rows, columns)

    @classmethod
    def from_frame(
        cls,
        frame: object,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable = USUAL_WEIGHT,
        *,
        directed: bool = True,
        repeats: Repeats | None = None,
        missing: float | None = None,
        bipartite: bool = False,
        nodes: Nodes = None,
    ) -> "Matrix":
        """The graph with an edge for each row of a frame of pandas or Polars, an Arrow table or a mapping of lists.

        `source`, `target` and `weight` are headings. Without a column of weights, or with `weight=None`, each row
        weighs 1. A row whose weight is null weighs `missing`, and is an error without that.

        `repeats` merges parallel edges: into their "sum", "min", "max", "first", "last" or "count". Without it they
        are summed as weights, and the shortest is the length.

        The ids become the names of the vertices. `nodes` gives their order, and any vertices without an edge. With
        `bipartite`, targets are other things than sources, and each name starts with its heading, as "movie:7".
        """
        frames.check_repeats(repeats)
        table = frames.Frame(frame)
        vertices, positions = frames.ends(table, [source, target], bipartite, names_of(nodes))
        if weight is None or repeats == "count" or (weight is USUAL_WEIGHT and weight not in table.headings):
            values = np.ones(len(positions), np.int64)
        else:
            values = frames.weights(table.column(weight), weight, missing)
        if len(values) != len(positions):
            raise ValueError(f"there are {len(values)} weights for {len(positions)} edges")
        if not directed:
            positions, values = frames.both_ways(positions, values)
        term, shortest = frames.merged(positions, values, len(vertices), repeats)
        matrix: Matrix = wrapped(term, Labels((vertices, vertices), None, not directed, shortest is not None))
        return matrix._keep_shortest(shortest)

    def to_frame(self, *, directed: bool = True, library: Library = "pandas") -> Any:
        """A frame with a row for each entry, under the headings `source`, `target` and `weight`.

        With `directed=False` the matrix must be symmetric, and each edge comes once.
        """
        term, axes = self._term.copy(), self._labels.axes
        if not directed:
            if not self.equals(self.T):
                raise ValueError("an undirected graph is a symmetric matrix, and this is not one")
            term, axes = names.aligned(term, axes, (axes[0], axes[0])), (axes[0], axes[0])
        values, (rows, columns) = arrays.to_coordinates(term)
        kept = slice(None) if directed else rows <= columns
        cells = {
            "source": frames.named(rows[kept], axes[0]),
            "target": frames.named(columns[kept], axes[1]),
            "weight": frames.named(values[kept], self._labels.values),
        }
        return frames.to_frame(cells, library)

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
