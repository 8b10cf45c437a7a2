"""Data frames in and out, vectors by name, and columns in files."""

import datetime
import decimal
import math
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import blastoff as gb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest

TRIPS = {"from": ["b", "a", "b", "b", "c"], "to": ["a", "c", "a", "a", "c"], "km": [4, 2, 1, 3, 5]}

KINDS = {
    "mapping": dict,
    "pandas": pd.DataFrame,
    "categories": lambda data: pd.DataFrame(data).astype({"from": "category", "to": "category"}),
    "nullable": lambda data: pd.DataFrame(data).convert_dtypes(),
    "arrow-backed": lambda data: pd.DataFrame(data).convert_dtypes(dtype_backend="pyarrow"),
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "table": pa.table,
    "dictionary": lambda data: pa.table({key: pa.array(cells).dictionary_encode() for key, cells in data.items()}),
    "arrow-categories": lambda data: KINDS["dictionary"](data).to_pandas(types_mapper=pd.ArrowDtype),
    "stream": lambda data: pa.table(data).to_reader(max_chunksize=2),
}
any_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def edges(matrix: gb.Matrix) -> dict:
    return {(source, target): weight for source, target, weight in matrix.to_frame().itertuples(index=False)}


@any_kind
def test_any_frame_gives_its_graph(kind: Callable) -> None:
    graph = gb.Matrix.from_frame(kind(TRIPS), "from", "to", "km")
    assert (graph.nodes, graph.dtype) == (("b", "a", "c"), np.int64)
    assert edges(graph) == {("b", "a"): 8, ("a", "c"): 2, ("c", "c"): 5}
    assert gb.algorithms.shortest_paths(graph, "b")["c"] == 3


@any_kind
def test_a_null_is_refused_with_its_row(kind: Callable) -> None:
    for ids in ["a", None], [7, None]:
        with pytest.raises(ValueError, match="row 1 has no 'to'"):
            gb.Matrix.from_frame(kind({"from": [ids[0]] * 2, "to": ids}), "from", "to")
    gaps = {"from": [1, 2], "to": [2, 1], "weight": [3, None]}
    with pytest.raises(ValueError, match="row 1 has no 'weight'"):
        gb.Matrix.from_frame(kind(gaps), "from", "to")
    assert edges(gb.Matrix.from_frame(kind(gaps), "from", "to", missing=9)) == {(1, 2): 3, (2, 1): 9}


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("repeats", ["sum", "min", "max", "first", "last", "count"])
def test_repeats_merge_as_pandas_groups_them(tmp_path: Path, repeats: str, directed: bool) -> None:
    frame = pd.DataFrame(np.random.default_rng(1).integers(0, 9, (300, 3)), columns=["source", "target", "weight"])
    rows = frame
    if not directed:
        back = frame[frame.source != frame.target].rename(columns={"source": "target", "target": "source"})
        rows = pd.concat([frame, back]).sort_index(kind="stable")
    wanted = rows.groupby(["source", "target"]).weight.agg(repeats).to_dict()
    assert edges(gb.Matrix.from_frame(frame, directed=directed, repeats=repeats)) == wanted
    frame.to_csv(tmp_path / "g.csv", index=False)
    assert edges(gb.read(tmp_path / "g.csv", directed=directed, repeats=repeats)) == wanted


def test_sums_that_are_asked_for_are_lengths(tmp_path: Path) -> None:
    pd.DataFrame(TRIPS).to_csv(tmp_path / "g.csv", index=False)
    for graph in (
        gb.read(tmp_path / "g.csv", nodes=True, repeats="sum"),
        gb.Matrix.from_frame(TRIPS, "from", "to", "km", repeats="sum"),
    ):
        assert gb.algorithms.shortest_paths(graph, "b")["c"] == 10


def test_ids_keep_their_type_and_every_digit() -> None:
    def nodes(sources: object, targets: object, **options: object) -> tuple:
        return gb.Matrix.from_frame({"source": sources, "target": targets}, **options).nodes

    assert nodes(np.array([2**63 + 1], np.uint64), np.array([-5])) == (-5, 2**63 + 1)
    assert list(map(repr, nodes(np.array([10.0, 2.0]), np.array([2, 3])))) == ["2", "3", "10"]
    assert nodes([(0, 1)], ["x"]) == ((0, 1), "x")
    assert nodes([1], [1], bipartite=True) == ("source:1", "target:1")
    assert nodes(["a"], ["b"], nodes="cba") == ("c", "b", "a")
    assert nodes([], []) == ()


