"""BLAStoff as a back end of NetworkX.

`import networkx` imports this module, and so it must load neither NumPy nor the compiler. The rest is in `backend`.
"""

from typing import Any

FUNCTIONS = """
    adjacency_matrix all_pairs_bellman_ford_path all_pairs_bellman_ford_path_length all_pairs_dijkstra
    all_pairs_dijkstra_path all_pairs_dijkstra_path_length all_pairs_shortest_path all_pairs_shortest_path_length
    ancestors average_clustering bellman_ford_path bellman_ford_path_length bethe_hessian_matrix
    betweenness_centrality bfs_edges bfs_layers bfs_predecessors bfs_successors bfs_tree biadjacency_matrix
    bidirectional_shortest_path bipartite_betweenness_centrality boundary_expansion closeness_centrality clustering
    complement compose condensation conductance connected_components core_number cut_size degree_centrality
    descendants descendants_at_distance difference dijkstra_path dijkstra_path_length directed_modularity_matrix
    disjoint_union eccentricity edge_betweenness_centrality edge_boundary edge_expansion efficiency ego_graph
    eigenvector_centrality fast_could_be_isomorphic faster_could_be_isomorphic floyd_warshall floyd_warshall_numpy
    floyd_warshall_predecessor_and_distance forceatlas2_layout from_biadjacency_matrix from_pandas_edgelist
    from_scipy_sparse_array full_join generalized_degree google_matrix harmonic_centrality has_path hits
    in_degree_centrality inter_community_edges intersection intra_community_edges is_arborescence is_branching
    is_connected is_directed_acyclic_graph is_dominating_set is_forest is_isolate is_k_regular
    is_negatively_weighted is_regular is_simple_path is_strongly_connected is_tournament is_tree is_triad
    is_weakly_connected isolates jaccard_coefficient k_core k_truss katz_centrality laplacian_matrix
    leiden_communities louvain_communities lowest_common_ancestor maximal_independent_set maximum_spanning_tree
    minimum_spanning_tree mixing_expansion modularity modularity_matrix mutual_weight negative_edge_cycle
    node_boundary node_connected_component node_expansion normalized_cut_size normalized_laplacian_matrix
    number_connected_components number_of_isolates number_of_selfloops number_strongly_connected_components
    number_weakly_connected_components out_degree_centrality overall_reciprocity pagerank reciprocity reverse
    s_metric score_sequence shortest_path shortest_path_length single_source_bellman_ford
    single_source_bellman_ford_path single_source_bellman_ford_path_length single_source_dijkstra
    single_source_dijkstra_path single_source_dijkstra_path_length single_source_shortest_path
    single_source_shortest_path_length single_target_shortest_path single_target_shortest_path_length
    square_clustering strongly_connected_components symmetric_difference to_numpy_array to_scipy_sparse_array
    topological_generations tournament_matrix transitivity triangles union volume weakly_connected_components
""".split()


def info() -> dict[str, Any]:
    """What NetworkX adds to the manuals of its functions."""
    return {
        "backend_name": "blastoff",
        "project": "BLAStoff",
        "package": "blastoff",
        "short_summary": "Sparse linear algebra, compiled just in time.",
        "functions": {name: {} for name in FUNCTIONS},
    }
