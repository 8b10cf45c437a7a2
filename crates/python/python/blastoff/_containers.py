"""What vectors and matrices share: arithmetic, subscripts and masks.

A container is a name for a term. A statement gives it a new term, and leaves the old one to whoever uses it.
"""

import contextlib
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from blastoff import _arrays as arrays
from blastoff import _display as display
from blastoff import _indexing as indexing
from blastoff import _interchange as interchange
from blastoff import _names as names
from blastoff import _terms as terms
from blastoff._arrays import Array
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, checked_shape, code_of, converted, is_number
from blastoff._indexing import Selection
from blastoff._interchange import USUAL_WEIGHT
from blastoff._locks import lock_of
from blastoff._names import UNLABELLED, Axes, Labels, Names
from blastoff._operators import NAMED, SCOPE, BinaryOp, Instance, Monoid, ReplaceFlag, instance_of
from blastoff._terms import Filter

Assignable: TypeAlias = "Container | Masked | float | Iterable[Any]"
Nodes: TypeAlias = "Iterable[Hashable] | Container | None"

MINUS, DIV = BinaryOp("Minus"), BinaryOp("Div")


def record(term: Term) -> None:
    """Marks a term as the result of the user's statement, which is the nearest one outside this package."""
    frame = sys._getframe(2)  # past the caller
    while frame.f_globals.get("__name__", "").startswith("blastoff.") and frame.f_back:
        frame = frame.f_back
    term.record(frame.f_code, frame.f_lasti)


def unrecorded(term: Term, labels: Labels | None = None) -> Any:
    """A new container for a part of a statement."""
    container = object.__new__(Container._of_rank[len(term.shape)])
    container._term, container._labels, container._derived = term.copy(), labels or UNLABELLED[len(term.shape)], None
    return container


def wrapped(term: Term, labels: Labels | None = None) -> Any:
    """A new container for the result of the user's expression."""
    container = unrecorded(term, labels)
    record(term)
    return container


def names_of(nodes: Nodes) -> Names | None:
    """The names in a graph, a list or a container."""
    if isinstance(nodes, Container):
        return nodes._labels.axes[0]
    given = names.as_names(nodes)
    return given and names.distinct(given)


def accumulator() -> Instance:
    """What `+=` does here."""
    scope = SCOPE.get()
    return (scope["accumulator"] or scope["add"])._instance()


class Mask:
    """Says where an assignment may write. It comes from `~M` or `M.structure`, and `~` turns it round."""

    __slots__ = ("_axes", "_filter")

    def __init__(self, allowed: Filter, axes: Axes) -> None:
        self._filter, self._axes = allowed, axes

    def __invert__(self) -> "Mask":
        return Mask(Filter(self._filter.pattern, not self._filter.complement), self._axes)

    def _in_order_of(self, axes: Axes) -> Filter:
        return Filter(names.aligned(self._filter.pattern, self._axes, axes), self._filter.complement)

    def __repr__(self) -> str:
        return f"{'~' * self._filter.complement}Mask(shape={self._filter.pattern.shape})"