def test_narrow_weights_do_not_wrap_and_decimals_come_from_parquet(tmp_path: Path) -> None:
    ends = {"source": ["a", "a"], "target": ["b", "b"]}
    assert gb.Matrix.from_frame(ends | {"weight": np.array([100, 100], np.int8)})["a", "b"] == 200
    pa.parquet.write_table(pa.table(ends | {"weight": [decimal.Decimal("1.25")] * 2}), tmp_path / "g.parquet")
    assert gb.Matrix.from_frame(pa.parquet.read_table(tmp_path / "g.parquet"))["a", "b"] == 2.5


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (TRIPS, {}, "no columns called 'source'; it has 'from', 'to', 'km'"),
        (TRIPS, {"source": "from", "target": "to", "weight": "weight"}, "no columns called 'weight'"),
        (TRIPS, {"source": "from", "target": "to", "weight": "to"}, "row 0 is 'a', which is not a number"),
        (TRIPS, {"source": "from", "target": "to", "nodes": "ab"}, "'c' is not among the names"),
        (TRIPS, {"repeats": "mean"}, "must be one of"),
        ({"source": [1], "target": ["1"]}, {}, "both as a number and as text"),
        (pd.DataFrame({"source": [1], "target": [2], "weight": [datetime.timedelta(1)]}), {}, "not a number"),
        (pd.Series([1]), {}, "no columns called"),
        ([(1, 2)], {}, "expected a frame"),
    ],
)
def test_a_frame_that_is_no_graph_is_refused(frame: object, options: dict, cause: str) -> None:
    with pytest.raises((ValueError, TypeError), match=cause):
        gb.Matrix.from_frame(frame, **options)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_frames_go_back_by_name(library: str) -> None:
    graph = gb.Matrix(nx.les_miserables_graph())
    for directed in True, False:
        frame = graph.to_frame(directed=directed, library=library)
        assert len(frame) == (508 if directed else 254)
        assert gb.Matrix.from_frame(frame, directed=False).equals(graph)
    parents = gb.algorithms.bfs_parents(graph, "Valjean")
    frame = pa.table(parents.to_frame("parent", library=library)).to_pydict()
    assert dict(zip(frame["vertex"], frame["parent"], strict=True)) == parents.to_dict()
    with pytest.raises(ValueError, match="symmetric"):
        gb.Matrix([[0, 1], [2, 0]]).to_frame(directed=False)


def test_a_series_has_the_entries() -> None:
    series = gb.Vector([1.5, None, 0], nodes=[(0, 1), (0, 2), (1, 1)]).to_series("score")
    assert (series.name, series.to_dict()) == ("score", {(0, 1): 1.5, (1, 1): 0})
    assert gb.Vector([None, 4]).to_series().to_dict() == {1: 4}


def test_subscripts_take_names() -> None:
    scores = gb.Vector([3, None, 5], nodes=["Ann", "Bob", ("C", 1)])
    assert (scores["Ann"], scores["Bob"], scores[("C", 1)], scores[0]) == (3, None, 5, 3)
    assert scores[[("C", 1), "Ann"]].to_dict() == {("C", 1): 5, "Ann": 3}
    scores["Bob"] = 4
    del scores["Ann"]
    assert scores.to_list() == [None, 4, 5]
    with pytest.raises(KeyError, match="Di"):
        scores["Di"]

    graph = gb.Matrix.from_frame(TRIPS, "from", "to", "km")
    assert (graph["b", "a"], graph["a", :].to_dict()) == (8, {"c": 2})
    assert graph[pd.Series(["c", "a"]), ["c"]].to_list() == [[5], [2]]
    parents = gb.algorithms.bfs_parents(graph, "b")
    assert (parents["c"], parents.get("c"), parents[2]) == ("a", "a", 1)


