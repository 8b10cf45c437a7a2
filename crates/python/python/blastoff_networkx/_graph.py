"""A NetworkX graph as matrices. Each is made when it is first needed, and kept until NetworkX clears its cache."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeAlias, TypeVar

import networkx as nx
import numpy as np
from blastoff._arrays import Array
from blastoff._interchange import edges_of
from blastoff._programs import Dense

from blastoff_networkx import _kernels as kernels

NxGraph: TypeAlias = Any
Node: TypeAlias = Any
# The name of an attribute of the edges. One that lacks it weighs 1, as all do under None.
Weight: TypeAlias = Hashable

T = TypeVar("T")

LARGEST_EXACT_FLOAT = 2**53


class Arcs(NamedTuple):
    """The entries of the adjacency dictionaries, in their order. An undirected edge has two, unless it is a loop."""

    tails: Array
    heads: Array
    values: Array

    def where(self, kept: Array) -> "Arcs":
        """Those that a mask or a list of places picks."""
        return Arcs(*(part[kept] for part in self))

    def first_of_parallel(self) -> Array:
        """The place of the first arc from each node to each neighbour. Parallel arcs stand together."""
        return np.flatnonzero(np.diff(self.tails, prepend=-1) | np.diff(self.heads, prepend=-1))

    def are_symmetric(self) -> bool:
        """Whether each has a twin of the same value that leads back."""
        forth, back = (np.lexsort((self.values, *ends)) for ends in (self[:2], self[1::-1]))
        return np.array_equal(self.values[forth], self.values[back], equal_nan=True)

    def merged(self, merge: np.ufunc) -> "Arcs":
        """One arc for each run of parallel ones."""
        firsts = self.first_of_parallel()
        return Arcs(self.tails[firsts], self.heads[firsts], merge.reduceat(self.values, firsts))


def kept_by_weight(read: Callable[["Graph", Weight], T]) -> Callable[["Graph", Weight], T]:
    """Makes a method remember its result for each attribute."""

    @wraps(read)
    def method(graph: "Graph", weight: Weight) -> T:
        if (read, weight) not in graph._readings:
            graph._readings[read, weight] = read(graph, weight)
        result: T = graph._readings[read, weight]
        return result

    return method


class Graph:
    """What NetworkX hands to our functions in place of its `source`. A vertex is the position of a node."""

    __networkx_backend__ = "blastoff"

    def __init__(self, source: NxGraph) -> None:
        self.source, self.order = source, len(source)
        self.is_directed: bool = source.is_directed()
        self.is_multigraph: bool = source.is_multigraph()
        self._readings: dict[tuple[object, Weight], Any] = {}

    @staticmethod
    def cached(source: NxGraph) -> "Graph | None":
        """What NetworkX has kept of an earlier conversion."""
        cache = getattr(source, "__networkx_cache__", None) if nx.config.cache_converted_graphs else None
        kept = (cache or {}).get("backends", {}).get("blastoff", {}).values()
        return next((graph for graph in kept if isinstance(graph, Graph)), None)

    def forget_weights(self) -> None:
        """Makes it read each attribute again. Which edges there are cannot change without NetworkX's knowing."""
        self._readings = {key: kept for key, kept in self._readings.items() if key[1] is None}

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle or a deep copy of the source has None for this in its cache, and so opens without BLAStoff."""
        return type(None), ()

    def __contains__(self, node: object) -> bool:
        return node in self.source

    @cached_property
    def nodes(self) -> list[Node]:
        """The node of each vertex."""
        return list(self.source)

    @cached_property
    def positions(self) -> dict[Node, int]:
        """The vertex of each node."""
        return dict(zip(self.nodes, range(self.order), strict=True))

    @cached_property
    def _node_array(self) -> Array:
        return np.fromiter(self.nodes, object, self.order)

    @cached_property
    def _reverse(self) -> "Graph":
        return Graph(nx.reverse_view(self.source))

    @property
    def backwards(self) -> "Graph":
        """The graph with its edges turned round, on the same vertices."""
        return self._reverse if self.is_directed else self

    # Between nodes and vertices

    def vertices(self, nodes: Iterable[Node]) -> Array:
        """The vertices of some nodes."""
        return np.fromiter(map(self.positions.__getitem__, nodes), np.int64)

    def chosen(self, nbunch: object) -> Array:
        """The vertices of None, a node or any nodes, as NetworkX understands those."""
        return np.arange(self.order) if nbunch is None else self.vertices(self.source.nbunch_iter(nbunch))

    def marks(self, nodes: Iterable[Node]) -> Array:
        """Whether each vertex is among some nodes, of which any may be missing from the graph."""
        marks = np.zeros(self.order, bool)
        marks[self.vertices(filter(self.source.__contains__, nodes))] = True
        return marks

    def column(self, values: Mapping[Node, float]) -> Array:
        """A float for each vertex, which is 0 where the mapping has none."""
        return np.array([values.get(node, 0) for node in self.nodes], float)

    def named(self, vertices: Array) -> list[Node]:
        """The nodes of some vertices."""
        nodes: list[Node] = self._node_array[vertices].tolist()
        return nodes

    def by_node(self, values: Array) -> dict[Node, Any]:
        """A value for each vertex, as a dictionary."""
        return dict(zip(self.nodes, values.tolist(), strict=True))

    def answer(self, nbunch: object, values: Array) -> Any:
        """The same for the nodes of an `nbunch`; or if that is one node, its value."""
        if nbunch is None:
            return self.by_node(values)
        chosen = self.chosen(nbunch)
        listed = values[chosen].tolist()
        return listed[0] if nbunch in self else dict(zip(self.named(chosen), listed, strict=True))

    def groups(self, labels: Array) -> Iterator[set[Node]]:
        """The nodes that have each label, in ascending order of the labels."""
        order = np.argsort(labels, kind="stable")
        return map(set, runs(self.named(order), labels[order]))

    # Lists of edges

    @kept_by_weight
    def arcs(self, weight: Weight) -> Arcs:
        """The arcs with their values, which are numbers of any kind that NumPy has."""
        tails, heads, listed, _ = edges_of(self.source._adj, self.positions, weight, self.is_multigraph, False)
        if isinstance(listed, list) and not all(
            isinstance(value, int | float | complex | np.number) for value in listed
        ):
            raise NotImplementedError(f"the values of {weight!r} are not all plain numbers")
        arcs = Arcs(tails, heads, np.asarray(listed))
        if arcs.values.dtype == object:
            raise NotImplementedError(f"the values of {weight!r} do not fit in 64 bits")
        arcs = arcs.where(np.argsort(tails, kind="stable")) if (tails[1:] < tails[:-1]).any() else arcs
        if weight is not None and not self.is_directed and is_view(self.source) and not arcs.are_symmetric():
            raise NotImplementedError(f"an edge of this undirected view has two values of {weight!r}, one each way")
        self._readings.setdefault(("ends", None), arcs[:2])
        return arcs

    @property
    def ends(self) -> tuple[Array, Array]:
        """The tails and the heads of the arcs."""
        return self._readings.get(("ends", None)) or self.arcs(None)[:2]

    def edges(self, weight: Weight = None) -> Arcs:
        """An arc for each edge, in the order of `source.edges`."""
        arcs = self.arcs(weight)
        return arcs if self.is_directed else arcs.where(arcs.tails <= arcs.heads)

    @kept_by_weight
    def floats(self, weight: Weight) -> Arcs:
        """The arcs with finite floats, in which any sum of whole values is exact."""
        tails, heads, values = self.arcs(weight)
        if values.dtype.kind == "c" or not np.isfinite(floats := values.astype(float)).all():
            raise NotImplementedError(f"the values of {weight!r} are not all finite and real")
        if self.is_whole(weight) and np.abs(floats).sum() >= LARGEST_EXACT_FLOAT:
            raise NotImplementedError(f"the values of {weight!r} are too large to be summed exactly")
        return Arcs(tails, heads, floats)

    def is_whole(self, weight: Weight) -> bool:
        """Whether the values are integers, as then their sums are."""
        return self.arcs(weight).values.dtype.kind in "biu"

    @kept_by_weight
    def has_negative(self, weight: Weight) -> bool:
        """Whether any value is below 0."""
        return bool(self.floats(weight).values.min(initial=0) < 0)

    @cached_property
    def loop_count(self) -> int:
        """The number of self-loops."""
        return int(np.count_nonzero(np.equal(*self.ends)))

    @property
    def size(self) -> int:
        """The number of edges."""
        return len(self.ends[0]) if self.is_directed else (len(self.ends[0]) + self.loop_count) // 2

    # Matrices

    def matrix(self, arcs: Arcs, merge: np.ufunc, background: float = 0) -> Dense:
        """The matrix of some arcs, with parallel ones merged."""
        tails, heads, values = arcs.merged(merge) if self.is_multigraph else arcs
        return kernels.matrix(values, tails, heads, (self.order, self.order), background)

    @cached_property
    def pattern(self) -> Dense:
        """The integer 1 wherever there is an edge."""
        return self.matrix(Arcs(*self.ends, np.ones_like(self.ends[0])), np.minimum)

    @kept_by_weight
    def weights(self, weight: Weight) -> Dense:
        """The sum of the edges' values, over zeros."""
        return self.matrix(self.floats(weight), np.add)

    @kept_by_weight
    def lengths(self, weight: Weight) -> Dense:
        """The least of the edges' values, over `inf`. A loop matters only if it is a negative cycle."""
        arcs = self.floats(weight)
        arcs = arcs.where((arcs.tails != arcs.heads) | (arcs.values < 0)) if self.loop_count else arcs
        return self.matrix(arcs, np.minimum, math.inf)

    def has_edges(self, tails: Array, heads: Array) -> Array:
        """Whether each pair of vertices is joined."""
        return kernels.column("at", self.pattern, tails, heads).astype(bool)

    def induced(self, kept: Array, edges: Iterable[tuple[Any, ...]] | None = None) -> NxGraph:
        """A copy of the source, with its attributes, but only the nodes that are `kept`, and perhaps fewer edges."""
        graph, nodes = type(self.source)(), self.named(np.flatnonzero(kept))
        graph.graph.update(self.source.graph)
        graph.add_nodes_from((node, self.source._node[node]) for node in nodes)
        if edges is None:
            edges = (edge for edge in edges_with_data(self.source, nodes) if edge[1] in graph)
        graph.add_edges_from(edges)
        return graph

    def with_data(self, edges: Arcs) -> Iterator[tuple[Node, Node, Any]]:
        """Some edges of a graph that has no parallel ones, with their attributes."""
        pairs = zip(self.named(edges.tails), self.named(edges.heads), strict=True)
        return ((u, v, self.source._adj[u][v]) for u, v in pairs)


def is_view(graph: NxGraph) -> bool:
    """Whether a graph shows the dictionaries of another."""
    return hasattr(graph, "_graph")


def edges_with_data(graph: NxGraph, nodes: Iterable[Node] | None = None) -> Iterable[tuple[Any, ...]]:
    """Edges as `add_edges_from` takes them."""
    edges: Iterable[tuple[Any, ...]] = graph.edges(
        nodes, data=True, **({"keys": True} if graph.is_multigraph() else {})
    )
    return edges


def runs(items: list[T], keys: Array) -> Iterator[list[T]]:
    """The stretches of a list over which a key, which is not negative, stays the same."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1)).tolist()
    return (items[start:end] for start, end in zip(starts, [*starts[1:], len(items)], strict=False))


def graphs_among(values: Iterable[object]) -> Iterator[NxGraph]:
    """The NetworkX graphs among the arguments of a call."""
    sources = (value.source if isinstance(value, Graph) else value for value in values)
    return (source for source in sources if isinstance(source, nx.Graph))


def refuse_multigraph(G: Graph) -> None:
    """Raises what NetworkX does for an algorithm that is not defined on multigraphs."""
    if G.is_multigraph:
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
