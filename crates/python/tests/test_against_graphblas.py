"""Random programs, run here and in python-graphblas: every operation, under every kind of mask and accumulator.

`BLASTOFF_SEEDS` asks for more programs than the usual few.
"""

import itertools
import os
import random
from contextlib import ExitStack
from typing import Any

import blastoff as gb
import graphblas as peer
import numpy as np
import pytest

SEEDS = int(os.environ.get("BLASTOFF_SEEDS", "40"))
DTYPES = ["bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float32", "float64"]

UNARY = {"Identity": "identity", "AdditiveInverse": "ainv", "MultiplicativeInverse": "minv", "LogicalNot": "lnot"}
LOGICAL = {"LogicalOr": "lor", "LogicalAnd": "land", "LogicalXor": "lxor"}
MONOIDS = {"Plus": "plus", "Times": "times", "Min": "min", "Max": "max"}
ARITHMETIC = MONOIDS | {"Minus": "minus", "First": "first", "Second": "second"}
ORDER = {"GreaterThan": "gt", "LessThan": "lt", "GreaterEqual": "ge", "LessEqual": "le"}
BINARY = ARITHMETIC | LOGICAL | ORDER | {"Equal": "eq", "NotEqual": "ne", "Div": "cdiv"}
MASKS = ["none", "value", "~value", "structure", "~structure"]

Shape = tuple[int, ...]
Pair = tuple[Any, Any]  # ours and the peer's


def coordinates(x: Any) -> list[Any]:
    values, indices = x.to_coordinates()
    return [*(indices if isinstance(x, gb.Matrix) else [indices]), values]


def assert_same(ours: Any, theirs: Any) -> None:
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype.np_type)
    for mine, wanted in zip(coordinates(ours), theirs.to_coo(), strict=True):
        if mine.dtype.kind == "f":
            np.testing.assert_allclose(mine, wanted, rtol=1e-5)
        else:
            np.testing.assert_array_equal(mine, wanted)


def binary(name: str) -> Any:
    return getattr(peer.binary, BINARY[name])


class Program:
    """Makes statements in both notations."""

    def __init__(self, seed: int, dtype: str | None = None) -> None:
        self.dice = random.Random(seed)
        self.dtype = dtype or DTYPES[seed % len(DTYPES)]
        self.sizes = [self.dice.choice([1, 2, 5, 9, 40]) for _ in range(2)]
        self.made: list[Pair] = []

    def size(self) -> int:
        return self.dice.choice(self.sizes)

    def shape(self) -> Shape:
        return tuple(self.size() for _ in range(self.dice.choice([1, 2])))

    def number(self) -> Any:
        return np.dtype(self.dtype).type(self.dice.randint(0, 3))

    def fresh(self, shape: Shape, dtype: str | None = None) -> Pair:
        rng = np.random.default_rng(self.dice.getrandbits(32))
        indices = np.nonzero(rng.random(shape) < self.dice.choice([0, 0.1, 0.5, 0.5, 1]))
        low, high = self.dice.choice([(-3, 4), (0, 3), (1, 2), (1, 4)])
        values = rng.integers(low, high, len(indices[0])).astype(dtype or self.dtype)
        if len(shape) == 1:
            return gb.Vector((values, *indices), shape), peer.Vector.from_coo(*indices, values, size=shape[0])
        return gb.Matrix((values, indices), shape), peer.Matrix.from_coo(
            *indices, values, nrows=shape[0], ncols=shape[1]
        )

    def operand(self, shape: Shape) -> Pair:
        """Mostly the result of an earlier statement, which may still be deferred."""
        known = [pair for pair in self.made if pair[0].shape == shape]
        if known and self.dice.random() < 0.7:
            return self.dice.choice(known)
        self.made.append(self.fresh(shape))
        return self.made[-1]

    def turned(self, shape: Shape) -> Pair:
        if len(shape) == 1 or self.dice.random() < 0.6:
            return self.operand(shape)
        ours, theirs = self.operand(shape[::-1])
        return ours.T, theirs.T.new()

    def monoid(self) -> tuple[str, Any]:
        name, theirs = self.dice.choice(list((LOGICAL if self.dtype == "bool" else MONOIDS).items()))
        return name, getattr(peer.monoid, theirs)

    def operator(self) -> str:
        return self.dice.choice(list(LOGICAL if self.dtype == "bool" else ARITHMETIC))

    def subscripts(self, shape: Shape, lengths: Shape) -> object:
        """Lists and slices that pick distinct positions."""
        picked = []
        for size, length in zip(shape, lengths, strict=True):
            start = self.dice.randint(0, size - length)
            backwards = slice(start + length - 1, start - 1 if start else None, -1)
            picked.append(
                self.dice.choice([slice(start, start + length), backwards, self.dice.sample(range(size), length)])
            )
        return tuple(picked) if len(shape) == 2 else picked[0]

    def product(self, shape: Shape) -> Pair:
        inner = self.size()
        sides = [(shape[0], inner), (inner, *shape[1:])]
        if len(shape) == 1 and self.dice.random() < 0.5:
            sides = [(inner,), (inner, shape[0])]
        (a, their_a), (b, their_b) = map(self.turned, sides)
        (add, their_add), multiply = self.monoid(), self.operator()
        with gb.Semiring(add, multiply):
            return a @ b, peer.core.operator.get_semiring(their_add, binary(multiply))(their_a @ their_b)

    def union(self, shape: Shape) -> Pair:
        (a, their_a), (b, their_b), name = self.turned(shape), self.turned(shape), self.operator()
        with gb.BinaryOp(name):
            return a + b, their_a.ewise_add(their_b, binary(name))

    def intersection(self, shape: Shape) -> Pair:
        (a, their_a), (b, their_b), name = self.turned(shape), self.turned(shape), self.operator()
        with gb.BinaryOp(name):
            return a * b, their_a.ewise_mult(their_b, binary(name))

    def apply(self, shape: Shape) -> Pair:
        (a, theirs), name, number = self.turned(shape), self.operator(), self.number()
        with gb.UnaryOp(name, number):
            return gb.apply(a), theirs.apply(binary(name), right=number)

    def reduce(self, shape: Shape) -> Pair:
        if len(shape) == 2:
            return self.transpose(shape)
        (a, theirs), (name, monoid) = self.turned((*shape, self.size())), self.monoid()
        return gb.reduce(gb.Monoid(name), a), theirs.reduce_rowwise(monoid)

    def transpose(self, shape: Shape) -> Pair:
        ours, theirs = self.operand(shape[::-1])
        return (ours.T, theirs.T) if len(shape) == 2 else (ours, theirs)

    def extract(self, shape: Shape) -> Pair:
        ours, theirs = self.operand((max(self.sizes),) * len(shape))
        key = self.subscripts(ours.shape, shape)
        return ours[key], theirs[key]

    def constant(self, _: Shape) -> Pair:
        return (self.number(),) * 2

    def statement(self, operation: str, mask_kind: str, replace: bool, accumulates: bool) -> Pair:
        shape = self.shape()
        target, their_target = self.operand(shape)
        mask, their_mask = None, None
        if mask_kind != "none":
            mask, their_mask = self.dice.choice([self.operand(shape), self.fresh(shape, self.dice.choice(DTYPES))])
            mask, their_mask = (mask.structure, their_mask.S) if "structure" in mask_kind else (mask, their_mask.V)
            mask, their_mask = (~mask, ~their_mask) if "~" in mask_kind else (mask, their_mask)
        accumulator = self.operator()
        updater = their_target(
            mask=their_mask, replace=replace and mask is not None, accum=binary(accumulator) if accumulates else None
        )
        if operation == "assign":
            lengths = tuple(self.dice.choice([n for n in self.sizes if n <= size]) for size in shape)
            key = self.subscripts(shape, lengths)
            value, their_value = self.dice.choice([self.operand, self.constant])(lengths)
        else:
            key, (value, their_value) = None, getattr(self, operation)(shape)
        with ExitStack() as context:
            context.enter_context(gb.Accumulator(accumulator))
            subscript: object = mask, replace
            if self.dice.random() < 0.5:
                subscript = mask
                if replace:
                    context.enter_context(gb.Replace)
            if key is None and accumulates:
                target[subscript] += value
            elif key is None:
                target[subscript] = value
            elif accumulates:
                target[subscript][key] += value
            else:
                target[subscript][key] = value
        if key is None:
            updater << their_value
        else:
            updater[key] << their_value
        return target, their_target

    def total(self) -> None:
        (ours, theirs), (name, monoid) = self.operand(self.shape()), self.monoid()
        reduce = theirs.reduce if ours.shape[1:] == () else theirs.reduce_scalar
        if name != "Times" or "float" not in self.dtype:  # which overflows or not by its order
            with gb.Monoid(name):
                assert gb.reduce(ours) == pytest.approx(reduce(monoid, allow_empty=False).value, rel=1e-4, nan_ok=True)


