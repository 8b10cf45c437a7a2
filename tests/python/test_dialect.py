"""The graphblas dialect. `BLASTOFF_CHAINS` and `BLASTOFF_DAMAGES` say how many random files to try."""

import os
import random
import re
import runpy
import subprocess

import pytest
from dialect_chains import Chain
from running import BIN, ROOT, output


@pytest.mark.parametrize("seed", range(int(os.environ.get("BLASTOFF_CHAINS", 60))))
def test_chain_agrees_with_python_graphblas(seed: int) -> None:
    chain = Chain(seed, length=20)
    for flags in ([], ["-O0"], ["--random-plans", str(seed)]):
        lines = output("--verify-each", *flags, "-", stdin=str(chain).encode()).splitlines()
        found = [[float(word) for word in re.findall("[^(), ]+", line.split("=")[-1])] for line in lines]
        assert found == [pytest.approx(numbers, rel=1e-5) for numbers in chain.printed], f"{flags}\n{chain}"


def test_the_reference_of_ops_is_up_to_date() -> None:
    page = runpy.run_path(str(ROOT / "dialects" / "document.py"))["page"]()
    assert page == (ROOT / "docs" / "dialect.md").read_text(), "run `python3 dialects/document.py`"


@pytest.mark.parametrize("name", ["september-2021", "upstream", "random", "references"])
def test_a_damaged_file_is_lowered_or_refused_at_one_of_its_lines(name: str) -> None:
    """Words are dropped, repeated and swapped for others of their sort, so that many files still parse."""
    source = (ROOT / "tests" / "run" / "dialect" / f"{name}.mlir").read_text()
    words, chance, pieces = re.split(r"([%#!@]?[\w.]+)", re.sub("//.*", "", source)), random.Random(name), []
    for _ in range(int(os.environ.get("BLASTOFF_DAMAGES", 50))):
        damaged, place = words.copy(), chance.randrange(len(words))
        akin = [word for word in words if word[:1] == words[place][:1]]
        damaged[place] = chance.choice(["", words[place] * 2, chance.choice(words), *chance.choices(akin, k=7)])
        pieces.append("".join(damaged))
    for piece in pieces:
        command = [str(BIN / "blastoff-opt"), "-x", "mlir", "--graphblas-lower"]
        done = subprocess.run(command, input=piece, capture_output=True, text=True, timeout=60, check=False)
        lines = [int(line) for line in re.findall(r"--> <stdin>:(\d+)", done.stderr)]
        assert done.returncode == bool(lines) and "internal error" not in done.stderr, f"{done.stderr}\n{piece}"
        assert all(line <= piece.count("\n") + 1 for line in lines)
