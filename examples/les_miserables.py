"""Draws who meets whom in Hugo's novel: `python examples/les_miserables.py docs/les-miserables.svg`.

The counts come with NetworkX, and are from Knuth, "The Stanford GraphBase", 1993.
"""

import sys

import blastoff as gb
import networkx as nx

novel = nx.les_miserables_graph()
gb.draw(novel, sys.argv[1], colour=gb.algorithms.leiden(novel), size=gb.algorithms.page_rank(novel))
