"""Files, BLAStoff functions and the algorithm library, from Python."""

import doctest
import math
from pathlib import Path

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.io
from blastoff import algorithms

_ = None


@pytest.mark.parametrize("suffix", ["mtx", "csv", "tsv"])
def test_a_file_keeps_entries_that_are_zero(tmp_path, suffix):
    matrix = gb.Matrix(([0.0, 1.0, -2.5], ([0, 1, 2], [1, 2, 0])))
    gb.write(tmp_path / f"graph.{suffix}", matrix)
    assert gb.read(tmp_path / f"graph.{suffix}").equals(matrix)
    assert gb.read(tmp_path / f"graph.{suffix}", bool, weights=False).to_list()[0] == [_, True, _]


def test_scipy_reads_what_is_written(tmp_path):
    gb.write(tmp_path / "a.mtx", gb.Matrix([[1, 0], [-3, 4]], dtype="int8", absent=0))
    assert scipy.io.mmread(tmp_path / "a.mtx").toarray().tolist() == [[1, 0], [-3, 4]]


@pytest.mark.parametrize(("value", "dtype"), [(2**60 + 1, "int64"), (0.5, "int64"), (300, "int8"), (-1, "uint64")])
def test_integers_are_read_exactly_or_not_at_all(tmp_path, value, dtype):
    gb.write(tmp_path / "a.mtx", gb.Matrix([[1, value]]))
    with pytest.raises(ValueError, match=rf"a.mtx: cannot read .* as {dtype}"):
        gb.read(tmp_path / "a.mtx", dtype)
    gb.write(tmp_path / "a.mtx", gb.Matrix([[0, 127]]))
    assert gb.read(tmp_path / "a.mtx", dtype).to_list() == [[0, 127]]


def test_names_of_vertices(tmp_path):
    (tmp_path / "in.csv").write_text("ann,bob,2\nbob,cy,3\n")
    graph = gb.read(tmp_path / "in.csv", nodes=True)
    assert algorithms.shortest_paths(graph, "ann").to_dict() == {"ann": 0, "bob": 2, "cy": 5}
    gb.write(tmp_path / "out.csv", graph.T)
    assert gb.read(tmp_path / "out.csv", nodes=graph.nodes).equals(graph.T)


def test_bad_files(tmp_path):
    (tmp_path / "bad.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n")
    with pytest.raises(ValueError, match=r"bad.mtx, line 3"):
        gb.read(tmp_path / "bad.mtx")
    for action in gb.read, gb.load, lambda path: gb.write(path, gb.Matrix([[1]])):
        with pytest.raises(FileNotFoundError):
            action(tmp_path / "missing" / "a.mtx")
        with pytest.raises(IsADirectoryError):
            action(tmp_path)


SOURCE = """
def twice(x) { return x + x; }
def step(W, d) { #minplus; return d + W^T * d; }
def shifted(A) { return A .+ 1; }
def show(text, x) { print(text); printM(x); }
def pick(v, i) { return v[i]; }
fail('statements are not run');
"""


@pytest.fixture
def program(tmp_path):
    (tmp_path / "program.bl").write_text(SOURCE)
    return gb.load(tmp_path / "program.bl")


def test_calls(program, capsys):
    assert (program.twice(4), program.twice(0.25)) == (8, 0.5)
    assert program.twice(gb.Vector([1, 0, 2])).to_list() == [2, _, 4]
    assert program.shifted(gb.Matrix([[0, -1], [2, 0]], absent=0)).to_list() == [[1, _], [3, 1]]
    lengths = gb.Matrix(([0], ([0], [1])), shape=(3, 3))
    assert program.step(lengths, gb.Vector(([0], [0]), shape=3), absent=math.inf).to_list() == [0, 0, _]
    assert program.show("é ", [[1, 2]]) is None
    assert capsys.readouterr().out.split() == ["é", "1", "2"]


def test_bad_calls(program, tmp_path):
    with pytest.raises(ValueError, match=r"(?s)row 5 is outside.*program.bl:6"):
        program.pick([1, 2], 5)
    with pytest.raises(TypeError, match=r"twice\(x\)"):
        program.twice()
    with pytest.raises(AttributeError, match="thrice"):
        program.thrice(1)
    (tmp_path / "wrong.bl").write_text("def f(x) { return y; }")
    with pytest.raises(gb.CompileError, match="wrong.bl:1"):
        gb.load(tmp_path / "wrong.bl")


GRAPH = nx.les_miserables_graph()


