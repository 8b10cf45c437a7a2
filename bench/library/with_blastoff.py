"""The algorithms in our package. It is given a SciPy matrix, and so is not told that a graph is symmetric."""

from collections.abc import Callable
from functools import partial
from typing import Any

import blastoff as gb
import numpy as np
from blastoff import algorithms

from bench.library import ALGORITHMS, COMMUNITIES, DAMPING, sources, thinned, timed, weights
from bench.peers import Answer, main


def run(name: str, path: str) -> Answer:
    """Times the function of this name."""
    matrix = thinned(path) if name == "strong_components" else weights(path)
    graph = gb.Matrix(matrix).wait()
    arguments: dict[str, list[object]] = {
        "bfs_levels": [0],
        "shortest_paths": [0],
        "page_rank": [DAMPING],
        "betweenness_from": [sources(matrix)],
    }
    result = timed(lambda: getattr(algorithms, name)(graph, *arguments.get(name, [])).wait())
    answers: dict[str, Callable[[Any], Answer]] = {
        "bfs_levels": lambda it: [it.nvals],
        "shortest_paths": lambda it: [it.nvals, gb.reduce(it)],
        "page_rank": lambda it: [round(float(np.asarray(it).max()) * matrix.shape[0], 3)],
        "weak_components": lambda it: [len(np.unique(np.asarray(it)))],
        "strong_components": lambda it: [len(np.unique(np.asarray(it)))],
        "label_propagation": lambda _: [],
        **dict.fromkeys(COMMUNITIES, lambda it: [algorithms.modularity(graph, it)]),
        "minimum_spanning_forest": lambda it: [gb.reduce(it) / 2],
    }
    return answers[name](result) if name in answers else [gb.reduce(result)]


if __name__ == "__main__":
    main({name: partial(run, name) for name in ALGORITHMS + COMMUNITIES})
