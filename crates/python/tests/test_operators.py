"""Operators in force, and operators written in Python."""

import math
import operator
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import blastoff as gb
import numpy as np
import pytest

U, V = gb.Vector([2, 5]), gb.Vector([3, 4])


def results() -> tuple[object, ...]:
    total = U.copy()
    total += V
    return (U + V).to_list(), (U * V).to_list(), U @ V, gb.reduce(U), total.to_list()


def test_the_innermost_that_fits_wins() -> None:
    assert results() == ([5, 9], [6, 20], 26, 7, [5, 9])
    with gb.MinPlusSemiring:
        assert results() == ([2, 4], [5, 9], 5, 2, [2, 4])
        with gb.Accumulator("Times"), gb.BinaryOp("Minus"):
            assert results() == ([-1, 1], [-1, 1], 5, 2, [6, 20])
            with gb.MaxMonoid:
                assert results() == ([3, 5], [3, 5], 5, 5, [6, 20])
        with pytest.raises(KeyError), gb.LogicalSemiring:
            raise KeyError
        assert U @ V == 5
    assert U @ V == 26


def test_each_thread_has_its_own() -> None:
    with gb.MinPlusSemiring, ThreadPoolExecutor(1) as pool:
        assert (pool.submit(lambda: U @ V).result(), U @ V) == (26, 5)


def test_an_expression_keeps_the_operator_of_its_own_block() -> None:
    with gb.BinaryOp("Max"):
        larger = U + V
    assert larger.to_list() == [3, 5]


def test_constructors() -> None:
    built = gb.Semiring(gb.Monoid(gb.BinaryOp("Min"), "MinIdentity"), gb.BinaryOp("Plus"))
    for semiring, wanted in [(built, 5), (gb.MinSelect1stSemiring, 2), (gb.MaxSelect2ndSemiring, 4)]:
        with semiring:
            assert U @ V == wanted
    assert gb.apply(gb.UnaryOp("Div", 2.0), U).to_list() == [1, 2.5]
    assert gb.reduce(gb.MinMonoid, gb.Vector(shape=2, dtype="int8")) == 127
    assert gb.reduce(gb.Vector([True, True, False])) == 2


def collatz(x: float) -> float:
    if x % 2 == 0:
        return x // 2
    return 3 * x + 1


def horner(x: float, coefficients: tuple[float, ...] = (1, -2, 0.5)) -> float:
    total: float = 0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


UNARY = [
    collatz,
    horner,
    abs,
    lambda x: collatz(collatz(x)),
    lambda x: x**3 - x % -4,
    lambda x: 0 < x <= 3 or not x,
    lambda x: x and 7 / x,
    lambda x: math.sqrt(abs(x)) + math.exp(-x * x) * math.pi,
    lambda x: max(x, 1, -x / 2) + min(x, 0),
    lambda x: np.sign(x) + np.square(x) + np.clip(x, -1, 2) + divmod(x, 3)[1],
    lambda x: round(x / 2) + math.floor(x / 3) + int(x / 4),
    lambda x: np.tanh(x) * np.float64(2),
    lambda x: (int(x) << 3 | 5) ^ ~int(x) >> 1,
    lambda x: 4,
]


@pytest.mark.parametrize("values", [[-7, -2, 0, 1, 3, 10], [-7.5, -2.0, 0.0, 0.5, 3.0]], ids=["int", "float"])
@pytest.mark.parametrize("function", UNARY, ids=lambda function: str(UNARY.index(function)))
def test_a_function_means_what_it_does_in_python(function: Callable[..., Any], values: list[float]) -> None:
    assert gb.apply(function, gb.Vector(values)).to_list() == pytest.approx(list(map(function, values)))


@pytest.mark.parametrize(
    "function",
    [lambda x: np.sign(x), lambda x: math.hypot(x, x), lambda x: math.hypot(x, math.inf), lambda x: np.floor(x)],
)
def test_a_function_means_the_same_at_the_ends_of_the_floats(function: Callable[[float], float]) -> None:
    values = [math.nan, math.inf, -math.inf, 1e200, -1e-200, 0.0]
    np.testing.assert_allclose(gb.apply(function, gb.Vector(values)).to_list(), list(map(function, values)))


