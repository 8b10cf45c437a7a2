"""Calling BLAStoff functions on containers.

A BLAStoff matrix has a value at every position. So on the way in each absent entry is given one, and on the way
out the positions that have that value are left without an entry.
"""

import codecs
import math
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from blastoff import _core
from blastoff import _interchange as interchange
from blastoff import _names as names
from blastoff import _terms as terms
from blastoff._containers import Container, unrecorded, wrapped
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, INT64, LIMITS, UINT64, converted, is_number
from blastoff._files import require_readable
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels
from blastoff._operators import Monoid

# A tensor or a number, and the value of its absent entries.
Dense: TypeAlias = tuple[Term, float]


def operand(value: object) -> Container | float:
    """What a user passes, as a container or a number. Text is a column of its bytes."""
    if isinstance(value, Container) or is_number(value):
        return value
    if isinstance(value, str | os.PathLike):
        return Vector(np.frombuffer(os.fsencode(value), np.uint8))
    return Matrix(value) if interchange.is_graph(value) or np.ndim(value) == 2 else Vector(value)  # type: ignore[arg-type]


def passed(value: Container | float, absent: float = 0) -> Dense:
    """An argument in one of BLAStoff's two types, and the value of its absent entries."""
    if not isinstance(value, Container):
        dtype = FLOAT64 if isinstance(value, float | np.floating) else INT64
        return Term.number(converted(value, dtype), dtype), 0
    dtype = FLOAT64 if value._term.dtype in FLOATS or not float(absent).is_integer() else INT64
    if (value._term.dtype, dtype) == (UINT64, INT64):
        largest = terms.reduced(Monoid("Max"), value._term).item()
        if largest > LIMITS[INT64][1]:
            raise OverflowError(f"the uint64 {largest} does not fit in BLAStoff's int64; use `astype(float)` first")
    absent = converted(absent, dtype)
    return terms.without(terms.cast(value._term, dtype), absent), absent


def printer() -> Callable[[bytes], None]:
    """Prints the bytes of one run, which may part them in the middle of a character."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    return lambda text: print(decoder.decode(text), end="")


def results(source: _core.SourceFunctions, name: str, arguments: Sequence[Dense]) -> list[Dense]:
    """For each result of a function, its entries and the value of all its other positions."""
    return source.call(name, arguments, printer())


def call(source: _core.SourceFunctions, name: str, arguments: Sequence[Dense]) -> Dense:
    """The same for a function of one result."""
    (result,) = results(source, name, arguments)
    return result


def received(term: Term, background: float, absent: float) -> Term:
    """A result with an entry wherever its value is not `absent`."""
    if background == absent:
        return term
    return terms.without(terms.merged(terms.SECOND, terms.filled(term.shape, term.dtype, background), term), absent)


def as_vector(term: Term) -> Term:
    """A column."""
    return term if len(term.shape) == 1 else terms.reshaped(term, 1)


def as_number(term: Term, background: float) -> float:
    """The value of a result of one row and one column."""
    value = term.get(0, 0)
    return background if value is None else value


def in_one_order(operands: list[Container | float]) -> tuple[list[Container | float], dict[int, names.Names]]:
    """Arguments whose named axes of one length all have one order, and the names for each such length."""
    known: dict[int, names.Names] = {}

    def ordered(x: Container) -> Container:
        axes = tuple(own and known.setdefault(len(own), own) for own in x._labels.axes)
        result: Container = unrecorded(names.aligned(x._term, x._labels.axes, axes))
        return result

    return [ordered(x) if isinstance(x, Container) else x for x in operands], known


def returned(result: Dense, absent: float, known: dict[int, names.Names]) -> Any:
    """A result as a number, a container or None. An axis takes the names that are `known` for its length."""
    term, background = result
    rows, columns = (*term.shape, 1)[:2]
    if rows == columns <= 1:
        return as_number(term, background) if rows else None
    term = received(as_vector(term) if columns == 1 else term, background, absent)
    return wrapped(term, Labels(tuple(map(known.get, term.shape))))


class Function:
    """A function of a BLAStoff source. It is compiled once for each combination of kinds of argument."""

    def __init__(self, source: _core.SourceFunctions, name: str, signatures: list[list[str]]) -> None:
        self._source, self.__name__, self._signatures = source, name, signatures

    def __call__(self, *arguments: object, absent: float = 0) -> Any:
        """Calls it on containers, numbers, text, or anything that makes a container.

        `absent` is the value of a position that has no entry, both in the arguments and in the result: use
        `math.inf` for lengths. A result of 1×1 is a number, a column is a `Vector`, and 0×0 is None.
        Several results come as a tuple.
        """
        if all(len(parameters) != len(arguments) for parameters in self._signatures):
            raise TypeError(f"{self!r} cannot take {len(arguments)} arguments")
        if not is_number(absent) or math.isnan(absent):
            raise ValueError(f"absent entries cannot stand for {absent!r}")
        operands, known = in_one_order(list(map(operand, arguments)))
        is_text = [isinstance(argument, str | os.PathLike) for argument in arguments]
        inputs = [passed(value, 0 if text else absent) for value, text in zip(operands, is_text, strict=True)]
        given = tuple(returned(result, absent, known) for result in results(self._source, self.__name__, inputs))
        return given if len(given) > 1 else given[0]

    def __repr__(self) -> str:
        return " or ".join(f"{self.__name__}({', '.join(parameters)})" for parameters in self._signatures)


class Program:
    """The functions of a BLAStoff file, as attributes."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        require_readable(path)
        self._path, source = os.fspath(path), _core.SourceFunctions(os.path.abspath(path))
        signatures: dict[str, list[list[str]]] = {}
        self._own: dict[str, None] = {}
        for name, parameters, is_library in source.functions():
            signatures.setdefault(name, []).append(parameters)
            self._own |= {} if is_library else {name: None}
        vars(self).update({name: Function(source, name, each) for name, each in signatures.items()})

    def __getattr__(self, name: str) -> Function:
        raise AttributeError(f"{vars(self).get('_path')} has no function `{name}`", name=name, obj=self)

    def __repr__(self) -> str:
        return f"<{self._path}: {', '.join(repr(vars(self)[name]) for name in self._own)}>"


def load(path: str | os.PathLike[str]) -> Program:
    """The functions of a BLAStoff file. Its other statements are not run."""
    return Program(path)
