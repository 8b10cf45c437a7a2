"""Algorithms of the library, called from Python, and the same in the libraries that analysts use.

Each side builds its graph before the clock starts. Where the answer is not unique, as for label propagation, or is
an estimate, a side prints none. For Louvain and Leiden it prints the modularity, which is shown and need
not agree.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.io
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from bench import peers
from bench.peers import Answer, T

ALGORITHMS = (
    "bfs_levels",
    "shortest_paths",
    "page_rank",
    "weak_components",
    "strong_components",
    "core_numbers",
    "clustering",
    "label_propagation",
    "minimum_spanning_forest",
    "betweenness_from",
)
COMMUNITIES = ("louvain", "leiden")

DAMPING = 0.85
TOLERANCE = 1e-10  # of the sum of the changes in a round of PageRank
KEPT_ARCS = 0.6  # the share of the directed edges that strong components are given
SOURCES = 8  # of betweenness


def timed(call: Callable[[], T]) -> T:
    """Times a call for long enough that the median of a short one is steady."""
    return peers.timed(call, least_seconds=0.7)


def weights(path: str) -> csr_array:
    """The symmetric matrix of a file."""
    return csr_array(scipy.io.mmread(path), dtype=float)


def thinned(path: str) -> csr_array:
    """A directed graph with some of its entries."""
    matrix = weights(path)
    matrix.data *= np.random.default_rng(1).random(matrix.nnz) < KEPT_ARCS
    matrix.eliminate_zeros()
    return matrix


def sources(matrix: csr_array) -> list[int]:
    """The first few neighbours of neighbours of vertex 0, which are in the largest component."""
    found = [0]
    for vertex in found:
        found += [int(other) for other in matrix[[vertex]].indices[:SOURCES] if other not in found]
        if len(found) >= SOURCES:
            break
    return found[:SOURCES]


def reached(distances: ArrayLike) -> Answer:
    """How many distances are finite, and their sum."""
    known: Any = np.asarray(distances, dtype=float)
    return (known < 1e300).sum(), known[known < 1e300].sum()
