"""Operators, and the `with` blocks that bring them into force."""

import math
from collections.abc import Callable, Collection
from contextvars import ContextVar
from typing import NamedTuple, Self, TypeAlias, TypedDict

from blastoff._core import Term
from blastoff._dtypes import BOOL, Code, converted, is_number, with_number
from blastoff._scalars import BINARY, UNARY
from blastoff._tracing import Outline, as_function, outlined

Function: TypeAlias = Callable[..., object]


class Bound(NamedTuple):
    """A binary operator one of whose operands is a number, which is its last capture."""

    body: str | Outline
    dtype: Code
    is_first: bool


class Operator(NamedTuple):
    """The part of an operator that its code depends on."""

    body: str | Outline | Bound
    captures: int = 0


class Instance:
    """An operator as one statement uses it, with the numbers that it captures."""

    __slots__ = ("captures", "operator")

    def __init__(self, body: str | Outline | Bound, captures: tuple[Term, ...] = ()) -> None:
        self.operator, self.captures = Operator(body, len(captures)), captures


NAMED = {name: Instance(name) for name in (*UNARY, *BINARY)}


IDENTITIES: dict[str, float] = {
    "Plus": 0,
    "Times": 1,
    "Min": math.inf,
    "Max": -math.inf,
    "LogicalOr": False,
    "LogicalAnd": True,
    "LogicalXor": False,
    "Equal": True,
}


def known(name: str, names: Collection[str], noun: str) -> str:
    """A name, if it is one of these."""
    if name in names:
        return name
    import difflib  # which would slow every start

    close = difflib.get_close_matches(name.title(), names, 1)
    advice = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(names)}"
    raise ValueError(f"there is no {noun} {name!r}; {advice}")


def instance_of(function: str | Function, arity: int) -> Instance:
    """An operator with the values that its outside variables have now."""
    if isinstance(function, str):
        return NAMED[function]
    numbers: list[tuple[float, Code]] = []
    outline = outlined(as_function(function, arity), numbers)
    return Instance(outline, tuple(Term.number(converted(number, dtype), dtype) for number, dtype in numbers))


def spelled(function: str | Function) -> str:
    """How an operator was given."""
    return repr(function) if isinstance(function, str) else getattr(function, "__name__", repr(function))


class Scope(TypedDict):
    """The operator for each purpose, within some `with` blocks. It is a dictionary, as those are quick to copy."""

    add: "BinaryOp"
    multiply: "BinaryOp"
    monoid: "Monoid"
    semiring: "Semiring"
    unary: "UnaryOp | None"
    accumulator: "BinaryOp | None"
    replace: bool
    outer: "Scope | None"


class Context:
    """What a `with` block can bring into force, for its own thread or task."""

    def _narrow(self, scope: Scope) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        outer = SCOPE.get()
        scope = outer.copy()
        scope["outer"] = outer
        self._narrow(scope)
        SCOPE.set(scope)
        return self

    def __exit__(self, *_: object) -> None:
        SCOPE.set(SCOPE.get()["outer"] or OUTERMOST)


class BinaryOp(Context):
    """A function of two entries. In force, it is what `+` and `*` do.

    It is given by name, such as `"Plus"`, `"Min"`, `"First"` or `"LessThan"`, or as a Python function.
    """

    def __init__(self, op: "str | Function | BinaryOp | Monoid") -> None:
        op = op.op if isinstance(op, Monoid) else op
        self._function: str | Function = op._function if isinstance(op, BinaryOp) else op
        instance_of(known(op, BINARY, "binary operator") if isinstance(op, str) else self._function, 2)

    def _instance(self) -> Instance:
        return instance_of(self._function, 2)

    def _bound(self, number: float, dtype: Code, is_first: bool = False) -> Instance:
        """This as an operator on entries of a type, whose other operand is a number."""
        instance = self._instance()
        body, captures = instance.operator.body, instance.captures
        assert not isinstance(body, Bound)
        dtype = with_number(dtype if isinstance(body, str) else BOOL, number)
        return Instance(Bound(body, dtype, is_first), (*captures, Term.number(converted(number, dtype), dtype)))

    def _narrow(self, scope: Scope) -> None:
        scope["add"] = scope["multiply"] = self

    def __repr__(self) -> str:
        return f"BinaryOp({spelled(self._function)})"


