"""Only what is taken of a product is computed. The square of this star is full, and far too large to visit."""

import blastoff as gb
import numpy as np
import pytest
import scipy.sparse

N = 300_000


def star(dtype, weight):
    hub, rim = np.zeros(N - 1, int), np.arange(1, N)
    ends = (np.concatenate([hub, rim]), np.concatenate([rim, hub]))
    return scipy.sparse.csr_array((np.full(2 * N - 2, weight, dtype), ends))


@pytest.mark.parametrize("weight", [1, 2])
@pytest.mark.parametrize(("edges", "numbers"), [(float, float), (np.int64, np.int64), (np.int64, float)])
def test_a_chain_is_taken_from_its_vector(edges, numbers, weight) -> None:
    matrix, vector = star(edges, weight), np.ones(N, numbers)
    a, x = gb.Matrix(matrix), gb.Vector(vector)
    twice = matrix @ (matrix @ vector)
    assert np.array_equal((a @ a @ a @ x).to_numpy(), matrix @ twice)
    assert np.array_equal(((a @ a * 2 + a) @ x).to_numpy(), 2 * twice + matrix @ vector)
    assert gb.reduce(a @ a) == twice.sum()


def test_a_selection_needs_only_its_rows() -> None:
    a = gb.Matrix(star(float, 3))
    square = a @ a
    assert (square[5, 6], (a @ a)[[5, 6], :].nvals) == (9, 2 * N - 2)
