"""The algorithm library and the examples, against NetworkX and SciPy."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from running import ROOT, Array, error, matrix, output


def weighted(graph: nx.Graph, *extra: tuple[int, int], lone: int = 0) -> nx.DiGraph:
    """`graph` with further edges and lone vertices, and seeded weights of which most are below 1."""
    directed, draw = nx.DiGraph(graph), random.Random(1)
    directed.add_edges_from(extra)
    directed.add_nodes_from(range(len(directed), len(directed) + lone))
    for _, _, attributes in directed.edges(data=True):
        attributes["weight"] = draw.choice([0.125, 0.25, 0.5, 0.75, 1, 3])
    return directed


GRAPHS = {
    "karate": weighted(nx.karate_club_graph()),
    "directed": weighted(nx.gnp_random_graph(40, 0.06, seed=1, directed=True)),
    "loops-and-lone": weighted(nx.gnp_random_graph(14, 0.3, seed=2, directed=True), (0, 0), (5, 5), (14, 14), lone=2),
    "chain": weighted(nx.path_graph(12, nx.DiGraph), (5, 3), (11, 9)),
    "no-edges": weighted(nx.empty_graph(3)),
    "one-vertex": weighted(nx.empty_graph(1)),
}


@dataclass
class Case:
    """A graph, and a file that holds it."""

    graph: nx.DiGraph
    path: Path

    @property
    def simple(self) -> nx.Graph:
        """The graph without direction and loops."""
        simple = nx.Graph(self.graph)
        simple.remove_edges_from(list(nx.selfloop_edges(simple)))
        return simple

    def value(self, expression: str) -> Array:
        """The value of an expression in `A`, the weights, and `n`."""
        return matrix(output("-e", f"import 'graph'; A = read(arg(0)); n = |A|[0]; printM({expression});", self.path))

    def column(self, values: Mapping[int, float], missing: float = 0) -> Array:
        """A value for each vertex."""
        return np.array([[values.get(vertex, missing)] for vertex in range(len(self.graph))], dtype=float)

    def adjacency(self, edges: Iterable[tuple[int, int]]) -> Array:
        """1 both ways for each of `edges`."""
        graph = nx.empty_graph(len(self.graph))
        graph.add_edges_from(edges)
        return np.asarray(nx.to_numpy_array(graph))

    def labels(self, parts: Iterable[set[int]]) -> Array:
        """Each vertex's part, by its least vertex."""
        return self.column({vertex: min(part) for part in parts for vertex in part})


@pytest.fixture(params=GRAPHS)
def case(request: pytest.FixtureRequest, tmp_path: Path) -> Case:
    graph, path = GRAPHS[request.param], tmp_path / "graph.mtx"
    scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph, nodelist=range(len(graph)), dtype=float))
    return Case(graph, path)


def evaluate(expression: str) -> str:
    return output("-e", f"import 'graph'; printM({expression});")


def test_bfs_levels(case: Case) -> None:
    levels = [case.column(nx.shortest_path_length(case.graph, v), math.inf) for v in (0, len(case.graph) - 1)]
    assert_array_equal(case.value("bfsLevels(A, 0)"), levels[0])
    assert_array_equal(case.value("bfsLevels(A, [0; n - 1])"), np.hstack(levels))


def test_bfs_parents(case: Case) -> None:
    parents = {vertex: min(above, default=0) for vertex, above in nx.predecessor(case.graph, 0).items()}
    assert_array_equal(case.value("bfsParents(A, 0)"), case.column(parents, -1))


def test_shortest_paths(case: Case) -> None:
    wanted = nx.floyd_warshall_numpy(case.graph, nodelist=range(len(case.graph)))
    assert_array_equal(case.value("shortestPaths(A, 0)"), wanted[:1].T)
    assert_array_equal(case.value("allPairsShortestPaths(A)"), wanted)


