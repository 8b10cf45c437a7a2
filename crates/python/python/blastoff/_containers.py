"""What vectors and matrices share: arithmetic, subscripts and masks.

A container is a name for a term. A statement gives it a new term, and leaves the old one to whoever uses it.
"""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from blastoff import _arrays as arrays
from blastoff import _display as display
from blastoff import _indexing as indexing
from blastoff import _interchange as interchange
from blastoff import _terms as terms
from blastoff._arrays import Array
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, checked_shape, code_of, converted, is_number
from blastoff._indexing import Selection
from blastoff._interchange import Names
from blastoff._operators import NAMED, SCOPE, BinaryOp, Instance, Monoid, ReplaceFlag, instance_of
from blastoff._terms import Filter

Source: TypeAlias = "Container | Masked | float | Iterable[Any]"
Nodes: TypeAlias = "Iterable[Hashable] | Container | None"

MINUS, DIV = BinaryOp("Minus"), BinaryOp("Div")


def record(term: Term) -> None:
    """Marks a term as the result of the user's statement, which is the nearest one outside this package."""
    frame = sys._getframe(3)  # past the caller, and the operation that called that
    while frame.f_globals.get("__name__", "").startswith("blastoff.") and frame.f_back:
        frame = frame.f_back
    term.record(id(frame.f_code) + frame.f_lasti)


def wrapped(term: Term, nodes: Names | None = None) -> Any:
    """A new container for the result of the user's expression."""
    container = object.__new__(Container._of_rank[len(term.shape)])
    container._term = term.copy()
    container.nodes = nodes if nodes and len(nodes) == term.shape[0] else None
    record(term)
    return container


def names_of(nodes: Nodes) -> Names | None:
    """The names in a graph, a list or a container."""
    return nodes.nodes if isinstance(nodes, Container) else None if nodes is None else tuple(nodes)


def check_names(names: Names | None, term: Term) -> None:
    """Raises unless there is a name for each row, or none at all."""
    if names is not None and len(names) != term.shape[0]:
        raise ValueError(f"there are {len(names)} names for {term.shape[0]} vertices")


def accumulator() -> Instance:
    """What `+=` does here."""
    scope = SCOPE.get()
    return (scope["accumulator"] or scope["add"])._instance()


class Mask:
    """Says where an assignment may write. It comes from `~M` or `M.structure`, and `~` turns it round."""

    __slots__ = ("_filter",)

    def __init__(self, allowed: Filter) -> None:
        self._filter = allowed

    def __invert__(self) -> "Mask":
        return Mask(Filter(self._filter.pattern, not self._filter.complement))

    def __repr__(self) -> str:
        return f"{'~' * self._filter.complement}Mask(shape={self._filter.pattern.shape})"