def test_an_integer_subscript_is_a_position_and_get_goes_by_name() -> None:
    scores = gb.Vector([7, 8], nodes=[1, 0])
    assert (scores[0], scores.get(0)) == (7, 8)


def test_a_vector_is_ranked_and_totalled() -> None:
    scores = gb.Vector([2, math.nan, None, 5, 2], nodes="abcde")
    assert scores.top(3) == [("d", 5), ("a", 2), ("e", 2)]
    assert [name for name, _ in scores.sorted()] == list("aedb")
    assert [name for name, _ in scores.sorted(reverse=True)] == list("daeb")
    with gb.MinPlusSemiring:
        small = gb.Vector([100, None, 127], dtype=np.int8)
        assert (small.sum(), small.min(), small.max()) == (227, 100, 127)
    empty = gb.Vector(shape=3)
    assert (empty.sum(), empty.max(), empty.top()) == (0, None, [])


def test_columns_meet_the_graph_by_name(tmp_path: Path) -> None:
    graph = gb.Matrix.from_frame(TRIPS, "from", "to", "km")
    columns = {
        "rank": gb.Vector({"a": 0.5, "c": 2}, nodes="cab"),
        "team": pd.Series({"a": "=x", "b": None, "c": "y", "elsewhere": "z"}),
        "size": np.arange(3),
        "parent": gb.algorithms.bfs_parents(graph, "a"),
    }
    gb.write(tmp_path / "t.csv", graph, columns=columns)
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "vertex,rank,team,size,parent",
        '"b",,,0,',
        '"a",0.5,"\'=x",1,"a"',
        '"c",2,"y",2,"a"',
    ]
    gb.write(tmp_path / "g.graphml", graph, columns=columns, nodes="BAC")
    back = nx.read_graphml(tmp_path / "g.graphml")
    assert back.nodes["A"] == {"rank": 0.5, "team": "=x", "size": 1, "parent": "a"}
    assert back["B"]["A"] == {"weight": 8}
    with pytest.raises(ValueError, match="only the column has 1"):
        gb.write(tmp_path / "g.gexf", graph, columns={"rank": {1: 2}})


def test_a_notebook_shows_names_as_text() -> None:
    page = gb.Vector([1.5, None], nodes=["<i>$a$", "b"])._repr_html_()
    assert "<tr><th>&lt;i&gt;$a$</th><td>1.5</td></tr><tr><th>b</th><td>·</td></tr>" in page
    assert "mathjax_ignore" in page


def test_no_library_of_frames_is_imported_unless_it_is_asked_for() -> None:
    program = (
        "import sys, blastoff; blastoff.Matrix.from_frame({'source': [1], 'target': [2]});"
        "assert not {'pandas', 'polars', 'pyarrow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_python_and_numpy_sum_and_sort_a_vector():
    v = gb.Vector({"Ann": 3, "Cy": -1, "Di": 2}, nodes=["Ann", "Bob", "Cy", "Di"])
    assert (sum(v), max(v), sorted(v), list(v)) == (4, 3, [-1, 2, 3], v.to_series().tolist())
    assert [key in v for key in ("Ann", "Bob", "Ed", 3, 0)] == [True, False, False, False, False]
    assert [key in gb.Vector([5, None]) for key in (0, 1, 5, -2, "Ann")] == [True, False, False, False, False]
    assert (np.sum(v), np.max(-abs(v)), np.min(abs(v)), abs(v).min()) == (4, 0, 0, 1)
    assert list(gb.algorithms.bfs_parents(nx.path_graph("abc"), "a")) == ["a", "a", "b"]


def test_a_mask_is_not_taken_for_a_list_of_vertices():
    for algorithm in (gb.algorithms.projection, gb.algorithms.closeness_of):
        with pytest.raises(TypeError, match="list of vertices"):
            algorithm(nx.path_graph(3), gb.Vector([1, 0, 1]))


def test_a_frame_in_place_of_a_graph_is_sent_to_from_frame():
    with pytest.raises(TypeError, match="from_frame"):
        gb.algorithms.page_rank(pd.DataFrame({"source": ["Ann"], "target": ["Bob"]}))
