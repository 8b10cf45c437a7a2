"""ForceAtlas2. A kernel sums the forces between all pairs, and the steps are sized here as NetworkX sizes them.

Jacomy, Venturini, Heymann and Bastian, "ForceAtlas2, a continuous graph layout algorithm for handy network
visualization designed for the Gephi software", 2014.
"""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import Arguments, Cost
from blastoff_networkx._degrees import degrees
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import offer

MOST_DIMENSIONS = 3


class Pace:
    """The speed of all nodes, which rises while they move steadily and falls when they swing."""

    def __init__(self, count: int, tolerance: float) -> None:
        self._count, self._tolerance = count, tolerance
        self.speed = self._efficiency = self._swing = self._traction = 1.0

    def adapt(self, swing: float, traction: float) -> None:
        """Takes in a round."""
        self._swing += swing
        self._traction += traction
        unsteadiness, usual = self._swing / self._traction, math.sqrt(self._count) / 20
        jitter = self._tolerance * max(math.sqrt(usual), min(usual * self._traction / self._count**2, 10))
        if unsteadiness > 2:
            self._slow_down(0.5)
            jitter = max(jitter, self._tolerance)
        wanted = jitter * self._efficiency / unsteadiness
        if unsteadiness > jitter:
            self._slow_down(0.7)
        elif self.speed < 1000:
            self._efficiency *= 1.3
        self.speed = min(wanted, 1.5 * self.speed)

    def _slow_down(self, factor: float) -> None:
        self._efficiency *= factor if self._efficiency > 0.05 else 1


def first_places(G: Graph, given: Mapping[Node, Any] | None, dimensions: int, seed: Any) -> Array:
    """The places that are given, and for the other nodes random ones within their bounds."""
    if given is None:
        return np.asarray(seed.rand(G.order, dimensions), np.float32)
    if len(given) == G.order:
        return np.array([given[node] for node in G.nodes])
    known = np.array(list(given.values()))
    drawn = known.min(axis=0) + seed.rand(G.order, known.shape[1]) * np.ptp(known, axis=0)
    return np.array([given.get(node, place) for node, place in zip(G.nodes, drawn, strict=True)])


def norms(vectors: Array) -> Array:
    """The length of each row, as a column."""
    return np.asarray(np.linalg.norm(vectors, axis=1, keepdims=True))


def in_space(arguments: Arguments) -> str | bool:
    """A limit."""
    sizes = map(len, arguments["pos"].values()) if arguments["pos"] else [arguments["dim"]]
    return max(sizes) > MOST_DIMENSIONS and "there are more than three dimensions"


@offer(Cost(1, is_all_pairs=True, compilation=300_000), in_space)
def forceatlas2_layout(
    G: Graph,
    pos: Mapping[Node, Any] | None = None,
    *,
    max_iter: int = 100,
    jitter_tolerance: float = 1.0,
    scaling_ratio: float = 2.0,
    gravity: float = 1.0,
    distributed_action: bool = False,
    strong_gravity: bool = False,
    node_mass: Mapping[Node, float] | None = None,
    node_size: Mapping[Node, float] | None = None,
    weight: Weight = None,
    linlog: bool = False,
    seed: Any = None,
    dim: int = 2,
    store_pos_as: Hashable = None,
) -> dict[Node, Array]:
    if not G.order:
        return {}
    weights, places, pace = G.weights(weight), first_places(G, pos, dim, seed), Pace(G.order, jitter_tolerance)
    places = places if places.dtype.kind == "f" else places.astype(float)
    masses = G.column({**G.by_node(degrees(G) + 1), **(node_mass or {})})
    radii = np.zeros(G.order) if node_size is None else G.column({**dict.fromkeys(G.nodes, 1), **node_size})
    mass, width = masses[:, None], places.shape[1]
    for _ in range(max_iter):
        axes = np.pad(places, [(0, 0), (0, MOST_DIMENSIONS - width)]).T
        pull, push = map(kernels.as_table, kernels.call("forces", weights, *axes, masses, radii, int(linlog)))
        outward = places - places.mean(axis=0)
        outward /= 1 if strong_gravity else np.where(norms(outward), norms(outward), 1)
        force = pull[:, :width] / (mass if distributed_action else 1) + mass * (
            scaling_ratio * push[:, :width] - gravity * outward
        )
        pace.adapt((mass * norms(places - force)).sum(), (mass * norms(places + force)).sum() / 2)
        step = force * pace.speed / (1 + np.sqrt(pace.speed * mass * norms(force)))
        if node_size is not None:
            step /= np.maximum(10, norms(step) / 10)
        places += step
        if np.abs(step).sum() < 1e-10:
            break
    layout = dict(zip(G.nodes, places, strict=True))
    if store_pos_as is not None:
        nx.set_node_attributes(G.source, layout, store_pos_as, backend="networkx")
    return layout
