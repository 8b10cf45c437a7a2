"""Extraction and assignment by index, list and slice."""

import operator
from collections.abc import Iterable
from typing import NamedTuple, TypeGuard

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _terms as terms
from blastoff._core import Kind, Term
from blastoff._dtypes import INT64, converted
from blastoff._operations import ANY, plain
from blastoff._terms import size


class Axis(NamedTuple):
    """The positions that a subscript picks along one axis."""

    positions: Term | None  # None for all of them, in order
    length: int
    picked: Iterable[int] = ()  # the same positions, at hand
    is_single: bool = False  # given as an integer, so the axis is not part of the selection's shape


def position(index: int, bound: int) -> int:
    """An index as a position. A negative one counts from the end."""
    if not -bound <= index < bound:
        raise IndexError(f"index {index} is out of range for a size of {bound}")
    return operator.index(index) % bound


def is_integer(index: object) -> TypeGuard[int]:
    """Whether a subscript is one integer. A boolean is not."""
    return isinstance(index, int | np.integer) and not isinstance(index, bool)


def is_everything(key: object) -> bool:
    """Whether a subscript is a lone `:` or `...`."""
    return key is ... or (isinstance(key, slice) and key.start is key.stop is key.step is None)


def subscripts(key: object, shape: tuple[int, ...]) -> tuple[object, ...]:
    """One subscript for each axis. A lone `:` stands for all of them."""
    if isinstance(key, tuple) and len(key) == len(shape):
        return key
    if is_everything(key):
        return (slice(None),) * len(shape)
    if isinstance(key, tuple) or len(shape) == 2:
        raise IndexError(
            "a vector takes one subscript" if len(shape) == 1 else "a matrix takes two subscripts, as in A[i, :]"
        )
    return (key,)


def single(keys: tuple[object, ...], shape: tuple[int, ...]) -> list[int] | None:
    """The position that subscripts name, if they are all integers."""
    return list(map(position, keys, shape)) if all(map(is_integer, keys)) else None  # type: ignore[arg-type]


def span(start: int, count: int) -> Term:
    """Consecutive positions."""
    return Term(plain(Kind.RANGE, INT64), (count,), ANY, size(start), size(count))


def axis_of(key: object, bound: int) -> Axis:
    """Checks one subscript."""
    if is_integer(key):
        return Axis(span(position(key, bound), 1), 1, is_single=True)
    if is_everything(key):
        return Axis(None, bound)
    if isinstance(key, slice):
        steps = range(bound)[key]
        if steps.step == 1:
            return Axis(None if len(steps) == bound else span(steps.start, len(steps)), len(steps), steps)
        key = np.arange(steps.start, steps.stop, steps.step)
    indices = arrays.integers(key)
    if len(indices):
        for extreme in indices.min(), indices.max():
            position(int(extreme), bound)  # which raises if it is out of range
    listed = arrays.from_dense(indices.astype(np.int64) % max(bound, 1), 1, INT64)
    return Axis(Term(plain(Kind.POSITIONS, INT64), listed.shape, ANY, listed, size(bound)), len(indices), indices)


class Selection:
    """The positions of a container that a subscript picks."""

    def __init__(self, keys: tuple[object, ...], shape: tuple[int, ...]) -> None:
        self.axes = list(map(axis_of, keys, shape))
        self.is_all = all(axis.positions is None for axis in self.axes)
        self.shape = tuple(axis.length for axis in self.axes if not axis.is_single)

    def _operands(self) -> list[Term]:
        return [axis.positions or span(0, axis.length) for axis in self.axes]

    def _single_axis(self) -> int:
        return [axis.is_single for axis in self.axes].index(True)

    def extracted(self, x: Term) -> Term:
        """The entries of `x` at these positions, of which there is more than one."""
        if self.is_all:
            return x
        block = Term(
            plain(Kind.EXTRACT, x.dtype), tuple(axis.length for axis in self.axes), x.values, x, *self._operands()
        )
        return block if block.shape == self.shape else terms.reshaped(block, self._single_axis())

    def assigned(self, x: Term, source: Term | float) -> Term:
        """`x` with a number at all these positions, or with the entries of `source` and no others."""
        if not isinstance(source, Term):
            if self.is_all:
                return terms.filled(x.shape, x.dtype, source)
            number = converted(source, x.dtype)
            source = Term.number(number, x.dtype)
            source.values = terms.values_of(number)
        elif source.shape != self.shape:
            raise ValueError(f"cannot assign shape {source.shape} to shape {self.shape}")
        elif self.is_all:
            return terms.cast(source, x.dtype)
        else:
            source = terms.cast(source, x.dtype)
            source = source if len(self.shape) == len(x.shape) else terms.reshaped(source, self._single_axis())
        return Term(plain(Kind.ASSIGN, x.dtype), x.shape, min(x.values, source.values), x, *self._operands(), source)
