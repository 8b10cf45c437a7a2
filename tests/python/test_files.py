"""Files through the real tools: what SciPy writes is read, and what is written SciPy and spreadsheets read."""

import csv
import gzip
import os
import pty
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal
from running import BIN, error, matrix, output


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("general", 0), ("symmetric", 1), ("skew-symmetric", -1)])
@pytest.mark.parametrize("element", [float, int])
def test_matrix_market_goes_both_ways(tmp_path: Path, layout: type, symmetry: str, sign: int, element: type) -> None:
    half = (scipy.sparse.random_array((9, 9), density=0.3, rng=1).toarray() * 100).astype(element)
    wanted = half + sign * half.T
    scipy.io.mmwrite(tmp_path / "in.mtx", layout(wanted), symmetry=symmetry)
    program = "A = read(arg(0)); printM(A); write(arg(1), A .- 1);"
    assert_array_equal(matrix(output("-e", program, tmp_path / "in.mtx", tmp_path / "out.mtx")), wanted)
    assert_array_equal(scipy.io.mmread(tmp_path / "out.mtx").toarray(), wanted - 1)


@pytest.mark.parametrize("semiring", ["arithmetic", "minplus", "maxplus", "maxmin"])
@pytest.mark.parametrize("suffix", ["mtx", "csv", "tsv"])
def test_a_matrix_comes_back_under_its_semiring(tmp_path: Path, semiring: str, suffix: str) -> None:
    program = f"#{semiring}; write(arg(0), [0, inf; -inf, 0.1]); printM(read(arg(0)));"
    assert output("-e", program, tmp_path / f"g.{suffix}") == "0 inf\n-inf 0.1\n"


def test_a_large_file_is_read_alike_on_any_number_of_threads(tmp_path: Path) -> None:
    edges = np.random.default_rng(1).integers(1, 5000, size=(400_000, 3))
    np.savetxt(tmp_path / "g.txt", edges, fmt="%d")
    program = "A = read(arg(0)); printM(range(|A|[0])^T * A * One(|A|[0] : 1));"
    for threads in (1, 3):
        assert output("--threads", threads, "-e", program, tmp_path / "g.txt") == f"{edges[:, 0] @ edges[:, 2]}\n"


def test_standard_input_serves_both_names_and_edges() -> None:
    program = "names = vertices('-'); print(names); printM(read('-', names));"
    assert output("-e", program, stdin=gzip.compress(b"30 4 2.5\n")) == "4\n30\n0 0\n2.5 0\n"


def test_names_reach_a_spreadsheet_as_text(tmp_path: Path) -> None:
    output("-e", r"""write(arg(0), [1; 0], "=2+2\na, \"b\"\n");""", tmp_path / "r.csv")
    with (tmp_path / "r.csv").open() as file:
        assert list(csv.reader(file)) == [["vertex", "value"], ["'=2+2", "1"], ['a, "b"', "0"]]


def test_a_fault_names_the_file_and_its_line(tmp_path: Path) -> None:
    (tmp_path / "g.txt").write_text("0 1 0.5\n1 0 heavy\n")
    assert "g.txt, line 2: the weight `heavy` is not a number" in error("-e", "read(arg(0));", tmp_path / "g.txt")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_names_survive_graphviz(tmp_path: Path) -> None:
    output("-e", r'write(arg(0), [0->1], "%3\n50% &amp; \\N\n");', tmp_path / "g.dot")
    picture = subprocess.run(["dot", "-Tsvg", tmp_path / "g.dot"], capture_output=True, check=True).stdout
    assert [text.text for text in ET.fromstring(picture).findall(".//{*}text")] == ["%3", r"50% &amp; \N"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%%MatrixMarket matrix array real general\n100000 100000\n1\n", "promises 10000000000 entries"),
        (b"0 4000000000\n", "line 1: the id 4000000000"),
        (gzip.compress(b"# endless\n" * 1_000_000) * 200, "expands more than 200 times"),
    ],
    ids=["promise", "id", "gzip"],
)
def test_a_file_that_asks_for_too_much_is_refused_in_little_memory(
    tmp_path: Path, content: bytes, message: str
) -> None:
    (tmp_path / "g").write_bytes(content)
    assert message in error("--max-memory", "50M", "-e", "read(arg(0));", tmp_path / "g")


def test_a_slow_load_shows_progress_on_a_terminal_alone() -> None:
    command = f"{{ yes 0 1 | head -n 50000; sleep 1.5; echo 0 1; }} | '{BIN}/blastoff-jit' run -e \"read('-');\""
    screen, terminal = pty.openpty()
    with subprocess.Popen(command, shell=True, stderr=terminal) as shown:
        assert subprocess.run(command, shell=True, capture_output=True, check=True).stderr == b""
    os.write(terminal, b".")
    assert shown.returncode == 0
    assert b"reading standard input" in os.read(screen, 4096)
