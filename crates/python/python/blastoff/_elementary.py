"""Functions of each entry that come often enough to have names. `utilities` offers them."""

import math
from typing import TypeVar

import numpy as np

from blastoff._containers import Container
from blastoff._dtypes import is_number
from blastoff._functions import apply, checked
from blastoff._operators import BinaryOp

C = TypeVar("C", bound=Container)


def sin(x: C) -> C:
    """The sine of each entry."""
    return apply(lambda value: math.sin(value), x)


def cos(x: C) -> C:
    """The cosine of each entry. A position with no entry stays so."""
    return apply(lambda value: math.cos(value), x)


def tanh(x: C) -> C:
    """The hyperbolic tangent of each entry."""
    return apply(lambda value: math.tanh(value), x)


def sign(x: C) -> C:
    """1, 0 or -1 for each entry, in its own type. A `nan` stays."""
    return apply(lambda value: np.sign(value), x).astype(x.dtype)


def round(x: C) -> C:
    """Each entry as the nearest whole number of its own type, and a half as the even one."""
    return apply(lambda value: np.rint(value), x).astype(x.dtype)


def pow(x: C, exponent: C | float) -> C:
    """Each entry to a power, as a float: that of a number, or of another container's entry where both have one."""
    if is_number(exponent):
        return apply(lambda value: math.pow(value, exponent), x)
    with BinaryOp(lambda value, power: math.pow(value, power)):
        result: C = checked(x, "pow") * checked(exponent, "pow")  # type: ignore[assignment]
    return result
