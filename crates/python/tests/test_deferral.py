"""When work is done, what is fused, and what is compiled again."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import blastoff as gb
import numpy as np


@contextmanager
def counted() -> Iterator[dict[str, int]]:
    counts: dict[str, int] = {}
    before = gb.statistics()
    yield counts
    counts.update(zip(before._fields, np.subtract(gb.statistics(), before).tolist(), strict=True))


def ring(n: int) -> gb.Matrix:
    return gb.Matrix((np.ones(n), (np.arange(n), (np.arange(n) + 1) % n)))


def test_statements_wait_and_then_run_as_one_kernel() -> None:
    a, v = ring(5), gb.Vector([1.0, 2, 3, 4, 5])
    with counted() as counts:
        w = a @ v
        w[None] = w * w
        w[None] = w + 1
        assert len(re.findall(r"graphblas\.fused", gb.explain(w))) == 1
    assert counts["run"] == 0
    assert "graphblas.fused" not in gb.explain(w, level="graphblas")
    assert "scf." in gb.explain(w, level="loops")
    with counted() as counts:
        assert (w.to_list(), w.nvals, w[0]) == ([5, 10, 17, 26, 2], 5, 5)
    assert counts["run"] == 1


def test_changing_an_operand_never_changes_a_result() -> None:
    a, v = ring(3), gb.Vector([1.0, 2, 3])
    product, turned, same, mask = a @ v, a.T, v.copy(), ~v
    v[0] = 100
    v += v
    a[0, 1] = 7
    del v[1]
    a.clear()
    assert (product.to_list(), turned[1, 0], same.to_list()) == ([2, 3, 1], 1, [1, 2, 3])
    v[mask] = 0
    assert v.to_list() == [200, None, 6]

    array = np.array([1, 2])
    doubled = gb.Vector(array) * 2
    array[0] = 9
    assert doubled.to_list() == [2, 4]


def test_a_loop_compiles_once_whatever_its_sizes_and_numbers() -> None:
    def turn(n: int, rounds: int) -> Any:
        a, v = ring(n), gb.Vector(np.arange(n) + 2.0)
        for step in range(rounds):
            v[None] = a @ v + step
        assert gb.explain(v, level="graphblas").count("graphblas.matrix_multiply") == 1
        return gb.reduce(v)

    turn(4, 3)
    with counted() as counts:
        assert turn(7, 3000) == 35 + 7 * sum(range(3000))
    assert counts == {"compiled": 0, "run": 3000}


def test_a_long_run_of_distinct_statements_is_cut() -> None:
    v = gb.Vector([0])
    with counted() as counts:
        exec("v += v.copy() * 0 + 1\n" * 400, {"v": v})
    assert counts["run"] > 10
    assert v[0] == 400


def test_a_named_product_is_not_stored_for_a_masked_use() -> None:
    n = 100_000
    column = gb.Matrix(np.ones((n, 1)))
    dense = column @ column.T
    kept = gb.Matrix(shape=(n, n))
    kept[ring(n)] = dense
    assert kept.nvals == n


def test_a_named_product_is_stored_if_all_of_it_is_computed_anyway() -> None:
    a = ring(4)
    square = a @ a
    assert (square.T * 2 + a).nvals == 8
    with counted() as counts:
        assert square.nvals == 4
    assert counts["run"] == 0


def test_a_loop_of_augmented_assignments_compiles_once() -> None:
    def turn(rounds: int) -> Any:
        a, v = ring(3), gb.Vector([1.0, 2, 3])
        for _ in range(rounds):
            v *= 4
            v @= a
            v /= 2
            v *= 0.5
        return v.to_list()

    turn(3)
    with counted() as counts:
        assert turn(30) == [1, 2, 3]
    assert counts == {"compiled": 0, "run": 30}


def test_a_result_that_was_passed_over_in_vain_is_stored_from_then_on() -> None:
    a, v = ring(3), gb.Vector([1.0, 2, 3])
    for rounds in 3, 10:
        with counted() as counts:
            for _ in range(rounds):
                w = a @ v
                assert (gb.reduce(w), w[0]) == (6, 2)
    assert counts == {"compiled": 0, "run": 10}


def test_a_loop_that_relaxes_multiplies_only_what_changed() -> None:
    n = 40
    roads, cost = ring(n), gb.Vector(([0.0], [0]), shape=n)
    with gb.MinPlusSemiring:
        for _ in range(5):
            cost += cost @ roads
        changed = cost._term.origin.changed
        assert (cost.nvals, changed.count(), changed.get(5)) == (6, 1, 5)

        # Any other change, to either operand, is seen by the next round.
        cost[2] = -10
        cost += cost @ roads
        cost += cost @ roads
        cost += cost @ roads
        roads[0, 20] = 0.5
        cost += cost @ roads
    assert [cost[vertex] for vertex in (3, 4, 5, 6, 20)] == [-9, -8, -7, -6, 0.5]


def test_relaxing_gives_what_whole_rounds_do() -> None:
    random = np.random.default_rng(1)
    for semiring, ufunc, zero in [(gb.MinPlusSemiring, np.minimum, np.inf), (gb.MaxPlusSemiring, np.maximum, -np.inf)]:
        dense = np.where(random.random((30, 30)) < 0.08, random.integers(-2, 9, (30, 30)), zero)
        edges, wanted = gb.Matrix(dense, absent=zero), np.where(np.arange(30) < 2, 0, zero)
        rows, columns = gb.Vector(wanted, absent=zero), gb.Vector(wanted, absent=zero)
        for _ in range(12):
            with semiring:
                rows += rows @ edges
                columns = edges.T @ columns + columns
            wanted = ufunc(wanted, ufunc.reduce(wanted[:, None] + dense, axis=0))
            assert rows.to_numpy(zero).tolist() == columns.to_numpy(zero).tolist() == wanted.tolist()
