"""`blastoff-jit repl`, through a pipe and at a pseudo-terminal."""

import doctest
import os
import re
import signal
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pexpect
import pytest
from running import BIN, ROOT, output

REPL = [str(BIN / "blastoff-jit"), "repl"]


def piped(text: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    command = [*REPL, *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120, check=False)


def answers(text: str, *arguments: object) -> list[str]:
    done = piped(text, *arguments)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


@pytest.mark.parametrize(
    "value",
    [
        "7",
        "-0.5",
        "9223372036854775807 + 1",
        "inf - inf",
        "[]",
        "[;;]",
        "range(0)",
        "range(1, 6)",
        "range(1, 6)^T",
        "[1.5, 2; 3, 4]",
        "![0->1; 2->3]",
        "where([0->1; 2->3], 0, inf)",
        "where([0->1; 2->3], 1, inf - inf)",
        "float([0->1; 2->3])",
        "One(3 : 4)",
        "Zero(argc() + 5, argc() + 1) .+ range(5)",
        "'some text'",
    ],
)
def test_a_variable_is_in_the_next_entry_what_it_was(value: str) -> None:
    lines = [f"x = {value};", "printM(|x|^T);", "printM(x);", "y = x .* 9223372036854775807 .+ 1;", "printM(y : x);"]
    assert answers("\n".join(lines)) == output("-e", " ".join(lines)).splitlines()


def test_only_a_last_value_is_shown() -> None:
    assert answers("1; 2\nx = 3\nx++\nx;\nprintM(x + 1)\n[1, 2; 3, 4] // a comment\ng = {0->1}\ng") == [
        *["2", "4", "5"],
        *["1 2", "3 4"],
        *["0 1", "0 0"],
    ]


def test_a_large_value_is_shown_in_brief() -> None:
    matrix, column = answers("I(1000000) .+ 1"), answers("range(1, 101) / 3")
    assert matrix[:2] == ["1000000×1000000 integers, all 1 but for 1000000", "2 1 1 1 1 1 1 1 …"]
    assert column[:4] == ["100×1 floats", "0.333333", "0.666667", "       1"]
    assert len(matrix) == len(column) == 10


def test_the_semiring_is_the_one_that_the_run_ended_in() -> None:
    text = """#minplus
        2 * 3
        for (i = 0; i < 3; i++) { if (i == argc() .+ 2) #maxplus; else #logical; }
        2 + 3
        def add(a, b) { #_; return a + b; }
        add(4, 1)
        def mul(a, b) { return a * b; }
        semiring likely(max, mul, 0.0, 1.0)
        #likely
        [0.5, 0.25] * [0.5; 2]"""
    assert answers(text) == ["5", "3", "4", "0.5"]


def test_a_variable_has_a_value_only_if_its_assignment_ran() -> None:
    done = piped("old = 1\nif (argc()) { old = 2; never = 3; } else made = 4;\nargc() || (lazy = 5)\n:vars\nnever")
    assert done.stdout.splitlines() == ["1", "lazy  5", "made  4", "old   1"]
    assert "`never` has no value" in done.stderr


def test_return_ends_only_the_entry() -> None:
    assert answers("for (i = 0; 1; i++) { if (i == argc() + 3) return j = 7; } k = 1\n:vars") == ["i  3", "j  7"]


def test_writes_reach_the_variable_and_no_copy_of_it() -> None:
    text = "v = range(6)\nw = v\ndef set(x) { x[0] = 9; }\nset(v)\nv[1] += 7\nv^T\nw^T"
    assert answers(text) == ["9 8 2 3 4 5", "0 1 2 3 4 5"]


def test_several_results() -> None:
    assert answers("def two(x) { return x + 1, x + 2; }\na, b = two(1)\n:vars") == ["a  2", "b  3"]


def test_entries_of_several_lines() -> None:
    text = """def sign3(x)
        {
            /* { */ if (x < 0) return -1;
            return x > 0;
        }
        A = [1, 2;
             3, 4] +
            I(2)
        if (sign3(-A[0]) > 0)
            printM(1);
        // or
        else
            printM(A[1, 1]);
        while (A[0] < 9)
            A[0] *= 2
        A[0]"""
    assert answers(text) == answers("\ufeff" + text.replace("\n", "\r\n")) == ["5", "16"]


def test_definitions_may_come_in_any_order_and_be_replaced() -> None:
    text = """def even(n) { if (n == 0) return 1; return odd(n - 1); }
        even(2)
        def odd(n) { if (n == 0) return 0; return even(n - 1); }
        even(10)
        def odd(n) { return 42; }
        even(10)
        def odd(n) { return wrong; }
        even(10)"""
    done = piped(text)
    assert done.stdout.splitlines() == ["1", "42", "42"]
    assert re.findall("^(?:error|warning).*", done.stderr, re.MULTILINE) == [
        "warning: no function is called `odd` yet",
        "error: no function is called `odd`",
        "error: the variable `wrong` has no value",
    ]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("v[0] = 5; #minplus; n = 2; v[n .+ 9]", "row 11 is outside"),
        ("v[0] = 5; fail('stop')", "stop"),
        ("v = random(1000000, 1)", "memory"),
        ("v = (1 + ;", "expected"),
        ("v = v'", "never closed"),
        ("print('open);", "never closed"),
        ("def broken(x) {\n v = x $ 1;\n n = 5;\n}", "unexpected character"),
        ("v = Zeros(3)", "did you mean `Zero`?"),
        ("v = totl", "did you mean `total`?"),
        ("import 'missing.bl'", "cannot import"),
        (":nothing", "the commands are"),
    ],
)
def test_nothing_is_lost_by_an_error(entry: str, message: str) -> None:
    done = piped(f"v = range(6); n = 1; total = 0\n{entry}\nv^T\nn + n")
    assert (done.returncode, done.stdout) == (1, "0 1 2 3 4 5\n2\n")
    assert message in done.stderr