def test_lengths_may_be_zero_or_negative() -> None:
    assert evaluate("shortestPaths([inf, 0, 5; inf, inf, -2; inf, inf, inf], 0)^T") == "0 0 -2\n"
    assert evaluate("minimumSpanningForest([inf, 0, 5; inf, inf, -2; inf, inf, inf])") == (
        "inf 0 inf\n0 inf -2\ninf -2 inf\n"
    )


def test_pagerank(case: Case) -> None:
    exact = {"tol": 1e-13, "max_iter": 1000}
    assert_allclose(case.value("pageRank(A)"), case.column(nx.pagerank(case.graph, **exact)), atol=1e-8)
    wanted = nx.pagerank(case.graph, 0.6, personalization={0: 2, 1: 1}, **exact)
    found = case.value("personalisedPageRank(A, max(2 .- range(n), 0), 0.6)")
    assert_allclose(found, case.column(wanted), atol=1e-8)


def test_hits(case: Case) -> None:
    hubs, authorities = nx.hits(case.graph, tol=1e-13) if case.graph.size() else ({}, {})
    assert_allclose(case.value("hits(A)"), np.hstack([case.column(hubs), case.column(authorities)]), atol=1e-6)


def test_katz(case: Case) -> None:
    wanted = nx.katz_centrality_numpy(case.graph, 0.05, weight="weight") if len(case.graph) > 1 else {0: 1}
    assert_allclose(case.value("katz(A, 0.05)"), case.column(wanted), atol=1e-8)


def test_betweenness(case: Case) -> None:
    wanted = nx.betweenness_centrality(case.graph, normalized=False)
    assert_allclose(case.value("betweenness(A)"), case.column(wanted), atol=1e-9)


def test_closeness(case: Case) -> None:
    assert_allclose(case.value("closeness(A)"), case.column(nx.closeness_centrality(case.graph)))


def test_triangles_and_clustering(case: Case) -> None:
    triangles = case.column(nx.triangles(case.simple))
    assert_array_equal(case.value("triangles(A)"), triangles)
    assert case.value("triangleCount(A)") == triangles.sum() / 3
    assert_allclose(case.value("clustering(A)"), case.column(nx.clustering(case.simple)))


def test_jaccard(case: Case) -> None:
    wanted = np.zeros((len(case.graph),) * 2)
    for u, v, similarity in nx.jaccard_coefficient(case.simple, list(nx.complete_graph(len(case.graph)).edges)):
        wanted[u, v] = wanted[v, u] = similarity
    assert_allclose(case.value("jaccard(A, !I(n))"), wanted)
    assert_allclose(case.value("jaccard(A)"), wanted * case.adjacency(case.simple.edges))


def test_cores(case: Case) -> None:
    assert_array_equal(case.value("coreNumbers(A)"), case.column(nx.core_number(case.simple)))
    assert_array_equal(case.value("kCore(A, 3)"), case.adjacency(nx.k_core(case.simple, 3).edges))


@pytest.mark.parametrize("k", [2, 3, 4])
def test_truss(case: Case, k: int) -> None:
    assert_array_equal(case.value(f"kTruss(A, {k})"), case.adjacency(nx.k_truss(case.simple, k).edges))


def test_components(case: Case) -> None:
    assert_array_equal(case.value("weakComponents(A)"), case.labels(nx.weakly_connected_components(case.graph)))
    assert_array_equal(case.value("strongComponents(A)"), case.labels(nx.strongly_connected_components(case.graph)))


def test_label_propagation_ends_where_networkx_would_stop(case: Case) -> None:
    label = case.value("labelPropagation(A)")[:, 0]
    for vertex, neighbours in case.simple.adjacency():
        votes = Counter(label[neighbour] for neighbour in neighbours)
        assert votes[label[vertex]] == max(votes.values(), default=0)
        assert nx.has_path(case.simple, vertex, label[vertex])


