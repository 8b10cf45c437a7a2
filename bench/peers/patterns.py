"""The PLOG programs' patterns, as the same chains of products in python-graphblas."""

import numpy as np
import pandas as pd
from graphblas import Matrix, Vector, semiring

from bench.peers import Answer, main, timed

ANY_PAIR = semiring.any_pair[bool]


def label(path: str) -> tuple[Vector, Matrix, Matrix]:
    """All nodes of an edge list, and its edges by source and by target, so that each product can take its best."""
    edges = pd.read_csv(path, sep="\t", header=None, usecols=[0, 1]).to_numpy(np.uint64)
    size = int(edges.max()) + 1
    forward = Matrix.from_coo(edges[:, 0], edges[:, 1], True, nrows=size, ncols=size).wait()
    return Vector.from_scalar(True, size), forward, forward.T.new().wait()


def ends(path: str) -> Answer:
    """How many nodes end a walk of three edges."""
    nodes, _, backward = label(path)

    def match() -> int:
        reached = nodes
        for _ in range(3):
            reached = ANY_PAIR(backward @ reached).new()
        return int(reached.nvals)

    return [timed(match)]


def middles(path: str) -> Answer:
    """How many stand second in one."""
    nodes, forward, backward = label(path)

    def match() -> int:
        entered, third = ANY_PAIR(backward @ nodes).new(), ANY_PAIR(forward @ nodes).new()
        return int(ANY_PAIR(forward @ third).new(mask=entered.S).nvals)

    return [timed(match)]


if __name__ == "__main__":
    main({"ends": ends, "middles": middles})
