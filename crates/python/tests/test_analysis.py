"""Communities, routes, centralities and derived graphs, against NetworkX."""

import random
from itertools import pairwise

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
from blastoff import algorithms
from networkx.algorithms import bipartite


def weighted(graph, *extra):
    """Named by text and with weights whose sums tie."""
    graph.add_edges_from(extra)
    draw = random.Random(1)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = draw.choice([0.25, 0.5, 1, 2])
    return nx.relabel_nodes(graph, "v{}".format)


GRAPHS = {
    "undirected": weighted(nx.gnp_random_graph(40, 0.07, seed=1), (3, 3), (0, 1)),
    "directed": weighted(nx.gnp_random_graph(40, 0.06, seed=2, directed=True), (5, 5), (0, 1)),
    "lattice": weighted(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 4))),
    "one-edge": weighted(nx.DiGraph(), (0, 1)),
}
MISERABLES = nx.les_miserables_graph()


@pytest.fixture(params=GRAPHS)
def graph(request):
    return GRAPHS[request.param]


def entries(matrix):
    return {(u, v): weight for u, v, weight in matrix.to_networkx(directed=True).edges(data="weight")}


def edges(graph):
    return {(u, v): weight for u, v, weight in graph.to_directed().edges(data="weight", default=1)}


@pytest.mark.parametrize("resolution", [0, 1, 2.5])
def test_modularity(graph, resolution):
    labels = {vertex: "abc"[position % 3] for position, vertex in enumerate(graph)}
    sets = list(nx.utils.groups(labels).values())
    wanted = pytest.approx(nx.community.modularity(graph, sets, resolution=resolution))
    assert algorithms.modularity(graph, labels, resolution) == wanted
    assert algorithms.modularity(graph, sets, resolution) == wanted


@pytest.mark.parametrize("method", [algorithms.louvain, algorithms.leiden])
@pytest.mark.parametrize("resolution", [0.5, 1, 3])
def test_communities_are_as_good_as_those_of_networkx(graph, method, resolution):
    def best(find):
        return max(nx.community.modularity(graph, find(seed), resolution=resolution) for seed in range(4))

    ours = best(lambda seed: algorithms.parts(method(graph, resolution, seed)))
    assert ours >= best(lambda seed: nx.community.louvain_communities(graph, resolution=resolution, seed=seed)) - 0.01


@pytest.mark.parametrize("method", [algorithms.louvain, algorithms.leiden])
def test_planted_communities_are_found_and_numbered_by_size(method):
    planted = nx.random_partition_graph([30, 90, 60, 1], 0.5, 0.005, seed=1)
    planted.remove_edges_from(list(planted.edges(180)))
    assert method(planted).to_list() == [2] * 30 + [0] * 90 + [1] * 60 + [3]
    assert method(planted, 1e6).to_list() == list(range(181))
    assert method(planted, 0).to_list() == [0] * 180 + [1]
    assert method(nx.empty_graph(3)).to_list() == [0, 1, 2]
    assert method(nx.Graph()).to_list() == []


@pytest.mark.parametrize("method", [algorithms.louvain, algorithms.leiden])
def test_a_seed_repeats_and_another_differs(method):
    ring = gb.Matrix(nx.cycle_graph(200))
    assert method(ring, seed=1).to_list() == method(ring, seed=1).to_list() != method(ring, seed=2).to_list()


def test_leiden_finds_the_known_best_partitions():
    karate = nx.Graph(nx.karate_club_graph().edges)
    for graph, best in (karate, 0.4198), (MISERABLES, 0.5667):
        found = max(algorithms.modularity(graph, algorithms.leiden(graph, seed=seed)) for seed in range(5))
        assert found == pytest.approx(best, abs=1e-4)


def test_leiden_s_communities_are_connected():
    sparse = nx.gnm_random_graph(2000, 4000, seed=3)
    for seed in range(3):
        assert all(
            nx.is_connected(sparse.subgraph(part)) for part in algorithms.parts(algorithms.leiden(sparse, 1, seed))
        )