def test_independent_set(case: Case) -> None:
    chosen = set(np.flatnonzero(case.value("maximalIndependentSet(A)")))
    assert case.simple.subgraph(chosen).size() == 0
    assert nx.is_dominating_set(case.simple, chosen)


def test_spanning_forest(case: Case) -> None:
    forest = nx.from_numpy_array(case.value("minimumSpanningForest(A)"))
    either_way = nx.MultiGraph()
    either_way.add_edges_from(case.graph.edges(data=True))
    assert nx.is_forest(forest)
    assert all(case.simple.has_edge(u, v) for u, v in forest.edges)
    assert nx.number_connected_components(forest) == nx.number_connected_components(case.simple)
    assert forest.size("weight") == nx.minimum_spanning_tree(either_way).size("weight")


OF_A_GRAPH_ALONE = """pageRank hits betweenness closeness triangles clustering jaccard coreNumbers weakComponents
    strongComponents labelPropagation maximalIndependentSet minimumSpanningForest allPairsShortestPaths"""


@pytest.mark.parametrize("function", OF_A_GRAPH_ALONE.split())
def test_a_graph_may_have_no_vertices(function: str) -> None:
    assert evaluate(f"|{function}([])|[0]") == "0\n"


def test_rankings_by_name() -> None:
    program = r"""import 'graph'; names = "Ann\nZoë B\nAn\nAnt"; score = [1; 2.5; 1; 0];
        printTop(score, 3, names); printTop(score, 9); print(nameOf(vertexNamed('Ant', names), names));"""
    assert output("-e", program) == "Zoë B\t2.5\nAnn\t1\nAn\t1\n1\t2.5\n0\t1\n2\t1\n3\t0\nAnt"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("pageRank(One(2 : 3))", "square matrix, but this is 2×3"),
        ("subgraph([0->1; 1->2], range(3))", "list of all vertices"),
        ("pageRank([0->1], 1)", "damping"),
        ("pageRank(-[0->1])", "not negative"),
        ("personalisedPageRank([0->1], [0; 0])", "preference"),
        ("katz([0->1; 1->0], 2)", "does not converge"),
        ("shortestPaths([0, 1; -2, 0], 0)", "negative length"),
        ("vertexNamed('Bo', 'Ann')", "no vertex is named Bo"),
        ("nameOf(1, 'Ann')", "vertex 1 is not among the 1"),
        ("printTop([1; 2], 1, 'Ann')", "names is 1, and of scores 2"),
    ],
)
def test_misuse_is_explained(call: str, message: str) -> None:
    assert message in error("-e", f"import 'graph'; {call};")


def test_markov_clustering_example(case: Case) -> None:
    def stochastic(flow: Array) -> Array:
        return np.asarray(flow / flow.sum(axis=1, keepdims=True))

    flow = stochastic(case.adjacency(case.simple.edges) + np.eye(len(case.graph)))
    for _ in range(100):
        inflated = stochastic((flow @ flow) ** 2)
        following = stochastic(inflated * (inflated > 1e-3))
        if abs(following - flow).sum() < 1e-9:
            break
        flow = following
    found = matrix(output(ROOT / "examples/markov-clustering.bl", case.path))[0].astype(int)
    # Attractors can tie, so any of a row's largest entries will do.
    assert_allclose(flow[range(len(flow)), found], flow.max(axis=1))


def test_sparse_network_example() -> None:
    n = 32

    def band(value: float, offsets: Iterable[int]) -> scipy.sparse.csr_array:
        return scipy.sparse.csr_array(value * sum(np.roll(np.eye(n), offset, axis=1) for offset in offsets))

    activations = band(1, range(8)).toarray()
    for layer in range(6):
        activations = np.clip(activations @ band(0.4, range(0, 4 * (layer + 1), layer + 1)) - 0.3, 0, 32)
    found = matrix(output(ROOT / "examples/sparse-network.bl", n))
    assert activations.any()
    assert_allclose(found, [[np.count_nonzero(activations), activations.sum()]])