def test_an_error_quotes_the_entry_that_defined_the_function() -> None:
    done = piped("def third(v) {\n  return v[2];\n}\nx = 1\nthird([1; 2])")
    assert "<entry 1>:2:" in done.stderr
    assert "return v[2];" in done.stderr


def test_an_entry_that_the_input_cuts_short_is_an_error() -> None:
    done = piped("printM(1)\ndef f(x) {\n")
    assert (done.returncode, done.stdout) == (1, "1\n")
    assert "never closed" in done.stderr


def test_an_entry_that_is_not_utf_8_is_only_an_error() -> None:
    done = subprocess.run(REPL, input=b"x = 1\nx = 'caf\xe9'\nx", capture_output=True, timeout=60, check=False)
    assert (done.returncode, done.stdout) == (1, b"1\n")
    assert b"not UTF-8" in done.stderr


def test_it_ends_when_nobody_reads() -> None:
    command = ["bash", "-c", 'yes 7 | "$@" | head -1', "bash", *REPL]
    assert subprocess.run(command, capture_output=True, timeout=60, check=True).stdout == b"7\n"


def test_a_graph_from_an_earlier_entry_draws_its_warning() -> None:
    text = "G = [0->1; 1->2; 2->3]\nW = where(G, G, inf)\n#minplus\n"
    assert "where(G, G, inf)" in piped(text + "G * G").stderr
    assert answers(text + "(W * W)[0, 2]") == ["2"]


def test_a_file_runs_first(tmp_path: Path) -> None:
    (tmp_path / "helpers.bl").write_text("def twice(x) { return 2 .* x; }")
    (tmp_path / "start.bl").write_text("import 'helpers.bl';\nn = number(arg(0));\nprintM(n);\n#maxplus;\nn;")
    assert answers("twice(n) * 1", tmp_path / "start.bl", 4) == ["4", "9"]
    assert "cannot read" in piped("1", tmp_path / "missing.bl").stderr


def test_the_clock_runs_on_between_entries() -> None:
    assert answers("for (t = clock(); clock() < t + 0.05; ) {} t = clock()\nclock() >= t") == ["1"]


def test_files_are_read_once_and_an_interrupt_loses_nothing(tmp_path: Path) -> None:
    graph, helpers = tmp_path / "edges.csv", tmp_path / "helpers.bl"
    graph.write_text("0,1\n1,2\n")
    helpers.write_text("def edges(A) { return nnz(A); }")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(REPL, cwd=tmp_path, text=True, bufsize=1, **pipes) as process:
        process.stdin.write("import 'helpers.bl'; A = readGraph('edges.csv')\n")
        process.stdin.write('A[0, 0] = 1; print("looping\\n"); for (i = 0; 1; i++) {}\n')
        assert process.stdout.readline() == "looping\n"
        graph.unlink()
        helpers.unlink()
        process.send_signal(signal.SIGINT)
        lines = process.communicate("edges(A)\n", timeout=60)[0].splitlines()
    assert (lines[0], lines[-1]) == ("error: interrupted", "2")


