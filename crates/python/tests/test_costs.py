"""What `explain` and a `MemoryError` say of costly statements, and that their advice holds."""

import blastoff as gb
import numpy as np
import pytest

N = 300_000


def block(rows: int, seed: int) -> gb.Matrix:
    return gb.Matrix(np.random.default_rng(seed).random((rows, 3)) + 1)


def test_a_note_leads_with_the_expression_and_its_size() -> None:
    x, y, v = block(N, 1), block(N, 2), gb.Vector(np.ones(N))
    slow = (x @ y.T + 1) @ v
    notes = gb.explain(slow, level="costs")
    assert f"can have {N}×{N} entries" in notes and "graphblas" not in notes
    assert "slow = (x @ y.T + 1) @ v\n" in notes and "|             ^^^^^^^\n" in notes
    assert "X @ Y.T @ v + c * reduce(v)" in notes
    assert gb.explain(slow).startswith("// note: the product on line")


def test_the_number_can_be_split_off() -> None:
    x, y, v = block(40, 1), block(40, 2), gb.Vector(np.arange(40.0))
    assert (x @ y.T @ v + 5 * gb.reduce(v)).to_numpy() == pytest.approx(((x @ y.T + 5) @ v).to_numpy())
    x, v = block(N, 1), gb.Vector(np.ones(N))
    quick = x @ x.T @ v + 5 * gb.reduce(v)
    assert gb.explain(quick, level="costs").startswith("nothing") and quick.nvals == N


def test_real_sizes_tell_a_thin_product() -> None:
    assert gb.explain(block(N, 1).T @ block(N, 2), level="costs").startswith("nothing")


def test_a_refusal_names_the_statement_and_its_advice_fits() -> None:
    x = block(N, 1)
    similar = x @ x.T
    with pytest.raises(MemoryError, match=r"(?s)similar = x @ x\.T\n.*`C\[M\] = A @ B`"):
        similar.wait()
    mask = gb.Matrix((np.ones(N), (np.arange(N), np.arange(N))))
    masked = gb.Matrix(shape=(N, N), dtype=float)
    masked[mask] = x @ x.T
    assert gb.reduce(masked) == pytest.approx((x.to_numpy() ** 2).sum())