def edges(matrix):
    return {frozenset(edge) for edge in matrix.to_networkx().edges}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda g: algorithms.bfs_levels(g, "Cosette"), lambda g: nx.shortest_path_length(g, "Cosette")),
        (
            lambda g: algorithms.shortest_paths(g, "Javert"),
            lambda g: nx.shortest_path_length(g, "Javert", weight="weight"),
        ),
        (algorithms.pageRank, lambda g: nx.pagerank(g, tol=1e-12)),
        (
            lambda g: algorithms.personalised_page_rank(g, {"Marius": 1}),
            lambda g: nx.pagerank(g, personalization={"Marius": 1}, tol=1e-12, max_iter=1000),
        ),
        (lambda g: algorithms.hits(g)[1], lambda g: nx.hits(g)[1]),
        (lambda g: algorithms.katz(g, 0.01), lambda g: nx.katz_centrality_numpy(g, 0.01, weight="weight")),
        (algorithms.betweenness, lambda g: nx.betweenness_centrality(g.to_directed(), normalized=False)),
        (algorithms.closeness, nx.closeness_centrality),
        (lambda g: algorithms.closeness_of(g, ["Marius"]), lambda g: {"Marius": nx.closeness_centrality(g, "Marius")}),
        (algorithms.triangles, nx.triangles),
        (algorithms.clustering, nx.clustering),
        (algorithms.core_numbers, nx.core_number),
        (algorithms.weak_components, lambda g: dict.fromkeys(g, 0)),
        (algorithms.strong_components, lambda g: dict.fromkeys(g, 0)),
    ],
)
def test_scores_by_name(ours, theirs):
    assert ours(GRAPH).to_dict() == pytest.approx(theirs(GRAPH), abs=1e-6)


def test_subgraphs():
    assert edges(algorithms.k_core(GRAPH, 6)) == set(map(frozenset, nx.k_core(GRAPH, 6).edges))
    assert edges(algorithms.k_truss(GRAPH, 6)) == set(map(frozenset, nx.k_truss(GRAPH, 6).edges))
    assert edges(algorithms.subgraph(GRAPH, {"Marius": 1, "Cosette": 1})) == {frozenset(["Marius", "Cosette"])}
    assert algorithms.undirected([[5]]).nvals == 0
    forest = algorithms.minimum_spanning_forest(GRAPH).to_networkx(directed=False)
    assert forest.size("weight") == nx.minimum_spanning_tree(GRAPH).size("weight")


def test_other_algorithms():
    matrix = gb.Matrix(GRAPH)
    assert algorithms.triangle_count(matrix) == sum(nx.triangles(GRAPH).values()) // 3
    np.testing.assert_array_equal(algorithms.all_pairs_shortest_paths(matrix), nx.floyd_warshall_numpy(GRAPH))
    assert algorithms.top(algorithms.page_rank(matrix), 1)[0][0] == "Valjean"
    similar = algorithms.jaccard(matrix).to_networkx()["Marius"]["Cosette"]["weight"]
    assert similar == pytest.approx(next(nx.jaccard_coefficient(GRAPH, [("Marius", "Cosette")]))[2])
    chosen = [node for node, is_chosen in algorithms.maximal_independent_set(matrix).to_dict().items() if is_chosen]
    assert nx.is_dominating_set(GRAPH, chosen) and not GRAPH.subgraph(chosen).edges

    path = nx.path_graph(4, nx.DiGraph)
    assert algorithms.bfs_parents(path, 1).to_list() == [_, 1, 1, 2]
    assert algorithms.bfs_levels(path, [1, 3]).to_list() == [[_, _], [0, _], [1, _], [2, 0]]
    assert algorithms.betweenness_from(path, [0]).to_list() == [0, 2, 1, 0]
    labels = algorithms.label_propagation(nx.disjoint_union(*[nx.complete_graph(3)] * 2)).to_list()
    assert len(set(labels[:3])) == len(set(labels[3:])) == 1 and labels[0] != labels[3]


def test_a_tuple_is_several_vertices_unless_it_is_the_name_of_one():
    assert algorithms.bfs_levels(nx.grid_2d_graph(1, 2), (0, 1)).to_dict() == {(0, 0): 1, (0, 1): 0}
    assert algorithms.bfs_levels(nx.path_graph(2), (0, 1)).to_list() == [[0, 1], [1, 0]]


def test_the_version_is_the_workspace_s():
    assert f'version = "{gb.__version__}"' in (Path(__file__).parents[3] / "Cargo.toml").read_text()


def test_bad_graphs():
    with pytest.raises(ValueError, match="square"):
        algorithms.page_rank([[1, 2]])
    with pytest.raises(KeyError, match="Nobody"):
        algorithms.bfs_levels(GRAPH, "Nobody")
    with pytest.raises(ValueError, match="negative"):
        algorithms.shortest_paths(gb.Matrix([[0, -1], [-1, 0]], absent=0), 0)


def test_the_manual(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text().replace("```", "")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for text in manual, gb.__doc__:
        failed, attempted = runner.run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
        assert attempted and not failed
