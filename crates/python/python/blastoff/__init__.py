"""Graph algorithms as sparse linear algebra, in the notation of PyGB, fused and compiled just in time.

>>> import blastoff as gb
>>> graph = gb.Matrix(([5, 2], ([0, 1], [1, 2])), shape=(3, 3))
>>> path = gb.Vector(([0], [0]), shape=3)
>>> with gb.MinPlusSemiring:
...     for _ in range(2):
...         path[None] += graph.T @ path
>>> path.to_list()
[0, 5, 7]
"""

from typing import Any

from blastoff import _core, algorithms, utilities
from blastoff._containers import Mask
from blastoff._core import CompileError
from blastoff._files import read, write
from blastoff._functions import apply, explain, reduce, select
from blastoff._matrix import Matrix, Vector
from blastoff._operators import Accumulator, BinaryOp, Monoid, ReplaceFlag, Semiring, UnaryOp
from blastoff._pictures import Picture, draw
from blastoff._process import configure, statistics
from blastoff._programs import load

__version__ = _core.VERSION

Replace = ReplaceFlag()
NoMask = None

PlusMonoid = Monoid("Plus")
TimesMonoid = Monoid("Times")
MinMonoid = Monoid("Min")
MaxMonoid = Monoid("Max")
LogicalOrMonoid = Monoid("LogicalOr")
LogicalAndMonoid = Monoid("LogicalAnd")
LogicalXorMonoid = Monoid("LogicalXor")

ArithmeticSemiring = Semiring(PlusMonoid, "Times")
LogicalSemiring = Semiring(LogicalOrMonoid, "LogicalAnd")
MinPlusSemiring = Semiring(MinMonoid, "Plus")
MaxPlusSemiring = Semiring(MaxMonoid, "Plus")
MinTimesSemiring = Semiring(MinMonoid, "Times")
MaxTimesSemiring = Semiring(MaxMonoid, "Times")
MinMaxSemiring = Semiring(MinMonoid, "Max")
MaxMinSemiring = Semiring(MaxMonoid, "Min")
MinSelect1stSemiring = Semiring(MinMonoid, "First")
MinSelect2ndSemiring = Semiring(MinMonoid, "Second")
MaxSelect1stSemiring = Semiring(MaxMonoid, "First")
MaxSelect2ndSemiring = Semiring(MaxMonoid, "Second")


def load_ipython_extension(shell: Any) -> None:
    """Adds the `%%blastoff` cell. IPython calls this for `%load_ext blastoff`."""
    from blastoff._cells import Notebook  # which imports IPython

    shell.register_magic_function(Notebook(shell).run, "cell", "blastoff")


__all__ = [
    "Accumulator",
    "ArithmeticSemiring",
    "BinaryOp",
    "CompileError",
    "LogicalAndMonoid",
    "LogicalOrMonoid",
    "LogicalSemiring",
    "LogicalXorMonoid",
    "Mask",
    "Matrix",
    "MaxMinSemiring",
    "MaxMonoid",
    "MaxPlusSemiring",
    "MaxSelect1stSemiring",
    "MaxSelect2ndSemiring",
    "MaxTimesSemiring",
    "MinMaxSemiring",
    "MinMonoid",
    "MinPlusSemiring",
    "MinSelect1stSemiring",
    "MinSelect2ndSemiring",
    "MinTimesSemiring",
    "Monoid",
    "NoMask",
    "Picture",
    "PlusMonoid",
    "Replace",
    "Semiring",
    "TimesMonoid",
    "UnaryOp",
    "Vector",
    "algorithms",
    "apply",
    "configure",
    "draw",
    "explain",
    "load",
    "read",
    "reduce",
    "select",
    "statistics",
    "utilities",
    "write",
]
