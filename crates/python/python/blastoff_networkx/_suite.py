"""The tests of NetworkX's own suite that are expected to fail here."""

from collections.abc import Iterable
from typing import Any

OTHER_DRAWS = "it expects what NetworkX's own random numbers give"
OTHER_PATH = "it expects one of two equally short paths from a weighted `shortest_path`"

# By file and name.
EXPECTED_FAILURES = {
    "test_closeness_centrality.py::test_incremental": "it compares floats to the last digit",
    "test_cycles.py::test_gh6787_and_edge_attribute_names": OTHER_PATH,
    "test_cycles.py::test_weighted_diamond": OTHER_PATH,
    "test_dag.py::test_topological_sort6": "it expects an iterator to notice that the graph has changed",
    "test_louvain.py::test_directed_partition": OTHER_DRAWS,
    "test_louvain.py::test_karate_club_partition": OTHER_DRAWS,
    "test_louvain.py::test_none_weight_param": OTHER_DRAWS,
    "test_louvain.py::test_undirected_selfloops": OTHER_DRAWS,
    "test_mis.py::test_random_seed": OTHER_DRAWS,
}


def on_start_tests(items: Iterable[Any]) -> None:
    """Marks them. NetworkX calls this when it has collected its tests."""
    import pytest

    for item in items:
        if reason := EXPECTED_FAILURES.get(f"{item.path.name}::{item.name}"):
            item.add_marker(pytest.mark.xfail(reason=reason))
