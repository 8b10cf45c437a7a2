"""The operations on whole rows, on the order of entries, and on systems of equations. `utilities` offers them."""

import math
import operator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from blastoff import _arrays as arrays
from blastoff import _names as names
from blastoff import _operations as operations
from blastoff import _terms as terms
from blastoff._containers import Container, wrapped
from blastoff._core import Kind, Term
from blastoff._dtypes import FLOAT64, FLOATS, INT64, UINT64, checked_shape, converted
from blastoff._functions import checked, reduce, select
from blastoff._indexing import axis_of, span
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels
from blastoff._operations import ANY, NONZERO, plain
from blastoff._operators import SCOPE, BinaryOp

C = TypeVar("C", bound=Container)


def matrix(x: object, function: str) -> Matrix:
    """An argument that must be a matrix."""
    if not isinstance(x, Matrix):
        raise TypeError(f"`{function}` needs a Matrix, not {type(x).__name__}")
    return x


def row_min(A: Matrix) -> Vector:
    """The least entry of each row that has any."""
    return reduce("Min", matrix(A, "row_min"))


def row_max(A: Matrix) -> Vector:
    """The greatest entry of each row that has any."""
    return reduce("Max", matrix(A, "row_max"))


def with_top_bit_flipped(x: Term) -> Term:
    """Takes unsigned integers to the signed ones that have their order, and back."""
    return terms.applied(BinaryOp("Plus")._bound(2**63, UINT64), x)


def top_per_row(x: C, k: int) -> C:
    """The `k` greatest entries of each row, and of equal ones the earlier. A vector is one row.

    If nothing else needs `x`, it is never stored whole: `top_per_row(A @ A.T, 10)` takes the memory of its result.
    """
    term, k = checked(x, "top_per_row")._term, operator.index(k)
    if k < 0:
        raise ValueError(f"cannot keep {k} entries of each row")
    rows = term if len(term.shape) == 2 else terms.reshaped(term, 0)
    # The routine knows only the order of floats and of signed integers.
    rows = with_top_bit_flipped(rows) if term.dtype == UINT64 else rows
    rows = rows if term.dtype in FLOATS else terms.cast(rows, INT64)
    top = Term(plain(Kind.TOP, rows.dtype), rows.shape, rows.values, rows, terms.size(min(k, rows.shape[1])))
    top = terms.cast(top, term.dtype)
    top = with_top_bit_flipped(top) if term.dtype == UINT64 else top
    result: C = x._moved(top if len(term.shape) == 2 else terms.reshaped(top, 0), x._labels.axes)
    return result


def sample_rows(A: Matrix, seed: int) -> Vector:
    """For each row that has an entry above 0, a column that is drawn in proportion to its entries.

    A draw depends only on the seed, the row's number and the row. `sample_rows(A[walkers, :], seed)` copies no rows.
    """
    chances, (rows, columns) = matrix(A, "sample_rows")._term, A._labels.axes
    chances = terms.cast(chances, FLOAT64) if A.dtype.kind == "u" else chances
    key = Term.number(converted(operator.index(seed), INT64), INT64)
    drawn: Vector = wrapped(Term(plain(Kind.SAMPLE, INT64), A.shape[:1], ANY, chances, key), Labels((rows,), columns))
    return drawn.wait()


def positions_of(indices: ArrayLike, length: int, bound: int) -> Term:
    """A list of so many positions, from that many indices or from one."""
    axis = axis_of(np.broadcast_to(arrays.integers(np.atleast_1d(indices)), length), bound)
    return axis.positions or span(0, length)


def at(A: Matrix, rows: ArrayLike, columns: ArrayLike) -> Vector:
    """A vector whose entry i is `A[rows[i], columns[i]]`, if that is one. Either list may be a single index."""
    term = matrix(A, "at")._term
    shapes = np.shape(rows), np.shape(columns)
    if max(map(len, shapes)) > 1 or len(set(shapes) - {(), (1,)}) > 1:
        raise ValueError(f"`at` needs two lists of one length, but their shapes are {shapes[0]} and {shapes[1]}")
    (length,) = np.broadcast_shapes(*shapes, (1,))
    lists = [positions_of(indices, length, bound) for indices, bound in zip((rows, columns), A.shape, strict=True)]
    if term.is_untouched and length:
        # Only these entries of a product need be computed.
        pairs = [np.broadcast_to(it, length) % bound for it, bound in zip((rows, columns), A.shape, strict=True)]
        term = terms.masked(term, arrays.from_coordinates(np.ones(length, bool), pairs, A.shape))
    result: Vector = A._moved(Term(plain(Kind.GATHER, term.dtype), (length,), term.values, term, *lists), (None,))
    return result


