"""Running the built tools. `BLASTOFF_BIN` names their folder if it is not `target/release`."""

import os
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("BLASTOFF_BIN", ROOT / "target" / "release"))

Array = NDArray[np.float64]


def jit(*arguments: object, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    """Runs `blastoff-jit run` with these arguments."""
    command = [str(BIN / "blastoff-jit"), "run", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, timeout=300, check=False)


def output(*arguments: object, stdin: bytes = b"") -> str:
    """What a run prints, which must succeed without a warning."""
    done = jit(*arguments, stdin=stdin)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout.decode()


def error(*arguments: object) -> str:
    """The message of a run that must fail."""
    done = jit(*arguments)
    assert done.returncode == 1, done
    return done.stderr.decode()


def matrix(text: str) -> Array:
    """What `printM` printed."""
    return np.array([[float(word) for word in line.split()] for line in text.splitlines()])