class Container:
    """A vector or a matrix. A position may have no entry, which is not the same as an entry that is 0."""

    __slots__ = ("__weakref__", "_derived", "_labels", "_term")
    __array_ufunc__ = None  # NumPy's operators leave the work to ours
    __iter__ = None  # Python would otherwise try each index in turn

    _rank: ClassVar[int]
    _of_rank: ClassVar[dict[int, type["Container"]]] = {}
    _term: Term
    _labels: Labels
    # Other readings of the entries, by what they are for, which any change forgets. See `_graphs.Graph`.
    _derived: dict[str, Term] | None

    def __init__(
        self,
        data: object = None,
        shape: int | tuple[int, ...] | None = None,
        dtype: DTypeLike | None = None,
        *,
        absent: float | None = None,
        weight: str | None = USUAL_WEIGHT,
        nodes: Nodes = None,
        copy: bool = True,
    ) -> None:
        rank, given = self._rank, names_of(nodes)
        sizes = None if shape is None else checked_shape(shape, rank)
        bounds = sizes or (None if given is None else (len(given),) * rank)  # for data that has no shape of its own
        code = None if dtype is None else code_of(dtype)
        labels, shortest = UNLABELLED[rank], None
        if data is None:
            if bounds is None:
                raise TypeError(f"a {type(self).__name__} needs data or a shape")
            term = terms.empty(bounds, code or FLOAT64)
        elif isinstance(data, Container):
            term, labels = terms.cast(data._term, code or data._term.dtype).copy(), data._labels
            labels = labels if code is None else labels._replace(values=None)
            shortest = data._shortest() if given is None else None
            if rank == 1 < data._rank and 1 in data.shape:
                axis = int(data.shape[1] == 1)
                term, labels, shortest = terms.reshaped(term, axis), Labels((labels.axes[1 - axis],)), None
        elif interchange.is_graph(data):
            given = given or Names(data)  # type: ignore[arg-type]
            term, shortest = interchange.from_graph(data, given, code, weight)
            labels = Labels((None, None), None, not data.is_directed(), shortest is not None)  # type: ignore[attr-defined]
        elif interchange.is_sparse(data):
            term = interchange.from_sparse(data, rank, code, copy)
        elif isinstance(data, Mapping) and rank == 1:
            term = interchange.from_mapping(data, given, bounds, code)
        elif isinstance(data, tuple) and interchange.is_coordinates(data, rank):
            term = arrays.from_coordinates(arrays.numbers(data[0], code), data[1:] if rank == 1 else data[1], bounds)
        else:
            term, absent = arrays.from_dense(data, rank, code, absent, copy), None
        if len(term.shape) != rank or sizes not in (None, term.shape):
            wanted = type(self).__name__ + (f" of shape {sizes}" if sizes else "")
            raise ValueError(f"cannot make a {wanted} from data of shape {term.shape}")
        if absent is not None:
            term, shortest = terms.without(term, absent), shortest and terms.without(shortest, absent)
        if given is not None:
            term, axes = names.renamed(term, labels.axes, given)
            is_reordered = labels.values is not None and given.holds_those_of(labels.values)
            labels = labels._replace(axes=axes, values=labels.values if is_reordered else None)
        self._term, self._labels, self._derived = term.copy(), labels, None
        self._keep_shortest(shortest)
        record(term)

    def _shortest(self) -> Term | None:
        """The least of each set of parallel edges, if there were any and nothing has changed since."""
        return self._derived.get("shortest") if self._derived else None

    def _keep_shortest(self, shortest: Term | None) -> Self:
        self._derived = None if shortest is None else {"shortest": shortest}
        return self

    @property
    def nodes(self) -> tuple[Hashable, ...] | None:
        """The name of each vertex, or of each row, if it has names. Setting them renames by position."""
        return self._labels.axes[0]

    @nodes.setter
    def nodes(self, nodes: Nodes) -> None:
        given = nodes._labels.axes[0] if isinstance(nodes, Container) else names.as_names(nodes)
        axes = names.of_vertices(given, self.shape)
        self._labels = self._labels._replace(axes=axes, values=self._labels.values and given)

    @property
    def shape(self) -> tuple[int, ...]:
        """The size along each axis."""
        return self._term.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._rank

    @property
    def T(self) -> Self:
        """The transpose, which for a vector is the same vector. Nothing is copied."""
        term = terms.transposed(self._term) if self._rank == 2 else self._term
        transpose: Self = self._moved(term, self._labels.axes[::-1])
        shortest = self._shortest()
        return transpose._keep_shortest(None if shortest is None else terms.transposed(shortest))

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the entries."""
        return np.dtype(self._term.dtype)

    @property
    def nvals(self) -> int:
        """The number of entries."""
        return self._term.count()

    @property
    def structure(self) -> Mask:
        """A mask that allows the positions of all entries, even those that are 0."""
        return Mask(Filter(self._term.copy()), self._labels.axes)

    S = structure

    def __invert__(self) -> Mask:
        return Mask(Filter(terms.nonzero(self._term).copy(), complement=True), self._labels.axes)

    def copy(self) -> Self:
        """An independent copy. The entries are shared until one of the two is changed."""
        return type(self)(self)

    __copy__ = copy

    def astype(self, dtype: DTypeLike) -> Self:
        """A copy with entries of another type."""
        return self._like(terms.cast(self._term, code_of(dtype)))._keep_shortest(self._shortest())

    def clear(self) -> None:
        """Deletes all entries."""
        self._update(lambda: terms.empty(self.shape, self._term.dtype))

    def equals(self, other: "Container") -> bool:
        """Whether the two have one shape, entries at the same positions, and equal values there.

        If both have names, entries are compared by name.
        """
        if not isinstance(other, Container) or self.shape != other.shape or self.nvals != other.nvals:
            return False
        pairs = zip(self._labels.axes, other._labels.axes, strict=True)
        if any(ours and theirs and ours != theirs and not ours.holds_those_of(theirs) for ours, theirs in pairs):
            return False
        alike = terms.intersection(NAMED["Equal"], self._term, self._met(other))
        return terms.reduced(Monoid("Plus"), alike).item() == self.nvals

    def wait(self) -> Self:
        """Does the deferred work behind this container now."""
        self._term.count()
        return self

    def to_numpy(self, absent: float = 0, *, copy: bool = True) -> Array:
        """A dense array, with `absent` where there is no entry.

        With `copy=False` it is read-only, and is a view of the entries if they are kept in that layout.
        """
        return arrays.to_dense(self._term.copy(), absent, copy)

    def to_list(self, absent: object = None) -> list[Any]:
        """A list, or a list of rows, with `absent` where there is no entry."""
        values, indices = arrays.to_coordinates(self._term.copy())
        array = np.full(self.shape, absent, object)
        array[indices] = values.tolist()
        return list(array.tolist())

    def to_scipy(self, *, copy: bool = True) -> Any:
        """A SciPy `csr_array` with the same entries, zeros included. `copy` is as for `to_numpy`."""
        return interchange.to_sparse(self._term.copy(), copy)

    def _under(self, nodes: Nodes) -> tuple[Term, Axes]:
        """The entries and their names, which are `nodes` if those are given."""
        if (given := names_of(nodes)) is None:
            return self._term.copy(), self._labels.axes
        return names.renamed(self._term.copy(), self._labels.axes, given)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        array = self.to_numpy(copy=copy is not False)
        if copy is False and not arrays.is_view(array):
            raise ValueError("the entries are not kept as a dense array, so that needs a copy")
        return np.asarray(array, dtype, copy=False if copy is False else None)

    def __reduce__(self) -> tuple[object, ...]:
        values, indices = arrays.to_coordinates(self._term.copy())
        data = (values, indices if self._rank == 2 else indices[0])
        shortest = self._shortest()
        labels = (*self._labels, None if shortest is None else unrecorded(shortest))
        return type(self), (data, self.shape), (None, {"nodes": self.nodes, "_pickled_labels": labels})

    def _unpickle_labels(self, labels: tuple[Axes, Names | None, bool, bool, "Container | None"]) -> None:
        axes, values, is_undirected, is_summed, shortest = labels
        self._labels = Labels(tuple(map(names.as_names, axes)), names.as_names(values), is_undirected, is_summed)
        self._keep_shortest(None if shortest is None else shortest._term)

    _pickled_labels = property(fset=_unpickle_labels)

    def __repr__(self) -> str:
        return display.text(self._term, self._labels)

    def _repr_html_(self) -> str:
        return display.html(self._term, self._labels)

    def __bool__(self) -> bool:
        raise TypeError(f"a {type(self).__name__} is neither true nor false; test its `nvals`")

    def _like(self, term: Term, other: "Container | None" = None) -> Self:
        """A result of this shape, with the names of this container or else of the other operand."""
        labels = self._labels
        if labels.values is not None or (other is not None and other._labels is not labels):
            axes = labels.axes if other is None else names.joined(labels.axes, other._labels.axes)
            labels = labels._replace(axes=axes, values=None)
        result: Self = wrapped(term, labels)
        return result

    def _moved(self, term: Term, axes: Axes) -> Any:
        """A result that holds some of these very values, along axes that have these names."""
        return wrapped(term, self._labels._replace(axes=axes))

    def _met(self, other: "Container") -> Term:
        """The entries of another operand, in the order of this one's names."""
        return names.aligned(other._term, other._labels.axes, self._labels.axes)

    def _with_number(self, op: BinaryOp, number: object, *, is_first: bool = False) -> Self:
        if not is_number(number):
            return NotImplemented  # type: ignore[no-any-return]
        term = terms.as_floats(self._term) if op is DIV else self._term
        return self._like(terms.applied(op._bound(number, term.dtype, is_first), term))

    def __add__(self, other: Self | float) -> Self:
        """The entries of either, with the operator in force where both have one. A number meets each entry."""
        op = SCOPE.get()["add"]
        if not isinstance(other, Container):
            return self._with_number(op, other)
        return self._like(terms.union(op._instance(), self._term, self._met(other)), other)

    def __mul__(self, other: Self | float) -> Self:
        """The operator in force, where both have an entry. A number meets each entry."""
        op = SCOPE.get()["multiply"]
        if not isinstance(other, Container):
            return self._with_number(op, other)
        return self._like(terms.intersection(op._instance(), self._term, self._met(other)), other)

    def __sub__(self, other: Self | float) -> Self:
        """The entries of either, subtracted whatever is in force. A number meets each entry."""
        if not isinstance(other, Container):
            return self._with_number(MINUS, other)
        return self._like(terms.difference(self._term, self._met(other)), other)

    def __truediv__(self, other: Self | float) -> Self:
        """The quotient as a float, where both have an entry. A number meets each entry."""
        if not isinstance(other, Container):
            return self._with_number(DIV, other)
        return self._like(terms.intersection(NAMED["Div"], terms.as_floats(self._term), self._met(other)), other)

    def __radd__(self, other: float) -> Self:
        return self._with_number(SCOPE.get()["add"], other, is_first=True)

    def __rmul__(self, other: float) -> Self:
        return self._with_number(SCOPE.get()["multiply"], other, is_first=True)

    def __rsub__(self, other: float) -> Self:
        return self._with_number(MINUS, other, is_first=True)

    def __rtruediv__(self, other: float) -> Self:
        return self._with_number(DIV, other, is_first=True)

    def __abs__(self) -> Self:
        return self._like(terms.cast(terms.applied(instance_of(abs, 1), self._term), self._term.dtype))

    def __neg__(self) -> Self:
        return self._like(terms.applied(NAMED["AdditiveInverse"], self._term))

    def __matmul__(self, other: "Container") -> Any:
        """The product over the semiring in force. That of two vectors is a number."""
        if not isinstance(other, Container):
            return NotImplemented
        (*rows, inner), (other_inner, *columns) = self._labels.axes, other._labels.axes
        right = names.aligned(other._term, (other_inner, *columns), (inner, *columns))
        term = terms.product(SCOPE.get()["semiring"], self._term, right)
        if not term.shape:
            return term.item()
        # A square matrix without names maps vertices to the same vertices.
        if self._labels.axes == (None, None) and self.shape[0] == self.shape[1]:
            rows = [other_inner]
        if other._labels.axes == (None, None) and other.shape[0] == other.shape[1]:
            columns = [inner]
        return wrapped(term, Labels((*rows, *columns), None, self._labels.is_undirected))

    def _source(self, value: object) -> "Container | float":
        """The right side of an assignment."""
        if isinstance(value, Container) or is_number(value):
            return value
        if isinstance(value, Masked):
            return value._allowed()
        if not isinstance(value, list | tuple | np.ndarray):
            raise TypeError(f"cannot assign a value of type {type(value).__name__} to entries")
        if not (rank := np.ndim(value)):
            return arrays.numbers(value, None).item()  # type: ignore[no-any-return]
        entries: Container = unrecorded(arrays.from_dense(value, min(rank, 2), self._term.dtype))
        return entries

    def _update(self, change: Callable[[], Term]) -> None:
        """Gives it a new term, which no other thread's update comes between making and keeping."""
        with lock_of(self):
            term = change()
            self._term, self._derived = term.copy(), None
            if self._labels.values is not None:
                self._labels = self._labels._replace(values=None)
        record(term)

    def _set(self, value: float | None, position: list[int]) -> None:
        """Writes or deletes one entry."""
        with lock_of(self):
            self._term.set(value, *position)
            self._derived = None
            if value is not None:
                self._term.values = min(self._term.values, terms.values_of(value))
                if self._labels.values is not None and not 0 <= value < len(self._labels.values):
                    self._labels = self._labels._replace(values=None)

    def _placed(self, selection: Selection, source: "Container | float") -> Term:
        """Its entries, with those of a source at a selection."""
        if not isinstance(source, Container):
            return selection.assigned(self._term, source)
        axes = source._labels.axes
        wanted = names.selected(self._labels.axes, selection) if any(axes) else axes
        return selection.assigned(self._term, names.aligned(source._term, axes, wanted))

    def _masked(self, key: object) -> "Masked | None":
        """The view that a subscript asks for, if that is a mask."""
        if key is None:
            return Masked(self, None, False)
        mask, flags = (key[0], key[1:]) if isinstance(key, tuple) and key else (key, ())
        if isinstance(mask, Container):
            allowed = Mask(Filter(terms.nonzero(mask._term).copy()), mask._labels.axes)
        elif isinstance(mask, Mask):
            allowed = mask
        elif mask is None:
            allowed = None
        else:
            return None
        if allowed is not None:
            terms.check_same_shape(allowed._filter.pattern, self._term, "use a mask of shape {} on shape {}")
        if len(flags) > 1 or (flags and not isinstance(flags[0], bool | np.bool_ | ReplaceFlag)):
            raise TypeError("a mask may be followed only by True, False or Replace")
        return Masked(self, allowed, bool(flags[0]) if flags else SCOPE.get()["replace"])

    def _subscripts(self, key: object) -> tuple[object, ...]:
        """A subscript for each axis, by position."""
        rows = self._labels.axes[0]
        if self._rank == 1 and rows is not None and isinstance(key, tuple) and len(key) > 1:
            with contextlib.suppress(KeyError, TypeError):
                return (rows.positions[key],)  # a name that is a tuple
        keys = indexing.subscripts(key, self.shape)
        return tuple(map(names.positional, keys, self._labels.axes)) if any(self._labels.axes) else keys

    def _entry(self, position: list[int]) -> float | None:
        if len(position) == 1 or not self._term.is_untouched:
            return self._term.get(*position)
        # One entry of a product needs only one row and one column.
        return Selection(tuple(slice(at, at + 1) for at in position), self.shape).extracted(self._term).get(0, 0)

    def _extracted(self, key: object) -> Any:
        keys = self._subscripts(key)
        if position := indexing.single(keys, self.shape):
            value, vertices = self._entry(position), self._labels.values
            # A value that stands for a vertex is given as it was asked for: by name, or by position.
            if value is None or vertices is None or keys == (key if isinstance(key, tuple) else (key,)):
                return value
            return vertices[int(value)]
        selection = Selection(keys, self.shape)
        part = self._moved(selection.extracted(self._term), names.selected(self._labels.axes, selection))
        shortest = self._shortest()
        return part._keep_shortest(None if shortest is None else selection.extracted(shortest))

    def __getitem__(self, key: object) -> Any:
        """An entry, or None if there is none; the entries at lists or slices; or under a mask, a place to assign to.

        A vertex is given by its position, or by its name unless that is an integer.
        """
        return self._masked(key) or self._extracted(key)

    def __setitem__(self, key: object, value: Assignable) -> None:
        """Assigns under a mask, or to an entry, or to lists or slices."""
        if isinstance(value, Masked) and value._is_update_of(self):
            return
        source = self._source(value)
        if view := self._masked(None if indexing.is_everything(key) else key):
            return view._write(source, None)
        keys = self._subscripts(key)
        if not isinstance(source, Container) and (position := indexing.single(keys, self.shape)):
            return self._set(converted(source, self._term.dtype), position)
        selection = Selection(keys, self.shape)
        if selection.is_all:
            return Masked(self, None, False)._write(source, None)
        self._update(lambda: self._placed(selection, source))

    def __delitem__(self, key: object) -> None:
        """Deletes an entry, or those at lists or slices, or those that a mask allows."""
        if view := self._masked(key):
            view._replace = False
            return view._write(unrecorded(terms.empty(self.shape, self._term.dtype)), None)
        keys = self._subscripts(key)
        if position := indexing.single(keys, self.shape):
            return self._set(None, position)
        selection = Selection(keys, self.shape)
        self._update(lambda: selection.assigned(self._term, terms.empty(selection.shape, self._term.dtype)))

    def __iadd__(self, value: Assignable) -> Self:
        """As `self[None] += value`."""
        Masked(self, None, False)._write(self._source(value), accumulator())
        return self

    def _become(self, operation: Callable[[Any], object], other: object) -> Self:
        """`self *= other` or the like, as `self[None] = self * other`."""
        with lock_of(self):
            if (result := operation(other)) is NotImplemented:
                return NotImplemented  # type: ignore[no-any-return]
            if not isinstance(result, Container):
                raise ValueError(f"cannot assign a number to shape {self.shape} by `@=`")
            if result._term.dtype in FLOATS and self._term.dtype not in FLOATS:
                raise TypeError(f"cannot keep a result of {result.dtype} in {self.dtype}; use `astype(float)` first")
            Masked(self, None, False)._write(result, None)
        return self

    def __isub__(self, other: Self | float) -> Self:
        return self._become(self.__sub__, other)

    def __imul__(self, other: Self | float) -> Self:
        return self._become(self.__mul__, other)

    def __itruediv__(self, other: Self | float) -> Self:
        return self._become(self.__truediv__, other)

    def __imatmul__(self, other: "Container") -> Self:
        return self._become(self.__matmul__, other)


