"""The interface that NetworkX loads. Each function that is on offer is an attribute of this module."""

from typing import Any

import networkx as nx

# Importing these puts their functions on offer.
from blastoff_networkx import (  # noqa: F401
    _centrality,
    _cohesion,
    _communities,
    _components,
    _constructors,
    _cuts,
    _degrees,
    _layout,
    _matrices,
    _operators,
    _paths,
    _traversal,
    _trees,
)
from blastoff_networkx._graph import Graph, NxGraph, is_view
from blastoff_networkx._offers import OFFERS
from blastoff_networkx._suite import on_start_tests as on_start_tests

# Earlier versions scale betweenness in another way, and return iterators in place of some dictionaries.
IS_SUPPORTED = tuple(map(int, nx.__version__.split(".")[:2])) >= (3, 6)


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why a call cannot be answered as NetworkX would."""
    return OFFERS[name].obstacle(args, kwargs) or True if IS_SUPPORTED else "it needs NetworkX 3.6 or later"


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why NetworkX is likely to be quicker."""
    offer = OFFERS[name]
    return offer.cost.objection(offer.arguments(args, kwargs)) or True


def convert_from_nx(graph: NxGraph, *_: object, **__: object) -> Graph:
    """One `Graph` serves for any attributes, as it reads each when that is first needed."""
    if is_view(graph):
        # Nothing clears the cache of a view when the graph under it changes.
        graph.__networkx_cache__ = None
    converted = Graph.cached(graph) or Graph(graph)
    # NetworkX warns of stale values only when it does not ask for a conversion.
    converted.forget_weights()
    return converted


def convert_to_nx(result: object, *, name: str | None = None) -> object:
    """Results are NetworkX's own already."""
    return result.source if isinstance(result, Graph) else result


def __getattr__(name: str) -> Any:
    if name not in OFFERS:
        raise AttributeError(f"the back end has no function `{name}`")
    return OFFERS[name].function
