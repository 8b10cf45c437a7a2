"""The first argument of an algorithm: what counts as an edge, and how vertices go in and results come out."""

import math
import operator
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _core
from blastoff import _interchange as interchange
from blastoff import _names as names
from blastoff import _programs as programs
from blastoff import _tables as tables
from blastoff import _terms as terms
from blastoff._containers import Container, wrapped
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, INT64, is_number
from blastoff._indexing import Selection, position
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels, Names
from blastoff._operations import ONES
from blastoff._operators import NAMED, Function, Monoid, instance_of
from blastoff._programs import Dense

LIBRARY = _core.SourceFunctions(None)

COUNT = Monoid("Plus")


def kept(term: Term, test: Function, positions: int = 0) -> Term:
    """The entries that pass a test. If all do, that is the term itself, and its transpose need not be made again."""
    passing = terms.selected(instance_of(test, 1 + positions), term, positions)
    return term if terms.reduced(COUNT, terms.pattern(passing)).item() == term.count() else passing


def finite(term: Term) -> Term:
    """The entries that are not infinite."""
    return term if term.dtype not in FLOATS or term.values == ONES else kept(term, lambda x: abs(x) != math.inf)


def as_matrix(data: object) -> Matrix:
    """A matrix whose entries are the edges, but for any that are infinite."""
    if isinstance(data, Matrix):
        if data.nvals == math.prod(data.shape) and kept(data._term, lambda x: x != 0) is not data._term:
            raise ValueError(
                "this matrix has an entry at every position, so a 0 could be a missing edge or one that costs nothing; "
                "for a missing edge pass `Matrix(data, absent=0)`, and for a free one `matrix.to_scipy()`"
            )
        return data
    if isinstance(data, tuple) and interchange.is_coordinates(data, 2):
        return with_parallel_edges(data, lambda: (data[0], *data[1]))
    if interchange.is_sparse(data):
        return with_parallel_edges(data, lambda: ((listed := data.tocoo()).data, *listed.coords))  # type: ignore[attr-defined]
    return Matrix(data, absent=None if interchange.is_graph(data) else 0)


def with_parallel_edges(data: Any, coordinates: Callable[[], tuple[Any, ...]]) -> Matrix:
    """The matrix of data in which a repeated position is a parallel edge."""
    matrix = Matrix(data)
    if matrix.nvals == (len(data[1][0]) if isinstance(data, tuple) else data.nnz):
        return matrix
    matrix = Matrix(data, dtype=float)  # a sum of integers might wrap
    values, rows, columns = map(np.asarray, coordinates())
    return matrix._keep_shortest(interchange.least_of_repeats(matrix._term, values.astype(float), rows, columns))


def results(name: str, *arguments: Dense | float) -> list[Dense]:
    """Calls a function of the library."""
    inputs = [argument if isinstance(argument, tuple) else programs.passed(argument) for argument in arguments]
    try:
        return programs.results(LIBRARY, name, inputs)
    except ValueError as error:
        # The place is that of a call which the user never wrote.
        raise ValueError(re.sub(r"(?m)\n *(-->|\d* \|).*$", "", str(error))) from None


def as_list(column: Dense) -> list[Any]:
    """Every value of a result that is a column."""
    values: list[Any] = arrays.to_dense(programs.as_vector(column[0]), column[1]).tolist()
    return values


def listed_vertices(vertices: Iterable[Any]) -> list[Any]:
    """The vertices that a user lists. The values of a vector could as well be a mask."""
    if isinstance(vertices, Container):
        raise TypeError("a list of vertices is wanted here, and not a container; `to_dict()` has those with an entry")
    return list(vertices)


def as_graph(result: Dense, labels: Labels) -> Matrix:
    """A result that is a graph, in which a 0 is no edge."""
    term = programs.received(*result, 0)
    matrix: Matrix = wrapped(term if len(term.shape) == 2 else terms.reshaped(term, 1), labels)
    return matrix


