"""Memory, signals, threads and forks. What might upset the interpreter runs in one of its own."""

import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import blastoff as gb
import numpy as np
import pytest

# `slow` would take many minutes and no memory: 10^11 terms that are only summed.
PRELUDE = """
import os, signal, threading, time
import numpy as np
import blastoff as gb

column = gb.Matrix(np.arange(300_000.0).reshape(-1, 1))

def slow():
    return gb.reduce(gb.apply(lambda x: abs(x - 7), column @ column.T))

def await_run(before=0):
    while gb.statistics().run == before:
        time.sleep(0.01)
    time.sleep(0.1)

def press_ctrl_c():
    threading.Thread(target=lambda: (await_run(), os.kill(os.getpid(), signal.SIGINT))).start()

signal.signal(signal.SIGINT, signal.default_int_handler)
"""


def printed(script: str) -> list[str]:
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_lack_of_memory_is_an_exception_that_loses_nothing() -> None:
    column = gb.Matrix(np.arange(3000.0).reshape(-1, 1))
    total = gb.Matrix(([1.0], ([0], [0])), shape=(3000, 3000))
    total += column @ column.T
    gb.configure(memory_limit=20_000_000)
    try:
        with pytest.raises(MemoryError, match="out of memory"):
            total.wait()
    finally:
        gb.configure(memory_limit=0)
    assert (total[0, 0], total[2, 3]) == (1, 6)

    vast = gb.Matrix(shape=(1 << 20, 1 << 20))
    vast[:] = 1
    with pytest.raises(MemoryError):
        vast.wait()


def test_ctrl_c_ends_a_kernel_that_has_released_the_gil() -> None:
    script = """
        press_ctrl_c()
        try:
            slow()
        except KeyboardInterrupt:
            print("interrupted", gb.statistics().run, gb.reduce(gb.Vector([1, 2])))
    """
    assert printed(script) == ["interrupted", "1", "3"]


def test_ctrl_c_ends_a_blastoff_function(tmp_path: Path) -> None:
    (tmp_path / "spin.bl").write_text("def spin(v) { while (sum(v) > 0) v = v .+ 1; return v; }")
    script = f"""
        spin = gb.load({str(tmp_path / "spin.bl")!r}).spin
        press_ctrl_c()
        try:
            spin([1.0, 2.0])
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert printed(script) == ["interrupted"]


def test_a_forked_child_works_after_threads_and_beside_a_run() -> None:
    script = """
        gb.configure(threads=2)
        def work():
            return gb.reduce(gb.Vector(np.arange(1_000_000)) * 2)
        print(work(), flush=True)
        threading.Thread(target=slow, daemon=True).start()
        await_run(1)
        if os.fork() == 0:
            print(work(), gb.Vector([1, 2]) @ gb.Vector([3, 4]), flush=True)
        else:
            os.wait()
        os._exit(0)
    """
    assert printed(script) == ["999999000000", "999999000000", "11"]


def test_threads_share_deferred_values() -> None:
    v, step = gb.Vector(np.zeros(50_000, int)), gb.Vector(np.ones(50_000, int))
    with ThreadPoolExecutor(4) as pool:
        for count in range(1, 60):
            v += step
            assert set(pool.map(lambda at, v=v: v[at] + (v * step)[at], range(4))) == {2 * count}


def test_threads_lose_no_update() -> None:
    total, step = gb.Vector(np.zeros(1000, int)), gb.Vector(np.ones(1000, int))

    def add(_: int) -> None:
        for _ in range(300):
            total.__iadd__(step)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(add, range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert set(total.to_list()) == {1200}


def test_ctrl_c_ends_a_loop_of_numbers_in_a_loaded_function(tmp_path: Path) -> None:
    (tmp_path / "spin.bl").write_text("def spin(x) { while (x > 0) x = mod(x * 3, 7); return x; }")
    script = f"""
        spin = gb.load("{tmp_path}/spin.bl").spin
        print(spin(0))
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            spin(1)
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert printed(script) == ["0", "interrupted"]


def test_a_loaded_function_prints_through_a_stream_written_in_python(tmp_path: Path) -> None:
    # Python 3.14.0 aborts when it is called on a stack that it does not know, such as the one that programs run on.
    (tmp_path / "say.bl").write_text("def say(x) { printM(x); }")
    script = f"""
        import sys
        class Stream:
            def write(self, text):
                os.write(1, text.encode())
            def flush(self):
                pass
        sys.stdout = Stream()
        gb.load("{tmp_path}/say.bl").say(5)
    """
    assert printed(script) == ["5"]
