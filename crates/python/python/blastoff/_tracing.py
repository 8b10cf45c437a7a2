"""Compiles a Python function of numbers, by running it on stand-ins once along each of its paths.

That needs no source and no knowledge of the bytecode, so it serves a lambda at the prompt as well. The function
sees nothing of the world but numbers, other such functions and the mathematical libraries, so a run can neither
do nor learn anything that the kernel would not.
"""

import builtins
import dis
import inspect
import math
import operator
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from blastoff._core import CompileError
from blastoff._dtypes import BOOL, Code, is_number
from blastoff._numbers import DECIDE, STAND_INS, Number, choice, scalar_of, widened
from blastoff._scalars import Scalar, cast

MOST_PATHS = 512
MOST_CONDITIONS = 64  # along one path
MOST_NESTED = 16  # functions that use functions

LIBRARIES = (math, np, operator)
STATEMENTS = {
    "PUSH_EXC_INFO": "`try` or `with`",
    "IMPORT_NAME": "`import`",
    "STORE_GLOBAL": "`global`",
    "STORE_ATTR": "an assignment to an attribute",
}


@dataclass(frozen=True)
class Capture:
    """A number from outside the function. It is a parameter of the kernel, so a new value compiles nothing."""

    number: int
    dtype: Code


@dataclass(frozen=True)
class Outline:
    """All of a function that its code depends on: each outside value is a capture, an outline or a library's."""

    code: CodeType
    names: tuple[tuple[str, Hashable], ...]
    defaults: tuple[Hashable, ...]
    keywords: tuple[tuple[str, Hashable], ...]
    file: str = field(compare=False)

    def __call__(self, *arguments: Scalar) -> Scalar:
        """The function's result for these arguments."""
        numbers = [Number(x if x.dtype == BOOL else cast(x, widened(x.dtype))) for x in arguments]
        try:
            return explored(lambda: revived(self)(*numbers))
        except Exception as error:
            import traceback  # which would slow every start

            frames = traceback.extract_tb(error.__traceback__)
            line = next((frame.lineno for frame in reversed(frames) if frame.filename == self.file), None)
            cause = str(error) if isinstance(error, CompileError) else f"it raises {type(error).__name__}: {error}"
            raise fault(self.code, line, cause) from None


def fault(code: CodeType, line: int | None, cause: str) -> CompileError:
    """The error for a function that cannot be compiled."""
    return CompileError(f"cannot compile `{code.co_name}` ({code.co_filename}:{line or code.co_firstlineno}): {cause}")


def explored(run: Callable[[], object]) -> Scalar:
    """One expression that chooses among the results of all paths."""
    paths = 0

    def follow(given: list[bool]) -> Scalar:
        """The result where the first conditions go as `given`. The run takes all later ones as true."""
        nonlocal paths
        conditions: list[Scalar] = []

        def decide(condition: Scalar) -> bool:
            conditions.append(condition)
            if len(conditions) > MOST_CONDITIONS or paths > MOST_PATHS:
                raise CompileError("it has a `while` loop whose end depends on its numbers, or too many branches")
            return given[len(conditions) - 1] if len(conditions) <= len(given) else True

        paths += 1
        token = DECIDE.set(decide)
        try:
            result = scalar_of(run())
        finally:
            DECIDE.reset(token)
        for depth in reversed(range(len(given), len(conditions))):
            result = choice(conditions[depth], result, follow([*given, *[True] * (depth - len(given)), False]))
        return result

    return follow([])


