"""Random loops give the same bits whichever form the compiler finds for them.

They are put together from a semiring, a step, a way of ending and things that watch the rounds, so that many are near a
wording that has a better form and yet must not get it. `BLASTOFF_SEEDS` sets how many programs of each kind are tried.
"""

import os
import random
from dataclasses import dataclass

import pytest
from running import output


@dataclass
class Kind:
    """A semiring, and the numbers to try it on."""

    semiring: str
    zero: str
    better: str
    edges: list[str]
    values: list[str]
    # Whether a loop without a bound is sure to end.
    converges: bool = True


KINDS = {
    "lengths": Kind("minplus", "inf", ".<", ["0.0", "0.1", "0.7", "3.0"], ["0.0", "0.3", "5.0"]),
    "labels": Kind("minplus", "inf", ".<", ["0.0"], ["0.0", "1.0", "2.0", "-3.0", "7.0"]),
    "negative": Kind("minplus", "inf", ".<", ["2.0", "5.0", "1.0", "-1.0"], ["0.0", "4.0"], converges=False),
    "longest": Kind("maxplus", "(-inf)", ".>", ["0.0", "-0.1", "-2.0"], ["0.0", "1.5"]),
    "widest": Kind("maxmin", "0", ".>", ["1", "4", "6", "9"], ["3", "20"]),
    "declared": Kind("likely", "0.0", ".>", ["0.9", "0.3", "1.0"], ["1.0", "0.4"]),
    "gaining": Kind("likely", "0.0", ".>", ["0.9", "0.3", "1.1"], ["1.0", "0.4"], converges=False),
    "logical": Kind("logical", "0", ".>", ["1", "1", "2"], ["1", "1", "5"]),
    "integers": Kind("arithmetic", "0", ".>", ["1", "1", "2", "-1"], ["1", "1", "3"], converges=False),
}

PRELUDE = """semiring likely(max, multiply, 0.0, 1.0);
def multiply(a, b) { return a .* b; }
def listed(r, c, v, size, zero) { return where(build(r, c, 1, size .+ argc()), build(r, c, v, size .+ argc()), zero); }
"""