class Container:
    """A vector or a matrix. A position may have no entry, which is not the same as an entry that is 0."""

    __slots__ = ("__weakref__", "_term", "nodes")
    __array_ufunc__ = None  # NumPy's operators leave the work to ours
    __iter__ = None  # Python would otherwise try each index in turn

    _rank: ClassVar[int]
    _of_rank: ClassVar[dict[int, type["Container"]]] = {}
    _term: Term
    nodes: Names | None
    """The name of each vertex, if it comes from a graph that has names."""

    def __init__(
        self,
        data: object = None,
        shape: int | tuple[int, ...] | None = None,
        dtype: DTypeLike | None = None,
        *,
        absent: float | None = None,
        weight: str | None = "weight",
        nodes: Nodes = None,
    ) -> None:
        rank, names = self._rank, names_of(nodes)
        sizes = None if shape is None else checked_shape(shape, rank)
        bounds = sizes or (None if names is None else (len(names),) * rank)  # for data that has no shape of its own
        code = None if dtype is None else code_of(dtype)
        if data is None:
            if bounds is None:
                raise TypeError(f"a {type(self).__name__} needs data or a shape")
            term = terms.empty(bounds, code or FLOAT64)
        elif isinstance(data, Container):
            term, names = terms.cast(data._term, code or data._term.dtype).copy(), names or data.nodes
            if rank == 1 < data._rank and 1 in data.shape:
                term = terms.reshaped(term, int(data.shape[1] == 1))
                names = names if nodes is not None or data.shape[1] == 1 else None
        elif interchange.is_graph(data):
            names = names or tuple(data)  # type: ignore[arg-type]
            term = interchange.from_graph(data, names, code, weight)
        elif interchange.is_sparse(data):
            term = interchange.from_sparse(data, rank, code)
        elif isinstance(data, Mapping) and rank == 1:
            term = interchange.from_mapping(data, names, bounds, code)
        elif isinstance(data, tuple) and interchange.is_coordinates(data, rank):
            term = arrays.from_coordinates(arrays.numbers(data[0], code), data[1:] if rank == 1 else data[1], bounds)
        else:
            term = arrays.from_dense(data, rank, code, absent)
        if len(term.shape) != rank or sizes not in (None, term.shape):
            wanted = type(self).__name__ + (f" of shape {sizes}" if sizes else "")
            raise ValueError(f"cannot make a {wanted} from data of shape {term.shape}")
        check_names(names, term)
        self.nodes = names
        self._update(term)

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
        return self._like(terms.transposed(self._term) if self._rank == 2 else self._term)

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
        return Mask(Filter(self._term.copy()))

    S = structure

    def __invert__(self) -> Mask:
        return Mask(Filter(terms.nonzero(self._term).copy(), complement=True))

    def copy(self) -> Self:
        """An independent copy. The entries are shared until one of the two is changed."""
        return self._like(self._term)

    __copy__ = copy

    def astype(self, dtype: DTypeLike) -> Self:
        """A copy with entries of another type."""
        return self._like(terms.cast(self._term, code_of(dtype)))

    def clear(self) -> None:
        """Deletes all entries."""
        self._term = terms.empty(self.shape, self._term.dtype)

    def equals(self, other: "Container") -> bool:
        """Whether the two have one shape, entries at the same positions, and equal values there."""
        if not isinstance(other, Container) or self.shape != other.shape or self.nvals != other.nvals:
            return False
        alike = terms.intersection(NAMED["Equal"], self._term, other._term)
        return terms.reduced(Monoid("Plus"), alike).item() == self.nvals

    def wait(self) -> Self:
        """Does the deferred work behind this container now."""
        self._term.count()
        return self

    def to_numpy(self, absent: float = 0) -> Array:
        """A dense array, with `absent` where there is no entry."""
        return arrays.to_dense(self._term.copy(), absent)

    def to_list(self, absent: object = None) -> list[Any]:
        """A list, or a list of rows, with `absent` where there is no entry."""
        values, indices = arrays.to_coordinates(self._term.copy())
        array = np.full(self.shape, absent, object)
        array[indices] = values.tolist()
        return list(array.tolist())

    def to_scipy(self) -> Any:
        """A SciPy `csr_array` with the same entries, zeros included."""
        import scipy.sparse

        return scipy.sparse.coo_array(arrays.to_coordinates(self._term.copy()), self.shape).tocsr()

    def _names(self, nodes: Nodes) -> Names | range:
        """A name for each row."""
        given = names_of(self if nodes is None else nodes)
        check_names(given, self._term)
        return given or range(self.shape[0])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a dense array of a sparse container is always a copy")
        return np.asarray(self.to_numpy(), dtype)

    def __reduce__(self) -> tuple[object, ...]:
        values, indices = arrays.to_coordinates(self._term.copy())
        data = (values, indices if self._rank == 2 else indices[0])
        return type(self), (data, self.shape), (None, {"nodes": self.nodes})

    def __repr__(self) -> str:
        return display.text(self._term, self.nodes)

    def _repr_html_(self) -> str:
        return display.html(self._term, self.nodes)

    def __bool__(self) -> bool:
        raise TypeError(f"a {type(self).__name__} is neither true nor false; test its `nvals`")

    def _like(self, term: Term, other: "Container | None" = None) -> Self:
        """A result of this rank, with the names of this container or else of the other operand."""
        result: Self = wrapped(term, self.nodes if other is None else self.nodes or other.nodes)
        return result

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
        return self._like(terms.union(op._instance(), self._term, other._term), other)

    def __mul__(self, other: Self | float) -> Self:
        """The operator in force, where both have an entry. A number meets each entry."""
        op = SCOPE.get()["multiply"]
        if not isinstance(other, Container):
            return self._with_number(op, other)
        return self._like(terms.intersection(op._instance(), self._term, other._term), other)

    def __sub__(self, other: Self | float) -> Self:
        """The entries of either, subtracted whatever is in force. A number meets each entry."""
        if not isinstance(other, Container):
            return self._with_number(MINUS, other)
        return self._like(terms.difference(self._term, other._term), other)

    def __truediv__(self, other: Self | float) -> Self:
        """The quotient as a float, where both have an entry. A number meets each entry."""
        if not isinstance(other, Container):
            return self._with_number(DIV, other)
        return self._like(terms.intersection(NAMED["Div"], terms.as_floats(self._term), other._term), other)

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
        term = terms.product(SCOPE.get()["semiring"], self._term, other._term)
        if not term.shape:
            return term.item()
        return wrapped(term, self.nodes if self._rank == 2 else other.nodes)

    def _source(self, value: object) -> Term | float:
        """The right side of an assignment."""
        if isinstance(value, Container):
            return value._term
        if is_number(value):
            return value
        if isinstance(value, Masked):
            return value._allowed()
        if not isinstance(value, list | tuple | np.ndarray):
            raise TypeError(f"cannot assign a value of type {type(value).__name__} to entries")
        rank = np.ndim(value)
        return arrays.from_dense(value, rank, self._term.dtype) if rank else arrays.numbers(value, None).item()

    def _update(self, term: Term) -> None:
        self._term = term.copy()
        record(term)

    def _masked(self, key: object) -> "Masked | None":
        """The view that a subscript asks for, if that is a mask."""
        if key is None:
            return Masked(self, None, False)
        mask, flags = (key[0], key[1:]) if isinstance(key, tuple) and key else (key, ())
        if isinstance(mask, Container):
            allowed = Filter(terms.nonzero(mask._term).copy())
        elif isinstance(mask, Mask):
            allowed = mask._filter
        elif mask is None:
            allowed = None
        else:
            return None
        if allowed is not None:
            terms.check_same_shape(allowed.pattern, self._term, "use a mask of shape {} on shape {}")
        if len(flags) > 1 or (flags and not isinstance(flags[0], bool | np.bool_ | ReplaceFlag)):
            raise TypeError("a mask may be followed only by True, False or Replace")
        return Masked(self, allowed, bool(flags[0]) if flags else SCOPE.get()["replace"])

    def _extracted(self, key: object) -> Any:
        keys = indexing.subscripts(key, self.shape)
        if position := indexing.single(keys, self.shape):
            return self._term.get(*position)
        selection = Selection(keys, self.shape)
        return wrapped(selection.extracted(self._term), selection.names(self.nodes, self.shape))

    def __getitem__(self, key: object) -> Any:
        """An entry, or None if there is none; the entries at lists or slices; or under a mask, a place to assign to."""
        return self._masked(key) or self._extracted(key)

    def __setitem__(self, key: object, value: Source) -> None:
        """Assigns under a mask, or to an entry, or to lists or slices."""
        if isinstance(value, Masked) and value._is_update_of(self):
            return
        source = self._source(value)
        if view := self._masked(None if indexing.is_everything(key) else key):
            return self._update(view._written(source, None))
        keys = indexing.subscripts(key, self.shape)
        if isinstance(source, Term) or not (position := indexing.single(keys, self.shape)):
            return self._update(Selection(keys, self.shape).assigned(self._term, source))
        number = converted(source, self._term.dtype)
        self._term.set(number, *position)
        self._term.values = min(self._term.values, terms.values_of(number))

    def __delitem__(self, key: object) -> None:
        """Deletes an entry, or those at lists or slices, or those that a mask allows."""
        if view := self._masked(key):
            view._replace = False
            return self._update(view._written(terms.empty(self.shape, self._term.dtype), None))
        keys = indexing.subscripts(key, self.shape)
        if position := indexing.single(keys, self.shape):
            return self._term.set(None, *position)
        selection = Selection(keys, self.shape)
        self._update(selection.assigned(self._term, terms.empty(selection.shape, self._term.dtype)))

    def __iadd__(self, value: Source) -> Self:
        """As `self[None] += value`."""
        self._update(Masked(self, None, False)._written(self._source(value), accumulator()))
        return self

    def _become(self, result: object) -> Self:
        """Ends `self *= value` or the like, as `self[None] = result`."""
        if result is NotImplemented:
            return NotImplemented  # type: ignore[no-any-return]
        if not isinstance(result, Container):
            raise ValueError(f"cannot assign a number to shape {self.shape} by `@=`")
        if result._term.dtype in FLOATS and self._term.dtype not in FLOATS:
            raise TypeError(f"cannot keep a result of {result.dtype} in {self.dtype}; use `astype(float)` first")
        self._update(terms.written(self._term, result._term, None, False, None))
        return self

    def __isub__(self, other: Self | float) -> Self:
        return self._become(self.__sub__(other))

    def __imul__(self, other: Self | float) -> Self:
        return self._become(self.__mul__(other))

    def __itruediv__(self, other: Self | float) -> Self:
        return self._become(self.__truediv__(other))

    def __imatmul__(self, other: "Container") -> Self:
        return self._become(self.__matmul__(other))


