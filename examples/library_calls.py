"""Draws which functions of the algorithm library call which: `python examples/library_calls.py docs/calls.svg`."""

import re
import sys
from pathlib import Path

import blastoff as gb
import networkx as nx
from blastoff import algorithms

LIBRARY = Path(__file__).parent.parent / "crates/lang/library/graph"

code = re.sub("//.*", "", "".join(file.read_text() for file in sorted(LIBRARY.glob("*.bl"))))
functions = [re.findall(r"(\w+)\(", text) for text in re.split("(?m)^def ", code)[1:]]
defined = {name for name, *_ in functions}
calls = nx.Graph((name, callee) for name, *callees in functions for callee in callees if callee in defined - {name})

graph = algorithms.induced_subgraph(calls, algorithms.parts(algorithms.weak_components(calls))[0])
gb.draw(graph, sys.argv[1], colour=algorithms.leiden(graph), size=algorithms.page_rank(graph))
