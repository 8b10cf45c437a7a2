"""Makes each statement that changes a container one step, whatever other threads do to it."""

import os
from threading import RLock

# Containers share a few locks, which unlike one for each can all be replaced in a forked child.
LOCK_COUNT = 61
_locks = [RLock() for _ in range(LOCK_COUNT)]


def lock_of(container: object) -> RLock:
    """What to hold from reading a container's term until it has its next."""
    return _locks[id(container) % LOCK_COUNT]


def _forget_other_threads() -> None:
    _locks[:] = [RLock() for _ in range(LOCK_COUNT)]


os.register_at_fork(after_in_child=_forget_other_threads)
