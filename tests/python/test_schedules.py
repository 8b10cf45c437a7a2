"""What the planner decides, and that the emitter obeys a schedule that was edited by hand."""

import re
import subprocess

import pytest
from running import BIN, error, output

INPUTS = """n = int(number(arg(0))); e = range(4 * n);
    A = build(mod(e .* e, n), mod(e .* 7 .+ e .* e .* e, n), mod(e, 3) .+ 1, n);
    x = mod(range(n), 3); m = mod(range(n), 2); X = x .+ range(21)^T .+ 1;
    printM(A); printM(x); printM(m); printM(X); clock();"""

PLANS = {
    "printM(x .* m);": ['"i" walks "v1 & v0" probes "v0, v1" shares "positions" lanes 4', "store"],
    "printM(any(x .!= m));": ['"i" walks "v0 | v1" probes "v0, v1" shares "positions"', "test"],
    "x += m; printM(x);": ['"i" walks "v1" probes "v0, v1" shares "positions" lanes 4', "update"],
    "printM(where(x, A, 0));": [
        '"i" walks "v0 & M0" probes "v0" shares "positions"',
        '"j" walks "v0 & M0" ascending',
        "store",
    ],
    "printM(A * x .* 2);": [
        '"s0" by "pull" when "cheapest" array "v0"',
        '"k" walks "M0" probes "v0"',
        '"s0" by "push" when "cheapest"',
        '"k" walks "M0 & v0" probes "v0" shares "result"',
        '"i" walks "M0 & v0"',
        '"i" walks "s0" probes "s0" shares "positions" lanes 4 tile 512',
        "store",
    ],
}

PROGRAM = (
    INPUTS
    + """printM(A * x .* 2); printM(where(m, 0, A^T * x)); printM(sum(A .* (A * A^T)));
    printM(A .* (A * A)); printM(A * X);
    printM(A + A^T); printM(sum(x .* m)); printM(+%(A .* x^T)); for (i = 0; i < 2; i++) X += A * X; printM(X);"""
)


def without(opening: str) -> tuple[str, str]:
    """The edit that deletes the ops whose first line has this in it."""
    return rf"(?ms)^( +)graphblas\.[^\n]*{opening}.*?^\1}}\n", ""


EDITS = {
    "push only": [without('by "pull"'), (" tile 512", "")],
    "pull only": [without('by "push"')],
    "rows only": [without('variant "shorter side"'), without('by "(?:dots|dense dots|tiles)"')],
    "dots only": [(r'(?ms)(by "dots".*?^ +}\n) +graphblas.sum "s0" by "rows".*?by "tiles".*?}\n +}\n', r"\1")],
    "one variant": [without('variant "(?:cheaper|symmetric|shorter side)"')],
    "by columns": [(r'(?ms)^( +)graphblas.variant "cheaper"(.*?^\1}\n).*?^\1}\n', r'\1graphblas.variant "always"\2')],
    "one thread": [(r' shares "\w+"', "")],
    "other lanes": [("lanes 8", "lanes 16"), ("lanes 4", "lanes 8"), ("tile 512", "tile 5")],
    "no lanes": [(" lanes 4| tile 512", "")],
    "no helpers": [(r' (?:array|under) "\w+"', "")],
    "every position": [(r'walks "[^"]*"(?: probes "[^"]*")?(?=[^\n]*\n +graphblas.sink| shares "pos)', 'walks "all"')],
}


def emitted(level: str, program: str) -> str:
    return subprocess.check_output([BIN / "blastoff-opt", f"--emit={level}"], input=program, text=True)


def edited(tmp_path, text, edits):
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    (tmp_path / "edited.mlir").write_text(text)
    return tmp_path / "edited.mlir"


@pytest.mark.parametrize("statement", PLANS)
def test_the_planner(statement) -> None:
    last = emitted("scheduled", INPUTS + statement).rpartition('graphblas.variant "always"')[2]
    steps = re.findall(r'(?m)graphblas\.(?:sum|loop) (.*?)(?: \{)?$|graphblas\.sink "(\w+)"', last)
    assert [loop or sink for loop, sink in steps] == PLANS[statement]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_keeps_the_answer(tmp_path, edit) -> None:
    file = edited(tmp_path, emitted("scheduled", PROGRAM), EDITS[edit])
    assert output(file, 37) == output("-O0", "-e", PROGRAM, 37)


@pytest.mark.parametrize(("kept", "dropped"), [("push", "pull"), ("pull", "push")])
def test_only_the_methods_that_are_left_run(tmp_path, kept, dropped) -> None:
    file = edited(tmp_path, emitted("scheduled", PROGRAM), EDITS[f"{kept} only"])
    command = [BIN / "blastoff-jit", "run", "--profile", file, "37"]
    profile = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert kept in profile and dropped not in profile


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (('walks "M0 \\| M1"', 'walks "M0"'), 'that includes "M0 | M1"'),
        (('walks "M0 & v0"', 'walks "M0 &"'), "must walk a formula"),
        ((" ascending", ""), "needs `ascending`"),
        (("lanes 4", "lanes 5"), "`lanes` can be 4, 8 or 16"),
        (('shares "result"', 'shares "positions"'), 'needs `shares` "result"'),
        (('sink "total"', 'sink "test"'), 'needs `kind` "total"'),
        (('variant "shorter side"', 'variant "always"'), "no such variant"),
        (without('by "pu(?:ll|sh)"'), "no way to compute s0"),
        (without('by "rows"'), 'needs one by "rows"'),
    ],
)
def test_an_edit_that_could_change_the_answer_is_refused(tmp_path, edit, message) -> None:
    refusal = error(edited(tmp_path, emitted("scheduled", PROGRAM), [edit]), 37)
    assert message in refusal and re.search(r"edited.mlir:\d+", refusal)


@pytest.mark.parametrize("edit", [("Starts", "Columns"), ("argument:0", "argument:9"), (r"\.push0\]", ".main]")])
def test_an_edited_plan_is_refused(tmp_path, edit) -> None:
    refusal = error(edited(tmp_path, emitted("loops", PROGRAM), [edit]), 37)
    assert "not the one that its functions were made for" in refusal