class Graph:
    """A square matrix, read as the library needs it. The matrix keeps each reading until it is next changed."""

    def __init__(self, data: object) -> None:
        self.matrix = as_matrix(data)
        self.order, columns = self.matrix.shape
        if self.order != columns:
            raise ValueError(f"a graph is a square matrix, but the shape is {self.matrix.shape}")
        if self.matrix._derived is None:
            self.matrix._derived = {}
        self._readings, self._term, self._labels = self.matrix._derived, self.matrix._term.copy(), self.matrix._labels
        self.nodes = self._labels.axes[0] or self._labels.axes[1]

    def _reading(self, purpose: str, make: Callable[[], Term]) -> Term:
        if purpose not in self._readings:
            self._readings[purpose] = make()
        return self._readings[purpose]

    def _finite(self, term: Term) -> Term:
        return finite(names.aligned(term, self._labels.axes, (self.nodes, self.nodes)))

    @property
    def _entries(self) -> Term:
        def make() -> Term:
            entries, parallel = self._finite(self._term), self._readings.get("shortest")
            if parallel is None or entries is self._term:
                return entries
            # An infinite edge does not hide one that is parallel to it.
            return terms.union(NAMED["First"], entries, self._finite(parallel))

        return self._reading("entries", make)

    @property
    def _shortest(self) -> Term:
        parallel = self._readings.get("shortest")
        if parallel is None and self._labels.is_summed:
            raise ValueError(
                "this matrix was changed after its parallel edges were summed, so their lengths are lost; "
                "drop all but the shortest first, or to use the sums as lengths pass `matrix.to_scipy()`"
            )
        return terms.cast(self._entries if parallel is None else self._finite(parallel), FLOAT64)

    @property
    def edges(self) -> Dense:
        """1 for each edge."""
        return terms.pattern(self._entries), 0

    @property
    def weights(self) -> Dense:
        """The value of each edge, over zeros."""

        def make() -> Term:
            term = self._entries
            return terms.pattern(term) if term.values == ONES else kept(terms.cast(term, FLOAT64), lambda x: x != 0)

        return self._reading("weights", make), 0

    @property
    def weights_at_ends(self) -> Dense:
        """The same, but a self-loop that has no direction counts at both its ends, as any other such edge does."""
        weights = self.weights[0]
        if self._labels.is_undirected and (loops := kept(weights, lambda _, row, column: row == column, 2)).count():
            weights = terms.union(NAMED["Plus"], terms.cast(weights, FLOAT64), terms.cast(loops, FLOAT64))
        return weights, 0

    @property
    def drawn_weights(self) -> Dense:
        """What a picture goes by: the weights, or 1 for each edge if the weights would lose one that is 0."""
        return self.weights if self.weights[0].count() == self._entries.count() else self.edges

    @property
    def lengths(self) -> Dense:
        """The length of each edge, over `inf`. The library knows a free edge by an `inf` on the diagonal."""

        def make() -> Term:
            # A loop matters only if it is a negative cycle.
            return kept(self._shortest, lambda x, row, column: row != column or not x >= 0, 2)

        return self._reading("lengths", make), math.inf

    @property
    def lengths_without_loops(self) -> Dense:
        """The same, with `inf` all along the diagonal."""
        return kept(self.lengths[0], lambda _, row, column: row != column, 2), math.inf

    def positions(self, vertices: list[Any]) -> list[int]:
        """Vertices by name if the graph has names, and else by position."""
        if self.nodes is not None:
            if strays := [it for it in vertices if it not in self.nodes.positions]:
                raise KeyError(strays[0])
            listed = [self.nodes.positions[vertex] for vertex in vertices]
        else:
            listed = [position(operator.index(vertex), self.order) for vertex in vertices]
        is_truth = [isinstance(it, bool | np.bool_) for it in vertices]
        if any(is_truth) and not (self.nodes and all(isinstance(self.nodes[at], bool) for at in listed)):
            raise TypeError("vertices are wanted here, and not truth values")
        return listed

    def _is_one_vertex(self, given: object) -> bool:
        if isinstance(given, range | tuple | frozenset):
            return self.nodes is not None and given in self.nodes.positions
        return isinstance(given, str) or (isinstance(given, Hashable) and not hasattr(given, "__next__"))

    def vertices(self, given: Any) -> Dense:
        """One vertex, or a list of them."""
        if self._is_one_vertex(given):
            return terms.size(self.positions([given])[0]), 0
        return programs.passed(Vector(self.positions(list(given)), dtype=INT64))

    def _vector(self, given: object) -> Term:
        """A number for each vertex, as a vector or a mapping."""
        if not isinstance(given, Container):
            return Vector(given, self.order, nodes=self.nodes)._term
        vector = Vector(given, self.order)
        return names.aligned(vector._term, vector._labels.axes, (self.nodes,))

    def column(self, given: object) -> Dense:
        """The same, for the library."""
        return terms.nonzero(terms.cast(self._vector(given), FLOAT64)), 0

    def partition(self, given: Any) -> tuple[Dense, list[Hashable]]:
        """The number of each vertex's part, and the label of each part. It is given as labels, or as sets of vertices.

        Parts are in ascending order if their labels are numbers, and else in that of their first vertices.
        """
        if isinstance(given, Vector):
            vector = Vector(given, self.order, nodes=self.nodes if given.nodes else None)
            given = vector.to_list()
            if (vertices := vector._labels.values) is not None:
                given = [None if vertex is None else vertices[vertex] for vertex in given]
        elif hasattr(given, "items"):
            given = list(map(dict(given.items()).get, self.nodes or range(self.order)))
        elif (given := list(given)) and all(isinstance(part, Set | list) for part in given):
            given = self._labels_of(given)
        if len(given) != self.order:
            raise ValueError(f"a partition needs a label for each of the {self.order} vertices, not {len(given)}")
        labels = list(dict.fromkeys(given))
        if lacking := [label for label in labels if tables.cell(label) is None]:
            raise ValueError(f"the vertex {(self.nodes or range(self.order))[given.index(lacking[0])]!r} is in no part")
        labels = sorted(labels) if all(map(is_number, labels)) else labels
        numbers = {label: number for number, label in enumerate(labels)}
        return programs.passed(Vector(np.array([numbers[label] for label in given], np.int64))), labels

    def _labels_of(self, parts: list[Collection[Hashable]]) -> list[int | None]:
        labels: list[int | None] = [None] * self.order
        for label, part in enumerate(parts):
            for vertex, at in zip(part, self.positions(list(part)), strict=True):
                if labels[at] is not None:
                    raise ValueError(f"the vertex {vertex!r} is in two parts")
                labels[at] = label
        return labels

    def named(self, positions: list[int]) -> list[Any]:
        """Vertices by name if the graph has names, and else by position."""
        return positions if self.nodes is None else [self.nodes[at] for at in positions]

    def edges_of(self, data: object) -> Dense:
        """The edges of another graph among the same vertices."""
        if interchange.is_graph(data):
            other = Graph(Matrix(data, nodes=self.nodes or range(self.order), weight=None))
        elif isinstance(data, tuple) and interchange.is_coordinates(data, 2):
            other = Graph(Matrix(data, self.matrix.shape))
        else:
            other = Graph(data)
        terms.check_same_shape(other._term, self._term, "use pairs of shape {} with a graph of shape {}")
        return names.aligned(other.edges[0], (other.nodes, other.nodes), (self.nodes, self.nodes)), 0

    def marks(self, keep: Any) -> Term:
        """An entry for each vertex of a list or a set, or for each at which a vector or a mapping is not 0."""
        # A view of NetworkX's nodes is both a set and a mapping.
        if isinstance(keep, Set) or not (isinstance(keep, Container | Mapping) or interchange.is_sparse(keep)):
            listed = [keep] if self._is_one_vertex(keep) else list(keep)
            if not listed or not all(isinstance(it, bool | np.bool_) for it in listed):
                positions = self.positions(listed)
                if len(listed) == self.order > len(set(positions)) and all(it in (0, 1) for it in listed):
                    raise ValueError("this could be a list of vertices or a mask; give a set, or truth values")
                keep = Vector((True, positions), self.order)
        return terms.nonzero(self._vector(keep))

    def among(self, keep: Any) -> Matrix:
        """The edges among some vertices, with their values."""
        allowed = terms.across_rows(self.marks(keep), self.order)

        def inside(term: Term) -> Term:
            return terms.masked(terms.masked(term, allowed), terms.transposed(allowed))

        result: Matrix = wrapped(inside(self._entries), self._labels._replace(axes=(self.nodes, self.nodes)))
        parallel = self._readings.get("shortest")
        return result._keep_shortest(None if parallel is None else inside(self._finite(parallel)))

    def induced(self, positions: list[int]) -> Matrix:
        """The same without the other vertices. Those that stay are named as they were known here."""
        selection, nodes = Selection((positions, positions), self.matrix.shape), Names(self.named(positions))
        result: Matrix = wrapped(selection.extracted(self._entries), self._labels._replace(axes=(nodes, nodes)))
        parallel = self._readings.get("shortest")
        return result._keep_shortest(None if parallel is None else selection.extracted(self._finite(parallel)))

    def call(self, name: str, *arguments: Dense | float, absent: float = math.inf) -> Term:
        """The result of a function of the library, without entries where it is `absent`."""
        return programs.received(*results(name, *arguments)[0], absent)

    def vector(self, name: str, *arguments: Dense | float, absent: float = math.inf) -> Vector:
        """A result that has a number for each vertex."""
        vector: Vector = wrapped(programs.as_vector(self.call(name, *arguments, absent=absent)), Labels((self.nodes,)))
        return vector

    def vertex_vector(self, name: str, *arguments: Dense | float, absent: float = math.inf) -> Vector:
        """A result that has a vertex for each vertex."""
        vector = self.vector(name, *arguments, absent=absent)
        vector._labels = vector._labels._replace(values=self.nodes)
        return vector

    def table(self, name: str, *arguments: Dense | float, columns: Names | None, absent: float = math.inf) -> Matrix:
        """A result that has a row for each vertex."""
        term = self.call(name, *arguments, absent=absent)
        matrix: Matrix = wrapped(
            term if len(term.shape) == 2 else terms.reshaped(term, 1), Labels((self.nodes, columns))
        )
        return matrix

    def subgraph(self, name: str, *arguments: Dense | float, absent: float = 0, is_undirected: bool = False) -> Matrix:
        """A result that is a graph on the same vertices."""
        matrix = self.table(name, *arguments, columns=self.nodes, absent=absent)
        matrix._labels = matrix._labels._replace(is_undirected=is_undirected or self._labels.is_undirected)
        return matrix

    def search(self, name: str, graph: Dense, sources: Any) -> Container:
        """A result that has a column for each of a list of sources, or for a single one is a vector."""
        if self._is_one_vertex(sources):
            return self.vector(name, graph, self.vertices(sources))
        listed = list(sources)
        return self.table(name, graph, self.vertices(listed), columns=self.nodes and Names(listed))
