"""Pictures of graphs. The library chooses what is shown and where, and the writer of files makes the SVG."""

import math
import operator
import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _core
from blastoff import _files as files
from blastoff import _interchange as interchange
from blastoff import _programs as programs
from blastoff import _tables as tables
from blastoff._dtypes import INT64
from blastoff._graphs import Graph, as_graph, as_list, results
from blastoff._matrix import Matrix, Vector
from blastoff._names import Labels, Names
from blastoff._programs import Dense


class Picture:
    """A graph that has been laid out. A notebook shows it inline."""

    __module__ = "blastoff"

    def __init__(self, graph: Matrix, columns: Mapping[str, object], directed: bool | None) -> None:
        self._graph, self._columns, self._directed = graph, columns, directed

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as SVG. The file is replaced all at once or not at all."""
        if _core.file_of(path) == os.fspath(path) and not os.fspath(path).lower().endswith(".svg"):
            raise ValueError(f"{os.fspath(path)}: a picture is saved as SVG, so its name must end in `.svg`")
        files.write(path, self._graph, columns=self._columns, directed=self._directed)

    @cached_property
    def svg(self) -> str:
        """The text of that file."""
        import tempfile  # which would slow every start

        with tempfile.TemporaryDirectory() as folder:
            self.save(path := os.path.join(folder, "picture.svg"))
            with open(path, encoding="utf-8") as file:
                return file.read()

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Picture of {self._graph.shape[0]} circles; `save` writes it as SVG>"


def cells_of(column: object, g: Graph, data: Any) -> list[float | str | None]:
    """A value for each vertex. A text names an attribute of the nodes of a NetworkX graph."""
    if isinstance(column, str) and interchange.is_graph(data):
        if not any(column in attributes for attributes in data.nodes.values()):
            raise KeyError(f"no node has the attribute {column!r}")
        column = dict(data.nodes(data=column))
    return tables.cells(column, g.nodes, g.order)


def colours(cells: list[float | str | None]) -> tuple[Dense, list[float | str | None] | None]:
    """Shades as floats, or else the number of each vertex's group and what the groups are."""
    if any(isinstance(cell, float) for cell in cells) and not any(isinstance(cell, str) for cell in cells):
        return programs.passed(Vector(np.array([math.inf if cell is None else cell for cell in cells]))), None
    numbers = {group: number for number, group in enumerate(dict.fromkeys(cells))}
    return programs.passed(Vector(np.array([numbers[cell] for cell in cells], np.int64))), list(numbers)


def sizes(cells: list[float | str | None]) -> Dense:
    """Sizes as floats. A vertex that has none is as small as can be."""
    if texts := [cell for cell in cells if isinstance(cell, str)]:
        raise TypeError(f"a size is a number, not {texts[0]!r}")
    return programs.passed(Vector(np.array([cell or 0 for cell in cells], float)))


def draw(
    graph: object,
    path: str | os.PathLike[str] | None = None,
    *,
    colour: object = None,
    size: object = None,
    seed: int = 0,
    directed: bool | None = None,
) -> Picture:
    """Lays a graph out by forces and labels its largest vertices. With a `path`, the picture is also saved there.

    `colour` and `size` have a value for each vertex: a vector, a dictionary, a series, a list, or the name of an
    attribute of a NetworkX graph. Floats are shades, and any other colours are groups. By default the colours show
    communities, and the sizes degrees. Another `seed` gives another layout. `directed=False` leaves out the arrows.

    Past 20,000 vertices the circles are communities.
    """
    g = Graph(graph)
    nothing = programs.passed(Matrix(shape=(0, 0), dtype=INT64))
    shades, groups = (nothing, None) if colour is None else colours(cells_of(colour, g, graph))
    areas = nothing if size is None else sizes(cells_of(size, g, graph))
    edges, shown, place, shades, areas, members = results(
        "_scene", g.drawn_weights, shades, areas, operator.index(seed)
    )

    nodes = Names(" ".join(str(node).splitlines()) for node in g.named(as_list(shown)))
    x, y = arrays.to_dense(*place).T
    columns = {
        "x": x,
        "y": y,
        "colour": as_list(shades) if groups is None else [groups[number] for number in as_list(shades)],
        "size": as_list(areas),
    }
    if len(nodes) < g.order:
        columns["members"] = as_list(members)
    picture = Picture(as_graph(edges, Labels((nodes, nodes))), columns, directed)
    if path is not None:
        picture.save(path)
    return picture
