"""Scores of nodes and edges. The iterations start, and stop, where NetworkX's do."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from blastoff._arrays import Array

from blastoff_networkx import _kernels as kernels
from blastoff_networkx._costs import ALL_PAIRS, WORK, Arguments, Cost
from blastoff_networkx._graph import Graph, Node, Weight
from blastoff_networkx._offers import offer, only
from blastoff_networkx._searches import nearest_first, require

Scores = dict[Node, float]
Given = Mapping[Node, float] | None

ITERATED = Cost(4)
BETWEENNESS = Cost(0.3, is_all_pairs=True, is_by_levels=True, compilation=500_000)


def iterated(G: Graph, kernel: str, max_iter: int, tol: float, *arguments: kernels.Argument) -> Array:
    """The scores of an iteration, which must converge."""
    scores, has_converged = kernels.call(kernel, *arguments, int(max_iter), float(G.order * tol))
    if not kernels.as_table(has_converged).item():
        raise nx.PowerIterationFailedConvergence(max_iter)
    return kernels.as_table(scores).reshape(-1)


def shares(values: Array) -> Array:
    """Values scaled to sum to 1."""
    if not 0 < abs(total := values.sum()) < math.inf:
        raise NotImplementedError("the values cannot be scaled to sum to 1")
    return np.asarray(values / total)


def restarts(G: Graph, personalization: Given, vertices: Array) -> Array:
    """The chance that PageRank's walker starts again at each of some vertices."""
    chances = np.ones(G.order) if personalization is None else G.column(personalization)
    if chances[vertices].sum() == 0:
        raise ZeroDivisionError
    return shares(chances[vertices])


def first_scores(G: Graph, nstart: Mapping[Node, float]) -> Array:
    """Scores that are given for every node."""
    if set(nstart) != G.positions.keys():
        raise NotImplementedError("`nstart` has other nodes than the graph")
    return G.column(nstart)


@offer(WORK)
def pagerank(
    G: Graph,
    alpha: float = 0.85,
    personalization: Given = None,
    max_iter: int = 100,
    tol: float = 1e-06,
    nstart: Given = None,
    weight: Weight = "weight",
    dangling: Given = None,
) -> Scores:
    if not G.order:
        return {}
    home = restarts(G, personalization, np.arange(G.order))
    start = shares(np.ones(G.order) if nstart is None else G.column(nstart))
    escape = home if dangling is None else shares(G.column(dangling))
    return G.by_node(iterated(G, "pageRankSteps", max_iter, tol, G.weights(weight), float(alpha), start, home, escape))


@offer(ITERATED)
def eigenvector_centrality(
    G: Graph, max_iter: int = 100, tol: float = 1e-06, nstart: Given = None, weight: Weight = None
) -> Scores:
    if not G.order:
        raise nx.NetworkXPointlessConcept("cannot compute centrality for the null graph")
    if nstart is not None and not any(nstart.values()):
        raise nx.NetworkXError("initial vector cannot have all zero values")
    start = shares(np.ones(G.order) if nstart is None else first_scores(G, nstart))
    return G.by_node(iterated(G, "eigenvectorSteps", max_iter, tol, G.weights(weight or None), start))


@offer(ITERATED)
def katz_centrality(
    G: Graph,
    alpha: float = 0.1,
    beta: Any = 1.0,
    max_iter: int = 1000,
    tol: float = 1e-06,
    nstart: Given = None,
    normalized: bool = True,
    weight: Weight = None,
) -> Scores:
    if not G.order:
        return {}
    try:
        gifts = np.full(G.order, float(beta))
    except (TypeError, ValueError):
        if set(beta) != G.positions.keys():
            raise nx.NetworkXError("beta dictionary must have a value for every node") from None
        gifts = np.array([beta[node] for node in G.nodes], float)
    start = np.zeros(G.order) if nstart is None else first_scores(G, nstart)
    scores = iterated(G, "katzSteps", max_iter, tol, G.weights(weight), float(alpha), gifts, start)
    return G.by_node(scores * (1 / (math.hypot(*scores.tolist()) or 1)) if normalized else scores)


def enough_rounds(arguments: Arguments) -> str | bool:
    """A limit: whether NetworkX's solver converges in fewer rounds than usual is its own affair."""
    return 0 < arguments["max_iter"] < 100 and "`max_iter` is lowered"


@offer(Cost(1, compilation=500_000), enough_rounds, only(nstart=None))
def hits(
    G: Graph, max_iter: int = 100, tol: float = 1e-08, nstart: Given = None, normalized: bool = True
) -> tuple[Scores, Scores]:
    """The library iterates until nothing changes, which meets any tolerance."""
    if not G.order:
        return {}, {}
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    hubs, authorities = kernels.table("hits", G.weights("weight")).T
    if not authorities.any():
        raise NotImplementedError("no edge has any weight")
    if not normalized:
        authorities = authorities / np.linalg.norm(authorities)
        hubs = kernels.column("departures", G.weights("weight"), authorities)
    return G.by_node(hubs), G.by_node(authorities)


