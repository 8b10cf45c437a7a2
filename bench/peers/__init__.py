"""The benchmark's programs in other systems, each printing what its namesake in `programs/` prints."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

RUNS = 3
PATIENCE = 4  # no further run starts after this many seconds

T = TypeVar("T")
Answer = Sequence[float]


def timed(kernel: Callable[[], T]) -> T:
    """Runs `kernel` a few times, printing how long each took, and gives the last result."""
    spent = 0.0
    for run in range(1, RUNS + 1):
        start = time.perf_counter()
        result = kernel()
        seconds = time.perf_counter() - start
        print("seconds", seconds)
        spent += seconds
        if run == RUNS or spent > PATIENCE:
            break
        del result
    return result


def main(programs: Mapping[str, Callable[[str], Answer]]) -> None:
    """Runs the program that the command line names on the file that it names, and prints the answer."""
    name, path = sys.argv[1:]
    print(*programs[name](path))
