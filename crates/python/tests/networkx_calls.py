"""Calls of every function of the NetworkX back end, and the graphs that they are tried on."""

import random
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse


def random_graph(kind: type, nodes: int, edges: int, seed: int, *, loops: bool = False, real: bool = False) -> Any:
    """Its nodes and edges come in no order. Whole lengths tie often, and some are 0 or missing."""
    draw, graph = random.Random(seed), kind(title="drawn")
    graph.add_nodes_from(draw.sample(range(nodes), nodes), colour="red")
    for _ in range(edges):
        ends = draw.choices(range(nodes), k=2) if loops else draw.sample(range(nodes), 2)
        weights = {"weight": draw.uniform(0.1, 3) if real else draw.randint(1, 3), "real": draw.uniform(0.1, 3)}
        graph.add_edge(*ends, **weights, **({"toll": draw.randint(0, 2)} if draw.random() < 0.8 else {}))
    return graph


def acyclic() -> Any:
    """Some of its lengths are negative."""
    edges = random_graph(nx.DiGraph, 14, 60, 7).edges(data="real")
    return nx.DiGraph((u, v, {"weight": real, "real": real - 1}) for u, v, real in edges if u < v)


GRAPHS = {
    "undirected": random_graph(nx.Graph, 14, 40, 1),
    "directed": random_graph(nx.DiGraph, 14, 60, 2),
    "in pieces": random_graph(nx.Graph, 20, 16, 3, loops=True, real=True),
    "directed, in pieces": random_graph(nx.DiGraph, 20, 34, 4, loops=True),
    "multigraph": random_graph(nx.MultiGraph, 9, 40, 5, loops=True),
    "directed multigraph": random_graph(nx.MultiDiGraph, 9, 30, 6, loops=True),
    "acyclic": acyclic(),
    "named": nx.relabel_nodes(random_graph(nx.Graph, 12, 30, 8, loops=True), {7: "seven", 8: (8, 8), 9: 9.5}),
    "view": nx.reverse_view(random_graph(nx.DiGraph, 14, 50, 9)).subgraph(range(11)),
    "tree": nx.balanced_tree(2, 3, nx.DiGraph),
    "tournament": nx.DiGraph([(0, 1), (1, 2), (2, 0)]),
    "no edges": nx.empty_graph(6),
    "one node": nx.empty_graph(1, nx.DiGraph),
    "null": nx.Graph(),
}


