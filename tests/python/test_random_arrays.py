"""Random programs of the library's functions on rows, pairs and shapes give what NumPy does.

Each expression is written in BLAStoff and computed here side by side. Every number is a small multiple of 1/2, so that
floats are exact. `BLASTOFF_SEEDS` sets how many programs are tried.
"""

import os
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from running import Array, matrix, output

# A selection by a list that is not known keeps the compiler from folding the numbers, and from knowing the shape.
DEFINITIONS = """
def opaque(M) { return M[range(|M|[0] + argc()), range(|M|[1] + argc())]; }
def both(a, b) { return b, a; }
def first(a, b) { b, a = both(a, b); return a; }
def row(a, i, v) { a[i, :] = v; return a; }
"""


@dataclass
class Semiring:
    plus: np.ufunc
    times: np.ufunc


SEMIRINGS = {
    "arithmetic": Semiring(np.add, np.multiply),
    "maxmin": Semiring(np.maximum, np.minimum),
    "minplus": Semiring(np.minimum, np.add),
    "logical": Semiring(np.logical_or, np.logical_and),
    "gf2": Semiring(np.logical_xor, np.logical_and),
}
DEFINITIONS += "".join(
    f"def {function}_{name}({parameters}) {{ #{name}; return {function}({parameters}); }}\n"
    for name in SEMIRINGS
    for function, parameters in [("cumsum", "a"), ("trace", "a"), ("kron", "a, b")]
)

# The text of an expression, and its value.
Expression = tuple[str, Array]


def literal(values: Array) -> str:
    return "[" + "; ".join(", ".join(f"{value:g}" for value in row) for row in values) + "]"


def top_per_row(a: Array, k: int) -> Array:
    kept = np.zeros_like(a)
    for row, out in zip(a, kept, strict=True):
        best = [column for column in np.argsort(-row, kind="stable") if row[column]][:k]
        out[best] = row[best]
    return kept


