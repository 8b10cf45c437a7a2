"""The eleven types of element, each known by NumPy's code for it, and the rules that combine them."""

import math
import operator
from functools import cache
from typing import TypeAlias, TypeGuard

import numpy as np
from numpy.typing import DTypeLike

Code: TypeAlias = str

BOOL, INT32, INT64, UINT64, FLOAT32, FLOAT64 = "b1", "i4", "i8", "u8", "f4", "f8"
INTEGERS = ("i1", "i2", INT32, INT64, "u1", "u2", "u4", UINT64)
FLOATS = (FLOAT32, FLOAT64)

# The least and the greatest value of each type.
LIMITS: dict[Code, tuple[float, float]] = {
    BOOL: (False, True),
    **{code: (np.iinfo(code).min, np.iinfo(code).max) for code in INTEGERS},
    **dict.fromkeys(FLOATS, (-math.inf, math.inf)),
}

NUMBERS = (int, float, np.integer, np.floating, np.bool_)


def is_number(value: object) -> TypeGuard[float]:
    """Whether this is a real number of Python or of NumPy."""
    return isinstance(value, NUMBERS)


def code_of(dtype: DTypeLike) -> Code:
    """The code of whatever NumPy takes as a type."""
    code = np.dtype(dtype).str[1:]
    if code not in LIMITS:
        raise TypeError(f"entries must be booleans, integers, float32 or float64, not {np.dtype(dtype)}")
    return code


@cache
def promoted(a: Code, b: Code) -> Code:
    """The common type of two types, as in C++."""
    if a == b:
        return a
    if a in FLOATS or b in FLOATS:
        return FLOAT64 if FLOAT64 in (a, b) else FLOAT32
    return max(INT32, a, b, key=lambda code: (code[1], code[0] == "u"))


def with_number(code: Code, number: float) -> Code:
    """The common type of entries and a number. A Python number takes on their type if it is of their kind."""
    if isinstance(number, np.generic):
        return promoted(code, code_of(number.dtype))
    if isinstance(number, float):
        return code if code in FLOATS else FLOAT64
    return INT64 if code == BOOL and not isinstance(number, bool) else code


def converted(number: float, code: Code) -> float:
    """A number as a value of a type. As in NumPy, a fraction is cut off, and an integer must fit."""
    if code == FLOAT64:
        return float(number)
    if code == FLOAT32:
        return float(np.float32(number))
    if code == BOOL:
        return bool(number)
    least, greatest = LIMITS[code]
    if not least <= (whole := int(number)) <= greatest:
        raise OverflowError(f"{number} does not fit in {np.dtype(code)}")
    return whole


def checked_shape(shape: object, rank: int) -> tuple[int, ...]:
    """A shape as a tuple of sizes. That of a vector may be one number."""
    sizes = tuple(map(operator.index, shape if isinstance(shape, tuple | list) else [shape]))  # type: ignore[arg-type]
    if len(sizes) != rank:
        raise ValueError(
            f"the shape of a {'vector has one size' if rank == 1 else 'matrix has two sizes'}, not {shape}"
        )
    if not all(0 <= size <= 1 << 60 for size in sizes):
        raise ValueError(f"sizes must be from 0 to 2**60, but the shape is {shape}")
    return sizes
