"""The tools under the limits, signals and pipes that a shell puts on them."""

import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from running import BIN, error, output

JIT = BIN / "blastoff-jit"


def under_limit(kind: int, most: int, *arguments: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [JIT, "run", *map(str, arguments)],
        preexec_fn=lambda: resource.setrlimit(kind, (most, most)),
        capture_output=True,
        text=True,
        check=False,
    )


def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path: Path) -> None:
    path = tmp_path / "g.mtx"
    path.write_text("old")
    done = under_limit(resource.RLIMIT_FSIZE, 10_000, "-e", "write(arg(0), One(300));", path)
    assert (done.returncode, path.read_text(), list(tmp_path.iterdir())) == (1, "old", [path])
    assert "g.mtx: File too large" in done.stderr


def bytes_written(process: subprocess.Popen[bytes]) -> int:
    counts = dict(line.split(": ") for line in Path(f"/proc/{process.pid}/io").read_text().splitlines())
    return int(counts["wchar"])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_during_a_write_leaves_the_old_file_and_nothing_else(tmp_path: Path, stop: int) -> None:
    path = tmp_path / "g.mtx"
    path.write_text("old")
    command = [JIT, "run", "-e", "write(arg(0), One(9000));", path]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as writer:
        while bytes_written(writer) < 1 << 20:
            time.sleep(0.005)
        writer.send_signal(stop)
    assert (writer.returncode, path.read_text(), list(tmp_path.iterdir())) == (-stop, "old", [path])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_write_keeps_the_owner_group_and_mode(tmp_path: Path) -> None:
    path = tmp_path / "g.mtx"
    path.write_text("old")
    os.chown(path, 1234, 5678)
    path.chmod(0o2640)
    output("-e", "write(arg(0), [1]);", path)
    assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o7777) == (1234, 5678, 0o2640)


def test_a_write_happens_although_the_reader_of_the_output_has_gone(tmp_path: Path) -> None:
    program = "for (i = 0; i < 100000; i++) printM(i); write(arg(0), [7]);"
    script = 'set -o pipefail; "$0" run -e "$1" "$2" | head -1'
    done = subprocess.run(["bash", "-c", script, JIT, program, tmp_path / "g.mtx"], capture_output=True, check=True)
    assert done.stdout == b"0\n"
    assert output("-e", "printM(read(arg(0)));", tmp_path / "g.mtx") == "7\n"


@pytest.mark.parametrize("command", [["blastoff-opt"], ["blastoff-aot", "build"]])
@pytest.mark.parametrize(("name", "text"), [("p.bl", "x = 1;"), ("p.plg", "func main() { }")])
def test_no_tool_writes_over_a_source(tmp_path: Path, command: list[str], name: str, text: str) -> None:
    source, link = tmp_path / name, tmp_path / "link"
    source.write_text(text)
    link.symlink_to(source)
    for target in (source, link):
        done = subprocess.run([BIN / command[0], *command[1:], source, "-o", target], capture_output=True, check=False)
        assert (done.returncode, source.read_text()) == (1, text)
        assert b"would overwrite a source" in done.stderr


@pytest.mark.parametrize("kind", [resource.RLIMIT_DATA, resource.RLIMIT_AS], ids=["data", "addresses"])
def test_a_program_runs_in_less_than_a_gibibyte(kind: int) -> None:
    done = under_limit(kind, 900 << 20, "-e", "printM(sum(argsort(range(1000000 + argc()))));")
    assert (done.stdout, done.stderr) == ("499999500000\n", "")


def test_more_threads_than_any_machine_has() -> None:
    assert output("--threads", 100_000, "-e", "printM(sum(range(1000000 + argc()) .* 2));") == "999999000000\n"


def test_an_array_of_index_is_refused(tmp_path: Path) -> None:
    (tmp_path / "p.mlir").write_text("module attributes {a.b = array<index: 1>} {}")
    assert "p.mlir:1:" in error(tmp_path / "p.mlir")


def test_loops_may_be_nested_deeply() -> None:
    loops = "".join(f"for (i{depth} = 0; i{depth} < 1; i{depth}++) " for depth in range(400))
    assert output("-e", f"x = 0; {loops} x = x + 0.5; printM(x);") == "0.5\n"
