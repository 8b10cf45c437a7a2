"""The `%%blastoff` cell of IPython and Jupyter, whose variables are Python's.

Values cross as they do for a function of `load`. A container that a cell made also remembers its background, so
until Python changes it, later cells get it back exactly, and as sparse as it was.
"""

import math
import os
import sys
from typing import Any, cast

import numpy as np
from IPython.core import magic_arguments
from IPython.core.error import UsageError
from IPython.core.magic import Magics, cell_magic, magics_class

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

# What a cell can see of Python's variables, besides numbers, graphs and sparse arrays.
SHARED = Container | str | os.PathLike | np.ndarray | list | tuple | range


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
        if not (
            isinstance(value, SHARED) or is_number(value) or interchange.is_graph(value) or interchange.is_sparse(value)
        ):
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


@magics_class
class BlastoffMagics(Magics):  # type: ignore[misc]
    """The cells of one shell."""

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        self._cells, self._count = _core.Cells(), 0

    @magic_arguments.magic_arguments()
    @magic_arguments.argument(
        "--absent", type=float, default=0, help="the value of a position that has no entry; use inf for lengths"
    )
    @cell_magic
    def blastoff(self, line: str, cell: str) -> Any:
        """Runs BLAStoff on Python's variables. Functions and the semiring are kept for later cells."""
        absent = magic_arguments.parse_argstring(self.blastoff, line).absent
        if math.isnan(absent):
            raise UsageError("absent entries cannot stand for nan")
        self._count += 1
        exchange = Exchange(self.shell.user_ns, absent)
        try:
            changed, shown = self._cells.run(f"<cell {self._count}>", cell, exchange.look_up, warn, programs.printer())
        except (CompileError, ValueError, MemoryError) as error:
            # The message marks the line of the cell, and a traceback of this package would only hide it.
            lines = [f"{type(error).__name__}: {error}", *exchange.refusals]
            error._render_traceback_ = lambda: lines  # type: ignore[union-attr]
            raise
        self.shell.user_ns.update({name: exchange.result(*value) for name, value in changed.items()})
        return None if shown is None or shown[0].shape == (0, 0) else exchange.result(*shown)


def warn(text: str) -> None:
    """Shows a cell's warnings."""
    print(text, end="", file=sys.stderr)
