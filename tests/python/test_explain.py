"""Each piece of advice is followed, and must give the same answer for less. Then what a profile and a refusal say."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from running import BIN, error, jit, matrix, output

N, SIDE = 1500, 40

# `A` is a random graph, and `W` a grid with lengths, on which a path is improved many times.
INPUTS = """A = read(arg(0)); n = |A|[0]; x = random(n : 1, 1); y = random(n : 1, 2);
G = read(arg(1)); W = where(G, G, inf); s = Zero(|G|[0] : 1) .+ inf; s[0] = 0;
"""


class Rewording(NamedTuple):
    slow: str
    note: str
    advice: str
    quick: str


def loop(step: str) -> str:
    return f"#minplus; d = s; while (1) {{ {step} if (e == d) break; d = e; }} #arithmetic; printM(sum(d));"


NEAREST_FIRST = loop("e = d + W * d;")

REWORDINGS = {
    "not linear": Rewording(
        "printM(sum(abs(A * A - A) * x) - sum(where(A, 0, abs(A * A - A)) * x));",
        "the product on line 3 can have n×n entries",
        "where(M, A * B, 0)",
        "printM(sum(abs(where(A, A * A, 0) - A) * x));",
    ),
    "write": Rewording(
        "P = A * A; P[0, 0] = 1; printM(sum(A .* P));",
        "is stored whole because of the write on line 3",
        "mask it where it is made",
        "P = where(A, A * A, 0); P[0, 0] = 1; printM(sum(A .* P));",
    ),
    "clock": Rewording(
        "P = A * A; if (clock() >= 0) printM(sum(A .* P));",
        "the clock is read before its use on line 3",
        "mask it where it is made",
        "P = where(A, A * A, 0); if (clock() >= 0) printM(sum(A .* P));",
    ),
    "carried": Rewording(
        "P = A; for (i = 0; i < 2; i++) P = A * P; printM(sum(P * x));",
        "the loop on line 3 carries it",
        "`x = A * x`",
        "x = A * x; for (i = 0; i < 2; i++) x = A * x; printM(sum(x));",
    ),
    "branch": Rewording(
        "if (x[0] > 0.5) P = A * A; else P = A^T * A; printM(sum(P * x));",
        "it leaves the branch on line 3",
        "`A * B * x`",
        "if (x[0] > 0.5) z = A * A * x; else z = A^T * A * x; printM(sum(z));",
    ),
    "returned": Rewording(
        "def f(A, k) { if (k) f(A, k - 1); return A * A; } printM(sum(f(A, argc()) * x));",
        "a function that is not inlined returns it",
        "`A * B * x`",
        "def f(A, x, k) { if (k) f(A, x, k - 1); return A * A * x; } printM(sum(f(A, x, argc())));",
    ),
    "power": Rewording(
        "P = A^(argc() + 1); P[0, 0] = P[0, 0]; printM(sum(P * x));",
        "a power is computed by squaring",
        "`A^k * x`",
        "printM(sum(A^(argc() + 1) * x));",
    ),
    "squarings": Rewording(
        "A = A[0, 0, 300, 300] / 900; P = A;" + " P = P + P + P * P;" * 8 + " printM(sum(P * x[range(300)]));",
        "this formula is too long",
        "`(I(n) + A)^k`",
        "A = A[0, 0, 300, 300] / 900; x = x[range(300)]; printM(sum((I(300) + A)^256 * x - x));",
    ),
    "best of each row": Rewording(
        "P = A * A^T; write(arg(0) : '.out.mtx', P); printM(sum(topPerRow(P, 3)));",
        "is stored whole because",
        "`topPerRow(A * B, k)`",
        "printM(sum(topPerRow(A * A^T, 3)));",
    ),
    "broadcast": Rewording(
        "B = A .+ x; B[0, 0] = 1; printM(sum(A .* B));",
        "the broadcast on line 3 can have n×n entries, and is stored whole",
        "`where(A, A .+ h, 0)`",
        "B = where(A, A .+ x, 0); B[0, 0] = 1; printM(sum(A .* B));",
    ),
    "infinite background": Rewording(
        "h = 1 .+ random(|s|, 1); V = W .* h; #minplus; printM(sum(V * h));",
        "the broadcast on line 3 can have n×n entries",
        "`where(W .< inf, W .* h, inf)`",
        "h = 1 .+ random(|s|, 1); V = where(W .< inf, W .* h, inf); #minplus; printM(sum(V * h));",
    ),
    "background": Rewording(
        "V = where(G, G, 1e9); h = random(|s|, 1); #minplus; printM(sum(V * h));",
        "its background is not the semiring's zero",
        "`where(G, G, inf)`",
        "V = where(G, G, inf); h = random(|s|, 1); #minplus; printM(sum(V * h));",
    ),
    "square": Rewording(
        "printM(sum(((x .- y^T) .* (x .- y^T)) * x));",
        "the product with a vector on line 3 visits them all",
        "`x .* x .- 2 .* x .* y^T .+ (y .* y)^T`",
        "printM(sum((x .* x .- 2 .* x .* y^T .+ (y .* y)^T) * x));",
    ),
    "two products": Rewording(
        loop("e = d + W * d + W^T * d;"),
        "the loop on line 3 may improve each entry many times",
        "`x + (W + W^T) * x`",
        loop("e = d + (W + W^T) * d;"),
    ),
    "from the start": Rewording(loop("e = s + W * d;"), "not simply kept when better", "`x + W * x`", NEAREST_FIRST),
    "prints": Rewording(loop("e = d + W * d; print(' ');"), "this shows each round", "outside the loop", NEAREST_FIRST),
    "timed loop": Rewording(
        loop("e = d + W * d; if (clock() < 0) break;"), "this reads the clock", "outside the loop", NEAREST_FIRST
    ),
}


@pytest.fixture(scope="module")
def graphs(tmp_path_factory: pytest.TempPathFactory) -> list[Path]:
    folder, random = tmp_path_factory.mktemp("graphs"), np.random.default_rng(1)
    path = scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(SIDE, SIDE))
    grid = scipy.sparse.coo_array(scipy.sparse.kronsum(path, path))
    grid.eliminate_zeros()
    grid.data = random.integers(1, 1000, grid.nnz).astype(float)
    scipy.io.mmwrite(folder / "grid.mtx", grid)
    scipy.io.mmwrite(folder / "random.mtx", scipy.sparse.random_array((N, N), density=20 / N, rng=random))
    return [folder / "random.mtx", folder / "grid.mtx"]


def explained(program: str) -> str:
    return subprocess.check_output([BIN / "blastoff-opt", "--explain"], input=INPUTS + program, text=True)


class Profiled(NamedTuple):
    printed: str
    text: str
    rows: list[dict[str, str]]

    def total(self, column: str) -> int:
        """Over the rows of the program itself, and not of its inputs."""
        return sum(int(row[column].replace(",", "") or 0) for row in self.rows if ":3:" in row["place"])


def profiled(program: str, graphs: list[Path]) -> Profiled:
    done = jit("--profile", "-e", INPUTS + program, *graphs)
    text = done.stderr.decode()
    assert done.returncode == 0, text
    heading, *lines = text[text.index("place ") :].split("\n\n")[0].splitlines()
    ends = {name: heading.index(name) + len(name) for name in ("share", "calls", "visited", "made")}
    work = heading.index("work")
    rows = [
        {
            "place": line[:work].strip(),
            "work": line[work:].split("  ")[0],
            "ms": "".join(re.findall(r"\d+\.\d+", line[work : ends["share"]])),
            "calls": line[ends["share"] : ends["calls"]].strip(),
            "visited": line[ends["calls"] : ends["visited"]].strip(),
            "made": line[ends["visited"] : ends["made"]].strip(),
        }
        for line in lines
    ]
    return Profiled(done.stdout.decode(), text, rows)


@pytest.mark.parametrize("case", REWORDINGS.values(), ids=REWORDINGS)
def test_advice_is_equal_and_cheaper(case: Rewording, graphs: list[Path]) -> None:
    explanation = explained(case.slow)
    assert case.note in explanation and case.advice in explanation
    assert "remark" not in explanation and "kernel" not in explanation
    assert explained(case.quick).startswith("nothing in this program")
    slow, quick = profiled(case.slow, graphs), profiled(case.quick, graphs)
    assert matrix(quick.printed) == pytest.approx(matrix(slow.printed), rel=1e-9)
    assert any(1.5 * quick.total(it) < slow.total(it) for it in ("visited", "made")), slow.text + quick.text


def test_a_loop_with_no_better_wording_still_draws_a_note() -> None:
    explanation = explained(loop("e = d + W * d; e[0] = 0;"))
    assert "the loop on line 3 is not limited to what changed" in explanation and "help" not in explanation


def test_a_refusal_gives_the_same_advice_and_it_fits(graphs: list[Path]) -> None:
    slow = "printM(sum(A @ (A * A * A)));"
    quick = """t = 0; all = range(n);
        for (i = 0; i < n; i += 50) { r = range(i, i + 50); t += sum(A[r, all] @ (A[r, all] * A * A)); }
        printM(t);"""
    refusal = error("--max-memory", "4M", "-e", INPUTS + slow, *graphs)
    said = re.findall(r"(?:note|help): .*", explained(slow))
    assert len(said) == 2 and all(line in refusal for line in said) and "some rows `r` at a time" in refusal
    fitted = output("--max-memory", "4M", "-e", INPUTS + quick, *graphs)
    assert matrix(fitted) == pytest.approx(matrix(output("-e", INPUTS + slow, *graphs)))


def test_a_profile_says_why_a_plan_was_declined(graphs: list[Path]) -> None:
    program = "d = +%A; d[3] = 0; z = (A * A * A ./ {}) * x; z[3] = 0; printM(sum(z));"
    assert explained(program.format("d")).startswith("nothing")
    slow, quick = (profiled(program.format(divisor), graphs) for divisor in ("d", "where(d, d, 1)"))
    assert "divide by `where(d, d, 1)`" in slow.text and "help" not in quick.text
    assert matrix(quick.printed) == pytest.approx(matrix(slow.printed))
    assert 10 * quick.total("visited") < slow.total("visited")


@pytest.mark.parametrize(
    "program",
    [
        "printM(sum(A @ (A * A)) + sum((A - x * y^T)^3 * x) + (A * A)[3, 4]);",
        "X = random(n : 16, 1); for (i = 0; i < 3; i++) X = abs(A * A * X); printM(sum(X));",
        "printM(nnz(where(A, exp(x .+ y^T), 0)) + nnz(diag(x) * A * diag(y)) + nnz(A ./ +%A));",
        "B = random(600 : 600, 1) .> 0.99; P = where(B, B * B, 0); P[0, 0] = 1; printM(sum(P));",
        "printM(nnz(kron(I(600 + argc()), I(600))));",
        "printM(sum(sampleRows(A[:, range(n)]^T, 1)));",
        "for (i = 0; i < 20; i++) x = 0.85 .* A * x .+ 0.15; printM(sum(x));",
        "import 'graph'; printM(sum(pageRank(A)) + triangleCount(A) + sum(weakComponents(A)));",
    ],
)
def test_what_is_cheap_draws_no_note(program: str, graphs: list[Path]) -> None:
    assert explained(program) == "nothing in this program is known to be costly\n"
    assert "note" not in profiled(program, graphs).text


def test_a_profile_counts_entries(graphs: list[Path]) -> None:
    a = scipy.sparse.csr_array(scipy.io.mmread(graphs[1]))
    program = "P = G^T * G; P[0, 0] = 1; for (i = 0; i < n; i++) x[0] += P[i, i]; printM(x[0] + sum(P));"
    rows = {row["work"]: row for row in reversed(profiled(program, graphs).rows) if ":3:" in row["place"]}
    product = rows["matrix"]
    assert rows["merge writes"]["made"] == "1"
    assert product["made"] == f"{(a.T @ a).nnz:,}"
    assert int(product["visited"].replace(",", "")) == pytest.approx((np.diff(a.indptr) ** 2).sum(), rel=0.05)
    assert (rows["transpose"]["calls"], rows["transpose"]["made"]) == ("1", f"{a.nnz:,}")
    assert (rows["get entry"]["calls"], rows["get entry"]["ms"]) == (f"{N:,}", "")


def test_an_update_in_place_makes_only_what_it_adds(graphs: list[Path]) -> None:
    program = "v = Zero(n : 1); for (i = 0; i < 100; i++) v += build(i, 0, 1, n : 1) ~ clock(); printM(nnz(v));"
    updates = [row for row in profiled(program, graphs).rows if row["work"] == "update"]
    assert [(row["calls"], row["made"]) for row in updates] == [("100", "100")]


def test_a_profile_is_sorted_and_adds_up(graphs: list[Path]) -> None:
    profile = profiled("import 'graph'; printM(sum(pageRank(A)));", graphs)
    times = [float(row["ms"]) for row in profile.rows if row["ms"] and not row["place"].endswith("more")]
    assert times == sorted(times, reverse=True)
    assert any(re.search(r":3:\d+ > <graph/\w+>:\d+$", row["place"]) for row in profile.rows)
    assert f"{N * 20:,}" in [row["made"] for row in profile.rows if row["work"] == "read"]
    *parts, whole = re.findall(r"(?m)^([a-z ]+?) +([\d.]+) ms +\d+%$", profile.text)
    assert {"kernels", "compiling", "loading files", "transposing and converting"} <= {name for name, _ in parts}
    assert whole[0] == "total" and sum(float(time) for _, time in parts) == pytest.approx(float(whole[1]), abs=0.01)
