"""The code of each operation, for the types that it meets.

Making it is slow and happens once: every function here is cached, and none is given a size or a number that may
change. What is known of an operand's `Values` may put a constant in its place, which the kernel then never loads.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from blastoff._core import Kind, Operation
from blastoff._dtypes import BOOL, FLOAT64, FLOATS, INT64, LIMITS, Code, promoted
from blastoff._operators import IDENTITIES, Bound, Operator
from blastoff._scalars import BINARY, UNARY, Region, Scalar, cast, constant, is_constant, region
from blastoff._tracing import Outline

# The operator and the identity of a monoid.
Sum: TypeAlias = tuple[Operator, float]

# What is known of all the values that a term stores. Each implies those before it.
Values: TypeAlias = int
ANY, NONZERO, ONES = range(3)

DISTRIBUTIVE = {
    ("Plus", "Times"),
    ("LogicalOr", "LogicalAnd"),
    ("LogicalXor", "LogicalAnd"),
    ("Min", "Max"),
    ("Max", "Min"),
}
DISTRIBUTIVE_IN_FLOATS = {("Min", "Plus"), ("Max", "Plus")}  # integers wrap round

cached = lru_cache(maxsize=4096)


class Description(NamedTuple):
    """An operation, as the native half takes it."""

    kind: Kind
    dtype: Code
    regions: tuple[Region, ...] = ()
    axis: int = 0
    complement: bool = False
    commutative: bool = False
    ones: tuple[bool, bool] = (False, False)
    terminal: int | None = None
    uniform: int | None = None


def arguments(*dtypes: Code) -> list[Scalar]:
    """The arguments of a region."""
    return [Scalar("argument", dtype, immediate=number) for number, dtype in enumerate(dtypes)]


def evaluated(operator: Operator, *operands: Scalar) -> Scalar:
    """The result of an operator. A built-in one works in the common type of its operands."""
    body = operator.body
    if isinstance(body, Bound):
        number = Scalar("capture", body.dtype, immediate=operator.captures - 1)
        return evaluated(Operator(body.body), *((number, *operands) if body.is_first else (*operands, number)))
    if isinstance(body, Outline):
        return body(*operands)
    if len(operands) == 1:
        return UNARY[body](*operands)
    a, b = operands
    common = BOOL if body.startswith("Logical") else promoted(a.dtype, b.dtype)
    return BINARY[body](cast(a, common), cast(b, common))


@cached
def plain(kind: Kind, dtype: Code, axis: int = 0, complement: bool = False) -> Operation:
    """An operation that has no operator."""
    return Operation(Description(kind, dtype, axis=axis, complement=complement))


@cached
def conversion(dtype: Code, to: Code, values: Values) -> tuple[Operation, Values]:
    """Gives entries another type."""
    is_one = values == ONES or (values == NONZERO and to == BOOL)
    result = constant(1, to) if is_one else cast(arguments(dtype)[0], to)
    keeps_nonzero = to == FLOAT64 or (dtype not in FLOATS and (to in FLOATS or to[1] >= dtype[1]))
    operation = Operation(Description(Kind.APPLY, to, (region((dtype,), 0, result),)))
    return operation, ONES if is_one else values if keeps_nonzero else ANY


@cached
def marking(dtype: Code, to: Code) -> Operation:
    """Puts a captured number in place of each entry."""
    return Operation(Description(Kind.APPLY, to, (region((dtype,), 1, Scalar("capture", to)),)))


@cached
def entrywise(
    kind: Kind, operator: Operator, dtypes: tuple[Code, ...], to: Code | None = None
) -> tuple[Operation, Code]:
    """Applies an operator to the entries at one position. Gives the type of the result too."""
    result = evaluated(operator, *arguments(*dtypes))
    result = cast(result, to or result.dtype)
    return Operation(Description(kind, result.dtype, (region(dtypes, operator.captures, result),))), result.dtype


@cached
def selection(operator: Operator, dtype: Code, positions: int) -> Operation:
    """Keeps the entries for which an operator of the value and of so many positions is true."""
    places = [Scalar("position", INT64, immediate=axis) for axis in range(positions)]
    test = cast(evaluated(operator, *arguments(dtype), *places), BOOL)
    return Operation(Description(Kind.SELECT, dtype, (region((dtype,), operator.captures, test),)))


def summing(kind: Kind, monoid: Sum, dtype: Code, term: Callable[[Code], Region | None]) -> Description:
    """An operation that sums terms of a type. `term` gives the region that makes them, in the sum's own type."""
    operator, identity = monoid
    if str(operator.body).startswith("Logical"):
        dtype = BOOL
    elif isinstance(operator.body, Outline):
        dtype = evaluated(operator, *arguments(dtype, dtype)).dtype
    least, greatest = LIMITS[dtype]
    start = constant(max(least, min(identity, greatest)), dtype)
    add = cast(evaluated(operator, *arguments(dtype, dtype)), dtype)
    regions = (region((), 0, start), region((dtype, dtype), operator.captures, add), term(dtype))
    return Description(
        kind,
        dtype,
        tuple(filter(None, regions)),
        commutative=operator.body in IDENTITIES and (operator.body != "Equal" or dtype == BOOL),
        terminal={"arith.ori": 1, "arith.andi": 0}.get(add.name) if isinstance(operator.body, str) else None,
    )