class Masked:
    """`C[M]` or `C[M, z]`: a container, as something to assign to or from under a mask."""

    __slots__ = ("_is_done", "_mask", "_replace", "_target")

    def __init__(self, target: Container, mask: Filter | None, replace: bool) -> None:
        self._target, self._mask, self._replace, self._is_done = target, mask, replace, False

    def _written(self, source: Term | float, accumulate: Instance | None) -> Term:
        if isinstance(source, Term):
            return terms.written(self._target._term, source, self._mask, self._replace, accumulate)
        return terms.overwritten(self._target._term, source, self._mask, self._replace, accumulate)

    def _allowed(self) -> Term:
        return self._target._term if self._mask is None else terms.masked(self._target._term, *self._mask)

    def _is_update_of(self, target: Container) -> bool:
        """Whether this is what Python assigns back at the end of `target[M] += value`."""
        is_done, self._is_done = self._is_done, False
        return is_done and target is self._target

    def __iadd__(self, value: Source) -> Self:
        self._target._update(self._written(self._target._source(value), accumulator()))
        self._is_done = True
        return self

    def _within(self, selection: Selection, source: Term | float) -> Term | float:
        """Spreads a number over the mask's entries in a block, which may be far fewer than the block's positions."""
        if isinstance(source, Term) or self._mask is None or self._mask.complement or len(selection.shape) < 2:
            return source
        return selection.extracted(terms.marked(self._mask.pattern, self._target._term.dtype, source))

    def __getitem__(self, key: object) -> Any:
        return self._target._extracted(key)

    def __setitem__(self, key: object, value: Source) -> None:
        target, source = self._target, self._target._source(value)
        if not indexing.is_everything(key):
            selection = Selection(indexing.subscripts(key, target.shape), target.shape)
            if not selection.is_all:
                source = selection.assigned(target._term, self._within(selection, source))
        target._update(self._written(source, None))

    def __repr__(self) -> str:
        return f"<a {type(self._target).__name__} of shape {self._target.shape} under a mask, to be assigned to>"
