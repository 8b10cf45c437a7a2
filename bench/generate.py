"""Writes a seeded graph: `python -m bench.generate KIND VERTICES FILE`, in the format that FILE's suffix names."""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
import scipy.spatial
from numpy.typing import NDArray

Ends = tuple[NDArray[np.int64], NDArray[np.int64]]

EDGES_PER_VERTEX = 16
DISTRICTS_ACROSS = 8


def kronecker(n: int, random: np.random.Generator) -> Ends:
    """Graph500's power-law generator. Vertices are shuffled, and folded onto n if it is no power of two."""
    a, b, c = 0.57, 0.19, 0.19
    scale = (n - 1).bit_length()
    rows, columns = np.zeros((2, EDGES_PER_VERTEX * n), dtype=np.int64)
    for _ in range(scale):
        quadrant = random.random(len(rows), dtype=np.float32)
        lower = quadrant >= a + b
        rows += rows + lower
        columns += columns + ((quadrant >= a) ^ lower ^ (quadrant >= a + b + c))
    label = random.permutation(1 << scale) % n
    # Many vertices have no edge. An end of a random edge is all but surely in the giant component: call it 0.
    start = label[rows[0]]
    label = np.where(label == start, 0, np.where(label == 0, start, label))
    return label[rows], label[columns]


def powerlaw(n: int, random: np.random.Generator) -> Ends:
    """Eight edges from each vertex, to others that are picked so that the degrees follow a power law."""
    ends = (n * random.random(8 * n) ** 2).astype(np.int64)
    return np.repeat(np.arange(n), 8), random.permutation(n)[ends]


def uniform(n: int, random: np.random.Generator) -> Ends:
    """Edges between vertices that are picked at random."""
    return random.integers(n, size=EDGES_PER_VERTEX * n), random.integers(n, size=EDGES_PER_VERTEX * n)


def grid(n: int, _: np.random.Generator) -> Ends:
    """A square lattice, numbered row by row."""
    width = math.isqrt(n)
    vertex = np.arange(n)
    across, down = vertex[vertex % width > 0], vertex[width:]
    return np.concatenate([across, down]), np.concatenate([across - 1, down - width])


def shuffled(n: int, random: np.random.Generator) -> Ends:
    """The same lattice, numbered at random, so that neighbours lie far apart in memory."""
    label, (u, v) = random.permutation(n), grid(n, random)
    return label[u], label[v]


def road(n: int, random: np.random.Generator) -> Ends:
    """Half the edges of the Delaunay triangulation of random points, which are numbered district by district."""
    points = random.random((n, 2))
    points = points[np.lexsort(np.floor(points.T * DISTRICTS_ACROSS))]
    starts, v = scipy.spatial.Delaunay(points).vertex_neighbor_vertices
    u = np.repeat(np.arange(n), np.diff(starts))
    kept = (u < v) & (random.random(len(u)) < 0.5)
    u, v = u[kept], v[kept]
    _, part = scipy.sparse.csgraph.connected_components(scipy.sparse.coo_array((u + 1, (u, v)), (n, n)), directed=False)
    label, start = np.arange(n), int(np.argmax(part == np.bincount(part).argmax()))
    label[[0, start]] = start, 0
    return label[u], label[v]


def directed(n: int, random: np.random.Generator) -> Ends:
    """Ten edges for each vertex, each from one that is picked at random to another, in no order."""
    return random.integers(n, size=10 * n), random.integers(n, size=10 * n)


def undirected(kind: str, n: int, random: np.random.Generator) -> Ends:
    """The lower triangle of a graph, column by column, without loops or repeats."""
    generators = {generate.__name__: generate for generate in (kronecker, powerlaw, uniform, grid, shuffled, road)}
    u, v = generators[kind](n, random)
    keys = np.sort((np.minimum(u, v) * n + np.maximum(u, v))[u != v])
    columns, rows = np.divmod(keys[np.diff(keys, prepend=-1) > 0], n)
    return rows, columns


def write(kind: str, n: int, path: Path) -> None:
    """Writes a graph. A directed one must go to an edge list."""
    random = np.random.default_rng(1)
    rows, columns = directed(n, random) if kind == "directed" else undirected(kind, n, random)
    weights = random.integers(1, 256, size=len(rows))

    partial = path.with_stem("partial")
    edges = pd.DataFrame({"source": rows, "target": columns, "weight": weights})
    if path.suffix == ".mtx":
        scipy.io.mmwrite(partial, scipy.sparse.coo_array((weights, (rows, columns)), (n, n)), symmetry="symmetric")
    elif path.suffix == ".txt":
        edges.to_csv(partial, sep="\t", header=False, index=False)
    else:
        names = np.array([f"user{vertex}" for vertex in range(n)], dtype=object)
        edges.assign(source=names[rows], target=names[columns]).to_csv(partial, index=False)
    partial.rename(path)


if __name__ == "__main__":
    write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
