"""The stand-in for a number on which a Python function is run, and the library functions that know it.

Arithmetic follows Python's, on 64-bit integers and floats. Nothing raises: `1 / 0` is infinite, as in NumPy.
"""

import builtins
import math
import operator
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial, reduce
from typing import Any, NoReturn

import numpy as np

from blastoff import _scalars as scalars
from blastoff._core import CompileError
from blastoff._dtypes import BOOL, FLOAT64, FLOATS, INT64, UINT64, Code, is_number, promoted
from blastoff._scalars import Scalar, cast, constant, op

# Says which way the run that is being traced goes at a condition.
DECIDE: ContextVar[Callable[[Scalar], bool]] = ContextVar("decide")


def widened(dtype: Code) -> Code:
    """The type in which Python functions compute."""
    return FLOAT64 if dtype in FLOATS else UINT64 if dtype == UINT64 else INT64


def scalar_of(value: object) -> Scalar:
    """The expression for a stand-in or a plain number."""
    if isinstance(value, Number):
        return value.scalar
    if not is_number(value):
        raise CompileError(f"it has a value of type `{type(value).__name__}` where a number is needed")
    if isinstance(value, bool | np.bool_):
        return constant(value, BOOL)
    return constant(value, FLOAT64 if isinstance(value, float | np.floating) else INT64 if value < 1 << 63 else UINT64)


def alike(*operands: Scalar) -> list[Scalar]:
    """Operands in their common type, which is boolean only if they all are."""
    dtypes = {operand.dtype for operand in operands}
    common = BOOL if dtypes == {BOOL} else reduce(promoted, map(widened, dtypes))
    return [cast(operand, common) for operand in operands]


def choice(condition: Scalar, a: Scalar, b: Scalar) -> Scalar:
    """`a if condition else b`."""
    return op("arith.select", cast(condition, BOOL), *alike(a, b))


def lifted(function: Callable[..., Scalar], floor: Code = INT64) -> Callable[..., "Number"]:
    """A function of scalars as one of numbers, which computes in their common type or at least in `floor`."""

    def call(*values: object) -> "Number":
        return Number(function(*alike(*map(scalar_of, values), constant(0, floor))[:-1]))

    return call


def compared(test: Callable[[Scalar, Scalar], Scalar]) -> Callable[..., "Number"]:
    """A comparison by value, even of a negative integer with an unsigned one."""

    def call(*values: object) -> "Number":
        a, b = map(scalar_of, values)
        result = lifted(test)(*values)
        if {a.dtype, b.dtype} != {INT64, UINT64}:
            return result
        is_negative = scalars.less(a if a.dtype == INT64 else b, constant(0, INT64))
        return Number(choice(is_negative, test(cast(a, FLOAT64), cast(b, FLOAT64)), result.scalar))

    return call


def overshoots(rest: Scalar, divisor: Scalar) -> Scalar:
    """Whether a division toward zero, which left this rest, went above the floor."""
    zero = constant(0, rest.dtype)
    return scalars.times(cast(rest, BOOL), scalars.unequal(scalars.less(rest, zero), scalars.less(divisor, zero)))


def remainder(a: Scalar, b: Scalar) -> Scalar:
    """With the sign of the divisor."""
    rest = scalars.by_kind("remf", "remsi", "remui", "", a, b)
    if a.dtype in FLOATS:
        return op("math.copysign", choice(overshoots(rest, b), scalars.plus(rest, b), rest), b)
    return choice(overshoots(rest, b), scalars.plus(rest, b), rest)


def floor_quotient(a: Scalar, b: Scalar) -> Scalar:
    """Such that `a == b * quotient + remainder`."""
    if a.dtype in FLOATS:
        rest = op("arith.remf", a, b)
        toward_zero = op("math.roundeven", scalars.divided(scalars.minus(a, rest), b))
        lower = choice(overshoots(rest, b), scalars.minus(toward_zero, constant(1, a.dtype)), toward_zero)
        return choice(b, lower, scalars.divided(a, b))
    return scalars.by_kind("", "floordivsi", "divui", "", a, b)