class Call:
    """The arguments after the graph. One that is a `Derived` is made from the graph."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.args, self.kwargs = args, kwargs


class Derived:
    def __init__(self, make: Any) -> None:
        self.make = make


def rewired(graph: Any, name: Any = lambda node: node) -> Any:
    """Another graph of the same kind and nodes."""
    other, nodes = type(graph)(title="other"), list(graph)
    other.add_nodes_from(map(name, nodes[::-1]), shape="round")
    other.add_edges_from(zip(map(name, nodes), map(name, nodes[1:]), strict=False), weight=9)
    other.add_edges_from((name(u), name(v)) for u, v in list(graph.edges())[::2])
    return other


SAME_NODES, NEW_NODES = Derived(rewired), Derived(lambda graph: rewired(graph, lambda node: f"new {node}"))
REVERSED = Derived(lambda graph: list(graph)[::-1])
SCORES = Derived(lambda graph: {node: 1 + place for place, node in enumerate(graph)})
HALVES = Derived(lambda graph: [set(list(graph)[::2]), set(list(graph)[1::2])])
PLACES = Derived(lambda graph: dict(zip(graph, np.random.default_rng(1).random((len(graph), 2)), strict=True)))
SOME, OTHERS, STRAY = [0, 1, 2, 3], [2, 3, 4, 5], "stray"
TOLL, REAL = {"weight": "toll"}, {"weight": "real"}

CALLS: dict[str, list[Call]] = {}


def add(names: str, *calls: Call) -> None:
    for name in names.split():
        CALLS.setdefault(name, []).extend(calls)


add(
    """complement condensation connected_components core_number degree_centrality hits in_degree_centrality
    is_arborescence is_branching is_connected is_directed_acyclic_graph is_forest is_regular is_strongly_connected
    is_tournament is_tree is_triad is_weakly_connected isolates number_connected_components number_of_isolates
    number_of_selfloops number_strongly_connected_components number_weakly_connected_components out_degree_centrality
    overall_reciprocity reverse s_metric score_sequence strongly_connected_components topological_generations
    tournament_matrix transitivity weakly_connected_components""",
    Call(),
)
add("clustering generalized_degree reciprocity square_clustering triangles", Call(), Call(2), Call(SOME))
add("clustering average_clustering", Call(**REAL), Call(SOME, **TOLL))
add("average_clustering", Call(count_zeros=False))
add("k_core", Call(), Call(2))
add("k_truss is_k_regular", Call(0), Call(3), Call(4))
add("jaccard_coefficient", Call(), Call([(0, 1), (2, 2), (5, 3)]), Call([(0, STRAY)]))

add("pagerank google_matrix", Call(), Call(0.5, {0: 1, 2: 3}, dangling=SCORES, **TOLL), Call(personalization={}))
add("pagerank eigenvector_centrality katz_centrality", Call(max_iter=2), Call(nstart=SCORES, **REAL))
add("eigenvector_centrality katz_centrality", Call())
add("katz_centrality", Call(0.02, SCORES, normalized=False), Call(beta={STRAY: 1}))
add("betweenness_centrality edge_betweenness_centrality", Call(), Call(3, seed=1), Call(None, False, "weight"))
add("betweenness_centrality", Call(endpoints=True), Call(1, False, seed=2), Call(4, False, "real", True, 3))
add("bipartite_betweenness_centrality", Call(SOME))
add("closeness_centrality harmonic_centrality", Call(), Call(distance="toll"))
add("closeness_centrality", Call(2), Call(wf_improved=False), Call(STRAY))
add("harmonic_centrality", Call(SOME), Call(sources=SOME), Call(SOME, "real", [1, 2, 3, 4, 5]))
add("eccentricity", Call(), Call(2), Call(SOME, **TOLL))

add("ancestors descendants node_connected_component is_isolate bfs_layers", Call(0), Call(3), Call(STRAY))
add("bfs_layers", Call(SOME))
add("bfs_edges bfs_tree bfs_predecessors bfs_successors", Call(0), Call(3, depth_limit=2), Call(STRAY))
add("bfs_edges bfs_tree", Call(5, reverse=True))
add("descendants_at_distance", Call(0, 0), Call(0, 2), Call(STRAY, 1))
add("ego_graph", Call(0), Call(3, 2, False, True), Call(1, 2.5, distance="real"), Call(STRAY))
add("lowest_common_ancestor", Call(7, 10), Call(0, 2), Call(0, STRAY))
add("is_simple_path", Call([]), Call([0]), Call([0, 1, 2]), Call([0, 1, 0]), Call([0, 1, 3]), Call([STRAY]))

PAIRS = [Call(0, 5), Call(3, 1), Call(4, 2), Call(0, 0), Call(0, STRAY), Call(STRAY, 0)]
add("bidirectional_shortest_path has_path efficiency dijkstra_path dijkstra_path_length mutual_weight", *PAIRS)
add("shortest_path shortest_path_length single_source_dijkstra bellman_ford_path_length", *PAIRS)
add("bellman_ford_path single_source_bellman_ford", *(Call(*pair.args, **REAL) for pair in PAIRS))
add("mutual_weight", Call(0, 1, "real"))
add(
    """single_source_shortest_path single_source_shortest_path_length single_target_shortest_path
    single_target_shortest_path_length single_source_dijkstra single_source_dijkstra_path
    single_source_dijkstra_path_length""",
    *(Call(0), Call(3, cutoff=2), Call(3, cutoff=1.5), Call(STRAY)),
)
add("single_source_dijkstra single_source_dijkstra_path single_source_dijkstra_path_length", Call(1, **TOLL))
add("single_source_bellman_ford single_source_bellman_ford_path", Call(0, **REAL))
add("single_source_bellman_ford_path_length", Call(0), Call(1, **REAL), Call(STRAY))
add(
    """all_pairs_shortest_path all_pairs_shortest_path_length all_pairs_dijkstra all_pairs_dijkstra_path
    all_pairs_dijkstra_path_length""",
    *(Call(), Call(2)),
)
add("all_pairs_bellman_ford_path floyd_warshall_predecessor_and_distance", Call(**REAL))
add("all_pairs_bellman_ford_path_length floyd_warshall floyd_warshall_numpy", Call(**TOLL), Call(**REAL))
add("negative_edge_cycle is_negatively_weighted", Call(), Call(**REAL))
add("is_negatively_weighted", Call((0, 1)))
add(
    "shortest_path shortest_path_length",
    *(Call(), Call(0), Call(target=2), Call(**TOLL), Call(target=2, **TOLL), Call(0, 5, "real")),
    *(Call(0, method="bellman-ford", **REAL), Call(method="guess")),
)
add("minimum_spanning_tree maximum_spanning_tree", Call(), Call("toll"), Call("real", "prim"), Call(algorithm="guess"))

add("node_boundary edge_boundary", Call(SOME), Call(SOME, OTHERS), Call([0, STRAY]))
add("edge_boundary", Call(SOME, data="toll", keys=True, default=7))
add("cut_size conductance edge_expansion mixing_expansion normalized_cut_size", Call(SOME, OTHERS, "real"))
add("cut_size mixing_expansion", Call(SOME, [4, 5]))
add("conductance edge_expansion normalized_cut_size volume", Call(SOME), Call(SOME, **TOLL))
add("node_expansion boundary_expansion is_dominating_set", Call(SOME), Call(REVERSED))
add("modularity inter_community_edges intra_community_edges", Call(HALVES), Call([{0, 1}, {2, 3, 4}]))
add("modularity", Call(HALVES, "real", 2))

add(
    """adjacency_matrix bethe_hessian_matrix directed_modularity_matrix floyd_warshall_numpy google_matrix
    laplacian_matrix modularity_matrix normalized_laplacian_matrix to_numpy_array to_scipy_sparse_array""",
    *(Call(), Call(nodelist=REVERSED), Call(nodelist=[0, 0]), Call(nodelist=[STRAY])),
)
add("to_numpy_array to_scipy_sparse_array", Call(SOME, np.float32, **TOLL))
add("to_numpy_array", Call(multigraph_weight=min, nonedge=-1))
add("to_scipy_sparse_array", Call(format="coo"), Call(format="guess"))
add("biadjacency_matrix", Call(SOME), Call(SOME, [5, STRAY, 4], format="csc", **REAL), Call([]))

add("compose difference intersection symmetric_difference union disjoint_union", Call(SAME_NODES), Call(NEW_NODES))
add("union full_join", Call(SAME_NODES, ("a", "b")), Call(NEW_NODES))
add("fast_could_be_isomorphic faster_could_be_isomorphic", Call(SAME_NODES), Call(Derived(lambda graph: graph.copy())))
add(
    "forceatlas2_layout",
    Call(PLACES, max_iter=5),
    Call(PLACES, max_iter=5, linlog=True, strong_gravity=True, distributed_action=True, **REAL),
    Call(PLACES, max_iter=5, node_size={0: 0.1}, node_mass={1: 3}),
)

SPARSE = scipy.sparse.csr_array(np.array([[1, 2, 0], [2, 0, 1], [0, 3, 0]]))
FRAME = pd.DataFrame({"source": list("abab"), "target": list("bcbb"), "cost": [1.5, 2, 3, 4], "line": [1, 2, 3, 4]})
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]

# These take no graph.
CONSTRUCTIONS = {
    "from_scipy_sparse_array": [Call(SPARSE, many, kind) for kind in KINDS for many in (False, True)],
    "from_biadjacency_matrix": [Call(SPARSE[:2], kind) for kind in KINDS]
    + [Call(SPARSE[:2], row_order="ab", column_order="xyz"), Call(SPARSE, row_order="a")],
    "from_pandas_edgelist": [
        Call(FRAME, edge_attr=wanted, create_using=kind, edge_key=key)
        for kind in KINDS
        for wanted in (None, True, "cost", STRAY)
        for key in (None, "line")
    ],
}