def test_routes(graph):
    matrix = gb.Matrix(graph)
    for weight in "weight", None:
        lengths = nx.shortest_path_length(graph, "v0", weight=weight)
        for target in graph:
            path = algorithms.route(matrix, "v0", target, weighted=weight is not None)
            if target not in lengths:
                assert path == []
                continue
            assert (path[0], path[-1]) == ("v0", target)
            assert sum(graph.edges[step].get(weight, 1) for step in pairwise(path)) == lengths[target]
    before, _ = nx.dijkstra_predecessor_and_distance(graph, "v0")
    parents = algorithms.shortest_path_parents(matrix, "v0").to_dict()
    assert parents.keys() == before.keys()
    assert all(parent in (before[vertex] or ["v0"]) for vertex, parent in parents.items())


def test_a_route_crosses_free_cycles_and_negative_edges():
    graph = nx.DiGraph()
    graph.add_nodes_from("abcst")
    graph.add_weighted_edges_from([("s", "c", 1), ("c", "b", 0), ("b", "a", 0), ("a", "b", 0), ("a", "t", -3)])
    graph.add_edge("s", "t", weight=-1)
    assert algorithms.route(graph, "s", "t") == list("scbat")


def test_degrees(graph):
    directed, simple = graph.to_directed(), nx.Graph(graph)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    assert algorithms.degrees(graph).to_dict() == dict(simple.degree)
    assert algorithms.out_degrees(graph).to_dict() == dict(directed.out_degree)
    assert algorithms.in_degrees(graph).to_dict() == dict(directed.in_degree)
    assert algorithms.out_strengths(graph).to_dict() == dict(directed.out_degree(weight="weight"))
    assert algorithms.in_strengths(graph).to_dict() == dict(directed.in_degree(weight="weight"))


@pytest.mark.parametrize(
    "graph",
    [*list(GRAPHS.values())[:3], nx.star_graph(5), nx.cycle_graph(4, nx.DiGraph), nx.empty_graph(2), nx.path_graph(60)],
)
def test_eigenvector_centrality(graph):
    wanted = nx.eigenvector_centrality(graph, 100_000, 1e-14, weight="weight")
    assert algorithms.eigenvector_centrality(graph).to_dict() == pytest.approx(wanted, abs=1e-7)


def test_harmonic_centrality(graph):
    assert algorithms.harmonic(graph).to_dict() == pytest.approx(nx.harmonic_centrality(graph))
    wanted = nx.harmonic_centrality(graph, distance="weight")
    assert algorithms.weighted_harmonic(graph).to_dict() == pytest.approx(wanted)
    wanted = nx.harmonic_centrality(graph, sources=["v0", "v1"])
    assert algorithms.harmonic_from(graph, ["v0", "v1"]).to_dict() == pytest.approx(wanted)


def test_betweenness(graph):
    directed = graph.to_directed()
    wanted = nx.betweenness_centrality(directed, normalized=False, weight="weight")
    assert algorithms.weighted_betweenness(graph).to_dict() == pytest.approx(wanted)
    for ours, weight in (algorithms.edge_betweenness, None), (algorithms.weighted_edge_betweenness, "weight"):
        wanted = nx.edge_betweenness_centrality(directed, normalized=False, weight=weight)
        assert entries(ours(graph)) == pytest.approx({edge: share for edge, share in wanted.items() if share})


def test_betweenness_from_one_source():
    path = nx.path_graph(4)
    assert algorithms.weighted_betweenness_from(path, [1]).to_list() == [0, 0, 1, 0]
    assert entries(algorithms.edge_betweenness_from(path, 1)) == {(1, 0): 1, (1, 2): 2, (2, 3): 1}


@pytest.mark.parametrize("radius", [0, 1, 2.5])
@pytest.mark.parametrize("distance", [None, "weight"])
def test_ego_networks(graph, radius, distance):
    ego = algorithms.ego_network(graph, "v0", radius, weighted=distance is not None)
    wanted = nx.ego_graph(graph, "v0", radius if distance else int(radius), distance=distance)
    assert ego.nodes == tuple(vertex for vertex in graph if vertex in wanted)
    assert entries(ego) == edges(wanted)


