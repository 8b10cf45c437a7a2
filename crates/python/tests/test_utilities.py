"""The operations on whole rows, on the order of entries, and on systems of equations."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import blastoff as gb
import numpy as np
import pytest
from blastoff import utilities
from numpy.testing import assert_allclose

_: Any = None  # an absent entry


@pytest.fixture
def little_memory() -> Iterator[None]:
    before = gb.configure()
    gb.configure(memory_limit=100 << 20)
    yield
    gb.configure(memory_limit=before.memory_limit)


def test_extremes_are_among_the_entries() -> None:
    A = gb.Matrix([[3, _, 0, 3], [_, _, _, _], [-1, -5, _, -2]])
    assert (utilities.row_min(A).to_list(), utilities.row_max(A).to_list()) == ([0, _, -5], [3, _, -1])
    assert utilities.top_per_row(A, 1).to_list() == [[3, _, _, _], [_, _, _, _], [-1, _, _, _]]
    assert utilities.top_per_row(A, 10**30).equals(A)
    with pytest.raises(ValueError, match="-1"):
        utilities.top_per_row(A, -1)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_the_top_follows_the_order_of_each_type(dtype: str) -> None:
    limits = np.finfo(dtype) if dtype[0] == "f" else np.iinfo(dtype)
    v = gb.Vector(np.array([1, limits.max, limits.min, 2], dtype))
    top = utilities.top_per_row(v, 2)
    assert (top.dtype, top.to_list()) == (v.dtype, [_, limits.max, _, 2])


def star(size: int, dtype: type) -> gb.Matrix:
    return gb.Matrix((np.ones(size, dtype), (np.arange(size), np.zeros(size, int))), shape=(size, size))


@pytest.mark.usefixtures("little_memory")
def test_neither_a_product_nor_the_rows_of_walkers_are_stored() -> None:
    A = star(6000, float)
    likeness = A @ A.T
    assert utilities.top_per_row(likeness, 3).nvals == 18000
    assert utilities.at(A @ A.T, [5, -1], 7).to_list() == [1, 1]
    for dtype in (bool, float):
        steps = utilities.sample_rows(star(100_000, dtype).T[np.zeros(100_000, int), :], 1).to_numpy()
        assert abs(steps.mean() - 50_000) < 500


def test_draws_go_by_name_and_are_those_of_the_language(tmp_path: Path) -> None:
    A = gb.Matrix([[_, 2, _], [0, _, _], [_, _, 0.5]], nodes="abc")
    assert utilities.sample_rows(A, 1).to_dict() == {"a": "b", "c": "c"}
    with pytest.raises(ValueError, match="negative"):
        utilities.sample_rows(-A, 1)
    (tmp_path / "draw.bl").write_text("def draw(A) { return sampleRows(A, 5); }")
    chances = gb.Matrix(np.random.default_rng(0).random((50, 9)))
    assert (
        utilities.sample_rows(chances, 5).to_numpy() == gb.load(tmp_path / "draw.bl").draw(chances).to_numpy()
    ).all()


def test_rearranging_keeps_gaps_and_zeros() -> None:
    A = gb.Matrix([[1, _, 0], [_, 5, 6]])
    assert utilities.at(A, [0, 0, 1, -1], [1, 2, 1, -1]).to_list() == [_, 0, 5, 6]
    assert utilities.at(A, [], []).shape == (0,)
    assert utilities.reshape(A, (3, 2)).to_list() == [[1, _], [0, _], [5, 6]]
    assert utilities.reshape(utilities.reshape(A, 6), (2, 3)).equals(A)
    assert utilities.renumber(gb.Vector([40, _, -7, 40, 9])).to_list() == [2, _, 0, 2, 1]
    with pytest.raises(IndexError, match="3"):
        utilities.at(A, 0, [3])
    for rows in ([[0, 1]], [0, 1, 1]):
        with pytest.raises(ValueError, match="two lists of one length"):
            utilities.at(A, rows, [0, 1])
    with pytest.raises(ValueError, match="reshape"):
        utilities.reshape(A, 5)


def test_sums_and_products_follow_the_operators_in_force() -> None:
    A, B = gb.Matrix([[_, 4], [3, _], [1, 2]]), gb.Matrix([[10, _, 20]])
    assert (utilities.trace(gb.Matrix([[1, 2], [3, 4]])), utilities.cumsum(A).to_list()) == (
        5,
        [[_, 4], [3, 4], [4, 6]],
    )
    assert utilities.cumsum(gb.Vector([True, False, True])).to_list() == [1, 1, 2]
    assert (utilities.kron(A, B).to_numpy() == np.kron(A.to_numpy(), B.to_numpy())).all()
    with gb.MinPlusSemiring:
        assert utilities.cumsum(A).to_list() == [[_, 4], [3, 4], [1, 2]]
        assert utilities.kron(gb.Matrix([[1]]), B).to_list() == [[11, _, 21]]


def test_systems_and_bases() -> None:
    dense = np.random.default_rng(1).random((9, 9))
    A = gb.Matrix(dense)
    assert_allclose(utilities.solve(A, gb.Vector(dense[0])).to_numpy(), np.linalg.solve(dense, dense[0]))
    assert_allclose(utilities.solve(A, A.T).to_numpy(), np.linalg.solve(dense, dense.T))
    q, r = np.linalg.qr(dense[:, :4])
    assert_allclose(utilities.orthonormal(A[:, :4]).to_numpy(), q * np.sign(r.diagonal()))
    named = gb.Matrix([[2, _], [_, 4]], nodes="ab")
    assert utilities.solve(named, gb.Vector({"b": 2, "a": 6}, nodes="ba")).to_dict() == {"a": 3, "b": 0.5}
    with pytest.raises(ValueError, match="singular"):
        utilities.solve(gb.Matrix([[1, 2], [2, 4]]), gb.Vector([1, 1]))
    with pytest.raises(ValueError, match="dependent"):
        utilities.orthonormal(gb.Matrix([[1, 2], [2, 4]]))


def test_functions_of_each_entry() -> None:
    values = np.array([-2.5, 0, 0.5, 1.5, 1e300])
    v = gb.Vector(values)
    for name in ["sin", "cos", "tanh", "sign", "round"]:
        assert_allclose(getattr(utilities, name)(v).to_numpy(), getattr(np, name)(values))
    assert utilities.sign(gb.Vector([-3, _, 7], dtype="i1")).to_list() == [-1, _, 1]
    assert utilities.pow(gb.Vector([4, _, 9]), 0.5).to_list() == [2, _, 3]
    assert utilities.pow(gb.Vector([2, 3, _]), gb.Vector([-1, _, 2])).to_list() == [0.5, _, _]


def test_several_results_come_as_a_tuple(tmp_path: Path) -> None:
    (tmp_path / "parts.bl").write_text("def parts(A) { return triu(A, 1), diag(A), trace(A), []; }")
    upper, diagonal, trace, nothing = gb.load(tmp_path / "parts.bl").parts(gb.Matrix([[1, 2], [3, 4]], nodes="ab"))
    assert (upper.to_list(), diagonal.to_dict(), trace, nothing) == ([[_, 2], [_, _]], {"a": 1, "b": 4}, 5, None)