class Masked:
    """`C[M]` or `C[M, z]`: a container, as something to assign to or from under a mask."""

    __slots__ = ("_is_done", "_mask", "_replace", "_target")

    def __init__(self, target: Container, mask: Mask | None, replace: bool) -> None:
        self._target, self._mask, self._replace, self._is_done = target, mask, replace, False

    def _axes(self) -> Axes:
        """The names of the target, or where it has none, of the mask."""
        own = self._target._labels.axes
        return own if self._mask is None else names.joined(own, self._mask._axes)

    def _write(self, source: Container | float, accumulate: Instance | None) -> None:
        """Assigns. A target without names takes those of the mask or the source, so that later operands meet it."""
        target = self._target

        def change() -> Term:
            axes = self._axes()
            if isinstance(source, Container):
                axes = names.joined(axes, source._labels.axes)
            mask = None if self._mask is None else self._mask._in_order_of(axes)
            if isinstance(source, Container):
                new = names.aligned(source._term, source._labels.axes, axes)
                term = terms.written(target._term, new, mask, self._replace, accumulate)
            else:
                term = terms.overwritten(target._term, source, mask, self._replace, accumulate)
            if axes is not target._labels.axes:
                target._labels = target._labels._replace(axes=axes)
            return term

        target._update(change)

    def _allowed(self) -> Container:
        if self._mask is None:
            return self._target
        axes = self._axes()
        allowed: Container = unrecorded(terms.masked(self._target._term, *self._mask._in_order_of(axes)), Labels(axes))
        return allowed

    def _is_update_of(self, target: Container) -> bool:
        """Whether this is what Python assigns back at the end of `target[M] += value`."""
        is_done, self._is_done = self._is_done, False
        return is_done and target is self._target

    def __iadd__(self, value: Assignable) -> Self:
        self._write(self._target._source(value), accumulator())
        self._is_done = True
        return self

    def _within(self, selection: Selection, source: Container | float) -> Container | float:
        """Spreads a number over the mask's entries in a block, which may be far fewer than the block's positions."""
        if isinstance(source, Container) or self._mask is None or len(selection.shape) < 2:
            return source
        pattern, complement = self._mask._in_order_of(self._axes())
        if complement:
            return source
        block: Container = unrecorded(selection.extracted(terms.marked(pattern, self._target._term.dtype, source)))
        return block

    def __getitem__(self, key: object) -> Any:
        return self._target._extracted(key)

    def __setitem__(self, key: object, value: Assignable) -> None:
        target, source = self._target, self._target._source(value)
        with lock_of(target):
            if not indexing.is_everything(key):
                selection = Selection(target._subscripts(key), target.shape)
                if not selection.is_all:
                    source = unrecorded(target._placed(selection, self._within(selection, source)))
            self._write(source, None)

    def __repr__(self) -> str:
        return f"<a {type(self._target).__name__} of shape {self._target.shape} under a mask, to be assigned to>"