def test_functions_in_every_role() -> None:
    a = gb.Matrix([[3, 4], [5, 12]])
    with gb.Semiring(gb.Monoid(math.hypot, 0), lambda x, y: x * y):
        assert (a @ gb.Vector([1, 1])).to_list() == [5, 13]
    with gb.Monoid(lambda x, y: x | y, 0):
        assert gb.reduce(a) == 15
    with gb.BinaryOp(operator.mod):
        assert (V + U).to_list() == [1, 4]
    with gb.Accumulator(lambda old, new: 10 * old + new):
        a += a.T
    assert a.to_list() == [[33, 45], [54, 132]]
    assert gb.select(lambda x, i, j: x > 40 and i >= j, a).to_list() == [[None, None], [54, 132]]
    assert gb.select(lambda _, i: i == 1, U).to_list() == [None, 5]


def test_an_outside_number_is_read_by_the_statement_and_is_not_compiled_in() -> None:
    def scaled(factor: int) -> list[int]:
        result = gb.apply(lambda x: x * factor, U)
        factor = 0
        return result.to_list()

    assert scaled(2) == [4, 10]
    before = gb.statistics().compiled
    assert (scaled(3), gb.statistics().compiled) == ([6, 15], before)


def test_an_unsigned_entry_is_greater_than_any_negative_number() -> None:
    v = gb.Vector([0, 2**64 - 1])
    assert gb.apply(lambda x: x > -1 and x != -1 and not x <= -5, v).to_list() == [True, True]
    assert gb.apply(lambda x: x > 1, v).to_list() == [False, True]


@pytest.mark.parametrize("test", ["LogicalAnd", "LessEqual", lambda a, b: a <= b])
def test_a_product_of_numbers_counts_the_terms_that_are_true(test: str | Callable[..., Any]) -> None:
    with gb.Semiring(gb.PlusMonoid, test):
        assert (gb.Matrix([[1, 2, 3]]) @ gb.Vector([4, 5, 0])).to_list() == [2]


def test_a_monoid_serves_as_its_operator() -> None:
    with gb.BinaryOp(gb.MinMonoid):
        assert (gb.Vector([1, 5]) + gb.Vector([2, 3])).to_list() == [1, 3]


TABLE = {1: 2}


def endless(x: float) -> float:
    while x > 1:
        x = x / 2
    return x


def guarded(x: float) -> float:
    try:
        return 1 / x
    except ZeroDivisionError:
        return 0


def recursive(x: float) -> float:
    return recursive(x - 1) if x else 0


@pytest.mark.parametrize(
    ("function", "construct"),
    [
        (endless, "`while` loop whose end depends"),
        (guarded, "`try`"),
        (recursive, "calls itself"),
        (lambda x: TABLE[x], "`TABLE`"),
        (lambda x: print(x), "`print`"),
        (lambda x: math.gamma(x), "`math.gamma`"),
        (lambda x: [1, 2][x], "as an index"),
        (lambda x: f"{x}", "makes text"),
        (lambda x: x is True, "`is`"),
        (lambda x: sum(range(x)), "`range`"),
        (lambda x: (x, x), "`tuple`"),
        (lambda x, y: x, "must take 1 number"),
    ],
)
def test_a_refusal_names_the_construct_and_its_place(function: Callable[..., Any], construct: str) -> None:
    with pytest.raises(gb.CompileError, match=rf"test_operators.py:\d+\): .*{construct}"):
        gb.apply(function, U)


@pytest.mark.parametrize("gaps", [[3, 4], [2, 3]])
def test_a_gap_in_a_vector_makes_no_term(gaps):
    """Columns 3 and 4 are empty, so only the second vector's gaps meet entries."""
    rows = [[1.0, 2.0, 4.0, None, None], [None, None, 8.0, None, None]] * 50
    vector = gb.Vector([None if at in gaps else at + 1.0 for at in range(5)])
    matrix = gb.Matrix(rows)
    for _ in range(4):
        assert (gb.Vector([1.0] * 100) @ matrix).nvals == 3
        assert (matrix @ vector).to_list() == ([5.0, None] if 2 in gaps else [17.0, 24.0]) * 50
