"""The library where plain floats and integers would overflow, stall or tie."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from running import Array, error, matrix, output
from scipy.sparse import diags_array, eye_array, kron


def value(expression: str, graph: object = None, folder: Path | None = None) -> Array:
    if folder is None:
        return matrix(output("-e", f"import 'graph'; printM({expression});"))
    scipy.io.mmwrite(folder / "g.mtx", graph)
    return matrix(output("-e", f"import 'graph'; A = read(arg(0)); printM({expression});", folder / "g.mtx"))


def test_betweenness_where_paths_outnumber_the_floats(tmp_path: Path) -> None:
    side = 600
    path = diags_array([np.ones(side - 1)] * 2, offsets=[-1, 1])
    lattice = kron(path, eye_array(side), "coo") + kron(eye_array(side), path, "coo")
    # Half of the paths from a corner to all but its edges pass each of its neighbours.
    assert_allclose(value("betweennessFrom(A, 0)[1]", lattice, tmp_path), 179998.5)


def test_pagerank_of_weights_whose_sum_is_no_integer() -> None:
    assert_allclose(value("pageRank(2^62 .* [0, 1, 1, 1; 1, 0, 0, 0; 1, 0, 0, 0; 1, 0, 0, 0])")[0], 0.8875 / 1.85)


@pytest.mark.parametrize("damping", [0.96, 0.9999, 0.99999])
def test_pagerank_with_a_damping_near_one(tmp_path: Path, damping: float) -> None:
    links = nx.to_scipy_sparse_array(nx.DiGraph([(0, 1), (1, 0), (2, 0), (3, 2), (3, 4), (4, 5), (5, 4)]))
    step = links.toarray() / links.sum(axis=1)[:, None]
    wanted = np.linalg.solve(np.eye(6) - damping * step.T, np.full(6, (1 - damping) / 6))
    assert_allclose(value(f"pageRank(A, {damping})", links, tmp_path)[:, 0], wanted, atol=1e-9)


def test_hits_when_two_parts_nearly_tie() -> None:
    found = value("hits([0, 1, 0, 0; 0, 0, 0, 0; 0, 0, 0, 1.000001; 0, 0, 0, 0])")
    assert_allclose(found, [[0, 0], [0, 0], [1, 0], [0, 1]], atol=1e-6)


def test_katz_close_to_its_limit(tmp_path: Path) -> None:
    club = nx.karate_club_graph()
    alpha = 0.9999 / max(nx.adjacency_spectrum(club).real)
    wanted = nx.katz_centrality_numpy(club, alpha, weight="weight")
    found = value(f"katz(A, {alpha})", nx.to_scipy_sparse_array(club), tmp_path)
    assert_allclose(found[:, 0], list(wanted.values()), atol=1e-8)


def test_label_propagation_finds_planted_communities(tmp_path: Path) -> None:
    planted = nx.planted_partition_graph(20, 50, 0.3, 0.004, seed=1)
    labels = value("labelPropagation(A)", nx.to_scipy_sparse_array(planted), tmp_path).reshape(20, 50)
    commonest = np.median(labels, axis=1, keepdims=True)
    assert (labels == commonest).mean() > 0.95
    assert len(np.unique(commonest)) == 20


def test_nan_is_ranked_last() -> None:
    assert value("top([1; inf - inf; 3; -inf], 4)^T").tolist() == [[2, 0, 3, 1]]


@pytest.mark.parametrize("semiring", ["logical", "maxmin", "minplus", "maxplus"])
def test_a_sum_of_more_entries_than_an_integer_counts(semiring: str) -> None:
    assert output("-e", f"#{semiring}; printM(sum(One({2**32})));") == "1\n"


def test_a_count_that_no_integer_holds_is_an_error() -> None:
    assert "nnz" in error("-e", "printM(nnz(One(2^32)));")