@dataclass
class Writer:
    kind: Kind
    dice: random.Random

    def tensor(self, places: list[tuple[int, int]], numbers: list[str], size: str) -> str:
        rows, columns = ("; ".join(str(place[axis]) for place in places) for axis in (0, 1))
        values = "; ".join(self.dice.choice(numbers) for _ in places)
        return f"listed([{rows}], [{columns}], [{values}], {size}, {self.kind.zero})"

    def inputs(self) -> str:
        dice, n, width = self.dice, self.dice.randint(3, 14), self.dice.choice([1, 1, 1, 2])
        edges = {(dice.randrange(n), dice.randrange(n)) for _ in range(dice.randint(n, 2 * n))}
        edges |= {(v, u) for u, v in edges if dice.random() < 0.5 or n % 2}
        cells = [(row, column) for row in range(n) for column in range(width)]
        starts = dice.sample(cells, dice.choice([1, 2, len(cells)]))
        graph = self.tensor(sorted(edges), self.kind.edges, f"{n} : {n}")
        if self.kind.edges == ["0.0"]:
            graph = f"where({graph} .< inf, 0, inf)"
        start = self.tensor(starts, self.kind.values, f"{n} : {width}")
        start += "[range(n)]" * (width == 1)
        if self.kind.semiring != "logical" and dice.random() < 0.3:
            # The background is one of the values, and may not be known while compiling.
            usual = dice.choice(self.kind.values) + dice.choice(["", " .+ argc()"])
            start = f"where(mod(range(n), 3) .== 1, {start}, {usual})"
        return f"n = {n} + argc(); A = {graph}; x = {start};"

    def step(self) -> str:
        """Statements that make `next` of `x`."""
        kind, product = self.kind, self.dice.choice(["A * {}", "A^T * {}", "({}^T * A)^T"]).format
        fresh = f"f = where(offer {kind.better} x, offer, {kind.zero});"
        if kind.semiring == "arithmetic":
            return self.dice.choice(
                [
                    f"next = x .* ({product('x')} .>= 1);",
                    f"next = x - x .* !({product('x')});",
                    f"next = where({product('(x .> 0)')} .> 1, 1, x);",
                    f"next = min(x + {product('x')}, 4);",
                    f"f = min({product('f')}, 1 .- x); next = x + f;",
                    f"next = where({product('x')}, where({product('(x .!= 0)')} .< 3, x, 0), start);",
                ]
            )
        steps = [f"next = x + {product('x')};", f"next = {product('x')} + x;"] * 2
        steps += [
            f"offer = {product('f')}; {fresh} next = x + f;",
            f"offer = {product('f')}; {fresh} next = x + offer;",
        ]
        steps += [f"next = x @ ({product('x')});"] * (kind.semiring == "logical")
        steps += [f"next = start + {product('x')};", "next = x + A * x + A^T * x;"]
        steps += [f"next = x + where(mod(range(n), 3), {product('x')}, {kind.zero});"]
        steps += [f"next = x + {product(f'where(mod(range(n), 4), x, {kind.zero})')};"]
        return self.dice.choice(steps)

    def loop(self) -> str:
        dice, zero = self.dice, self.kind.zero
        watchers = [""] * 10 + [
            "printM(round);",
            "printM(nnz(next .!= x));",
            "when = where(next .!= x, round, when);",
            f"when = min(when, where(x .!= {zero}, round, inf));",
            f"when = where(x .!= {zero}, round, when);",
            f"if (next[1, 0] != {zero}) break;",
            "if (round == 3) break;",
            "if (round == n .+ 30) fail('too long');",
        ]
        step = f"{self.step()} {dice.choice(watchers)}"
        leave = (
            f"if (next == x) {dice.choice(['break;', 'break;', '{ printM(next); break; }', '{ printM(f); break; }'])}"
        )
        bound = dice.choice(["n .- 2", "n .- 1", "n", "n .+ 1", "2"])
        loops = [
            f"for (round = 0; round < {bound}; round++) {{ {step} x = next; }}",
            f"for (round = {bound}; round > 0; round--) {{ {step} {leave} x = next; }}",
            f"for (round = 0; any(f .!= {zero}) && round != {bound}; round++) {{ {step} old = x; x = next; }}",
        ]
        if self.kind.converges and "start +" not in step:
            loops += [
                f"for (round = 0; 1; round++) {{ {step} {leave} x = next; }}",
                f"for (round = 0; 1; round++) {{ {step} old = x; x = next; if (!any(x .!= old)) break; }}",
                f"round = 0; go = 1; while (go) {{ {step} go = nnz(next .!= x) > 0; x = next; round++; }}",
            ]
        shown = dice.choice(["", "", "", "printM(round);", "printM(f);", "printM(old);"])
        shown += "printM(when);" * ("when" in step)
        return (
            f"start = x; f = x; old = x; when = Zero(|x|) .+ inf; #{self.kind.semiring}; {dice.choice(loops)} {shown}"
        )

    def program(self) -> str:
        cases = [f"def case{at}() {{ {self.inputs()}\n  {self.loop()} printM(x); }}" for at in range(8)]
        return "\n".join([PRELUDE, *cases, *(f"case{at}();" for at in range(8))])


@pytest.mark.parametrize("seed", range(int(os.environ.get("BLASTOFF_SEEDS", "3"))))
@pytest.mark.parametrize("kind", KINDS)
def test_every_form_gives_the_same_bits(kind: str, seed: int, monkeypatch: pytest.MonkeyPatch) -> None:
    program = Writer(KINDS[kind], random.Random(f"{kind} {seed}")).program()
    wanted = output("-O0", "-e", program)
    monkeypatch.setenv("BLASTOFF_FORCE", ["", "threads", "wide,threads,pull", "bits,narrow", "long"][seed % 5])
    assert output("--verify-each", "-e", program) == wanted, program


@pytest.mark.parametrize("edge", ["inf - inf", "-inf", "-0.5"])
@pytest.mark.parametrize("step", ["x += A^T * x;", "offer = A^T * f; f = where(offer .< x, offer, inf); x += f;"])
def test_rounds_run_as_written_where_a_law_fails(edge: str, step: str) -> None:
    program = f"""{PRELUDE} n = 6 + argc();
        A = listed([0; 0; 1; 2; 3; 4; 3], [1; 2; 3; 3; 4; 5; 1], [1.0; 2.0; {edge}; 1.0; 1.0; 1.0; 0.25], n : n, inf);
        x = listed(0, 0, 0.0, n : 1, inf)[range(n)]; f = x;
        #minplus; for (round = 0; round < n .+ 3; round++) {{ {step} }} printM(x);"""
    assert output("-e", program) == output("-O0", "-e", program)


def test_a_counter_may_wrap_round() -> None:
    program = """n = 12 + argc(); A = build(range(1, n), range(n - 1), 1, n); seen = build(0, 0, 1, n : 1);
        most = 9223372036854775807; first = Zero(n : 1) .+ most; start = most - 5; #logical;
        for (d = start; nnz(seen) < n; d++) { seen += A * seen; first = min(first, where(seen, d, most)); }
        printM(first[0]);"""
    assert output("-e", program) == "-9223372036854775808\n"