def reshape(x: Container, shape: int | tuple[int, ...]) -> Any:
    """The same entries, row by row, in a vector of one size or a matrix of two."""
    term, sizes = checked(x, "reshape")._term, checked_shape(shape, 2 if np.shape(shape) == (2,) else 1)
    if math.prod(sizes) != math.prod(term.shape):
        raise ValueError(f"cannot reshape {term.shape} to {sizes}")
    reshaped = Term(plain(Kind.RESHAPE, term.dtype), sizes, term.values, term, *map(terms.size, sizes))
    return x._moved(reshaped, (None,) * len(sizes))


def renumber(v: Vector) -> Vector:
    """Each entry's rank among the vector's distinct values, from 0."""
    if not isinstance(v, Vector):
        raise TypeError(f"`renumber` needs a Vector, not {type(v).__name__}")
    values, indices = arrays.to_coordinates(v._term.copy())
    ranks = np.unique(values, return_inverse=True)[1].astype(np.int64)
    return v._like(arrays.from_coordinates(ranks, indices, v.shape))


def trace(A: Matrix) -> Any:
    """The sum of the entries on the diagonal, by the monoid in force."""
    return reduce(select(lambda _, row, column: row == column, matrix(A, "trace")))


def cumsum(x: C) -> C:
    """Running sums along a vector or down each column, by the monoid in force. They start at the first entry."""
    monoid = SCOPE.get()["monoid"]
    add, term = monoid.op._instance(), checked(x, "cumsum")._term
    operation, dtype = operations.running_sum((add.operator, monoid.identity), term.dtype)
    return x._like(Term(operation, term.shape, ANY, terms.cast(term, dtype), *add.captures))


def kron(A: Matrix, B: Matrix) -> Matrix:
    """The Kronecker product: a block for each entry of A, with that entry `*` each of B's."""
    shape = checked_shape(tuple(map(operator.mul, matrix(A, "kron").shape, matrix(B, "kron").shape)), 2)
    (a, outer), (b, inner) = A.to_coordinates(), B.to_coordinates()
    positions = [np.add.outer(i * size, j).ravel() for i, j, size in zip(outer, inner, B.shape, strict=True)]
    factors = [arrays.from_coordinates(values, positions, shape) for values in (a.repeat(len(b)), np.tile(b, len(a)))]
    result: Matrix = wrapped(terms.intersection(SCOPE.get()["multiply"]._instance(), *factors))
    return result


def solve(A: Matrix, B: C) -> C:
    """The X for which `A @ X` is B in ordinary arithmetic, as floats. Absent entries are 0, and zeros are left out."""
    (height, width), (rows, columns) = matrix(A, "solve").shape, A._labels.axes
    if height != width or checked(B, "solve").shape[0] != height:
        raise ValueError(f"cannot solve a system of shape {A.shape} for a right side of shape {B.shape}")
    own, *others = B._labels.axes
    sides = terms.cast(names.aligned(B._term, B._labels.axes, (rows, *others)), FLOAT64)
    sides = sides if others else terms.reshaped(sides, 1)
    solution = Term(plain(Kind.SOLVE, FLOAT64), sides.shape, NONZERO, terms.cast(A._term, FLOAT64), sides)
    result: C = wrapped(solution if others else terms.reshaped(solution, 1), Labels((columns or own, *others)))
    return result.wait()


def orthonormal(A: Matrix) -> Matrix:
    """The Q of `A = Q @ R`, where the diagonal of R is positive. Absent entries are 0, and zeros are left out."""
    floats = terms.cast(matrix(A, "orthonormal")._term, FLOAT64)
    basis: Matrix = wrapped(
        Term(plain(Kind.ORTHONORMAL, FLOAT64), A.shape, NONZERO, floats), Labels((A._labels.axes[0], None))
    )
    return basis.wait()