def power(a: object, b: object) -> "Number":
    """An integer to a power that is written as a natural number is an integer. Any other power is a float."""
    if not (isinstance(b, int) and b >= 0):
        return lifted(partial(op, "math.powf"), FLOAT64)(a, b)
    if b < 2:
        return Number.__mul__(Number(scalar_of(a)), 1) if b else lifted(lambda x: constant(1, x.dtype))(a)
    half = power(a, b // 2)
    return half * half * a if b % 2 else half * half


def magnitude(x: Scalar) -> Scalar:
    """The absolute value."""
    return x if x.dtype == UINT64 else op("math.absf" if x.dtype in FLOATS else "math.absi", x)


def bitwise(signed: str, unsigned: str, a: Scalar, b: Scalar) -> Scalar:
    """An op on the bits of integers."""
    if a.dtype in FLOATS:
        raise CompileError("it uses a bitwise operator on a float")
    return scalars.by_kind("", signed, unsigned, unsigned, a, b)


def shifted(signed: str, unsigned: str, a: Scalar, b: Scalar) -> Scalar:
    """A shift by any count, in two halves because the processor's own stops at 63."""
    first = scalars.least(b, constant(32, b.dtype))
    second = scalars.least(scalars.minus(b, first), constant(32, b.dtype))
    return bitwise(signed, unsigned, bitwise(signed, unsigned, a, first), second)


def whole(rounding: str) -> Callable[..., "Number"]:
    """A function that rounds to an integer."""
    return lifted(lambda x: cast(op(rounding, x), INT64) if x.dtype in FLOATS else x)


def both_ways(function: Callable[..., "Number"]) -> tuple[Callable[..., "Number"], Callable[..., "Number"]]:
    """The methods for an operator and its reflection."""
    return (lambda a, b: function(a, b)), (lambda a, b: function(b, a))


def refusal(construct: str) -> Callable[..., NoReturn]:
    """A method that names a construct which cannot be compiled."""

    def refuse(*_: object) -> NoReturn:
        raise CompileError(f"it {construct}")

    return refuse


class Number:
    """Records what is done to it."""

    def __init__(self, scalar: Scalar) -> None:
        self.scalar = scalar

    __add__, __radd__ = both_ways(lifted(scalars.plus))
    __sub__, __rsub__ = both_ways(lifted(scalars.minus))
    __mul__, __rmul__ = both_ways(lifted(scalars.times))
    __truediv__, __rtruediv__ = both_ways(lifted(scalars.divided, FLOAT64))
    __floordiv__, __rfloordiv__ = both_ways(lifted(floor_quotient))
    __mod__, __rmod__ = both_ways(lifted(remainder))
    __pow__, __rpow__ = both_ways(power)
    __and__, __rand__ = both_ways(lifted(partial(bitwise, "andi", "andi"), BOOL))
    __or__, __ror__ = both_ways(lifted(partial(bitwise, "ori", "ori"), BOOL))
    __xor__, __rxor__ = both_ways(lifted(partial(bitwise, "xori", "xori"), BOOL))
    __lshift__, __rlshift__ = both_ways(lifted(partial(shifted, "shli", "shli")))
    __rshift__, __rrshift__ = both_ways(lifted(partial(shifted, "shrsi", "shrui")))
    __lt__, __gt__ = both_ways(compared(scalars.less))
    __le__, __ge__ = both_ways(compared(scalars.at_most))
    __eq__ = compared(scalars.equal)  # type: ignore[assignment]
    __ne__ = compared(scalars.unequal)  # type: ignore[assignment]
    __pos__, __neg__, __abs__ = lifted(lambda x: x), lifted(scalars.negated), lifted(magnitude)
    __floor__, __ceil__, __trunc__ = whole("math.floor"), whole("math.ceil"), whole("math.trunc")

    __index__ = refusal("uses a number that is not written out as an index, or as the `range` of a `for` loop")
    __float__ = __int__ = __complex__ = __array__ = refusal("passes a number to a function that cannot be compiled")
    __str__ = __repr__ = __format__ = refusal("makes text of a number")
    __hash__ = refusal("looks a number up in a set or a dictionary")

    def __invert__(self) -> "Number":
        return self ^ -1

    def __round__(self, digits: int | None = None) -> "Number":
        if digits is not None:
            raise CompileError("it uses `round` with a number of digits")
        return whole("math.roundeven")(self)

    def __bool__(self) -> bool:
        return DECIDE.get()(cast(self.scalar, BOOL))

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: object) -> Any:
        """Serves `numpy.float64(2) * x`, which NumPy turns into a call of `multiply`."""
        if method != "__call__" or function not in STAND_INS:
            raise CompileError(f"it uses `numpy.{function.__name__}`")
        return STAND_INS[function](*operands)


def picking(test: Callable[[Scalar, Scalar], Scalar]) -> Callable[..., Any]:
    """Python's `min` or `max`, without a branch."""
    pick = lifted(lambda a, b: choice(test(b, a), b, a), BOOL)
    return lambda *values: reduce(pick, values[0] if len(values) == 1 else values)