class Library:
    """Stands in for `math`, `numpy` or `operator`."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> object:
        value = getattr(self._module, name)
        if is_number(value):
            return value
        if not is_library_function(value):
            raise CompileError(f"it uses `{self._module.__name__}.{name}`")
        return STAND_INS[value]


def is_library_function(value: object) -> bool:
    """Whether this is one of the functions of Python or NumPy that can be compiled."""
    return callable(value) and isinstance(value, Hashable) and value in STAND_INS


def revived(part: Hashable) -> Any:
    """What a run sees in place of an outside value."""
    if isinstance(part, Capture):
        return Number(Scalar("capture", part.dtype, immediate=part.number))
    if isinstance(part, tuple):
        return tuple(map(revived, part))
    if isinstance(part, ModuleType):
        return Library(part)
    if not isinstance(part, Outline):
        return STAND_INS.get(part, part)
    names = {name: revived(value) for name, value in part.names}
    cells = tuple(CellType(names.pop(name)) for name in part.code.co_freevars)
    function = FunctionType(part.code, {**names, "__builtins__": {}}, None, revived(part.defaults), cells)
    function.__kwdefaults__ = {name: revived(value) for name, value in part.keywords}
    return function


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of a function, and of the functions within it."""
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from instructions(inner)


@lru_cache(maxsize=1024)
def global_names(code: CodeType) -> tuple[str, ...]:
    """The globals that a function reads. Refuses the statements whose meaning a run would not show."""
    if code.co_flags & (inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
        raise fault(code, None, "it uses `yield` or `async`")
    for before, instruction in pairwise(instructions(code)):
        line = instruction.positions.lineno if instruction.positions else None
        if instruction.opname in STATEMENTS:
            raise fault(code, line, f"it uses {STATEMENTS[instruction.opname]}")
        if instruction.opname == "STORE_DEREF" and instruction.argval in code.co_freevars:
            raise fault(code, line, "it uses `nonlocal`")
        if instruction.opname == "IS_OP" and (before.opname, before.argval) != ("LOAD_CONST", None):
            raise fault(code, line, "it uses `is`, where numbers need `==`")
        if instruction.opname == "RAISE_VARARGS":
            raise fault(code, line, "it uses `raise` or `assert`")
    return tuple({it.argval: None for it in instructions(code) if it.opname == "LOAD_GLOBAL"})


def outlined(function: FunctionType, numbers: list[tuple[float, Code]], depth: int = 0) -> Outline:
    """The outline of a function as it is now. The values of its captures are appended to `numbers`."""
    code = function.__code__
    if depth > MOST_NESTED:
        raise fault(code, None, "it calls itself, which is recursion")

    def part(name: str, value: object) -> Hashable:
        if is_number(value):
            numbers.append((value, scalar_of(value).dtype))
            return Capture(len(numbers) - 1, numbers[-1][1])
        if value is None or isinstance(value, str) or is_library_function(value):
            return value
        if isinstance(value, ModuleType) and value in LIBRARIES:
            return value
        if isinstance(value, tuple):
            return tuple(part(name, item) for item in value)
        if isinstance(value, FunctionType):
            return outlined(value, numbers, depth + 1)
        raise fault(code, None, f"it uses `{name}`, which is neither a number nor a function of numbers")

    try:
        names = {name: function.__globals__.get(name, vars(builtins).get(name, ...)) for name in global_names(code)}
        names |= {
            name: cell.cell_contents for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True)
        }
    except ValueError:
        raise fault(code, None, "it uses a variable that has no value yet") from None
    return Outline(
        code,
        tuple((name, part(name, value)) for name, value in names.items()),
        tuple(part("a default", value) for value in function.__defaults__ or ()),
        tuple((name, part(name, value)) for name, value in (function.__kwdefaults__ or {}).items()),
        code.co_filename,
    )


def as_function(function: Callable[..., object], arity: int) -> FunctionType:
    """A callable as a Python function that takes so many numbers."""
    if is_library_function(function):
        return as_function((lambda x: function(x)) if arity == 1 else (lambda x, y: function(x, y)), arity)
    if not isinstance(function, FunctionType):
        raise CompileError(f"cannot compile {function!r}: an operator is a name, a plain function or a lambda")
    code = function.__code__
    least = code.co_argcount - len(function.__defaults__ or ())
    if arity < least or (arity > code.co_argcount and not code.co_flags & inspect.CO_VARARGS):
        raise fault(code, None, f"it must take {arity} {'number' if arity == 1 else 'numbers'}")
    return function
