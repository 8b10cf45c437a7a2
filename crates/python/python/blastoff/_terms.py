"""The operations of GraphBLAS, as functions of terms: values that never change, and are computed when needed.

Each checks the shapes of its operands, so a term that has been made can be computed.
"""

from typing import NamedTuple

from blastoff import _operations as operations
from blastoff._core import Kind, Operation, Term
from blastoff._dtypes import BOOL, FLOAT64, FLOATS, INT64, Code, converted, promoted
from blastoff._operations import ANY, NONZERO, ONES, Values, plain
from blastoff._operators import NAMED, BinaryOp, Instance, Monoid, Semiring, instance_of

SECOND, IDENTITY = NAMED["Second"], NAMED["Identity"]
NOT_EQUAL = BinaryOp("NotEqual")

# The operators whose result is one of their operands.
CHOOSERS = ("First", "Second", "Min", "Max")
IDEMPOTENT = ("Min", "Max", "LogicalOr", "LogicalAnd")


class Product(NamedTuple):
    """The origin of a product whose plus is idempotent."""

    operation: Operation
    plus: object


class Relaxation(NamedTuple):
    """The origin of `x + x @ A` under such a plus."""

    # The product's operation, the side of x, and the stamp of A.
    key: tuple[Operation, int, int]
    # The entries that it changed. They are kept only once the same step has been taken twice.
    changed: Term | None


class Filter(NamedTuple):
    """A mask: it allows the positions where `pattern` has an entry, or all others."""

    pattern: Term
    complement: bool = False


def check_same_shape(a: Term, b: Term, action: str) -> None:
    """`action` has a place for each shape."""
    if a.shape != b.shape:
        raise ValueError("cannot " + action.format(a.shape, b.shape))


def size(value: int) -> Term:
    """A size or a position."""
    return Term.number(value, INT64)


def values_of(number: float) -> Values:
    """What is known of a term that stores only this number."""
    return ONES if number == 1 else NONZERO if number else ANY


def empty(shape: tuple[int, ...], dtype: Code) -> Term:
    """No entries."""
    return Term.empty(shape, dtype, ONES)


def filled(shape: tuple[int, ...], dtype: Code, number: float) -> Term:
    """One number at every position."""
    number = converted(number, dtype)
    return Term(plain(Kind.FILL, dtype), shape, values_of(number), Term.number(number, dtype), *map(size, shape))


def marked(x: Term, dtype: Code, number: float) -> Term:
    """One number in place of each entry."""
    number = converted(number, dtype)
    return Term(operations.marking(x.dtype, dtype), x.shape, values_of(number), x, Term.number(number, dtype))


def cast(x: Term, to: Code) -> Term:
    """The entries in another type."""
    if x.dtype == to:
        return x
    operation, values = operations.conversion(x.dtype, to, x.values)
    return Term(operation, x.shape, values, x)


def pattern(x: Term) -> Term:
    """The integer 1 for each entry."""
    return Term(operations.conversion(x.dtype, INT64, ONES)[0], x.shape, ONES, x)


def transposed(x: Term) -> Term:
    """Rows for columns."""
    return Term(plain(Kind.TRANSPOSE, x.dtype), x.shape[::-1], x.values, x)


def reshaped(x: Term, axis: int) -> Term:
    """A vector with an axis of size 1 added, or a matrix with such an axis taken away."""
    if len(x.shape) == 1:
        return Term(plain(Kind.EXPAND, x.dtype, axis), (*x.shape, 1) if axis else (1, *x.shape), x.values, x)
    return Term(plain(Kind.SQUEEZE, x.dtype, axis), (x.shape[1 - axis],), x.values, x)


def across_rows(x: Term, width: int) -> Term:
    """A matrix whose row i is the vector's entry i throughout."""
    return Term(plain(Kind.BROADCAST, x.dtype, 1), (*x.shape, width), x.values, x, size(width))


def applied(function: Instance, x: Term) -> Term:
    """A function of each entry."""
    operation, _ = operations.entrywise(Kind.APPLY, function.operator, (x.dtype,))
    return Term(operation, x.shape, ANY, x, *function.captures)


def selected(test: Instance, x: Term, positions: int = 0) -> Term:
    """The entries that pass a test of their value, and of so many of their coordinates."""
    return Term(operations.selection(test.operator, x.dtype, positions), x.shape, x.values, x, *test.captures)


def nonzero(x: Term) -> Term:
    """The entries that are true."""
    if x.values >= NONZERO:
        return x
    return Term(operations.selection(IDENTITY.operator, x.dtype, 0), x.shape, ONES if x.dtype == BOOL else NONZERO, x)


def without(x: Term, value: float) -> Term:
    """The entries that differ from a value."""
    if value == 0:
        return nonzero(x)
    return selected(NOT_EQUAL._bound(value, x.dtype) if value == value else instance_of(lambda it: it == it, 1), x)


def masked(x: Term, mask: Term, complement: bool = False) -> Term:
    """The entries that a mask allows."""
    return Term(plain(Kind.MASK, x.dtype, 0, complement), x.shape, x.values, x, mask)


def intersection(function: Instance, a: Term, b: Term) -> Term:
    """A function of the entries at the positions where both have one."""
    check_same_shape(a, b, "combine shapes {} and {} entry by entry")
    operation, _ = operations.entrywise(Kind.INTERSECT, function.operator, (a.dtype, b.dtype))
    return Term(operation, a.shape, ANY, a, b, *function.captures)


