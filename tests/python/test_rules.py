"""Every rewrite rule earns its place: some program is estimated to cost more without it."""

import math
import os
import re
import subprocess

import pytest
from running import BIN, ROOT, output

INPUTS = """n = int(number(arg(0))); ring = build(range(n), mod(range(1, n + 1), n), 1, n); A = ring + 2 .* ring^T;
    k = +%A .* range(1, n + 1); x = range(n); q = [0; 2]; all = mod(x .+ 1, n); p = argc() + 1;"""

PROGRAMS = {
    "regroup-right": "printM(A * A * x);",
    "regroup-left": "printM(x^T * (A * A));",
    "distribute-right": "printM((A * A + A) * x);",
    "distribute-left": "printM(x^T * (A * A + A));",
    "unscale-left": "printM(3 .* (A * A) * x);",
    "unscale-right": "printM(x^T * (3 .* (A * A)));",
    "repeat-right": "printM(A^p * x);",
    "repeat-left": "printM(x^T * A^p);",
    "select-inputs": "printM(abs(A * A - A)[q, all]);",
    "select-left-factor": "printM((A * A)[q, all]);",
    "select-right-factor": "printM((A * A)[all, q]);",
    "select-transposed": "printM((abs(A * A - A)^T)[q, all]);",
    "select-repeats": "printM((k .< x^T)[0, 1]);",
    "select-repeated": "printM((k .< x^T)[0, 1]);",
    "select-power-rows": "printM((A^p)[q, all]);",
    "select-power-columns": "printM(((A^p)^T)[q, all]);",
    "diagonal-of-inputs": "printM(diag(A * (k * x^T) * A + A));",
    "diagonal-of-product": "printM(diag(A * A * A));",
    "diagonal-of-transpose": "printM(diag(abs(A * A * A)^T));",
    "diagonal-of-broadcast": "printM(diag(k .< x^T));",
    "mask-rows-after": "printM(where(A * x .> 9, A, 0) * (A * k));",
    "mask-columns-after": "printM((A * k)^T * where((A * x .> 9)^T, A, 0));",
    "transpose-under-mask": "printM(where((A * x .> 9)^T, A, 0)^T * (A * k));",
    "expand-right": "printM(diag((A - k * x^T) * A * A));",
    "expand-left": "printM(diag(A * (A * (A - k * x^T))));",
}


def estimated_work(rule: str, without: str) -> float:
    """Of the rule's program: that of the best e-graph in which any rule fired, or for a rule on kernels, of all."""
    command, environment = [BIN / "blastoff-opt", "--explain-dot"], os.environ | {"BLASTOFF_WITHOUT_RULE": without}
    drawn = subprocess.check_output(command, input=INPUTS + PROGRAMS[rule], env=environment, text=True)
    graphs = [(float(work), rules) for work, rules in re.findall(r'work: (\S+)\\nrules: (.*)"', drawn)]
    if "mask" in rule:
        return sum(work for work, _ in graphs)
    return min((work for work, rules in graphs if rules), default=math.inf)


def test_every_rule_has_a_program() -> None:
    rules = (ROOT / "passes/optimise/src/egraph/rules.rs").read_text()
    assert re.findall(r'(?m)^    \("([a-z-]+)"', rules) == list(PROGRAMS)


@pytest.mark.parametrize("rule", PROGRAMS)
def test_a_rule_is_right_and_pays(rule: str) -> None:
    program = INPUTS + PROGRAMS[rule]
    wanted = output("-O0", "-e", program, 7)
    assert [output("--random-plans", seed, "-e", program, 7) for seed in (1, 2)] == [wanted] * 2
    assert estimated_work(rule, without="") * 1.05 < estimated_work(rule, without=rule)
