"""Communities, derived graphs and pictures, in what is particular to BLAStoff. Python's tests check more values."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from running import error, output

TRIANGLES = "A = [0->1; 1->2; 2->0; 2->3; 3->4; 4->5; 5->3];"


def run(statements: str, *arguments: object) -> str:
    return output("-e", f"import 'graph'; {TRIANGLES} {statements}", *arguments)


def circles(path: Path) -> dict[str | None, dict[str, str]]:
    return {circle[0].text: circle.attrib for circle in ElementTree.parse(path).findall(".//{*}circle")}


@pytest.mark.parametrize("semiring", ["arithmetic", "minplus", "logical"])
def test_the_caller_s_semiring_makes_no_difference(semiring: str) -> None:
    printed = run(f"""
        W = where(A, A, inf);
        #{semiring};
        printM(leiden(W)^T : louvain(W)^T : degrees(W)^T : weightedBetweenness(W)^T);
        printM(round(49 .* modularity(W, [7; 7; 7; 0.5; 0.5; 0.5])));
        printM(route(W, 0, 4)^T);
        C, component = condensation(W);
        printM(C : topologicalLayers(where(C, C, inf))^T);
        printM(component^T);
        printM(edgeBetweenness(W)[2, 3] : (12 .* harmonic(W)[0]) : isAcyclic(W) : quotient(W, component)[0, 0]);
    """)
    assert printed.splitlines() == [
        *("0 0 0 1 1 1", "0 0 0 1 1 1", "2 2 3 3 2 2", "1 4 7 7 4 1", "18", "0 1 2 3 4"),
        *("0 1", "0 0", "0 1", "0 0 0 1 1 1", "9", "18", "0", "3"),
    ]


def test_a_subgraph_keeps_its_names() -> None:
    printed = run(r"""
        names = "a\nbb\n\nd\né\nlast";
        B, kept = egoNetwork(A, 2, 1);
        printM(B);
        print(namesOf(kept, names) : namesOf([5; 4; 5], names) : namesOf(range(0), names));
        printM(inducedSubgraph(A, [3; 2]));
    """)
    assert printed == "0 0 0\n1 0 1\n0 0 0\na\n\nd\nlast\né\nlast\n0 0\n1 0\n"
    assert "listed twice" in error("-e", f"import 'graph'; {TRIANGLES} inducedSubgraph(A, [1; 0; 1; 1; 0; 0]);")


def test_write_draws_without_an_import(tmp_path: Path) -> None:
    save = r"""def save(A, stem) {
        write(stem : '.svg', A, "a\nb\n<c>\nd\ne\nf", 'size', 1 .+ range(6), 'colour', mod(range(6), 2));
    }"""
    output("-e", f"{save} {TRIANGLES} save(A, arg(0));", tmp_path / "g")
    drawn = circles(tmp_path / "g.svg")
    assert list(drawn) == ["a", "b", "<c>", "d", "e", "f"]
    assert drawn["a"]["fill"] == drawn["<c>"]["fill"] != drawn["b"]["fill"]
    assert float(drawn["d"]["r"]) == pytest.approx(2 * float(drawn["a"]["r"]), abs=0.2)


def test_draw_takes_any_path(tmp_path: Path) -> None:
    path = tmp_path / "g.svg"
    assert "call `draw(path, A)`" in error("-e", f"{TRIANGLES} write(arg(0), A);", path)
    assert not path.exists()
    run("#minplus; draw(arg(0), where(A, 0, inf));", path)
    fills = [circles(path)[name]["fill"] for name in "012345"]
    assert len(set(fills[:3])) == len(set(fills[3:])) == 1 and fills[0] != fills[3]


def test_a_program_s_own_write_is_left_alone() -> None:
    assert output("-e", "def write(path, A) { print(path); } write('g.svg', 1);") == "g.svg"
