"""The `%%blastoff` cell, in IPython."""

import math
import os
import re
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


@pytest.fixture
def shell(tmp_path: Path) -> Iterator[InteractiveShell]:
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path), colors="nocolor")
    shell.run_cell("%load_ext blastoff").raise_error()
    yield shell
    shell.cleanup()
    InteractiveShell.clear_instance()


def cell(shell: InteractiveShell, text: str, options: str = "") -> object:
    outcome = shell.run_cell(f"%%blastoff {options}\n{text}")
    outcome.raise_error()
    return outcome.result


def test_values_cross_both_ways(shell: InteractiveShell) -> None:
    shell.push({"A": gb.Matrix([[0, 2], [3, 0]]), "v": np.array([1.5, 1.0]), "k": 2, "half": 0.5, "name": "é"})
    shell.push({"S": scipy.sparse.eye_array(2), "rows": [[1, 1]], "yes": True})
    cell(shell, "B = A^k; w = half .* S * A * v; total = rows * w + yes; size = |name|[0]; nothing = [];")
    B, w, total, size, nothing = (shell.user_ns[name] for name in ["B", "w", "total", "size", "nothing"])
    assert (type(B), B.dtype, B.nvals, B[0, 0]) == (gb.Matrix, np.int64, 2, 6)
    assert (type(w), w.to_list()) == (gb.Vector, [1.0, 2.25])
    assert (total, size, nothing.shape) == (4.25, 2, (0, 0))
    assert cell(shell, "sum(nothing : w)") == 3.25


def test_only_what_a_cell_changes_is_bound_anew(shell: InteractiveShell) -> None:
    kept, written = gb.Vector([1, 2], dtype=np.int8), gb.Vector([3, 4])
    shell.push({"kept": kept, "written": written, "skipped": "as it was"})
    cell(shell, "def set(v, x) { v[0] = x[1]; } set(written, kept); if (argc()) skipped = 1;")
    assert shell.user_ns["kept"] is kept
    assert shell.user_ns["skipped"] == "as it was"
    assert (shell.user_ns["written"].to_list(), written.to_list()) == ([2, 4], [3, 4])


def test_functions_and_the_semiring_last(shell: InteractiveShell, capsys: pytest.CaptureFixture[str]) -> None:
    assert cell(shell, "import 'graph';\ndef twice(x) { #_; return x * x; }\n#minplus;") is None
    assert cell(shell, "print('é');") is None
    assert capsys.readouterr().out == "é"
    assert cell(shell, "twice(triangleCount([0->1; 1->2; 2->0]))") == 2


def test_a_background_lasts_until_python_changes_the_container(shell: InteractiveShell) -> None:
    cell(shell, "n = 1000000; full = !I(n); d = where([1; 0; 0], 0, inf);")
    assert cell(shell, "sum(full)") == 10**12 - 10**6
    assert shell.user_ns["d"][1] == math.inf
    cell(shell, "e = d;", "--absent inf")
    assert (shell.user_ns["e"].nvals, shell.user_ns["e"][0]) == (1, 0)
    assert cell(shell, "e[2]") == math.inf
    shell.run_cell("e[1] = 5")
    assert (cell(shell, "sum(e)"), cell(shell, "e[2]", "--absent inf")) == (5, math.inf)


def test_integers_stay_integers_beside_an_infinite_absent(shell: InteractiveShell) -> None:
    for options in "--absent inf", "--absent -inf", "--absent=0.5":
        counts = cell(shell, "range(3)", options)
        assert (counts.dtype, counts.nvals, counts.to_list()) == (np.int64, 3, [0, 1, 2])


@pytest.mark.parametrize("options", ["--absent", "--absent nan", "--absent none", "x = 1;"])
def test_wrong_options(shell: InteractiveShell, options: str) -> None:
    with pytest.raises(UsageError, match="takes only `--absent NUMBER`"):
        cell(shell, "1", options)


def test_vertices_meet_by_name(shell: InteractiveShell) -> None:
    shell.push({"G": nx.DiGraph([("a", "b"), ("b", "c")]), "x": gb.Vector({"c": 1, "b": 20, "a": 300}, nodes="cba")})
    cell(shell, "y = G * x;")
    assert cell(shell, "y + x").to_dict() == {"a": 320, "b": 21, "c": 1}


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("v[0] = 9;\nv = v +;", gb.CompileError, "<cell 1>:2:"),
        ("v[0] = 9; #minplus; v[5]", ValueError, "row 5 is outside"),
        ("v = random(1000000, 1);", MemoryError, "memory"),
        ("v = math;", gb.CompileError, "cannot use Python's `math`: a module is no matrix"),
    ],
)
def test_an_error_changes_nothing(
    shell: InteractiveShell, capsys: pytest.CaptureFixture[str], text: str, kind: type, message: str
) -> None:
    shell.push({"v": gb.Vector([1, 2]), "math": math})
    assert type(shell.run_cell(f"%%blastoff\n{text}").error_in_exec) is kind
    shown = capsys.readouterr().out
    assert message in shown
    assert "_cells.py" not in shown
    assert cell(shell, "math = 1; sum(v) + math") == 4


def test_a_warning_is_shown_once(shell: InteractiveShell, capsys: pytest.CaptureFixture[str]) -> None:
    cell(shell, "def f(A) { print(nnz(A) : 'x'); }")
    cell(shell, "f(One(8))")
    assert capsys.readouterr().err.count("warning: `print` writes this number as a byte") == 1


def test_an_interrupt_changes_nothing(shell: InteractiveShell, request: pytest.FixtureRequest) -> None:
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    shell.push({"v": gb.Vector([1, 2])})
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    assert type(shell.run_cell("%%blastoff\nwhile (1) v = v .+ 1;").error_in_exec) is KeyboardInterrupt
    assert cell(shell, "sum(v)") == 3


def test_the_manual(shell: InteractiveShell) -> None:
    page = (Path(__file__).parents[3] / "docs" / "prompt.md").read_text()
    for exchange in re.search(r"```ipython\n(.*?)\n```", page, re.DOTALL)[1].split("\n\n"):
        typed, *shown = re.split(r"\nOut\[\d+\]: ", exchange)
        outcome = shell.run_cell(re.sub(r"(?m)^(In \[\d+\]| {3}\.{3}): ", "", typed))
        outcome.raise_error()
        assert [repr(outcome.result)] == (shown or ["None"])