@offer(ALL_PAIRS.unless("u"))
def closeness_centrality(G: Graph, u: Node = None, distance: Weight = None, wf_improved: bool = True) -> Any:
    def closeness(node: Node) -> float:
        search = nearest_first(G.backwards, node, distance)
        others, total = int(search.reached.sum()) - 1, float(search.distances[search.reached].sum())
        return others / total * (others / (G.order - 1) if wf_improved else 1) if total else 0.0

    if u is not None:
        require(G, u, "Source {} is not in G" if distance is None else "Node {} not found in graph")
        return closeness(u)
    if distance is None and wf_improved:
        return G.by_node(kernels.column("closeness", G.pattern))
    return {node: closeness(node) for node in G.nodes}


@offer(ALL_PAIRS.unless("nbunch", "sources"))
def harmonic_centrality(G: Graph, nbunch: object = None, distance: Weight = None, sources: object = None) -> Scores:
    targets, starts = np.unique(G.chosen(nbunch)), np.unique(G.chosen(sources))
    if len(targets) < len(starts):
        rows = (nearest_first(G.backwards, node, distance).distances[starts] for node in G.named(targets))
        scores = np.array([(1 / row[row > 0]).sum() for row in rows])
    elif distance is None:
        scores = kernels.column("harmonicFrom", G.pattern, starts)[targets]
    else:
        scores = kernels.column("weightedHarmonicFrom", G.lengths(distance), starts)[targets]
    return dict(zip(G.named(targets), scores.tolist(), strict=True))


def sample(G: Graph, k: int | None, seed: Any) -> Array:
    """The sources of an estimate, which are those that NetworkX would draw."""
    return np.arange(G.order) if k is None else G.vertices(seed.sample(G.nodes, k))


def betweenness_scale(G: Graph, sources: int, ends: int, normalized: bool) -> float:
    """The factor for sums over the paths from so many sources, if so many nodes may be the ends of a path."""
    if ends < 2:
        return 1
    return 1 / (sources * (ends - 1)) if normalized else ends / (sources * (1 if G.is_directed else 2))


@offer(BETWEENNESS)
def betweenness_centrality(
    G: Graph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Any = None,
) -> Scores:
    kernel, graph = ("betweennessFrom", G.pattern) if weight is None else ("weightedBetweennessFrom", G.lengths(weight))
    sources = sample(G, None if k == G.order else k, seed)
    scores, count = kernels.column(kernel, graph, sources), len(sources)
    if endpoints:
        scores += kernels.column("pathEnds", G.pattern, sources)
        return G.by_node(scores * betweenness_scale(G, count, G.order, normalized))
    # No node is between the ends of its own paths, so for a source there is one source fewer.
    scales = np.full(G.order, betweenness_scale(G, count, G.order - 1, normalized), float)
    scales[sources] = betweenness_scale(G, count - 1, G.order - 1, normalized) if count > 1 or G.order < 3 else math.nan
    return G.by_node(scores * scales)


@offer(BETWEENNESS)
def edge_betweenness_centrality(
    G: Graph, k: int | None = None, normalized: bool = True, weight: Weight = None, seed: Any = None
) -> dict[tuple[Node, ...], float]:
    lengths, sources, edges = G.lengths(weight), sample(G, k, seed), G.edges(weight)
    (flows,) = kernels.call("weightedEdgeBetweennessFrom", lengths, sources)
    scores = kernels.column("at", flows, edges.tails, edges.heads)
    if not G.is_directed:
        scores += kernels.column("at", flows, edges.heads, edges.tails)
    scores *= betweenness_scale(G, len(sources), G.order, normalized)
    if G.is_multigraph:
        # The shortest of parallel edges share what passes.
        firsts = edges.first_of_parallel()
        counts = np.diff(firsts, append=len(scores))
        is_shortest = edges.values == np.minimum.reduceat(edges.values, firsts).repeat(counts)
        scores *= is_shortest / np.add.reduceat(is_shortest.astype(int), firsts).repeat(counts)
    return dict(zip(G.source.edges, scores.tolist(), strict=True))


@offer(BETWEENNESS)
def bipartite_betweenness_centrality(G: Graph, nodes: Iterable[Node]) -> Scores:
    """Betweenness over the most that a node of its side could have. Borgatti and Halgin, "Analyzing affiliation
    networks", 2011."""
    top = set(nodes)
    sizes = {True: len(top), False: G.order - int(G.marks(top).sum())}

    def most(own: int, other: int) -> float:
        s, t = divmod(own - 1, other)
        return (other * (s + 1) * (other * (s + 1) + 2 * t - s - 1) - t * (2 * s - t + 3)) / 2

    limits = {side: most(sizes[side], sizes[not side]) for side in sizes}
    G.vertices(top)  # which raises KeyError for a node that is missing
    return {node: score / limits[node in top] for node, score in betweenness_centrality(G, normalized=False).items()}
