"""What belongs to the whole process: settings, counters and forks."""

import operator
import os
from typing import NamedTuple

from blastoff import _core


class Settings(NamedTuple):
    """How many threads a kernel may use, and how many bytes all containers may take."""

    threads: int
    memory_limit: int


class Statistics(NamedTuple):
    """How many pieces of deferred work this process has compiled, and how many times it has run one."""

    compiled: int
    run: int


def configure(*, threads: int | None = None, memory_limit: int | None = None) -> Settings:
    """Changes the settings that are given, and returns them all. A limit of 0 leaves it to the machine."""
    if threads is not None and not 1 <= operator.index(threads) <= 1024:
        raise ValueError(f"threads must be from 1 to 1024, not {threads}")
    if memory_limit is not None and operator.index(memory_limit) < 0:
        raise ValueError(f"memory_limit cannot be negative, but it is {memory_limit}")
    return Settings(*_core.configure(threads, memory_limit))


def statistics() -> Statistics:
    """The counts so far. A loop whose count of compiled pieces keeps growing changes its structure or types."""
    return Statistics(*_core.statistics())


os.register_at_fork(after_in_child=_core.after_fork)
