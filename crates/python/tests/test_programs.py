"""Calling the functions of a BLAStoff file."""

import math
from pathlib import Path
from typing import Any

import blastoff as gb
import pytest

_: Any = None  # an absent entry

SOURCE = """
def twice(x) { return x + x; }
def step(W, d) { #minplus; return d + W^T * d; }
def shifted(A) { return A .+ 1; }
def show(text, x) { print(text); printM(x); }
def pick(v, i) { return v[i]; }
fail('statements are not run');
"""


@pytest.fixture
def program(tmp_path: Path) -> Any:
    (tmp_path / "program.bl").write_text(SOURCE)
    return gb.load(tmp_path / "program.bl")


def test_calls(program: Any, capsys: pytest.CaptureFixture[str]) -> None:
    assert (program.twice(4), program.twice(0.25)) == (8, 0.5)
    assert program.twice(gb.Vector([1, 0, 2])).to_list() == [2, _, 4]
    assert program.shifted(gb.Matrix([[0, -1], [2, 0]], absent=0)).to_list() == [[1, _], [3, 1]]
    lengths = gb.Matrix(([0], ([0], [1])), shape=(3, 3))
    assert program.step(lengths, gb.Vector(([0], [0]), shape=3), absent=math.inf).to_list() == [0, 0, _]
    assert program.show("é ", [[1, 2]]) is None
    assert capsys.readouterr().out.split() == ["é", "1", "2"]


def test_bad_calls(program: Any, tmp_path: Path) -> None:
    with pytest.raises(ValueError, match=r"(?s)row 5 is outside.*program.bl:6"):
        program.pick([1, 2], 5)
    with pytest.raises(TypeError, match=r"twice\(x\)"):
        program.twice()
    with pytest.raises(AttributeError, match="thrice"):
        program.thrice(1)
    (tmp_path / "wrong.bl").write_text("def f(x) { return y; }")
    with pytest.raises(gb.CompileError, match="wrong.bl:1"):
        gb.load(tmp_path / "wrong.bl")


def test_an_unsigned_number_does_not_wrap(program: Any) -> None:
    assert program.pick(gb.Vector([2**63 - 1], dtype="uint64"), 0) == 2**63 - 1
    with pytest.raises(OverflowError, match=str(2**63)):
        program.pick(gb.Vector([2**63], dtype="uint64"), 0)
