"""Other tools' formats: what NetworkX and igraph write is read, and they read what is written."""

import csv
import math
from collections.abc import Callable
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from running import error, matrix, output

NAMES = ["Ann Lee", "R&D", "Zoë", "<b>", "o'clock", "李", "7up", "lone"]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def sample(directed: bool, names: list = NAMES) -> nx.Graph:
    graph = nx.gnm_random_graph(len(names) - 1, 12, seed=3, directed=directed)
    graph.add_edge(2, 2)
    graph.add_node(len(names) - 1)
    nx.set_edge_attributes(graph, {edge: (at + 1) / 4 for at, edge in enumerate(graph.edges)}, "weight")
    return nx.relabel_nodes(graph, dict(enumerate(names)))


def read(path: Path) -> tuple[list[str], np.ndarray]:
    return output("-e", "print(vertices(arg(0)));", path).splitlines(), matrix(
        output("-e", "printM(read(arg(0)));", path)
    )


def with_igraph(graph: nx.Graph, path: Path) -> None:
    converted = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    converted.write(str(path))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("extension", "write"),
    [
        ("graphml", nx.write_graphml),
        ("graphml.gz", nx.write_graphml),
        ("gexf", nx.write_gexf),
        ("gml", nx.write_gml),
        ("net", nx.write_pajek),
        ("graphml", with_igraph),
        ("gml", with_igraph),
        ("net", with_igraph),
    ],
)
def test_what_other_tools_write_is_read(tmp_path: Path, extension: str, write: Callable, directed: bool) -> None:
    graph, path = sample(directed), tmp_path / f"g.{extension}"
    write(graph, path)
    names, weights = read(path)
    assert names == NAMES
    assert_array_equal(weights, nx.to_numpy_array(graph))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_integer_nodes_keep_their_positions_and_parallel_edges_add_up(tmp_path: Path, write: Callable) -> None:
    graph = nx.MultiDiGraph([(2, 0, {"weight": 1.5}), (2, 0, {"weight": np.float64(2)}), (0, 1)])
    write(graph, tmp_path / "g")
    assert_array_equal(read(tmp_path / "g")[1], [[0, 1, 0], [0, 0, 0], [3.5, 0, 0]])


def test_an_adjacency_list_and_a_flow_problem_are_read(tmp_path: Path) -> None:
    graph = sample(True, list("abcdefgh"))
    nx.write_adjlist(graph, tmp_path / "g.adjlist")
    names, edges = read(tmp_path / "g.adjlist")
    assert_array_equal(edges, nx.to_numpy_array(graph, names, weight=None))
    assert len(names) == len(graph)

    igraph.Graph.from_networkx(graph).write_dimacs(str(tmp_path / "g.max"), 0, 1, "weight")
    assert_array_equal(read(tmp_path / "g.max")[1], nx.to_numpy_array(graph))


def by_igraph(path: Path) -> nx.Graph:
    graph = igraph.Graph.Read_GraphML(str(path))
    # Its parser leaves every `&` in an XML attribute as `&#38;`.
    graph.vs["id"] = [name.replace("&#38;", "&") for name in graph.vs["id"]]
    return graph.to_networkx(vertex_attr_hashable="id")


WITH_COLUMNS = """
    names = vertices(arg(0)); A = read(arg(0)); n = |A|[0];
    write(arg(1), A, names, 'strength', +%A, '<number>', range(n), 'far', where(range(n), inf, 0));
"""


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("extension", "load"),
    [
        ("graphml", nx.read_graphml),
        ("gexf", nx.read_gexf),
        ("graphml", by_igraph),
    ],
)
def test_other_tools_read_a_graph_with_scores(tmp_path: Path, extension: str, load: Callable, directed: bool) -> None:
    graph = sample(directed)
    nx.write_gml(graph, tmp_path / "in.gml")
    output("-e", WITH_COLUMNS, tmp_path / "in.gml", tmp_path / f"out.{extension}")
    back, weights = load(tmp_path / f"out.{extension}"), nx.to_numpy_array(graph)
    assert (list(back), back.is_directed()) == (NAMES, directed)
    assert_array_equal(nx.to_numpy_array(back), weights)
    for number, name in enumerate(NAMES):
        wanted = {"strength": weights[number].sum(), "<number>": number, "far": math.inf if number else 0}
        assert {heading: back.nodes[name][heading] for heading in wanted} == wanted


def test_columns_make_a_table(tmp_path: Path) -> None:
    path = tmp_path / "t.tsv"
    output("-e", "write(arg(0), [0->1], 'big', [9007199254740993; 0], 'half', [1; 2] / 2);", path)
    with path.open() as file:
        rows = list(csv.reader(file, delimiter="\t"))
    assert rows == [["vertex", "big", "half"], ["0", "9007199254740993", "0.5"], ["1", "0", "1"]]
    output("-e", "write(arg(0), 1, \"a\\n\", 'x', 5);", path)
    assert path.read_text() == 'vertex\tx\n"a"\t5\n'


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (", [0->1], 'a', [1; 2; 3]", "the column `a` has 3 rows, and the matrix 2"),
        (", [0->1], 'a', [1, 2]", "what follows a heading must be a column"),
        (', [0->1], "a\\nb\\n", [1; 2]', "a heading is one line of text"),
        ("", "`write` takes 2 to 67 arguments"),
    ],
)
def test_a_column_that_does_not_fit_is_refused(tmp_path: Path, arguments: str, cause: str) -> None:
    assert cause in error("-e", f"write(arg(0){arguments});", tmp_path / "t.csv")
    assert not list(tmp_path.iterdir())