OPERATIONS = ["product", "union", "intersection", "apply", "reduce", "transpose", "extract", "assign", "constant"]


@pytest.mark.parametrize("mask", MASKS)
@pytest.mark.parametrize("operation", OPERATIONS)
def test_each_statement(operation: str, mask: str) -> None:
    for number, (replace, accumulates) in enumerate(itertools.product([False, True], repeat=2)):
        program = Program(100 * OPERATIONS.index(operation) + 4 * MASKS.index(mask) + number)
        assert_same(*program.statement(operation, mask, replace, accumulates))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_statements_that_fuse(seed: int) -> None:
    program = Program(seed)
    dice = program.dice
    for _ in range(dice.randint(2, 8)):
        program.statement(dice.choice(OPERATIONS), dice.choice(MASKS), dice.random() < 0.5, dice.random() < 0.5)
        if dice.random() < 0.2:
            program.total()
    for pair in dice.sample(program.made, len(program.made)):
        assert_same(*pair)


@pytest.mark.parametrize("dtype", ["bool", "int8", "uint16", "int64", "uint64", "float32"])
def test_each_operator(dtype: str) -> None:
    values = np.array([-128, -3, 0, 1, 2, 127]).astype(dtype)
    left, right = np.repeat(values, len(values)), np.tile(values, len(values))
    (a, b), (their_a, their_b) = map(gb.Vector, (left, right)), map(peer.Vector.from_dense, (left, right))
    for name in BINARY:
        with gb.BinaryOp(name):
            ours = a * b
        assert_same(ours, their_a.ewise_mult(their_b, binary(name)).new(ours.dtype))
    for name, theirs in UNARY.items():
        ours = gb.apply(name, a)
        assert_same(ours, their_a.apply(getattr(peer.unary, theirs)).new(ours.dtype))


@pytest.mark.parametrize("source", DTYPES)
def test_each_conversion(source: str) -> None:
    values = np.array([-128, -1, 0, 1, 100]).astype(source)
    for target in DTYPES:
        assert_same(gb.Vector(values).astype(target), peer.Vector.from_dense(values).dup(target))
