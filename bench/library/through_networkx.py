"""NetworkX's functions by the back end that the command line names first, on a graph that NetworkX holds.

A first call includes all that the back end needs: its import, the conversion and the compiling.
"""

import gc
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
from scipy.sparse import triu

from bench.library import weights
from bench.peers import Answer, main, timed


def run(function: Callable[..., dict[int, float]], backend: str, path: str) -> Answer:
    """The sum of the squares of the scores."""
    edges, graph = triu(weights(path), 1).tocoo(), nx.Graph()
    graph.add_nodes_from(range(edges.shape[0]))
    graph.add_weighted_edges_from(zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True))
    gc.collect()  # or whichever call comes first would pay for a sweep over the new graph
    return [sum(score * score for score in timed(lambda: function(graph, backend=backend)).values())]


FUNCTIONS: dict[str, Any] = {
    "pagerank": nx.pagerank,
    "clustering": nx.clustering,
    "cores": nx.core_number,
    "triangles": nx.triangles,
    "sssp": partial(nx.single_source_dijkstra_path_length, source=0),
}

if __name__ == "__main__":
    nx.config.warnings_to_ignore.add("cache")
    side = sys.argv.pop(1)
    main({name: partial(run, function, side) for name, function in FUNCTIONS.items()})
