"""Reading and writing files."""

import os
import threading
from pathlib import Path
from typing import Any

import blastoff as gb
import pytest
import scipy.io
from blastoff import algorithms

_: Any = None  # an absent entry


@pytest.mark.parametrize("suffix", ["mtx", "csv", "tsv"])
def test_a_file_keeps_entries_that_are_zero(tmp_path: Path, suffix: str) -> None:
    matrix = gb.Matrix(([0.0, 1.0, -2.5], ([0, 1, 2], [1, 2, 0])))
    gb.write(tmp_path / f"graph.{suffix}", matrix)
    assert gb.read(tmp_path / f"graph.{suffix}").equals(matrix)
    assert gb.read(tmp_path / f"graph.{suffix}", bool, weights=False).to_list()[0] == [_, True, _]


def test_scipy_reads_what_is_written(tmp_path: Path) -> None:
    gb.write(tmp_path / "a.mtx", gb.Matrix([[1, 0], [-3, 4]], dtype="int8", absent=0))
    assert scipy.io.mmread(tmp_path / "a.mtx").toarray().tolist() == [[1, 0], [-3, 4]]


@pytest.mark.parametrize(("value", "dtype"), [(2**60 + 1, "int64"), (0.5, "int64"), (300, "int8"), (-1, "uint64")])
def test_integers_are_read_exactly_or_not_at_all(tmp_path: Path, value: float, dtype: str) -> None:
    gb.write(tmp_path / "a.mtx", gb.Matrix([[1, value]]))
    with pytest.raises(ValueError, match=rf"a.mtx: cannot read .* as {dtype}"):
        gb.read(tmp_path / "a.mtx", dtype)
    gb.write(tmp_path / "a.mtx", gb.Matrix([[0, 127]]))
    assert gb.read(tmp_path / "a.mtx", dtype).to_list() == [[0, 127]]


def test_names_of_vertices(tmp_path: Path) -> None:
    (tmp_path / "in.csv").write_text("ann,bob,2\nbob,cy,3\n")
    graph = gb.read(tmp_path / "in.csv", nodes=True)
    assert algorithms.shortest_paths(graph, "ann").to_dict() == {"ann": 0, "bob": 2, "cy": 5}
    gb.write(tmp_path / "out.csv", graph.T)
    assert gb.read(tmp_path / "out.csv", nodes=["ann", "bob", "cy"]).equals(graph.T)


def test_bad_files(tmp_path: Path) -> None:
    (tmp_path / "bad.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n")
    with pytest.raises(ValueError, match=r"bad.mtx, line 3"):
        gb.read(tmp_path / "bad.mtx")
    for action in gb.read, gb.load, lambda path: gb.write(path, gb.Matrix([[1]])):
        with pytest.raises(FileNotFoundError):
            action(tmp_path / "missing" / "a.mtx")
        with pytest.raises(IsADirectoryError):
            action(tmp_path)


def test_keywords_declare_what_a_file_does_not_say(tmp_path: Path) -> None:
    (tmp_path / "staff.csv").write_text("Manager,Employee\nann,bob\n")
    with pytest.raises(ValueError, match="header=yes"):
        gb.read(tmp_path / "staff.csv")
    staff = gb.read(tmp_path / "staff.csv", nodes=True, source="Employee", target="Manager")
    assert list(staff.to_networkx().edges) == [("bob", "ann")]
    assert not gb.read(tmp_path / "staff.csv", header=True, directed=False).to_networkx().is_directed()


def test_each_call_reads_a_named_pipe_afresh(tmp_path: Path) -> None:
    os.mkfifo(pipe := tmp_path / "pipe")
    for weight in (1, 2):
        threading.Thread(target=pipe.write_text, args=[f"ann bob {weight}\nbob ann 0\n"]).start()
        assert gb.read(pipe, nodes=True)[0, 1] == weight