@cached
def reduction(monoid: Sum, dtype: Code, axis: int | None) -> tuple[Operation, Code]:
    """Sums along an axis, or with none all entries. They must first be given the type that is returned."""
    dtype = INT64 if (monoid[0].body, dtype) == ("Plus", BOOL) else dtype
    description = summing(Kind.TOTAL if axis is None else Kind.REDUCE, monoid, dtype, lambda _: None)
    return Operation(description._replace(axis=axis or 0)), description.dtype


@cached
def running_sum(monoid: Sum, dtype: Code) -> tuple[Operation, Code]:
    """Sums each entry with those before it. They must first be given the type that is returned."""
    dtype = INT64 if (monoid[0].body, dtype) == ("Plus", BOOL) else dtype
    description = summing(Kind.SCAN, monoid, dtype, lambda _: None)
    return Operation(description), description.dtype


@cached
def product(
    monoid: Sum, multiply: Operator, dtypes: tuple[Code, Code], values: tuple[Values, Values]
) -> tuple[Operation, Values]:
    """A product of matrices or vectors over a semiring."""
    enough = NONZERO if str(multiply.body).startswith("Logical") else ONES
    factors = [
        constant(1, x.dtype) if known >= enough else x for x, known in zip(arguments(*dtypes), values, strict=True)
    ]
    term = evaluated(multiply, *factors)
    # `Plus` counts the terms that are true, unless the operands are booleans too.
    summed = promoted(*dtypes) if (monoid[0].body, term.dtype) == ("Plus", BOOL) else term.dtype
    description = summing(Kind.MULTIPLY, monoid, summed, lambda to: region(dtypes, multiply.captures, cast(term, to)))
    ((add, _), identity), dtype = monoid, description.dtype
    is_uniform = is_constant(term, 1) and (
        description.terminal == 1 or (add in ("Min", "Max") and identity == IDENTITIES[add])
    )
    laws = DISTRIBUTIVE | DISTRIBUTIVE_IN_FLOATS if dtype in FLOATS else DISTRIBUTIVE
    if (add, multiply.body) in laws and all(x == dtype or x[0] != "u" or dtype == BOOL for x in dtypes):
        # A regrouped chain has other operands, for which the optimiser needs the operator and what is known of these.
        # It converts integers as signed ones.
        times = region((dtype, dtype), 0, cast(evaluated(multiply, *arguments(dtype, dtype)), dtype))
        ones = (values[0] >= enough, values[1] >= enough)
        description = description._replace(regions=(*description.regions, times), ones=ones)
    uniform = constant(1, dtype).immediate if is_uniform else None
    return Operation(description._replace(uniform=uniform)), ONES if is_uniform else ANY
