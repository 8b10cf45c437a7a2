"""One rule says what an edge is, in every function of the library."""

import pytest
from running import error, output

# 0 -> 1 -> 2 -> 0, 2 -> 3, and 4 alone.
PLAIN = "[0, 2, 0, 0, 0; 0, 0, 3, 0, 0; 4, 0, 0, 5, 0; 0, 0, 0, 0, 0; 0, 0, 0, 0, 0]"
CLOSED_ROAD = "[0, 2, 0; 0, 0, inf; 0, 0, 0]"

CALLS = """undirected(A) bfsLevels(A,0) bfsParents(A,0) shortestPaths(A,0) allPairsShortestPaths(A) pageRank(A) hits(A)
    katz(A,0.1) betweenness(A) closeness(A) triangles(A) clustering(A) jaccard(A) coreNumbers(A) kCore(A,2)
    kTruss(A,3) weakComponents(A) strongComponents(A) labelPropagation(A) maximalIndependentSet(A)""".split()


def printed(statements: str) -> str:
    return output("-e", f"import 'graph'; {statements}")


@pytest.mark.parametrize("call", CALLS)
def test_gaps_marked_by_inf_give_the_same_graph(call: str) -> None:
    wanted = printed(f"A = float({PLAIN}); printM({call});")
    assert printed(f"P = {PLAIN}; A = where(P, P, inf); printM({call});") == wanted
    assert printed(f"P = {PLAIN}; A = where(P, P, inf); #minplus; R = {call}; #arithmetic; printM(R);") == wanted


@pytest.mark.parametrize("call", CALLS)
def test_a_closed_road_among_zeros_is_a_doubt(call: str) -> None:
    assert "where(W, W, inf)" in error("-e", f"import 'graph'; A = {CLOSED_ROAD}; printM({call});")


def test_the_doubt_is_settled_as_its_message_says() -> None:
    assert printed(f"W = {CLOSED_ROAD}; printM(shortestPaths(where(W, W, inf), 0)^T);") == "0 2 inf\n"
    assert printed(f"W = {CLOSED_ROAD}; printM(shortestPaths(where(I(3), inf, W), 0)^T);") == "0 0 0\n"


def test_a_full_table_of_lengths_is_a_doubt_under_minplus_alone() -> None:
    table = "W = [0, 0, 5; 1, 0, 1; 1, 1, 0];"
    assert printed(f"{table} printM(shortestPaths(W, 0)^T);") == "0 6 5\n"
    assert "costs nothing" in error("-e", f"import 'graph'; {table} #minplus; shortestPaths(W, 0);")


def test_a_zero_is_a_free_edge_where_inf_marks_the_gaps() -> None:
    assert printed("printM(bfsLevels([inf, 0, inf; inf, inf, 0; inf, inf, inf], 0)^T);") == "0 1 2\n"
    assert printed("#minplus; printM(shortestPaths([0, 0, inf; inf, 0, 1; inf, inf, 0], 0)^T);") == "0 0 1\n"


def test_the_shortest_of_parallel_edges_is_the_length() -> None:
    program = "import 'graph'; #minplus; printM(shortestPaths(read('-'), 0)^T);"
    assert output("-e", program, stdin=b"0 1 5\n0 1 3\n") == "0 3\n"