def merged(function: Instance, a: Term, b: Term) -> Term:
    """The entries of two terms of one type and shape, and a function of those that they both have."""
    dtype = a.dtype
    operation, _ = operations.entrywise(Kind.UNION, function.operator, (dtype, dtype), dtype)
    keeps_values = function.operator.body in CHOOSERS or (
        dtype == BOOL and function.operator.body in ("LogicalOr", "Plus")
    )
    return Term(operation, a.shape, min(a.values, b.values) if keeps_values else ANY, a, b, *function.captures)


def accumulated(function: Instance, old: Term, new: Term) -> Term:
    """As `merged`. If that is a round of `x + x @ A` under an idempotent plus, only what last changed is multiplied.

    The terms of the product that come of the other entries are those of the round before, and are already in x.
    """
    product = new.origin
    if not isinstance(product, Product) or product.plus != function.operator.body:
        return merged(function, old, new)
    factors = new.operands
    stamps = [factor.stamp for factor in factors]
    if stamps.count(old.stamp) != 1:
        return merged(function, old, new)
    side = stamps.index(old.stamp)
    key, last, changed = (product.operation, side, stamps[1 - side]), old.origin, None
    if isinstance(last, Relaxation) and last.key == key:
        factors[side] = last.changed or old
        offers = Term(product.operation, new.shape, new.values, *factors)
        if old.values == new.values == ONES:
            changed = masked(offers, old, complement=True)
        else:
            idle = nonzero(intersection(NAMED["Equal"], intersection(function, old, offers), old))
            changed = masked(offers, idle, complement=True)
    result = merged(function, old, changed or new)
    result.origin = Relaxation(key, changed)
    return result


def union(function: Instance, a: Term, b: Term) -> Term:
    """As `intersection`, with the entries that only one has as well, in the type of the function's result."""
    check_same_shape(a, b, "combine shapes {} and {} entry by entry")
    _, dtype = operations.entrywise(Kind.INTERSECT, function.operator, (a.dtype, b.dtype))
    if a.dtype == b.dtype == dtype or (dtype != BOOL and isinstance(function.operator.body, str)):
        if isinstance(a.origin, Product) and a.origin.plus == function.operator.body and a.is_untouched:
            a, b = (b, a) if any(factor.stamp == b.stamp for factor in a.operands) else (a, b)
        return accumulated(function, cast(a, dtype), cast(b, dtype))
    return merged(SECOND, merged(SECOND, cast(a, dtype), cast(b, dtype)), intersection(function, a, b))


def difference(a: Term, b: Term) -> Term:
    """`a` minus `b`, where an absent entry counts as 0. Booleans count as integers."""
    dtype = promoted(a.dtype, b.dtype)
    dtype = INT64 if dtype == BOOL else dtype
    return union(NAMED["Plus"], cast(a, dtype), applied(NAMED["AdditiveInverse"], cast(b, dtype)))


def as_floats(x: Term) -> Term:
    """The entries in a type that can hold fractions."""
    return x if x.dtype in FLOATS else cast(x, FLOAT64)


def reduced(monoid: Monoid, x: Term, axis: int | None = None) -> Term:
    """The sum along an axis of a matrix, or with none of all entries."""
    add = monoid.op._instance()
    operation, dtype = operations.reduction((add.operator, monoid.identity), x.dtype, axis)
    return Term(operation, () if axis is None else (x.shape[1 - axis],), ANY, cast(x, dtype), *add.captures)


def product(semiring: Semiring, a: Term, b: Term) -> Term:
    """The product of matrices or vectors. That of two vectors is a number."""
    (*rows, inner), (other, *columns) = a.shape, b.shape
    if inner != other:
        raise ValueError(f"cannot multiply shapes {a.shape} and {b.shape}: {inner} is not {other}")
    add, multiply = semiring.add.op._instance(), semiring.multiply._instance()
    if not rows and not columns:
        return reduced(semiring.add, intersection(multiply, a, b))
    monoid = (add.operator, semiring.add.identity)
    operation, values = operations.product(monoid, multiply.operator, (a.dtype, b.dtype), (a.values, b.values))
    term = Term(operation, (*rows, *columns), values, a, b, *add.captures, *multiply.captures)
    if add.operator.body in IDEMPOTENT and not multiply.captures:
        term.origin = Product(operation, add.operator.body)
    return term


def overwritten(old: Term, number: float, mask: Filter | None, replace: bool, accumulate: Instance | None) -> Term:
    """As `written`, with a number at every position. That leaves no old entry to delete."""
    if mask is None:
        return written(old, filled(old.shape, old.dtype, number), None, replace, accumulate)
    if mask.complement:
        new = masked(filled(old.shape, old.dtype, number), *mask)
    else:
        new = marked(mask.pattern, old.dtype, number)
    if replace and accumulate is None:
        return new
    return merged(accumulate or SECOND, masked(old, *mask) if replace else old, new)


def written(old: Term, new: Term, mask: Filter | None, replace: bool, accumulate: Instance | None) -> Term:
    """What `old` becomes by an assignment of `new`.

    | the mask | without an accumulator | with one |
    |---|---|---|
    | allows a position | `new`, or no entry if that has none | their union |
    | does not | `old`, or no entry if `replace` | likewise |

    All that is kept of `old` is the first operand of a union, so that it can be updated in place.
    """
    check_same_shape(new, old, "assign shape {} to shape {}")
    new = cast(new, old.dtype)
    if mask is not None:
        new = masked(new, *mask)
    # A vector goes the long way, or a loop that starts with an empty one would be compiled twice.
    if (accumulate is None and (mask is None or replace)) or (len(old.shape) == 2 and old.is_known_empty):
        return new
    if mask is not None and (replace or accumulate is None):
        old = masked(old, mask.pattern, mask.complement == replace)
    return accumulated(accumulate or SECOND, old, new)