def test_an_induced_subgraph_keeps_its_names():
    kept = {"Marius", "Cosette", "Javert", "Napoleon"}
    induced = algorithms.induced_subgraph(MISERABLES, kept)
    assert set(induced.nodes) == kept and entries(induced) == edges(MISERABLES.subgraph(kept))
    assert not induced.to_networkx().is_directed()
    assert entries(algorithms.induced_subgraph(np.arange(9).reshape(3, 3), [2, 1])) == {
        (1, 1): 4,
        (1, 2): 5,
        (2, 1): 7,
        (2, 2): 8,
    }
    assert algorithms.induced_subgraph(MISERABLES, []).shape == (0, 0)
    parallel = nx.MultiGraph([(0, 1, {"weight": 2}), (0, 1, {"weight": 5}), (1, 2, {"weight": 1})])
    assert algorithms.shortest_paths(algorithms.induced_subgraph(parallel, {0, 1}), 0).to_dict() == {0: 0, 1: 2}


def test_projections():
    davis = nx.davis_southern_women_graph()
    for side in davis.graph["top"], davis.graph["bottom"]:
        wanted = edges(bipartite.weighted_projected_graph(davis, side))
        assert entries(algorithms.projection(davis, side)) == wanted
        heaviest = {}
        for u in side:
            ranked = sorted((v for v in side if (u, v) in wanted), key=lambda v, u=u: -wanted[u, v])
            heaviest |= {(u, v): wanted[u, v] for v in ranked[:3]}
        assert entries(algorithms.projection(davis, side, k=3)) == heaviest
    assert entries(algorithms.projection([[1, 7, 0], [2, 1, 1]])) == {(0, 1): 2, (1, 0): 2}


def test_a_projection_is_cut_in_batches():
    # Every row shares the first column, so the whole has 25 million entries.
    rows = np.arange(5000)
    matrix = gb.Matrix((np.ones(10_000), (np.tile(rows, 2), np.concatenate([0 * rows, 1 + rows // 2]))))
    values, (sources, targets) = algorithms.projection(matrix, k=1).to_coordinates()
    assert (values == 2).all() and (sources == rows).all() and (targets == rows ^ 1).all()


def test_a_quotient_sums_the_weights(graph):
    labels = {vertex: "ba"[position % 2] for position, vertex in enumerate(graph)}
    wanted = {}
    for (u, v), weight in edges(graph).items():
        wanted[labels[u], labels[v]] = wanted.get((labels[u], labels[v]), 0) + weight
    assert entries(algorithms.quotient(graph, labels)) == wanted


def test_condensation_and_its_layers(graph):
    directed = graph.to_directed()
    between, component = algorithms.condensation(graph)
    members = nx.utils.groups(component.to_dict())
    assert set(map(frozenset, members.values())) == set(map(frozenset, nx.strongly_connected_components(directed)))
    wanted = nx.condensation(directed, [members[number] for number in range(len(members))])
    assert entries(between) == edges(wanted)
    layers = {vertex: depth for depth, layer in enumerate(nx.topological_generations(wanted)) for vertex in layer}
    assert algorithms.topological_layers(wanted).to_dict() == layers
    assert algorithms.is_acyclic(wanted)
    assert algorithms.is_acyclic(graph) == nx.is_directed_acyclic_graph(directed)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: algorithms.louvain([[0, -1], [-1, 0]]), "not negative"),
        (lambda: algorithms.leiden(MISERABLES, -1), "resolution"),
        (lambda: algorithms.leiden(MISERABLES, passes=0), "at least 1 pass"),
        (lambda: algorithms.modularity(nx.path_graph(3), [{0, 1}]), "2 is in no part"),
        (lambda: algorithms.modularity(nx.path_graph(3), [{0, 1}, {1, 2}]), "1 is in two parts"),
        (lambda: algorithms.modularity(nx.path_graph(3), [0, 1]), "each of the 3 vertices"),
        (lambda: algorithms.topological_layers(nx.cycle_graph(3, nx.DiGraph)), "has a cycle"),
        (lambda: algorithms.eigenvector_centrality(nx.path_graph(3, nx.DiGraph)), "no cycle"),
        (lambda: algorithms.weighted_betweenness(nx.Graph([(0, 1, {"weight": 0})])), "above 0"),
        (lambda: algorithms.weighted_betweenness([[0, 1e20, 0], [0, 0, 1], [0, 1, 0]]), "rounding"),
        (lambda: algorithms.ego_network(MISERABLES, "Marius", -1), "radius"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
