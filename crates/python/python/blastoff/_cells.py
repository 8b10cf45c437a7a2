"""The `%%blastoff` cell of IPython and Jupyter, whose variables are Python's.

Values cross as they do for a function of `load`. A container that a cell made also remembers its background, so
until Python changes it, later cells get it back exactly, and as sparse as it was.
"""

import contextlib
import math
import os
import sys
from typing import Any, cast

from IPython.core.error import UsageError

from blastoff import _core
from blastoff import _interchange as interchange
from blastoff import _programs as programs
from blastoff import _terms as terms
from blastoff._containers import Container, unrecorded
from blastoff._core import CompileError, Term
from blastoff._dtypes import is_number
from blastoff._names import Labels, Names
from blastoff._programs import Dense

# What a container that a cell made keeps among its other readings: its stored entries, and the value of the rest.
ENTRIES, BACKGROUND = "entries of a cell", "background of a cell"


def is_shared(value: object) -> bool:
    """Whether a value of Python's is of a kind that a cell can read."""
    is_array = hasattr(value, "__array__") or interchange.is_graph(value) or interchange.is_sparse(value)
    return is_array or is_number(value) or isinstance(value, Container | str | os.PathLike | list | tuple | range)


class Exchange:
    """The values that pass between Python and one cell."""

    def __init__(self, namespace: dict[str, Any], absent: float) -> None:
        self._namespace, self._absent = namespace, absent
        self._names: dict[int, Names] = {}
        # Why a variable that the cell names was kept from it. That is no error unless the cell needs its value.
        self.refusals: list[str] = []

    def look_up(self, variables: list[str]) -> dict[str, Dense]:
        """The values of those of the variables that Python has."""
        found: dict[str, tuple[Container, float]] = {}
        for name in filter(self._namespace.__contains__, variables):
            try:
                found[name] = self._operand(self._namespace[name])
            except (TypeError, ValueError, OverflowError) as error:
                self.refusals.append(f"note: the cell cannot use Python's `{name}`: {error}")
        operands, self._names = programs.in_one_order([value for value, _ in found.values()])
        ordered = zip(found, cast(list[Container], operands), strict=True)
        return {name: (operand._term, found[name][1]) for name, operand in ordered}

    def _operand(self, value: object) -> tuple[Container, float]:
        """A value in one of BLAStoff's two types, and its background."""
        if isinstance(value, Container) and value._derived and ENTRIES in value._derived:
            return unrecorded(value._derived[ENTRIES], value._labels), value._derived[BACKGROUND].item()
        if not is_shared(value):
            raise TypeError(f"a {type(value).__name__} is no matrix")
        operand = programs.operand(value)
        term, background = programs.passed(operand, 0 if isinstance(value, str | os.PathLike) else self._absent)
        if isinstance(operand, Container):
            return unrecorded(term, operand._labels), background
        return unrecorded(terms.empty((1,), term.dtype)), term.item()

    def result(self, term: Term, background: float) -> Any:
        """A number or a container. The latter is not made until Python uses it, as it may be far from sparse."""
        if (*term.shape, 1)[:2] == (1, 1):
            return programs.as_number(term, background)
        term = programs.as_vector(term) if term.shape[1:] == (1,) else term
        labels = Labels(tuple(map(self._names.get, term.shape)))
        container = unrecorded(programs.received(term, background, self._absent), labels)
        container._derived = {ENTRIES: term.copy(), BACKGROUND: Term.number(background, term.dtype)}
        return container


class Notebook:
    """The cells of one shell."""

    def __init__(self, shell: Any) -> None:
        self._shell, self._cells, self._count = shell, _core.Cells(), 0

    def run(self, line: str, cell: str) -> Any:
        """Runs BLAStoff on Python's variables. Functions and the semiring are kept for later cells.

        `%%blastoff --absent inf` gives the value of a position that has no entry, which is otherwise 0.
        """
        exchange = Exchange(self._shell.user_ns, absent_value(line))
        self._count += 1
        try:
            changed, shown = self._cells.run(f"<cell {self._count}>", cell, exchange.look_up, warn, programs.printer())
        except (CompileError, ValueError, MemoryError) as error:
            # The message marks the line of the cell, and a traceback of this package would only hide it.
            lines = [f"{type(error).__name__}: {error}", *exchange.refusals]
            error._render_traceback_ = lambda: lines  # type: ignore[union-attr]
            raise
        self._shell.user_ns.update({name: exchange.result(*value) for name, value in changed.items()})
        return None if shown is None or shown[0].shape == (0, 0) else exchange.result(*shown)


def absent_value(line: str) -> float:
    """What the rest of the `%%blastoff` line says that absent entries stand for."""
    with contextlib.suppress(ValueError):
        match line.replace("=", " ").split():
            case []:
                return 0
            case ["--absent", number] if not math.isnan(float(number)):
                return float(number)
    raise UsageError(f"%%blastoff takes only `--absent NUMBER`, not `{line.strip()}`; statements go on the next line")


def warn(text: str) -> None:
    """Shows a cell's warnings."""
    print(text, end="", file=sys.stderr)