def logarithm(x: object, base: object = None) -> Number:
    """`math.log`."""
    natural = lifted(partial(op, "math.log"), FLOAT64)
    return natural(x) if base is None else natural(x) / natural(base)


def sign(x: Scalar) -> Scalar:
    """`numpy.sign`, under which NaN stays NaN."""
    return choice(scalars.equal(x, x), cast(((Number(x) > 0) - (Number(x) < 0)).scalar, x.dtype), x)


def hypotenuse(*sides: Scalar) -> Scalar:
    """`math.hypot`. The sides are scaled by a power of two, so that their squares neither overflow nor vanish."""
    longest = reduce(scalars.greatest, map(magnitude, sides), constant(0, FLOAT64))
    far, near, one = (constant(2.0**power, FLOAT64) for power in (600, -600, 0))
    is_huge, is_tiny = (Number(longest) > 1e150).scalar, (Number(longest) < 1e-150).scalar
    scale = Number(choice(is_huge, near, choice(is_tiny, far, one)))
    squares = sum(((Number(side) * scale) ** 2 for side in sides), Number(constant(0, FLOAT64)))
    length = Number(op("math.sqrt", squares.scalar)) / scale
    return choice(Scalar("math.isinf", BOOL, (longest,)), longest, length.scalar)


def rounded(name: str) -> Callable[..., Number]:
    """One of NumPy's roundings, which leave an integer as it is."""
    return lifted(lambda x: op(f"math.{name}", x) if x.dtype in FLOATS else x)


def tested(name: str) -> Callable[..., Number]:
    """A test of a float's class."""
    return lifted(lambda x: Scalar(f"math.{name}", BOOL, (x,)), FLOAT64)


def as_operator(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function of `operator`, on stand-ins even where it is given plain numbers."""
    return lambda *values: function(*(Number(scalar_of(value)) for value in values))


ANALYTIC = "sqrt cbrt exp exp2 expm1 log2 log10 log1p sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
UFUNCS = {
    **{"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv", "floor_divide": "floordiv"},
    **{"remainder": "mod", "power": "pow", "negative": "neg", "absolute": "abs", "equal": "eq", "not_equal": "ne"},
    **{"less": "lt", "less_equal": "le", "greater": "gt", "greater_equal": "ge"},
}

# What is called in place of each function of a library.
STAND_INS: dict[object, Callable[..., Any]] = {
    **{
        getattr(module, name): lifted(partial(op, f"math.{name}"), FLOAT64)
        for module, names in [(math, f"{ANALYTIC} erf erfc copysign"), (np, f"{ANALYTIC} copysign")]
        for name in names.split()
    },
    **{getattr(np, name): rounded(name) for name in ("floor", "ceil", "trunc")},
    np.rint: rounded("roundeven"),
    **{getattr(module, name): tested(name) for module in (math, np) for name in ("isnan", "isinf", "isfinite")},
    **{getattr(np, ufunc): as_operator(getattr(operator, name)) for ufunc, name in UFUNCS.items()},
    **{getattr(operator, name): getattr(operator, name) for name in [*UFUNCS.values(), "and_", "or_", "xor", "not_"]},
    **{getattr(builtins, name): getattr(builtins, name) for name in "abs all any len pow range round sum zip".split()},
    **{function: function for function in (math.floor, math.ceil, math.trunc)},
    **dict.fromkeys([math.log, np.log], logarithm),
    **dict.fromkeys([math.fabs, np.fabs], lifted(magnitude, FLOAT64)),
    **dict.fromkeys([math.hypot, np.hypot], lifted(hypotenuse, FLOAT64)),
    math.pow: lifted(partial(op, "math.powf"), FLOAT64),
    math.fmod: lifted(partial(op, "arith.remf"), FLOAT64),
    np.minimum: lifted(partial(scalars.by_kind, "minimumf", "minsi", "minui", "andi"), BOOL),
    np.maximum: lifted(partial(scalars.by_kind, "maximumf", "maxsi", "maxui", "ori"), BOOL),
    np.where: lambda *values: Number(choice(*map(scalar_of, values))),
    np.sign: lifted(sign),
    np.square: lifted(lambda x: scalars.times(x, x)),
    np.clip: lambda x, low, high: STAND_INS[np.minimum](STAND_INS[np.maximum](x, low), high),
    divmod: lambda a, b: (a // b, a % b),
    min: picking(scalars.less),
    max: picking(scalars.greater),
    bool: lifted(lambda x: cast(x, BOOL), BOOL),
    **dict.fromkeys([int, np.int64], whole("math.trunc")),
    **dict.fromkeys([float, np.float64], lambda x: float(x) if isinstance(x, str) else lifted(lambda x: x, FLOAT64)(x)),
}