class Terminal:
    """The prompt at a pseudo-terminal."""

    def __init__(self, folder: Path) -> None:
        environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1", "BLASTOFF_HISTORY": str(folder / "history")}
        self.child = pexpect.spawn(REPL[0], REPL[1:], cwd=folder, env=environment, encoding="utf-8", timeout=60)
        self.child.delaybeforesend = None
        self.child.expect_exact(">>> ")

    def answer(self) -> str:
        """What is printed between the end of editing and the next prompt."""
        self.child.expect_exact("\x1b[?2004l")
        self.child.expect_exact("\x1b[?2004h")
        printed = self.child.before.replace("\r", "").removeprefix("\n")
        self.child.expect_exact(">>> ")
        return printed

    def type(self, keys: str) -> str:
        self.child.send(keys)
        return self.answer()

    def leave(self) -> None:
        self.child.sendeof()
        self.child.expect(pexpect.EOF)
        assert self.child.wait() == 0


@pytest.fixture
def terminal(tmp_path: Path) -> Iterator[Terminal]:
    terminal = Terminal(tmp_path)
    yield terminal
    terminal.child.close(force=True)


def test_completion(terminal: Terminal, tmp_path: Path) -> None:
    (tmp_path / "friendships.csv").write_text("0,1\n1,2\n2,0\n")
    assert terminal.type("import 'graph'; network = readG\t'fri\t')\r") == ""
    assert terminal.type("triangleCo\tnetw\t)\r") == "1\n"
    assert terminal.type("#minp\t\r") == ""
    assert terminal.child.before.endswith("#minplus ")


def test_history_outlasts_the_process(terminal: Terminal, tmp_path: Path) -> None:
    terminal.type("def f(x) {\r\treturn x + 1;\r}\r")
    assert terminal.type("f(1)\r") == terminal.type("\x1b[A\r") == "2\n"
    terminal.leave()
    later = Terminal(tmp_path)
    assert later.type("\x12return\r") == ""
    assert later.type("f(5)\r") == "6\n"
    later.leave()


def test_an_if_of_several_lines_waits_for_its_else(terminal: Terminal) -> None:
    assert terminal.type("if (0) {\rprintM(1);\r}\relse {\rprintM(2);\r}\r") == "2\n"
    assert terminal.type("if (1) {\rprintM(3);\r}\r\r") == "3\n"
    assert terminal.type("if (1) printM(4)\r") == "4\n"


def test_a_message_quotes_a_block_as_it_was_typed(terminal: Terminal) -> None:
    assert "1 | def f(x) { return y; }\n" in terminal.type("def f(x) { return y; }\r")
    assert [terminal.type("G = {0->1} // a graph\r"), terminal.type("G\r")] == ["", "0 1\n0 0\n"]


def test_control_c(terminal: Terminal) -> None:
    terminal.type("v = range(5)\r")
    assert terminal.type("def f(x) {\rv = 1\x03") == ""
    terminal.child.send('print(str(6 * 7) : "\\n"); while (1) v = v .+ 1;\r')
    terminal.child.expect_exact("42\r\n")
    terminal.child.sendintr()
    terminal.child.expect_exact("interrupted")
    terminal.child.expect_exact(">>> ")
    assert terminal.type("v^T\r") == "0 1 2 3 4\n"
    terminal.leave()


def test_a_key_that_is_not_utf_8_loses_nothing(terminal: Terminal) -> None:
    terminal.type("x = 5\r")
    os.write(terminal.child.child_fd, b"\xff")
    assert "not UTF-8" in terminal.answer()
    assert terminal.type("x\r") == "5\n"


def test_lines_that_are_typed_ahead_are_kept(terminal: Terminal) -> None:
    assert [terminal.type("x = 20\rx + 1\rx + 2\r"), terminal.answer(), terminal.answer()] == ["", "21\n", "22\n"]


def test_the_manual(terminal: Terminal) -> None:
    transcript = re.search(r"```prompt\n(.*?)```", (ROOT / "docs" / "prompt.md").read_text(), re.DOTALL)[1]
    for exchange in re.split(r"(?m)^(?:#\w+ )?>>> ", transcript)[1:]:
        entry, printed = re.fullmatch(r"(?s)([^\n]*\{\n.*\n\}|[^\n]*)\n(.*)", exchange).groups()
        answer = terminal.type(entry.replace("\n", "\r") + "\r")
        assert doctest.OutputChecker().check_output(printed, answer, doctest.ELLIPSIS), f"{entry}\n{answer}"
