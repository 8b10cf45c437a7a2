"""The operations that have no sign, under the names that BLAStoff's library gives them."""

import operator

from blastoff import _terms as terms
from blastoff._core import Term
from blastoff._dtypes import FLOATS
from blastoff._elementary import cos, pow, round, sign, sin, tanh
from blastoff._matrix import Matrix
from blastoff._operators import NAMED, Function, Monoid, instance_of
from blastoff._routines import (
    at,
    cumsum,
    kron,
    orthonormal,
    renumber,
    reshape,
    row_max,
    row_min,
    sample_rows,
    solve,
    top_per_row,
    trace,
)

__all__ = [
    "at",
    "cos",
    "cumsum",
    "kron",
    "normalize_rows",
    "orthonormal",
    "pow",
    "renumber",
    "reshape",
    "round",
    "row_max",
    "row_min",
    "sample_rows",
    "sign",
    "sin",
    "solve",
    "tanh",
    "top_per_row",
    "trace",
    "tril",
    "triu",
]

_PLUS = Monoid("Plus")


def _checked(matrix: object) -> Matrix:
    if not isinstance(matrix, Matrix):
        raise TypeError(f"expected a Matrix, not {type(matrix).__name__}")
    return matrix


def normalize_rows(matrix: Matrix) -> None:
    """Divides each row of a matrix of floats by its sum, in place. A row whose sum is 0 stays as it is."""
    if _checked(matrix)._term.dtype not in FLOATS:
        raise TypeError(f"cannot normalize the rows of a matrix of {matrix.dtype}; use `astype(float)` first")

    def normalized() -> Term:
        term = matrix._term
        divisors = terms.applied(instance_of(lambda total: total or 1, 1), terms.reduced(_PLUS, term, 1))
        return terms.intersection(
            NAMED["Div"], term, terms.across_rows(terms.cast(divisors, term.dtype), term.shape[1])
        )

    matrix._update(normalized)


def _where(test: Function, matrix: Matrix) -> Matrix:
    return _checked(matrix)._like(terms.selected(instance_of(test, 3), matrix._term, 2))


def tril(matrix: Matrix, k: int = 0) -> Matrix:
    """The entries on and below the diagonal that is `k` above the main one."""
    k = operator.index(k)
    return _where(lambda _, row, column: column <= row + k, matrix)


def triu(matrix: Matrix, k: int = 0) -> Matrix:
    """The entries on and above the diagonal that is `k` above the main one."""
    k = operator.index(k)
    return _where(lambda _, row, column: column >= row + k, matrix)