class UnaryOp(Context):
    """A function of one entry. In force, it is what `apply` does.

    It is given by name, such as `"AdditiveInverse"`, or as a Python function. With a `constant` it is a binary
    operator whose second operand is that number: `UnaryOp("Div", 2)` halves.
    """

    def __init__(self, op: "str | Function | BinaryOp", constant: float | None = None) -> None:
        self._constant = constant
        self._function: str | Function | BinaryOp = op
        if constant is not None:
            if not is_number(constant):
                raise TypeError(f"the constant of an operator must be a number, not {type(constant).__name__}")
            self._function = BinaryOp(op)
        elif isinstance(op, BinaryOp) or (isinstance(op, str) and op in BINARY):
            raise TypeError(f"{op!r} takes two operands; give the second as a constant")
        else:
            instance_of(known(op, UNARY, "unary operator") if isinstance(op, str) else op, 1)

    def _instance(self, dtype: Code) -> Instance:
        if isinstance(self._function, BinaryOp):
            assert self._constant is not None
            return self._function._bound(self._constant, dtype)
        return instance_of(self._function, 1)

    def _narrow(self, scope: Scope) -> None:
        scope["unary"] = self

    def __repr__(self) -> str:
        if isinstance(self._function, BinaryOp):
            return f"UnaryOp({spelled(self._function._function)}, {self._constant})"
        return f"UnaryOp({spelled(self._function)})"


class Monoid(Context):
    """An associative operator and its identity. In force, it is what `reduce`, `+` and `*` do.

    The identity is a number, or a name such as `"MinIdentity"`. That of a built-in operator may be left out.
    An infinite one stands for the greatest or least value of an integer type.
    """

    def __init__(self, op: str | Function | BinaryOp, identity: float | str | None = None) -> None:
        self.op = BinaryOp(op)
        if isinstance(identity, str):
            known(identity, [f"{name}Identity" for name in IDENTITIES], "identity")
            identity = IDENTITIES[identity.removesuffix("Identity")]
        elif identity is None and isinstance(self.op._function, str):
            identity = IDENTITIES.get(self.op._function)
        if not is_number(identity):
            raise TypeError(f"a monoid of {self.op} needs a number as its identity")
        self.identity = identity

    def _narrow(self, scope: Scope) -> None:
        self.op._narrow(scope)
        scope["monoid"] = self

    def __repr__(self) -> str:
        return f"Monoid({spelled(self.op._function)}, {self.identity})"


class Semiring(Context):
    """A monoid to add with and an operator to multiply with. In force, it is what `@`, `+`, `*` and `reduce` do."""

    def __init__(self, add: Monoid | str | BinaryOp, multiply: str | Function | BinaryOp | Monoid) -> None:
        self.add = add if isinstance(add, Monoid) else Monoid(add)
        self.multiply = BinaryOp(multiply)

    def _narrow(self, scope: Scope) -> None:
        self.add._narrow(scope)
        scope["multiply"], scope["semiring"] = self.multiply, self

    def __repr__(self) -> str:
        return f"Semiring({self.add}, {spelled(self.multiply._function)})"


class Accumulator(Context):
    """In force, it is how `+=` merges an old entry with a new one. Without any, `+=` does as `+` does."""

    def __init__(self, op: str | Function | BinaryOp | Monoid) -> None:
        self.op = BinaryOp(op)

    def _narrow(self, scope: Scope) -> None:
        scope["accumulator"] = self.op

    def __repr__(self) -> str:
        return f"Accumulator({spelled(self.op._function)})"


class ReplaceFlag(Context):
    """In force, it makes an assignment under a mask delete the entries that the mask does not allow."""

    def _narrow(self, scope: Scope) -> None:
        scope["replace"] = True

    def __repr__(self) -> str:
        return "Replace"


_ARITHMETIC = Semiring("Plus", "Times")
OUTERMOST = Scope(
    add=_ARITHMETIC.add.op,
    multiply=_ARITHMETIC.multiply,
    monoid=_ARITHMETIC.add,
    semiring=_ARITHMETIC,
    unary=None,
    accumulator=None,
    replace=False,
    outer=None,
)
SCOPE = ContextVar("scope", default=OUTERMOST)
