"""Random programs that pass tensors through branches, loops and calls while they change them in place.

Each is written down together with a Python closure that does the same to lists, which are references too.
"""

import itertools
import os
import random
from collections.abc import Callable

import pytest
from running import output

Names = dict[str, list[int]]
Step = Callable[[Names], None]

HEADER = "!v = tensor<?xi64, #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>>\n"
CONSTANTS = "".join(f"%c{n} = arith.constant {n} : index\n" for n in range(3)) + "%k = arith.constant 7 : i64\n"
MODULUS = 1009


def types(names: list[str], first: str = "") -> str:
    return ", ".join([first] * bool(first) + ["!v"] * len(names))


def bind(names: Names, new: list[str], old: list[str]) -> None:
    names.update(zip(new, [names[name] for name in old], strict=True))


class Program:
    """A program on vectors of one entry, and what it has printed when its steps have run."""

    def __init__(self, seed: int) -> None:
        self.random, self.numbers = random.Random(seed), itertools.count()
        self.functions: list[str] = []
        self.printed: list[str] = []
        body, run, _ = self.block([], depth=3, results=0)
        self.text = f"{HEADER}{''.join(self.functions)}func.func @main() {{\n{CONSTANTS}{body}return\n}}\n"
        run({})

    def fresh(self, count: int) -> list[str]:
        return [f"%t{next(self.numbers)}" for _ in range(count)]

    def some(self, scope: list[str], count: int) -> list[str]:
        """Recent names more often, and mostly different ones, so that many tensors have one name at a time."""
        recent = scope[-count - self.random.choice([0, 0, 1, 3]) :]
        return self.random.sample(recent, count) if len(recent) >= count else self.random.choices(scope, k=count)

    def block(self, outer: list[str], depth: int, results: int) -> tuple[str, Step, list[str]]:
        scope, text, steps = outer.copy(), "", []
        simple = [self.make, self.add, self.add, self.scale, self.show, *[self.poke] * (self.random.random() < 0.1)]
        for _ in range(self.random.randint(1, 2 + depth)):
            if scope and depth and self.random.random() < 0.4:
                op, step = self.random.choice([self.branch, self.count, self.repeat, self.call])(scope, depth - 1)
            else:
                op, step = (self.random.choice(simple) if scope else self.make)(scope)
            text += op + "\n"
            steps.append(step)
        for op, step in [self.show(scope) for _ in range(2 * (not outer))]:
            text += op + "\n"
            steps.append(step)

        def run(names: Names) -> None:
            for step in steps:
                step(names)

        return text, run, self.some(scope, results)

    def make(self, scope: list[str]) -> tuple[str, Step]:
        [new], old = self.fresh(1), self.some(scope, 1) if scope else []
        scope.append(new)
        if old:
            return f"{new} = graphblas.dup {old[0]} : !v", lambda names: names.update({new: names[old[0]].copy()})
        return f"{new} = graphblas.fill %k [%c1] : i64 to !v", lambda names: names.update({new: [7]})

    def add(self, scope: list[str]) -> tuple[str, Step]:
        new, out = self.some(scope, 2)

        def step(names: Names) -> None:
            names[out][0] = (names[out][0] + names[new][0]) % MODULUS

        region = f"^bb0(%x: i64, %y: i64): %z = arith.addi %x, %y : i64\n{self.wrap('accumulate')}"
        return f"graphblas.update_generic {new} -> {out} : !v -> !v {{\n{region}", step

    def scale(self, scope: list[str]) -> tuple[str, Step]:
        [old], [new] = self.some(scope, 1), self.fresh(1)
        scope += [new] * self.random.randint(0, 1)

        def step(names: Names) -> None:
            names[old][0], names[new] = names[old][0] * 7 % MODULUS, names[old]

        region = f"^bb0(%x: i64): %z = arith.muli %x, %k : i64\n{self.wrap('transform_out')}"
        return f"{new} = graphblas.apply_generic {old} {{in_place = true}} : !v to !v {{\n{region}", step

    def wrap(self, role: str) -> str:
        return f"%m = arith.constant {MODULUS} : i64 %r = arith.remsi %z, %m : i64 graphblas.yield {role} %r : i64 }}"

    def poke(self, scope: list[str]) -> tuple[str, Step]:
        [old], [array] = self.some(scope, 1), self.fresh(1)
        op = f"{array} = sparse_tensor.values {old} : !v to memref<?xi64>"
        return f"{op}\nmemref.store %k, {array}[%c0] : memref<?xi64>", lambda names: names[old].__setitem__(0, 7)

    def show(self, scope: list[str]) -> tuple[str, Step]:
        name = self.random.choice(scope)
        return f"graphblas.print {name} {{strings = []}} : !v", lambda names: self.printed.append(str(names[name]))

    def branch(self, scope: list[str], depth: int) -> tuple[str, Step]:
        [tested], [value, test], new = self.some(scope, 1), self.fresh(2), self.fresh(self.random.randint(1, 2))
        arms = [self.block(scope, depth, len(new)) for _ in range(2)]
        scope += new

        def step(names: Names) -> None:
            _, run, results = arms[names[tested][0] % 2 == 0]
            run(names)
            bind(names, new, results)

        op = f'{value} = graphblas.reduce_to_scalar {tested} {{aggregator = "plus"}} : !v to i64\n'
        op += f"{test} = arith.trunci {value} : i64 to i1\n{', '.join(new)} = scf.if {test} -> ({types(new)}) "
        regions = (f"{{\n{text}scf.yield {', '.join(results)} : {types(new)}\n}}" for text, _, results in arms)
        return op + " else ".join(regions), step

    def loop(self, scope: list[str], depth: int) -> tuple[str, list[str], str, int, list[str], str, Step]:
        """What both kinds of loop share."""
        count, rounds = self.random.randint(1, 2), self.random.choice([0, 2, 2])
        initial, carried, new = self.some(scope, count), self.fresh(count), self.fresh(count)
        text, run, results = self.block(scope + carried, depth, count)
        scope += new

        def step(names: Names) -> None:
            bind(names, carried, initial)
            for _ in range(rounds):
                run(names)
                bind(names, carried, results)
            bind(names, new, carried)

        start = ", ".join(map(" = ".join, zip(carried, initial, strict=True)))
        return ", ".join(new), carried, start, rounds, results, text, step

    def count(self, scope: list[str], depth: int) -> tuple[str, Step]:
        new, _, start, rounds, results, text, step = self.loop(scope, depth)
        op = f"{new} = scf.for {self.fresh(1)[0]} = %c0 to %c{rounds} step %c1 iter_args({start}) -> ({types(results)})"
        return f"{op} {{\n{text}scf.yield {', '.join(results)} : {types(results)}\n}}", step

    def repeat(self, scope: list[str], depth: int) -> tuple[str, Step]:
        new, carried, start, rounds, results, text, step = self.loop(scope, depth)
        (i, j, last), both = self.fresh(3), types(results, "index")
        op = f"{last}, {new} = scf.while ({i} = %c0, {start}) : ({both}) -> ({both}) {{\n"
        op += f"{j} = arith.cmpi ult, {i}, %c{rounds} : index\nscf.condition({j}) {i}, {', '.join(carried)} : {both}\n"
        op += f"}} do {{\n^bb0({i}: index, {', '.join(f'{name}: !v' for name in carried)}):\n{text}"
        return f"{op}{j} = arith.addi {i}, %c1 : index\nscf.yield {j}, {', '.join(results)} : {both}\n}}", step

    def call(self, scope: list[str], depth: int) -> tuple[str, Step]:
        parameters, new = self.fresh(self.random.randint(1, 2)), self.fresh(1)
        arguments, (text, run, results) = self.some(scope, len(parameters)), self.block(parameters, depth, 1)
        name, declared = f"@f{len(self.functions)}", ", ".join(f"{name}: !v" for name in parameters)
        self.functions.append(f"func.func {name}({declared}) -> !v {{\n{CONSTANTS}{text}return {results[0]} : !v\n}}\n")
        scope += new * self.random.randint(0, 1)

        def step(names: Names) -> None:
            bind(names, parameters, arguments)
            run(names)
            bind(names, new, results)

        return f"{new[0]} = func.call {name}({', '.join(arguments)}) : ({types(arguments)}) -> !v", step


@pytest.mark.parametrize("seed", range(int(os.environ.get("BLASTOFF_CHAINS", 100))))
def test_a_change_is_seen_through_every_name(seed: int) -> None:
    program = Program(seed)
    assert output("--verify-each", "-", stdin=program.text.encode()).split() == program.printed, program.text
