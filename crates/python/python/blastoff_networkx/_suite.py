"""The tests of NetworkX's own suite that are expected to fail here."""

from collections.abc import Iterable
from typing import Any

# By file and name.
EXPECTED_FAILURES: dict[str, str] = {}


def on_start_tests(items: Iterable[Any]) -> None:
    """Marks them. NetworkX calls this when it has collected its tests."""
    import pytest

    for item in items:
        if reason := EXPECTED_FAILURES.get(f"{item.path.name}::{item.name}"):
            item.add_marker(pytest.mark.xfail(reason=reason))
