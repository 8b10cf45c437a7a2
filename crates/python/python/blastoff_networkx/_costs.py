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
# A search that meets this many nodes is taken to cover much of the graph.
FAR_NODES = 1000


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
        if self.start and not gets_far(graph, arguments[self.start[0]], self.start[1]):
            return "the search ends soon"
        arcs = sum(map(len, graph._adj.values()))
        theirs = self.per_arc * arcs * (len(graph) if self.is_all_pairs else 1)
        ours = LATER_CALL if Graph.cached(graph) else self.compilation + CONVERSION_PER_ARC * arcs
        return "it would not repay converting and compiling" if theirs <= ours else None


def gets_far(graph: NxGraph, start: Hashable, backwards: bool) -> bool:
    """Whether a search meets many nodes."""
    adjacency = graph._pred if backwards and graph.is_directed() else graph._adj
    waiting = [start] if start in graph else []
    met = set(waiting)
    while waiting and len(met) < FAR_NODES:
        waiting += (new := adjacency[waiting.pop()].keys() - met)
        met |= new
    return len(met) >= FAR_NODES


# It looks a few things up, may stop early, or only fills dictionaries.
NOTHING = Cost(0)
# A plain pass over the edges, which takes as long as converting them.
PASS = Cost(0.2)
# A few steps of Python for each edge.
WORK = Cost(1)
# Many such steps, here by a long program.
HEAVY = Cost(10, compilation=2_000_000)
ALL_PAIRS = Cost(0.1, is_all_pairs=True)
