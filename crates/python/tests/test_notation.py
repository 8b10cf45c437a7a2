"""The four classic algorithms, written in PyGB's notation, against NetworkX."""

import blastoff as gb
import networkx as nx
import numpy as np
import pytest


def weighted(graph: nx.Graph) -> nx.Graph:
    weights = np.random.default_rng(1).integers(1, 20, graph.number_of_edges()).tolist()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


GRAPHS = {
    "karate": nx.karate_club_graph(),
    "tree": nx.balanced_tree(3, 4),
    "sparse": weighted(nx.gnm_random_graph(200, 300, seed=1, directed=True)),
    "dense": weighted(nx.gnm_random_graph(60, 900, seed=2, directed=True)),
}
each_graph = pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)


def search(edges: gb.Matrix, source: int, dtype: type) -> gb.Vector:
    n = edges.shape[0]
    wave, steps = gb.Vector(([1], [source]), shape=(n,), dtype=dtype), gb.Vector(shape=(n,), dtype=int)
    step = 1
    with gb.Replace, gb.LogicalSemiring:
        while wave.nvals:
            steps[wave, False][:] = step
            wave[~steps] = edges.T @ wave
            step += 1
    return steps


@each_graph
@pytest.mark.parametrize("dtype", [bool, int, float])
def test_breadth_first_search(graph: nx.Graph, dtype: type) -> None:
    wanted = {node: 1 + length for node, length in nx.single_source_shortest_path_length(graph, 0).items()}
    assert search(gb.Matrix(graph), 0, dtype).to_dict() == wanted


@each_graph
@pytest.mark.parametrize("dtype", [int, float])
def test_shortest_paths(graph: nx.Graph, dtype: type) -> None:
    edges = gb.Matrix(graph, dtype=dtype)
    best = gb.Vector(([0], [0]), shape=len(graph), dtype=dtype)
    with gb.Accumulator("Min"), gb.MinPlusSemiring:
        for _ in graph:
            best[None] += edges.T @ best
    assert best.to_dict() == nx.single_source_dijkstra_path_length(graph, 0)


@each_graph
def test_triangles(graph: nx.Graph) -> None:
    graph = graph.to_undirected()
    lower = gb.utilities.tril(gb.Matrix(graph, weight=None), -1)
    closed = gb.Matrix(shape=lower.shape, dtype=lower.dtype)
    closed[lower] = lower @ lower.T
    assert gb.reduce(closed) == sum(nx.triangles(graph).values()) // 3


@pytest.mark.parametrize("name", ["karate", "tree", "dense"])
def test_page_rank(name: str) -> None:
    graph, damping = GRAPHS[name], 0.85
    n = len(graph)
    walk = gb.Matrix(shape=(n, n), dtype=float)
    walk[None] = gb.Matrix(graph)
    gb.utilities.normalize_rows(walk)
    with gb.UnaryOp("Times", damping):
        walk[None] = gb.apply(walk)
    score, following, change = (gb.Vector(shape=(n,), dtype=float) for _ in range(3))
    score[:] = 1 / n
    error = 1
    with gb.Accumulator("Second"), gb.Semiring(gb.PlusMonoid, "Times"), gb.UnaryOp("Plus", (1 - damping) / n):
        while error > 1e-24:
            following[None] += score @ walk
            following[None] = gb.apply(following)
            with gb.BinaryOp("Minus"):
                change[None] = following + score
            error = gb.reduce(change * change)
            score[:] = following
    assert score.to_dict() == pytest.approx(nx.pagerank(graph, tol=1e-13, max_iter=1000))
