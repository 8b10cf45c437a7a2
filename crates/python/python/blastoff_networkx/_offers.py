"""The functions on offer, and the calls that they decline.

What the arguments show is declined by `can_run`. What only the weights show is declined by `NotImplementedError`,
which NetworkX takes in the same way; a function that gives an iterator raises that before it returns.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import networkx as nx

from blastoff_networkx._costs import Arguments, Cost
from blastoff_networkx._graph import graphs_among

F = TypeVar("F", bound=Callable[..., Any])

# Gives the reason to decline a call, or something false.
Limit = Callable[[Arguments], str | bool]

PLAIN_CLASSES = {nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph, object}
READING_METHODS = {"__getitem__", "__iter__", "adj", "adjacency", "degree", "edges", "neighbors", "pred", "succ"}


def hides_its_edges(kind: type) -> bool:
    """Whether a class of graph may show other edges than its dictionaries hold."""
    own = [base for base in kind.__mro__ if base not in PLAIN_CLASSES]
    return any(READING_METHODS & vars(base).keys() for base in own)


class Offer:
    """A function that has the name and the parameters of one of NetworkX's."""

    def __init__(self, function: Callable[..., Any], cost: Cost, limits: tuple[Limit, ...]) -> None:
        self.function, self.cost, self._limits = function, cost, limits
        self._signature = inspect.signature(function)

    def arguments(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Arguments:
        """The value of every parameter in a call."""
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        return bound.arguments

    def obstacle(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | bool:
        """The reason to decline a call, or False."""
        arguments = self.arguments(args, kwargs)
        if any(callable(arguments.get(name)) for name in ("weight", "distance")):
            return "the weights are a function"
        if any(hides_its_edges(type(graph)) for graph in graphs_among(arguments.values())):
            return "the graph's class has its own way to list edges"
        return next(filter(None, (limit(arguments) for limit in self._limits)), False)


OFFERS: dict[str, Offer] = {}


def offer(cost: Cost, *limits: Limit) -> Callable[[F], F]:
    """Puts a function on offer, for the calls that are within some limits."""

    def register(function: F) -> F:
        OFFERS[function.__name__] = Offer(function, cost, limits)
        return function

    return register


def no_multigraphs(arguments: Arguments) -> str | bool:
    """A limit."""
    return any(graph.is_multigraph() for graph in graphs_among(arguments.values())) and "it is a multigraph"


def no_directed(arguments: Arguments) -> str | bool:
    """A limit."""
    return any(graph.is_directed() for graph in graphs_among(arguments.values())) and "it is directed"


def only(**values: object) -> Limit:
    """The limit that some parameters keep these values."""
    return lambda arguments: next((f"`{name}` is given" for name in values if arguments[name] != values[name]), False)
