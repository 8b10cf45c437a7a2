"""The programs on dense blocks, as the same formulas in NumPy with SciPy."""

from functools import partial

import numpy as np
import scipy.io
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bench.peers import Answer, main, timed

Block = NDArray[np.float64]


def weighted(path: str) -> csr_array:
    """The weights of a file, as floats."""
    return csr_array(scipy.io.mmread(path), dtype=float)


def pattern(path: str) -> csr_array:
    """1 for each edge of a file."""
    return csr_array(weighted(path) != 0, dtype=float)


def features(height: int, width: int) -> Block:
    """The block of `programs/dense/features.bl`."""
    rows = np.arange(height)[:, None]
    return np.asarray((7 * rows + 13 * np.arange(width) + rows // 5) % 17 / 17 + 0.1)


def squares(block: Block) -> Answer:
    """The sum of a block's squares."""
    return [float((block * block).sum())]


def convolution(path: str) -> Answer:
    """Two layers of a graph convolution."""
    graph = pattern(path)
    inputs = features(graph.shape[0], 64)

    def convolve() -> Block:
        scale = 1 / np.sqrt(graph.sum(axis=1) + 1)[:, None]
        hidden = np.maximum(scale * (graph @ (scale * inputs)) @ (features(64, 64) - 0.55), 0)
        return np.asarray(scale * (graph @ (scale * hidden)) @ (features(64, 16) - 0.5))

    return squares(timed(convolve))


def factorise(path: str) -> Answer:
    """Five rounds of non-negative factorisation."""
    graph = pattern(path)
    transposed, start = graph.T.tocsr(), features(graph.shape[0], 16)

    def update() -> Block:
        left = right = start
        for _ in range(5):
            left = left * (graph @ right) / (left @ (right.T @ right) + 1e-9)
            right = right * (transposed @ left) / (right @ (left.T @ left) + 1e-9)
        return left

    return squares(timed(update))


def alternate(path: str) -> Answer:
    """Five rounds of alternating least squares."""
    graph = pattern(path)
    transposed, start = graph.T.tocsr(), features(graph.shape[0], 16)

    def solve() -> Block:
        right = start
        for _ in range(5):
            left = graph @ right @ np.linalg.inv(right.T @ right + np.eye(16))
            right = transposed @ left @ np.linalg.inv(left.T @ left + np.eye(16))
        return right

    return squares(timed(solve))


def columns(width: int, path: str) -> Answer:
    """A sparse matrix times some dense columns."""
    graph = weighted(path)
    block = (np.arange(graph.shape[0])[:, None] + np.arange(width)) % 7 + 1.0
    return [timed(lambda: graph @ block).sum()]


if __name__ == "__main__":
    products = {f"{width} columns": partial(columns, width) for width in (8, 64, 256)}
    main({"convolution": convolution, "factorise": factorise, "alternate": alternate, **products})
