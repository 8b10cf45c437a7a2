"""Typed expressions of numbers, which become the regions of kernels, and the built-in operators on them.

MLIR's integers have no sign, so this is where a type chooses between ops such as `divsi` and `divui`.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from blastoff import _core
from blastoff._dtypes import BOOL, FLOATS, Code, converted


class Scalar:
    """An MLIR op on other scalars, or else an `argument`, a `position`, a `capture` or a `constant`."""

    def __init__(self, name: str, dtype: Code, operands: tuple["Scalar", ...] = (), immediate: int = 0) -> None:
        self.name, self.dtype, self.operands = name, dtype, operands
        self.immediate = immediate  # the number of a leaf, the word of a constant, or a comparison's predicate


class Step(NamedTuple):
    """A scalar whose operands are the numbers of earlier steps."""

    name: str
    dtype: Code
    operands: tuple[int, ...]
    immediate: int


class Region(NamedTuple):
    """A function as the native half takes it. Its result is its last step."""

    arguments: tuple[Code, ...]
    captures: int
    steps: tuple[Step, ...]


def region(arguments: tuple[Code, ...], captures: int, result: Scalar) -> Region:
    """Lays an expression out in a line, with equal parts merged."""
    steps: dict[Step, int] = {}
    numbers: dict[Scalar, int] = {}
    waiting = [result]
    while waiting:
        scalar = waiting[-1]
        if unknown := [operand for operand in scalar.operands if operand not in numbers]:
            waiting += reversed(unknown)
            continue
        step = Step(scalar.name, scalar.dtype, tuple(map(numbers.__getitem__, scalar.operands)), scalar.immediate)
        numbers[waiting.pop()] = steps.setdefault(step, len(steps))
    return Region(arguments, captures, tuple(steps))


def constant(number: float, dtype: Code) -> Scalar:
    """A number that is part of the code."""
    return Scalar("constant", dtype, immediate=_core.word(converted(number, dtype), dtype))


def is_constant(x: Scalar, number: int) -> bool:
    """Whether a scalar is this 0 or 1."""
    return x.name == "constant" and x.immediate == _core.word(number, x.dtype)


def op(name: str, *operands: Scalar) -> Scalar:
    """An op whose result has the type of its last operand."""
    return Scalar(name, operands[-1].dtype, operands)


def by_kind(floats: str, signed: str, unsigned: str, booleans: str, a: Scalar, b: Scalar) -> Scalar:
    """The `arith` op for the operands' kind of type."""
    return op("arith." + {"f": floats, "i": signed, "u": unsigned, "b": booleans}[a.dtype[0]], a, b)


def compare(predicates: tuple[int, int, int], a: Scalar, b: Scalar) -> Scalar:
    """A comparison, given the numbers of its predicates for floats, signed integers and all others."""
    kind = {"f": 0, "i": 1}.get(a.dtype[0], 2)
    return Scalar("arith.cmpi" if kind else "arith.cmpf", BOOL, (a, b), predicates[kind])


equal = partial(compare, (1, 0, 0))
unequal = partial(compare, (13, 1, 1))
less = partial(compare, (4, 2, 6))
at_most = partial(compare, (5, 3, 7))
greater = partial(compare, (2, 4, 8))
at_least = partial(compare, (3, 5, 9))
plus = partial(by_kind, "addf", "addi", "addi", "ori")
minus = partial(by_kind, "subf", "subi", "subi", "xori")
least = partial(by_kind, "minnumf", "minsi", "minui", "andi")
greatest = partial(by_kind, "maxnumf", "maxsi", "maxui", "ori")


def cast(x: Scalar, to: Code) -> Scalar:
    """A conversion as in C, but that a float beyond the range of an integer gives the nearest one, and NaN 0."""
    if x.dtype == to:
        return x
    if is_constant(x, 0) or is_constant(x, 1):
        return constant(x.immediate != 0, to)
    if to == BOOL:
        return unequal(x, constant(0, x.dtype))
    is_signed, widens = x.dtype[0] == "i", x.dtype == BOOL or to[1] > x.dtype[1]
    if x.dtype in FLOATS:
        name = {"f": "extf" if widens else "truncf", "i": "fptosi", "u": "fptoui"}[to[0]]
    elif to in FLOATS:
        name = "sitofp" if is_signed else "uitofp"
    elif widens:
        name = "extsi" if is_signed else "extui"
    else:
        name = "bitcast" if to[1] == x.dtype[1] else "trunci"
    return Scalar("arith." + name, to, (x,))


def times(a: Scalar, b: Scalar) -> Scalar:
    """A product. A factor that is known to be 1 is not read."""
    if is_constant(a, 1) or is_constant(b, 1):
        return b if is_constant(a, 1) else a
    return by_kind("mulf", "muli", "muli", "andi", a, b)


def divided(a: Scalar, b: Scalar) -> Scalar:
    """A quotient. That of integers is rounded toward zero."""
    return a if a.dtype == BOOL else by_kind("divf", "divsi", "divui", "", a, b)


def negated(x: Scalar) -> Scalar:
    """The additive inverse."""
    return op("arith.negf", x) if x.dtype in FLOATS else minus(constant(0, x.dtype), x)


def logical(function: Callable[[Scalar, Scalar], Scalar]) -> Callable[[Scalar, Scalar], Scalar]:
    """A function of the truth of its operands."""
    return lambda a, b: function(cast(a, BOOL), cast(b, BOOL))


UNARY: dict[str, Callable[[Scalar], Scalar]] = {
    "Identity": lambda x: x,
    "AdditiveInverse": negated,
    "LogicalNot": lambda x: equal(x, constant(0, x.dtype)),
    "MultiplicativeInverse": lambda x: divided(constant(1, x.dtype), x),
}

# Each takes operands of one type.
BINARY: dict[str, Callable[[Scalar, Scalar], Scalar]] = {
    "LogicalOr": logical(plus),
    "LogicalAnd": logical(times),
    "LogicalXor": logical(minus),
    "Equal": equal,
    "NotEqual": unequal,
    "GreaterThan": greater,
    "LessThan": less,
    "GreaterEqual": at_least,
    "LessEqual": at_most,
    "First": lambda a, b: a,
    "Second": lambda a, b: b,
    "Min": least,
    "Max": greatest,
    "Plus": plus,
    "Minus": minus,
    "Times": times,
    "Div": divided,
}
