"""Columns with a value for each vertex: ranking one, and lining one up with the rows of a graph."""

import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from blastoff._arrays import Array
from blastoff._containers import Container
from blastoff._frames import is_null
from blastoff._names import Names


def ranking(values: Array, is_descending: bool) -> Array:
    """The positions of some values in order. Ties go to the earlier, and NaN comes last."""
    if not is_descending:
        return values.argsort(kind="stable")
    # Negating would not do for unsigned integers or truth values.
    order = len(values) - 1 - values[::-1].argsort(kind="stable")[::-1]
    return np.roll(order, -np.count_nonzero(values != values))


def cell(value: Any) -> float | str | None:
    """A value as the writers take it."""
    if is_null(value):
        return None
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    return float(value) if isinstance(value, numbers.Real) else str(value)


def cells(column: Any, names: Names | None, count: int) -> list[float | str | None]:
    """A cell for each of `count` vertices, from a vector, a mapping, a series of pandas or a list.

    A column that has names goes by those, and may have more or fewer than the graph, but not others.
    """
    if isinstance(column, Container):
        if column.ndim != 1:
            raise TypeError("a column is a Vector, not a Matrix")
        values, vertices = column.to_list(), column._labels.values
        if vertices is not None:
            values = [None if value is None else vertices[value] for value in values]
        column = values if names is None or column.nodes is None else dict(zip(column.nodes, values, strict=True))
    elif isinstance(column, str) or not hasattr(column, "__len__"):
        raise TypeError(f"a column has a value for each vertex, but this is {type(column).__name__}")
    if not hasattr(column, "items"):
        return list(map(cell, column if isinstance(column, Sequence) else np.asarray(column)))
    by_name: Mapping[Hashable, object] = dict(column.items())
    if len(by_name) < len(column):
        raise ValueError("a column has two values for one vertex")
    keys = range(count) if names is None else names
    found = sum(key in by_name for key in keys)
    if found < min(count, len(by_name)):
        stray = next(iter(by_name.keys() - set(keys)))
        raise ValueError(f"cannot match a column with the graph by name: only the column has {stray!r}")
    return [cell(by_name.get(key)) for key in keys]
