"""The algorithm library and the examples on a power-law graph of 100,000 vertices.

Each must agree with NetworkX or SciPy within a limit on memory that no dense intermediate would meet.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from running import ROOT, Array, matrix, output
from scipy.sparse import coo_array, csgraph, csr_array, diags_array, eye_array
from scipy.sparse.linalg import svds

N = 100_000
LIMIT = ("--max-memory", "300M")


def power_law(edges: int, exponent: float) -> csr_array:
    """Chung and Lu's random graph, directed and with weights from 1/8 to 2. Vertex 0 is its largest hub."""
    random = np.random.default_rng(1)
    share = np.arange(1, N + 1) ** (-1 / (exponent - 1))
    ends = np.append(0, 1 + random.permutation(N - 1))[random.choice(N, (2, edges), p=share / share.sum())]
    graph = coo_array((np.ones(edges), tuple(ends.astype(np.int32))), (N, N)).tocsr()
    graph.data = random.integers(1, 17, graph.nnz) / 8
    return graph


def simple(graph: csr_array) -> csr_array:
    """1 both ways for each edge that is no loop."""
    both = graph + graph.T
    return ((both - diags_array(both.diagonal())) != 0).astype(float)


def shared_neighbours(graph: csr_array) -> csr_array:
    """For each edge of a simple graph, the neighbours that its ends share."""
    # With edges directed towards the larger degree, no product here is large.
    rank, (rows, columns) = graph.sum(axis=1) * N + np.arange(N), graph.nonzero()
    up = csr_array((1.0 * (rank[rows] < rank[columns]), (rows, columns)), (N, N))
    up.eliminate_zeros()
    rows, columns = up.nonzero()
    above_both = csr_array(((up[rows] * up[columns]).sum(axis=1), (rows, columns)), (N, N))
    once = above_both + up * (up @ up + up.T @ up)
    return once + once.T


@dataclass
class Case:
    """A graph, and a file that holds it."""

    weights: csr_array
    path: Path

    @cached_property
    def simple(self) -> csr_array:
        return simple(self.weights)

    def sparse(self, expression: str) -> csr_array:
        """The value of an expression in `A`, the weights."""
        result = self.path.with_name("result.mtx")
        output(*LIMIT, "-e", f"import 'graph'; A = read(arg(0)); write(arg(1), {expression});", self.path, result)
        return csr_array(scipy.io.mmread(result))

    def dense(self, expression: str) -> Array:
        return np.asarray(self.sparse(expression).toarray().squeeze())


@pytest.fixture(scope="module")
def case(tmp_path_factory: pytest.TempPathFactory) -> Case:
    case = Case(power_law(4 * N, 2.2), tmp_path_factory.mktemp("scale") / "graph.mtx")
    scipy.io.mmwrite(case.path, case.weights)
    return case


def assert_same(found: csr_array, wanted: csr_array) -> None:
    assert wanted.count_nonzero() > 0
    assert abs(found - wanted).max() < 1e-12


def least_members(labels: Array) -> Array:
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(first[inverse])


def test_searches(case: Case) -> None:
    levels = csgraph.dijkstra(case.weights, indices=[0, 1, 2], unweighted=True)
    assert_array_equal(case.dense("bfsLevels(A, range(3))"), levels.T)
    assert_array_equal(case.dense("shortestPaths(A, 0)"), csgraph.dijkstra(case.weights, indices=0))
    parents = case.dense("bfsParents(A, 0)")
    assert_array_equal(parents >= 0, levels[0] < np.inf)
    reached = np.flatnonzero(parents >= 0)[1:]
    assert_array_equal(levels[0, parents[reached]] + 1, levels[0, reached])
    assert case.weights[parents[reached], reached].all()


def test_iterated_centralities(case: Case) -> None:
    out = case.weights.sum(axis=1)
    step = diags_array(1 / np.where(out, out, 1)) @ case.weights
    first = 1.0 * (np.arange(N) == 0)
    for expression, home in [("pageRank(A)", np.ones(N) / N), ("personalisedPageRank(A, !range(|A|[0]))", first)]:
        rank = case.dense(expression)
        assert_allclose(rank, 0.85 * (rank @ step) + (0.15 + 0.85 * rank[out == 0].sum()) * home, atol=1e-10)

    hubs, _, authorities = svds(case.weights, 1, rng=1)
    assert_allclose(case.dense("hits(A)").T, [hubs[:, 0] / hubs.sum(), authorities[0] / authorities.sum()], atol=1e-8)

    walks = np.ones(N)
    for _ in range(60):
        walks = 0.002 * (case.weights.T @ walks) + 1
    assert_allclose(case.dense("katz(A, 0.002)"), walks / np.linalg.norm(walks), rtol=1e-6)


