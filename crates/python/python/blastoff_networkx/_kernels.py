"""Calling `kernels.bl`, and the library that it imports, on arrays. Each function is compiled once in a process."""

import numbers
from pathlib import Path
from typing import Any

import numpy as np
from blastoff import _arrays as arrays
from blastoff import _core
from blastoff import _programs as programs
from blastoff._arrays import Array
from blastoff._core import Term
from blastoff._programs import Dense

SOURCE = _core.SourceFunctions(Path(__file__).with_name("kernels.bl"))

Argument = Dense | Array | float


def matrix(values: Array, rows: Array, columns: Array, shape: tuple[int, int], background: float = 0) -> Dense:
    """A matrix of entries at distinct positions."""
    if not (stored := values != background).all():
        values, rows, columns = values[stored], rows[stored], columns[stored]
    return arrays.from_coordinates(values, (rows, columns), shape), background


def passed(argument: Argument) -> Dense:
    """An array is a column. Floats stay floats and all else is integers, so that one compilation serves."""
    if isinstance(argument, tuple):
        return argument
    if isinstance(argument, np.ndarray):
        values = argument.astype(np.float64 if argument.dtype.kind == "f" else np.int64, copy=False)
        stored = np.flatnonzero(values)
        return arrays.from_coordinates(values[stored], (stored,), values.shape), 0
    return Term.number(argument, "i8" if isinstance(argument, numbers.Integral) else "f8"), 0


def call(name: str, *arguments: Argument) -> list[Dense]:
    """The results of a function. A call that it refuses, as for negative weights, is declined."""
    try:
        return programs.results(SOURCE, name, [passed(argument) for argument in arguments])
    except ValueError as error:
        raise NotImplementedError(str(error).splitlines()[0]) from None


def as_table(result: Dense) -> Array:
    """Every value of a result, in two dimensions."""
    return arrays.to_dense(*result).reshape((*result[0].shape, 1)[:2])


def table(name: str, *arguments: Argument) -> Array:
    """Every value of a function's only result."""
    return as_table(*call(name, *arguments))


def column(name: str, *arguments: Argument) -> Array:
    """The result of a function that gives a column."""
    return table(name, *arguments).reshape(-1)


def number(name: str, *arguments: Argument) -> Any:
    """The result of a function that gives a number."""
    return table(name, *arguments).item()
