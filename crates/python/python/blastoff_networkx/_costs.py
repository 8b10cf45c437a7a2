"""A guess at whether a call is quicker here than in NetworkX, for `should_run`. Times are in microseconds."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from blastoff_networkx._graph import Graph, NxGraph, graphs_among

Arguments: TypeAlias = dict[str, Any]

# An arc is an entry of the adjacency dictionaries, of which an undirected edge has two.
CONVERSION_PER_ARC = 0.2
# Compiling is paid once in a process, so a function that is called often wins on smaller graphs than this admits.
COMPILATION = 100_000
# With a graph that is converted, the first call is probably past.
LATER_CALL = 10_000
# What each source adds to a call for all pairs, however small the graph.
PER_SOURCE = 250
# A search that meets this many nodes is taken to cover much of the graph.
FAR_NODES = 1000
# A level of a search costs a kernel as much as ten nodes cost NetworkX.
DEEP_LEVELS = FAR_NODES // 10


@dataclass(frozen=True)
class Cost:
    """What NetworkX spends on a function, beyond the building of its result."""

    per_arc: float
    # Whether it spends that once for each node.
    is_all_pairs: bool = False
    # The parameters which, if they are given, let it look at only a part of the graph.
    confining: tuple[str, ...] = ()
    # The parameter that names the node which a search starts from, and whether that goes against the edges.
    start: tuple[str, bool] | None = None
    # Whether our kernel goes level by level, which is slow on a long, thin graph.
    is_by_levels: bool = False
    compilation: float = COMPILATION

    def unless(self, *confining: str) -> "Cost":
        """The same, for calls that give none of these parameters."""
        return replace(self, confining=confining)

    def starting_at(self, parameter: str, *, backwards: bool = False) -> "Cost":
        """The same, for searches that get far."""
        return replace(self, start=(parameter, backwards))

    def objection(self, arguments: Arguments) -> str | None:
        """Why NetworkX is likely to be quicker, if it is."""
        if not self.per_arc:
            return "there is little to compute"
        if given := [name for name in self.confining if arguments[name] is not None]:
            return f"with `{given[0]}`, only a part of the graph is looked at"
        graph = next(graphs_among(arguments.values()))
        if self.start or self.is_by_levels:
            start, backwards = (
                (arguments[self.start[0]], self.start[1]) if self.start else (next(iter(graph), None), False)
            )
            met, levels = trial_search(graph, start, backwards)
            if self.start and met < FAR_NODES:
                return "the search ends soon"
            if self.is_by_levels and levels > DEEP_LEVELS:
                return "the graph is long and thin"
        arcs = sum(map(len, graph._adj.values()))
        theirs = (self.per_arc * arcs - PER_SOURCE) * len(graph) if self.is_all_pairs else self.per_arc * arcs
        ours = LATER_CALL if Graph.cached(graph) else self.compilation + CONVERSION_PER_ARC * arcs
        return "it would not repay converting and compiling" if theirs <= ours else None


def trial_search(graph: NxGraph, start: Hashable, backwards: bool) -> tuple[int, int]:
    """How many nodes a breadth-first search meets, and in how many levels, if it stops once it has got far."""
    adjacency = graph._pred if backwards and graph.is_directed() else graph._adj
    met = [start] if start in graph else []
    levels = dict.fromkeys(met, 0)
    for node in met:
        if len(met) >= FAR_NODES:
            break
        met += (new := [other for other in adjacency[node] if other not in levels])
        levels |= dict.fromkeys(new, levels[node] + 1)
    return len(met), max(levels.values(), default=0)


# It looks a few things up, may stop early, or only fills dictionaries.
NOTHING = Cost(0)
# A plain pass over the edges, which takes as long as converting them.
PASS = Cost(0.2)
# The same, as a search.
SEARCH = Cost(0.2, is_by_levels=True)
# A few steps of Python for each edge.
WORK = Cost(1)
# Many such steps, here by a long program.
HEAVY = Cost(10, compilation=2_000_000)
ALL_PAIRS = Cost(0.1, is_all_pairs=True, is_by_levels=True)