def test_path_centralities(case: Case) -> None:
    graph = nx.empty_graph(N, nx.DiGraph)
    graph.add_edges_from(np.transpose(case.weights.nonzero()).tolist())
    wanted = nx.betweenness_centrality_subset(graph, [0], set(graph))
    assert_allclose(case.dense("betweennessFrom(A, 0)"), list(wanted.values()), atol=1e-7)

    levels = np.ma.masked_invalid(csgraph.dijkstra(case.weights.T, indices=[0, 1], unweighted=True))
    others = levels.count(axis=1) - 1
    assert_allclose(case.dense("closenessOf(A, range(2))"), others**2 / np.maximum(levels.sum(axis=1), 1) / (N - 1))


def test_triangles(case: Case) -> None:
    shared = shared_neighbours(case.simple).tocoo()
    degree, triangles = case.simple.sum(axis=1), shared.sum(axis=1) / 2
    assert_array_equal(case.dense("triangles(A)"), triangles)
    assert case.dense("triangleCount(A)") == triangles.sum() / 3
    assert_allclose(case.dense("clustering(A)"), 2 * triangles / np.maximum(degree * (degree - 1), 1))
    similarity = shared.data / (degree[shared.row] + degree[shared.col] - shared.data)
    assert_same(case.sparse("jaccard(A)"), csr_array((similarity, shared.coords), (N, N)))


def test_cores(case: Case) -> None:
    core, left = np.zeros(N), np.ones(N)
    while left.any():
        kept = left * (case.simple @ left > core.max())
        core += kept * np.array_equal(kept, left)
        left = kept
    assert_array_equal(case.dense("coreNumbers(A)"), core)
    keep = diags_array(1.0 * (core >= 5))
    assert_same(case.sparse("kCore(A, 5)"), keep @ case.simple @ keep)


def test_truss(case: Case) -> None:
    truss = case.simple
    while (kept := 1.0 * (shared_neighbours(truss) >= 3)).nnz < truss.nnz:
        truss = kept
    assert_same(case.sparse("kTruss(A, 5)"), truss)


@pytest.mark.parametrize("kind", ["weak", "strong"])
def test_components(case: Case, kind: str) -> None:
    _, labels = csgraph.connected_components(case.weights, connection=kind)
    assert_array_equal(case.dense(f"{kind}Components(A)"), least_members(labels))


def test_label_propagation(case: Case) -> None:
    label, (rows, columns) = case.dense("labelPropagation(A)"), case.simple.nonzero()
    votes = csr_array((np.ones(len(rows)), (rows, label[columns])), (N, N))
    assert_array_equal(votes[np.arange(N), label], votes.max(axis=1).toarray())


def test_independent_set(case: Case) -> None:
    chosen = case.dense("maximalIndependentSet(A)")
    assert_array_equal(chosen, case.simple @ chosen == 0)


def test_spanning_forest(case: Case) -> None:
    forest, wanted = case.sparse("minimumSpanningForest(A)"), csgraph.minimum_spanning_tree(case.weights)
    assert (forest.nnz, forest.sum()) == (2 * wanted.nnz, 2 * wanted.sum())
    assert csgraph.connected_components(forest)[0] == N - wanted.nnz


def test_markov_clustering_example(tmp_path: Path) -> None:
    def stochastic(flow: csr_array) -> csr_array:
        return diags_array(1 / flow.sum(axis=1)) @ flow

    # The walk's second step is all of A², so this graph's hubs are smaller.
    graph = power_law(N, 3)
    scipy.io.mmwrite(tmp_path / "graph.mtx", graph)
    flow = stochastic(simple(graph) + eye_array(N))
    for _ in range(100):
        inflated = stochastic((flow @ flow).power(2))
        following = stochastic(inflated * (inflated > 1e-3))
        if abs(following - flow).sum() < 1e-9:
            break
        flow = following
    found = matrix(output("--max-memory", "1G", ROOT / "examples/markov-clustering.bl", tmp_path / "graph.mtx"))[0]
    # Rounding decides between attractors that tie, and then whole clusters follow.
    assert np.isclose(flow[np.arange(N), found.astype(int)], flow.max(axis=1).toarray()).mean() > 0.99


def test_sparse_network_example() -> None:
    # Each input is a rotation of the first, and so is all that follows from it.
    row = np.where(np.arange(N) < 8, 1.0, 0.0)
    for layer in range(6):
        row = np.clip(sum(0.4 * np.roll(row, (layer + 1) * step) for step in range(4)) - 0.3, 0, 32)
    found = matrix(output("--max-memory", "500M", ROOT / "examples/sparse-network.bl", N))
    assert_allclose(found, [[N * np.count_nonzero(row), N * row.sum()]])


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("sum(bfsLevels(ring, 0))", "n * (n - 1) / 2"),
        ("sum(shortestPaths(ring, 0))", "n * (n - 1) / 2"),
        ("sum(strongComponents(ring))", "0"),
        ("sum(coreNumbers(triu(ring)))", "n"),
    ],
)
def test_a_round_costs_only_what_it_touches(expression: str, wanted: str) -> None:
    # A scan of the vertices in each of these rounds would outlast the tool's time limit.
    ring = "n = 300000; ring = build(range(n), mod(range(1, n + 1), n), 1, n);"
    assert output("-e", f"import 'graph'; {ring} printM({expression} - {wanted});") == "0\n"
