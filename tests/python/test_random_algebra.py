"""Random linear algebra gives the same numbers however it is regrouped and distributed.

Every number is a small multiple of 1/2, so that floats are exact, or is one at which distributing could go wrong:
`inf`, `nan`, or an integer whose products wrap. `BLASTOFF_SEEDS` sets how many programs of each kind are tried.
"""

import os
import random
from dataclasses import dataclass

import pytest
from numpy.testing import assert_allclose
from running import output

SIZES = {"n": 4, "m": 3}


@dataclass
class Kind:
    """What a program is made of."""

    numbers: list[str]
    semiring: str = "arithmetic"
    zero: str = "0"
    # A chain of products may be regrouped even if `inf` then cancels otherwise, so no kind has both with `inf`.
    has_signs: bool = True
    has_chains: bool = True
    vector_numbers: list[str] | None = None


KINDS = {
    "integers": Kind(["1", "2", "-3"]),
    "floats": Kind(["1.0", "0.5", "-2.0"]),
    "wrapping": Kind(["1", "-3", "4611686018427387905", "3037000500"]),
    "wrapping-in-floats": Kind(["1", "2", "3037000500"], has_signs=False, vector_numbers=["1.0", "0.5"]),
    "infinite-sums": Kind(["1.0", "-0.5"] * 6 + ["inf", "-inf", "(inf - inf)"], has_chains=False),
    "infinite-chains": Kind(["1.0", "0.5"] * 6 + ["inf", "(inf - inf)"], has_signs=False),
    "minplus": Kind(["0.0", "1.0", "-2.5"], "minplus", "inf"),
    "maxmin": Kind(["1", "2", "3"] * 4 + ["-1"], "maxmin"),
    "logical": Kind(["1", "1", "5"], "logical"),
    "gf2": Kind(["1", "1", "5"], "gf2"),
}


@dataclass
class Writer:
    kind: Kind
    dice: random.Random

    def literal(self, rows: int, columns: int, numbers: list[str]) -> str:
        def cell() -> str:
            return self.dice.choice(numbers) if self.dice.random() < 0.6 else self.kind.zero

        entries = "; ".join(", ".join(cell() for _ in range(columns)) for _ in range(rows))
        return f"opaque([{entries}])"

    def matrix(self, rows: str, columns: str, depth: int) -> str:
        def below(rows: str = rows, columns: str = columns) -> str:
            return self.matrix(rows, columns, depth - 1)

        if depth <= 0:
            return f"{self.dice.choice('AB')}{rows}{columns}"
        inner, number = self.dice.choice("nm"), self.dice.choice(self.kind.numbers)
        forms = [
            lambda: f"({below()} + {below()})",
            lambda: f"{below(columns, rows)}^T",
            lambda: f"(u{rows} * u{columns}^T)",
            lambda: f"({below()} .* {number})",
            lambda: f"({below()} .+ {number})",
            lambda: f"({below()} .* u{rows})",
            lambda: f"({below()} .+ u{columns}^T)",
            lambda: f"where(u{rows}, {below()}, {self.kind.zero})",
            lambda: f"abs({below()})",
        ]
        if self.kind.has_signs and self.kind.semiring == "arithmetic":
            forms += [lambda: f"({below()} - {below()})", lambda: f"(-{below()})"]
        if self.kind.has_chains:
            forms += [lambda: f"({below(rows, inner)} * {below(inner, columns)})"] * 5
            forms += [lambda: f"({below()})^{self.dice.choice(['2', '(argc() + 2)', 'argc()'])}"] * (rows == columns)
        return self.dice.choice(forms)()

    def statement(self) -> str:
        rows, columns = self.dice.choice("nm"), self.dice.choice("nm")
        large = self.matrix(rows, columns, self.dice.randint(1, 3))
        forms = ["({0}) * x{2}", "x{1}^T * ({0})", "sum({0})", "+%({0})", "plusColumnReduce({0})", "diag({0})"]
        forms += ["({0})[[2; 0], [1; 1]]", "({0})[1, 2]", "where(u{1}, ({0}) * x{2}, 0)"]
        forms += [
            "({0})[1, :]",
            "at({0}, [2; 0; 2], [1; 1; 0])",
            "trace({0})",
            "cumsum({0})",
            "reshape({0}, |{0}|[[1; 0]])",
        ]
        # Beside a `nan`, either side may win.
        forms += ["topPerRow({0}, 2)", "rowMax({0})", "rowMin({0})"] * ("inf" not in self.kind.numbers)
        return f"printM({self.dice.choice(forms).format(large, rows, columns)});"

    def program(self) -> list[str]:
        # A selection by a list that is not known keeps the compiler from folding the numbers.
        lines = ["def opaque(M) { return M[range(|M|[0] + argc()), range(|M|[1])]; }"]
        lines += ["def vector(v) { return v[range(|v|[0] + argc())]; }"]
        gaps = "" if self.kind.zero == "0" else " .+ 0.0"
        for rows, height in SIZES.items():
            for name, numbers in [("u", self.kind.numbers), ("x", self.kind.vector_numbers or self.kind.numbers)]:
                lines += [f"{name}{rows} = {self.literal(height, 1, numbers).replace('opaque', 'vector')};"]
            for columns, width in SIZES.items():
                for name in "AB":
                    plain = self.literal(height, width, self.kind.numbers)
                    lines += [f"M = {plain}{gaps}; {name}{rows}{columns} = {self.over_zero()};"]
        return [*lines, f"#{self.kind.semiring};", *(self.statement() for _ in range(12))]

    def over_zero(self) -> str:
        return "M" if self.kind.zero == "0" else "where(M .< inf .* (M .!= 0), M, inf)"


@pytest.mark.parametrize("seed", range(int(os.environ.get("BLASTOFF_SEEDS", "3"))))
@pytest.mark.parametrize("kind", KINDS)
def test_every_plan_gives_the_same_numbers(kind: str, seed: int) -> None:
    program = "\n".join(Writer(KINDS[kind], random.Random(f"{kind} {seed}")).program())
    wanted = output("-O0", "-e", program).split()
    for plans in (1, 2):
        found = output("--verify-each", "--random-plans", 2 * seed + plans, "-e", program).split()
        if kind == "wrapping-in-floats":
            assert_allclose(list(map(float, found)), list(map(float, wanted)), rtol=1e-9, err_msg=program)
        else:
            assert found == wanted, program


@pytest.mark.parametrize("number", ["inf", "inf - inf"])
def test_a_total_does_not_cancel_what_is_not_finite(number: str) -> None:
    inputs = (
        f"n = 200; L = I(n) - build(range(n), mod(range(n) .+ 1, n), 1.0, n); B = random(n, 2); B[0, 0] = {number};"
    )
    assert output("-e", inputs + "printM(sum(B * L)); printM((+%(B * L))[0]);") == "nan\nnan\n"


def test_a_diagonal_matrix_of_any_scale_has_an_inverse() -> None:
    assert output("-e", "printM(diag([1e-16; 1.0]) ^ -1);") == "1e16 0\n0 1\n"
