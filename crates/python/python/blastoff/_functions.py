"""The operations that are written as calls."""

import textwrap
from types import FunctionType
from typing import Any, Literal, TypeVar, overload

from blastoff import _core
from blastoff import _terms as terms
from blastoff._containers import Container, wrapped
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels
from blastoff._operators import SCOPE, Function, Monoid, Semiring, UnaryOp, instance_of

C = TypeVar("C", bound=Container)


def checked(x: object, function: str) -> Container:
    """An argument that must be a container."""
    if not isinstance(x, Container):
        raise TypeError(f"`{function}` needs a Vector or a Matrix, not {type(x).__name__}")
    return x


@overload
def apply(x: C, /) -> C: ...
@overload
def apply(op: UnaryOp | str | Function, x: C, /) -> C: ...
def apply(first: Any, second: Any = None, /) -> Any:
    """`apply(x)` maps each entry through the `UnaryOp` in force, and `apply(op, x)` through that one."""
    op, x = (SCOPE.get()["unary"], checked(first, "apply")) if second is None else (first, checked(second, "apply"))
    if op is None:
        raise TypeError("`apply` needs an operator: call it within `with UnaryOp(...)`, or as `apply(op, x)`")
    op = op if isinstance(op, UnaryOp) else UnaryOp(op)
    return x._like(terms.applied(op._instance(x._term.dtype), x._term))


def select(test: UnaryOp | Function, x: C, /) -> C:
    """The entries that pass a test. A function takes `(value)`, or else `(value, index)` or `(value, row, column)`."""
    term = checked(x, "select")._term
    if isinstance(test, FunctionType) and test.__code__.co_argcount - len(test.__defaults__ or ()) > 1:
        term = terms.selected(instance_of(test, 1 + len(x.shape)), term, len(x.shape))
    else:
        term = terms.selected((test if isinstance(test, UnaryOp) else UnaryOp(test))._instance(term.dtype), term)
    result: C = x._moved(term, x._labels.axes)
    return result


@overload
def reduce(x: Container, /) -> Any: ...
@overload
def reduce(x: Matrix, /, *, axis: int) -> Vector: ...
@overload
def reduce(monoid: Monoid | Semiring | str, x: Vector, /) -> Any: ...
@overload
def reduce(monoid: Monoid | Semiring | str, x: Matrix, /, *, axis: int = 1) -> Vector: ...
def reduce(first: Any, second: Any = None, /, *, axis: int | None = None) -> Any:
    """`reduce(x)` is the sum of all entries by the monoid in force, as a Python number: its identity if there are none.

    `reduce(monoid, A)` is a vector with the sum of each row that has entries. `axis=0` asks for the sums of
    the columns, and `axis=1` for those of the rows. `Plus` counts booleans.
    """
    if second is None:
        monoid, x = SCOPE.get()["monoid"], checked(first, "reduce")
    else:
        monoid = first if isinstance(first, Monoid) else first.add if isinstance(first, Semiring) else Monoid(first)
        x = checked(second, "reduce")
        axis = 1 if axis is None and isinstance(x, Matrix) else axis
    if axis is None:
        return terms.reduced(monoid, x._term).item()
    if axis not in range(-2, 2) or not isinstance(x, Matrix):
        raise ValueError(f"cannot reduce along axis {axis} of shape {x.shape}")
    return wrapped(terms.reduced(monoid, x._term, int(axis) % 2), Labels((x._labels.axes[1 - int(axis) % 2],)))


class Listing(str):
    """Text that the prompt and notebooks show as it is."""

    def __repr__(self) -> str:
        return str(self)


def explain(
    *containers: Container, level: Literal["costs", "graphblas", "fused", "scheduled", "loops"] | None = None
) -> str:
    """What would be costly if these containers were looked at now, and the MLIR that would run.

    Nothing is computed. A `level` asks for one part. `costs` is only the notes on the costly statements. At `graphblas`
    the MLIR is as the statements gave it; at `fused`, rewritten and grouped into kernels; and at `loops`, as Cranelift
    receives it.
    """
    if not containers:
        raise TypeError("`explain` needs a Vector or a Matrix")
    wanted = [checked(x, "explain")._term for x in containers]
    if level not in (None, "costs"):
        return Listing(_core.explain(wanted, level))
    costs = _core.explain(wanted, "costs") or "nothing here is known to be costly\n"
    return Listing(costs if level else textwrap.indent(costs, "// ") + _core.explain(wanted, "fused"))
