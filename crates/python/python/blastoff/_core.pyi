from collections.abc import Callable, Sequence
from os import PathLike
from typing import ClassVar, final

import numpy as np
from numpy.typing import NDArray

VERSION: str

class CompileError(TypeError): ...

@final
class Kind:
    TRANSPOSE: ClassVar[Kind]
    APPLY: ClassVar[Kind]
    SELECT: ClassVar[Kind]
    MASK: ClassVar[Kind]
    UNION: ClassVar[Kind]
    INTERSECT: ClassVar[Kind]
    FILL: ClassVar[Kind]
    BROADCAST: ClassVar[Kind]
    MULTIPLY: ClassVar[Kind]
    REDUCE: ClassVar[Kind]
    TOTAL: ClassVar[Kind]
    RANGE: ClassVar[Kind]
    POSITIONS: ClassVar[Kind]
    EXTRACT: ClassVar[Kind]
    ASSIGN: ClassVar[Kind]
    EXPAND: ClassVar[Kind]
    SQUEEZE: ClassVar[Kind]
    GATHER: ClassVar[Kind]
    RESHAPE: ClassVar[Kind]
    SCAN: ClassVar[Kind]
    TOP: ClassVar[Kind]
    SAMPLE: ClassVar[Kind]
    SOLVE: ClassVar[Kind]
    ORTHONORMAL: ClassVar[Kind]

@final
class Operation:
    def __new__(cls, description: object) -> Operation: ...

@final
class Term:
    values: int
    origin: object
    def __new__(cls, operation: Operation, shape: tuple[int, ...], values: int, *operands: Term) -> Term: ...
    @staticmethod
    def number(value: float, dtype: str) -> Term: ...
    @staticmethod
    def empty(shape: tuple[int, ...], dtype: str, values: int) -> Term: ...
    @property
    def dtype(self) -> str: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def is_known_empty(self) -> bool: ...
    @property
    def is_untouched(self) -> bool: ...
    @property
    def operands(self) -> list[Term]: ...
    @property
    def stamp(self) -> int: ...
    def copy(self) -> Term: ...
    def record(self, code: object, offset: int) -> None: ...
    def count(self) -> int: ...
    def item(self) -> float: ...
    def get(self, row: int, column: int = 0) -> float | None: ...
    def set(self, value: float | None, row: int, column: int = 0) -> None: ...

@final
class SourceFunctions:
    def __new__(cls, path: str | PathLike[str] | None) -> SourceFunctions: ...
    def functions(self) -> list[tuple[str, list[str], bool]]: ...
    def call(
        self, name: str, arguments: Sequence[tuple[Term, float]], print: Callable[[bytes], object]
    ) -> list[tuple[Term, float]]: ...

@final
class Cells:
    def run(
        self,
        name: str,
        text: str,
        look_up: Callable[[list[str]], dict[str, tuple[Term, float]]],
        warn: Callable[[str], object],
        print: Callable[[bytes], object],
    ) -> tuple[dict[str, tuple[Term, float]], tuple[Term, float] | None]: ...

def build(
    shape: Sequence[int], dtype: str, positions: Sequence[NDArray[np.uint64]], values: NDArray[np.uint64]
) -> Term: ...
def entries(term: Term, positions: Sequence[NDArray[np.uint64]], values: NDArray[np.uint64]) -> None: ...
def read(
    path: bytes, names: bytes | None, keeps_names: bool, values: bool, repeats: str | None
) -> tuple[Term, Term | None, bytes | None, bool]: ...
def file_of(path: str | PathLike[str]) -> str: ...
def write(
    path: bytes,
    term: Term,
    absent: float,
    names: bytes | None,
    values_are_vertices: bool,
    columns: Sequence[tuple[str, Sequence[float | str | None]]],
) -> None: ...
def explain(terms: Sequence[Term], level: str) -> str: ...
def word(value: float, dtype: str) -> int: ...
def configure(threads: int | None, memory_limit: int | None) -> tuple[int, int]: ...
def statistics() -> tuple[int, int]: ...
def after_fork() -> None: ...
