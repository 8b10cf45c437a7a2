"""The benchmark's programs in other systems, each printing what its namesake in `programs/` prints."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

RUNS = 3
PATIENCE = 4  # no further run starts after this many seconds

T = TypeVar("T")
Answer = Sequence[float]


def timed(kernel: Callable[[], T], least_seconds: float = 0) -> T:
    """Runs `kernel` a few times, printing how long each took, and gives the last result."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = kernel()
        times.append(time.perf_counter() - start)
        print("seconds", times[-1])
        if (len(times) >= RUNS and sum(times[1:]) >= least_seconds) or sum(times) > PATIENCE:
            return result
        del result  # It must not add to the next run's memory.


def main(programs: Mapping[str, Callable[[str], Answer]]) -> None:
    """Runs the program that the command line names on the file that it names, and prints the answer."""
    name, path = sys.argv[1:]
    print(*programs[name](path))