@dataclass
class Writer:
    dice: random.Random

    def numbers(self, rows: int, columns: int, choices: list[float]) -> Array:
        return np.array(self.dice.choices(choices, k=rows * columns), float).reshape(rows, columns)

    def leaf(self, rows: int, columns: int) -> Expression:
        values = self.numbers(rows, columns, self.dice.choice([[0, 1], [0, 0, 0, 1, 2, -3], [0, 0, 0.5, -1.5, 2]]))
        text = self.dice.choice(["{}", "opaque({})"]).format(literal(values))
        return self.dice.choice(
            [(text, values), (text, values), (f"({text} .+ 2)", values + 2), (f"(!{text})", 1.0 * (values == 0))]
        )

    def expression(self, rows: int, columns: int, depth: int) -> Expression:
        if depth == 0:
            return self.leaf(rows, columns)
        dice, name = self.dice, self.dice.choice(list(SEMIRINGS))
        ring, other = SEMIRINGS[name], dice.randint(1, 6)

        def below(height: int = rows, width: int = columns) -> Expression:
            return self.expression(height, width, depth - 1)

        def divisor(size: int) -> int:
            return dice.choice([it for it in range(1, size + 1) if size % it == 0])

        def made(text: str, function: Callable[..., Array], *operands: Expression) -> Expression:
            value = np.asarray(function(*(it[1] for it in operands)), float).reshape(rows, columns)
            return text.format(*(it[0] for it in operands)), value

        def indices(height: int, width: int, bound: int) -> Expression:
            values = self.numbers(dice.choice([height, height, 1]), width, list(range(bound)))
            return dice.choice(["{}", "opaque({})"]).format(literal(values)), values

        def at() -> Expression:
            source, r = below(other, 4), self.numbers(rows, columns, list(range(other)))
            c = indices(rows, dice.choice([columns, 1]), 4)
            return made("at({}, {}, {})", lambda a, r, c: a[r.astype(int), c.astype(int)], source, (literal(r), r), c)

        def kron() -> Expression:
            m, n = divisor(rows), divisor(columns)
            operands = below(rows // m, columns // n), below(m, n)
            return made(
                f"kron_{name}({{}}, {{}})", lambda a, b: ring.times.outer(a, b).transpose(0, 2, 1, 3), *operands
            )

        def with_row(a: Array, v: Array) -> Array:
            return np.vstack([a[:-1], v])

        height, k, picked = divisor(rows * columns), dice.randint(0, 4), [dice.randrange(other) for _ in range(rows)]
        forms = [
            at,
            kron,
            lambda: made("({} * {})", np.matmul, below(rows, other), below(other, columns)),
            lambda: made("({} + {})", np.add, below(), below()),
            lambda: made("where({}, 0, {})", lambda m, a: np.where(m, 0, a), below(), below()),
            lambda: made("{}^T", np.transpose, below(columns, rows)),
            lambda: made(f"topPerRow({{}}, {k})", lambda a: top_per_row(a, k), below()),
            lambda: made(
                f"topPerRow({{}} * {{}}^T, {k})",
                lambda a, b: top_per_row(a @ b.T, k),
                below(rows, other),
                below(columns, other),
            ),
            lambda: made(f"reshape({{}}, {rows} : {columns})", np.ravel, below(height, rows * columns // height)),
            lambda: made(f"cumsum_{name}({{}})", ring.plus.accumulate, below()),
            lambda: made(f"{{}}[{literal(np.c_[picked])}, :]", lambda a: a[picked], below(other)),
            lambda: made(f"row({{}}, {rows - 1}, {{}})", with_row, below(), below(1)),
            lambda: made("first({}, {})", lambda a, _: a, below(), self.leaf(2, 3)),
            lambda: made("sign({})", np.sign, below()),
            lambda: made("round({})", np.round, below()),
            lambda: made(
                "pow(sign({}) .* 2, round({}) .> 0)",
                lambda a, b: (np.sign(a) * 2) ** (np.round(b) > 0),
                below(),
                below(1),
            ),
            *(
                lambda f=f: made(f"round(4 .* {f}({{}}))", lambda a: np.round(4 * getattr(np, f)(a)), below())
                for f in ("sin", "cos", "tanh")
            ),
        ]
        of_columns = [
            lambda: made("rowMin({})", lambda a: a.min(1), below(rows, other)),
            lambda: made("rowMax({})", lambda a: a.max(1), below(rows, other)),
            lambda: made("renumber({})", lambda v: np.unique(v, return_inverse=True)[1], below()),
            lambda: made(f"{{}}[:, {other - 1}]", lambda a: a[:, -1], below(rows, other)),
            # A row with one entry leaves no choice.
            lambda: made(
                f"sampleRows(topPerRow(abs({{}}), 1), {k})",
                lambda a: np.where(a.any(1), abs(a).argmax(1), -1),
                below(rows, other),
            ),
        ]
        trace = [lambda: made(f"trace_{name}({{}})", lambda a: ring.plus.reduce(a.diagonal()), below(other, 4))]
        return dice.choice(forms + 3 * of_columns * (columns == 1) + 9 * trace * (rows == columns == 1))()


@pytest.mark.parametrize("seed", range(int(os.environ.get("BLASTOFF_SEEDS", "3")) * 4))
def test_random_programs_agree_with_numpy(seed: int) -> None:
    dice = random.Random(seed)
    writer, sizes = Writer(dice), [1, 1, 2, 3, 4, 6]
    cases = [writer.expression(dice.choice(sizes), dice.choice(sizes), dice.randint(1, 3)) for _ in range(15)]
    program = DEFINITIONS + "".join(f"printM({text}); print('#');\n" for text, _ in cases)
    for options in [["-O0"], [], ["--verify-each", "--random-plans", seed + 1]]:
        for (text, wanted), found in zip(cases, output(*options, "-e", program).split("#"), strict=False):
            assert matrix(found).tolist() == wanted.tolist(), (options, text)


def sparse_system(dice: np.random.Generator, order: int, degree: float) -> Array:
    """A regular matrix with about so many entries in a row, whose diagonal is of no help."""
    entries = dice.integers(-4, 5, (order, order)) * (dice.random((order, order)) < degree / order)
    return dice.permutation(entries + np.diag(abs(entries).sum(1) + 1)).astype(float)


def built(values: Array) -> str:
    rows, columns = np.nonzero(values)
    lists = ", ".join(literal(np.c_[it]) for it in (rows, columns, values[rows, columns]))
    return f"build({lists}, {len(values)} : {values.shape[1]})"


@pytest.mark.parametrize(("order", "degree"), [(1, 1), (2, 2), (7, 7), (60, 60), (60, 0.5), (150, 1), (150, 3)])
def test_solutions_inverses_and_bases_agree_with_numpy(order: int, degree: float) -> None:
    dice = np.random.default_rng(order)
    a, b = sparse_system(dice, order, degree), sparse_system(dice, order, 9)[:, :3]
    shown = ["solve(A, B)", "solve(A, One(|A|[0] : 1))", "A^-1", "orthonormal(B)", "orthonormal(A)"]
    program = f"A = {built(a)}; B = {built(b)};" + "".join(f"printM({text}); print('#');" for text in shown)
    bases = [q * np.sign(r.diagonal()) for q, r in map(np.linalg.qr, (b, a))]
    wanted = [np.linalg.solve(a, b), np.linalg.solve(a, np.ones((order, 1))), np.linalg.inv(a), *bases]
    for found, values in zip(output("-", stdin=program.encode()).split("#"), wanted, strict=False):
        assert_allclose(matrix(found), values, atol=1e-11)


@pytest.mark.parametrize("diagonal", [0, 0.01, 5])
@pytest.mark.parametrize("share_kept", [1, 0.8])
def test_a_mesh_is_solved_wherever_its_pivots_are(diagonal: float, share_kept: float) -> None:
    side, dice = 32, np.random.default_rng(1)
    path = np.eye(side, k=1) + np.eye(side, k=-1)
    pairs = np.kron(np.eye(side * side // 2), [[0, 1], [1, 0]])
    mesh = np.kron(path, np.eye(side)) + np.kron(np.eye(side), path)
    kept = np.maximum(pairs, mesh * (dice.random(mesh.shape) < share_kept))
    a = kept * dice.uniform(0.5, 1.5, mesh.shape).round(3) + diagonal * np.eye(side * side)
    b = dice.random((side * side, 2)).round(3)
    found = matrix(output("-", stdin=f"printM(solve({built(a)}, {built(b)}));".encode()))
    assert_allclose(a @ found, b, atol=1e-9 * abs(found).max())


@pytest.mark.parametrize("force", ["", "long", "threads"])
@pytest.mark.parametrize("product", ["A * B", "(A * B)^T", "float(A) * B", "A * B .> 0", "where(A, 0, A * B)"])
def test_a_draw_from_a_product_is_that_from_its_stored_rows(
    product: str, force: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("BLASTOFF_FORCE", force)
    dice = np.random.default_rng(2)
    a, b = (dice.integers(1, 9, (90, 90)) * (dice.random((90, 90)) < 0.04) * (dice.random((90, 1)) < 0.6) for _ in "ab")
    start = f"A = int({built(a)}); B = int({built(b)}); P = {product}; printM(sampleRows(P, 3));"
    stored = output("-", stdin=f"{start} printM(P);".encode()).splitlines()[:90]
    assert output("-", stdin=start.encode()).splitlines() == stored and len(set(stored)) > 20


@pytest.mark.parametrize("background", [-1, 0, 2.5, 3, 9])
def test_a_background_is_renumbered_among_the_other_entries(background: float) -> None:
    values = np.full(40, background)
    values[[2, 7, 8, 30]] = [3, 1, 5, 1]
    program = f"v = Zero((40 + argc()) : 1) .+ {background}; v[[2; 7; 8; 30]] = [3; 1; 5; 1]; printM(renumber(v));"
    assert matrix(output("-e", program))[:, 0].tolist() == np.unique(values, return_inverse=True)[1].tolist()


@pytest.mark.parametrize("width", [5, 100])
def test_draws_follow_the_chances_however_the_rows_are_reached(width: int) -> None:
    program = f"""
        A = mod(range({width})^T, 4) : One(1, {width}) : Zero(1, {width}); rows = mod(range(90000), 3);
        drawn = sampleRows(A[rows, :], 7);
        printM(build(rows, drawn .+ 1, 1, 3 : {width + 1}));
        Copied = build(range(90000), rows, 1, 90000 : 3) * A;
        if (drawn != sampleRows(Copied, 7) || drawn != sampleRows(float(Copied), 7)) fail('the wording matters');
        if (drawn == sampleRows(Copied, 8)) fail('the seed does not matter');
        if (drawn != sampleRows(Copied, 7)) fail('the running sums that are kept give other draws');
        A[0, :] = range({width})^T .== 4;
        if (sampleRows(A[Zero(999 : 1), :], 7) != 4 .* One(999 : 1)) fail('the running sums outlive a change');
    """
    counts = matrix(output("-e", program))
    chances = np.array([[0, *np.arange(width) % 4], [0, *[1] * width], [1, *[0] * width]])
    expected = 30000 * chances / chances.sum(1, keepdims=True)
    assert (abs(counts - expected) <= 4.5 * np.sqrt(expected)).all()
