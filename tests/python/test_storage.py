"""No answer depends on the format in which a matrix is kept.

Each program runs as the runtime chooses, on operands large enough for it to choose, and with each format forced.
"""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse.csgraph
from numpy.testing import assert_allclose, assert_array_equal
from running import Array, jit, matrix, output

FORCES = ["", "blocks", "bits,threads", "narrow,wide", "long", "blocks,bits,narrow,threads"]

DEFINITIONS = """
import 'graph';
def scrambled(n, k, m) { return mod(mod(31 .* range(n) .+ 17 .* range(k)^T .+ range(n) .* range(k)^T, 101), m); }
A = where(scrambled(90, 90, 37) .== 1, scrambled(90, 90, 5) .+ 1, 0);
"""


def scrambled(height: int, width: int, modulus: int) -> Array:
    rows, columns = np.arange(height)[:, None], np.arange(width)
    return (31 * rows + 17 * columns + rows * columns) % 101 % modulus * 1.0


A = np.where(scrambled(90, 90, 37) == 1, scrambled(90, 90, 5) + 1, 0)


@pytest.fixture(params=FORCES)
def results(request, monkeypatch, tmp_path):
    """Gives the matrices that a program prints."""
    monkeypatch.setenv("BLASTOFF_FORCE", request.param)

    def run(statements: str, *expressions: str) -> list[Array]:
        prints = "".join(f"printM({expression}); print('=');\n" for expression in expressions)
        (tmp_path / "program.bl").write_text(DEFINITIONS + statements + prints)
        return [matrix(text) for text in output(tmp_path / "program.bl").split("=")[:-1]]

    return run


@pytest.mark.parametrize("width", [3, 16, 41])
def test_blocks_with_zeros_and_backgrounds(results, width):
    x, w = scrambled(90, width, 4), scrambled(width, width, 7) - 3
    wanted = {
        "A * X": A @ x,
        "A * (X .+ 1.5)": A @ (x + 1.5),
        "max(A * X * W, 0)": np.maximum(A @ x @ w, 0),
        "A @ (X * X^T)": A * (x @ x.T),
        "X^T * X": x.T @ x,
        "+%(X .* (X * W))": (x * (x @ w)).sum(axis=1, keepdims=True),
        "where(X, 1 ./ X, 7)": np.where(x != 0, 1 / np.maximum(x, 1), 7),
        "nnz(X * W)": np.count_nonzero(x @ w),
    }
    made = f"X = float(scrambled(90, {width}, 4)); W = scrambled({width}, {width}, 7) .- 3.0;"
    for (text, value), result in zip(wanted.items(), results(made, *wanted), strict=True):
        assert_allclose(result, value, rtol=1e-5, err_msg=text)


def test_an_absent_entry_of_a_block_does_not_meet_an_infinity(results):
    (product,) = results("X = float(scrambled(90, 16, 4)); W = float(A); W[0, 1] = inf;", "W * X")
    x = scrambled(90, 16, 4)
    assert_array_equal(product[0], np.where(x[1] != 0, np.inf, (A @ x)[0] - A[0, 1] * x[1]))


@pytest.mark.parametrize("count", [5, 64, 70])
def test_searches_side_by_side(results, count):
    levels, lengths = results("", f"bfsLevels(A, range({count}))", f"shortestPaths(A, range({count}))")
    for result, unweighted in ((levels, True), (lengths, False)):
        assert_array_equal(result, scipy.sparse.csgraph.dijkstra(A, indices=range(count), unweighted=unweighted).T)


def test_centralities_side_by_side(results):
    graph = nx.DiGraph(A)
    wanted = nx.betweenness_centrality(graph, normalized=False), nx.closeness_centrality(graph)
    found = results("", "betweenness(A)", "closeness(A)", "closenessOf(A, range(90))")
    for result, scores in zip(found, [*wanted, wanted[1]], strict=True):
        assert_allclose(result[:, 0], list(scores.values()), rtol=1e-9)


def test_searches_too_deep_to_go_side_by_side(results):
    (scores,) = results("P = build(range(49), range(1, 50), 1, 50);", "betweenness(P)")
    assert_array_equal(scores[:, 0], np.arange(50) * np.arange(50)[::-1])


def test_a_narrowed_matrix_takes_any_value_later(results):
    changes = "B = A; B[0, 1] = 2^40; F = float(A); F[0, 1] = 0.25;"
    large, fraction, scaled = results(changes, "B[0, 1] - 2^40", "+%F", "sum(A .* 2^31) / 2^31")
    assert (large, scaled) == (0, A.sum())
    assert fraction[0] == A[0].sum() - A[0, 1] + 0.25


@pytest.mark.parametrize("power", [27, 40, 60])
def test_long_sides_take_the_memory_of_their_entries(tmp_path, power):
    (tmp_path / "program.bl").write_text(f"""
        side = 2^{power}; n = 20000;
        ids = div(side, n) .* range(n);
        A = build(ids[range(n - 1)], ids[range(1, n)], 1.5, side);
        A += A^T;
        v = build(ids, 0, 2.0, side : 1);
        printM([nnz(A * A), nnz((A * A) @ (A * A^T)), sum(where(v, A * v, 0)), nnz(+%A)]);
    """)
    done = jit("--threads", 16, "--max-memory", "64M", tmp_path / "program.bl")
    assert done.stdout.split() == [b"59996", b"59996", b"119994", b"20000"], done.stderr


@pytest.mark.parametrize("side", [10**7, 10**8])
def test_a_masked_product_does_without_arrays_that_would_not_fit(tmp_path, side):
    (tmp_path / "program.bl").write_text(f"""
        side = {side}; n = 100000;
        ids = div(side, n) .* range(n);
        A = build(ids[range(n - 1)], ids[range(1, n)], 1.5, side);
        A += A^T;
        printM([nnz((A * A) @ A), nnz((A * A * A) @ A)]);
    """)
    done = jit("--threads", 16, "--max-memory", "200M", tmp_path / "program.bl")
    assert done.stdout.split() == [b"0", b"199998"], done.stderr


@pytest.mark.parametrize(("side", "memory"), [("2^22", "1G"), ("2^22", "16M"), ("2^60", "1G")])
def test_a_long_vector_grows_by_new_positions(tmp_path, side, memory):
    """With room to spare, the shorter side changes over to arrays on the way."""
    (tmp_path / "program.bl").write_text(f"""
        side = {side};
        v = build(1000 .* range(2000), 0, 1, side : 1);
        for (i = 0; i < 500; i++) v += build(250 * (499 - i), 0, i + 1, side : 1);
        printM([nnz(v), sum(v), v[0], v[250]]);
    """)
    done = jit("--max-memory", memory, tmp_path / "program.bl")
    assert done.stdout.split() == [b"2375", b"127250", b"501", b"499"], done.stderr
