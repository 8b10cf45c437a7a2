"""Pictures: what the SVG holds, and how good the layout is."""

import doctest
import math
import runpy
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from blastoff import algorithms

ROOT = Path(__file__).parents[3]
MISERABLES = nx.les_miserables_graph()
GREY = "#9aa1ac"


def group(svg, name):
    return ElementTree.fromstring(svg).find(f"{{*}}g[@class='{name}']")


def circles(svg):
    return {circle[0].text: circle.attrib for circle in group(svg, "vertices")}


def texts(svg, name):
    return [text.text for text in group(svg, name).findall("{*}text")]


def line_count(svg):
    return sum(path.get("d").count("L") for path in group(svg, "edges"))


def test_by_default_colours_are_communities_and_areas_degrees():
    svg = gb.draw(MISERABLES)._repr_svg_()
    drawn = circles(svg)
    assert drawn.keys() == set(MISERABLES) and line_count(svg) == MISERABLES.number_of_edges()
    by_colour = nx.utils.groups({name: circle["fill"] for name, circle in drawn.items()})
    assert nx.community.modularity(MISERABLES, by_colour.values()) > 0.55
    assert (float(drawn["Valjean"]["r"]) / float(drawn["Javert"]["r"])) ** 2 == pytest.approx(36 / 17, rel=0.03)
    assert texts(svg, "labels")[:2] == ["Valjean", "Gavroche"]
    for one, other in combinations(drawn.values(), 2):
        gap = math.dist(*((float(circle["cx"]), float(circle["cy"])) for circle in (one, other)))
        assert gap > float(one["r"]) + float(other["r"])


def test_groups_and_shades_have_a_key():
    karate = nx.karate_club_graph()
    svg = gb.draw(karate, colour="club").svg
    assert texts(svg, "key") == ["Mr. Hi", "Officer"]
    assert len({(karate.nodes[int(name)]["club"], circle["fill"]) for name, circle in circles(svg).items()}) == 2
    svg = gb.draw(nx.path_graph(4), colour={0: 0.5, 1: 1234.5, 2: math.nan}, size=[0, 1, 2, 3]).svg
    assert texts(svg, "key") == ["0.5", "1230"] and texts(svg, "labels")[0] == "3"
    assert [circles(svg)[name]["fill"] for name in "0123"] == ["#f3d56b", "#2c1e60", GREY, GREY]


def test_names_stay_text():
    names = ["<script>alert(1)</script>", 'a"&amp;', "]]>", "東京"]
    svg = gb.draw(nx.path_graph(names), colour=names).svg
    assert circles(svg).keys() == set(texts(svg, "labels")) == set(texts(svg, "key")) == set(names)
    assert "<script" not in svg


def test_an_edge_that_goes_one_way_has_an_arrow():
    def strokes(**options):
        svg = gb.draw(nx.DiGraph([(0, 1), (1, 2), (2, 1), (2, 2)]), **options).svg
        return sum(path.get("d").count("M") for path in group(svg, "edges"))

    assert (strokes(), strokes(directed=False)) == (3, 2)


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(1), nx.empty_graph(400), nx.complete_graph(5)])
def test_plain_graphs_have_distinct_places(graph):
    assert len({(it["cx"], it["cy"]) for it in circles(gb.draw(graph).svg).values()}) == len(graph)


def test_write_draws_unless_it_is_given_positions(tmp_path):
    matrix, path = gb.Matrix(MISERABLES), tmp_path / "g.svg"
    rank = algorithms.page_rank(matrix)
    gb.write(path, matrix, columns={"size": rank})
    assert path.read_text() == gb.draw(matrix, size=rank).svg != gb.draw(matrix, size=rank, seed=1).svg
    gb.write(path, gb.Matrix(nx.path_graph(3)), columns={"x": [0, 2, 2], "y": [0, 0, 1]})
    (ax, ay), (bx, by), (cx, cy) = (
        (float(it["cx"]), float(it["cy"])) for _, it in sorted(circles(path.read_text()).items())
    )
    assert (ay, cx) == (by, bx) and bx - ax == pytest.approx(2 * (by - cy), abs=0.3)


def test_a_lattice_is_laid_out_unfolded():
    place = np.asarray(algorithms.force_layout(nx.grid_2d_graph(20, 30))).reshape(20, 30, 2)
    across, down = np.diff(place, axis=1)[1:], np.diff(place, axis=0)[:, 1:]
    turns = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    assert (turns > 0).all() or (turns < 0).all()


def test_communities_are_laid_out_apart():
    place = np.asarray(algorithms.force_layout(nx.planted_partition_graph(6, 100, 0.1, 0.002, seed=1)))
    centres = place.reshape(6, 100, 2).mean(axis=1)
    nearest = np.linalg.norm(place[:, None] - centres, axis=2).argmin(axis=1)
    assert (nearest == np.arange(600) // 100).mean() > 0.95


def test_a_large_graph_is_drawn_as_its_communities():
    # Seven stars of 3,000 vertices, whose hubs are in a row.
    vertices = np.arange(21_000)
    hubs = vertices - vertices % 3000
    targets = np.where(hubs == vertices, np.maximum(hubs - 3000, 0), hubs)
    stars = scipy.sparse.coo_array((np.ones(21_000), (vertices, targets)), (21_000, 21_000))
    svg = gb.draw(stars, colour=["west" if it < 10_000 else "east" for it in vertices]).svg
    assert circles(svg).keys() == {f"{hub} +2,999" for hub in range(0, 21_000, 3000)}
    assert line_count(svg) == 6 and "21,000 vertices" in svg
    fills = [circles(svg)[f"{hub} +2,999"]["fill"] for hub in (0, 6000, 9000)]
    assert fills[0] == fills[1] != fills[2] and texts(svg, "key") == ["east", "west"]


def test_past_a_limit_only_the_heaviest_edges_are_drawn(tmp_path):
    place = np.random.default_rng(1).random((2, 500))
    gb.write(tmp_path / "g.svg", gb.Matrix(np.ones((500, 500))), columns={"x": place[0], "y": place[1]})
    svg = (tmp_path / "g.svg").read_text()
    assert line_count(svg) == 100_000 and "100,000 of the 124,750 edges" in svg


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"size": [1, -1]}, "not negative"),
        ({"colour": [1]}, "each of the 2 vertices"),
        ({"rank": [1, 2]}, "no column .rank."),
        ({"x": [0, 1], "y": [0, math.inf]}, "`y` needs a finite number, and row 1"),
        ({"colour": ["a", "\0"]}, "XML cannot hold"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, columns, cause):
    with pytest.raises(ValueError, match=cause):
        gb.write(tmp_path / "g.svg", gb.Matrix(nx.path_graph(2)), columns=columns)
    assert not list(tmp_path.iterdir())


def test_the_manual_and_its_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(ROOT / "docs/pictures.md"), module_relative=False, encoding="utf-8")
    assert attempted and not failed
    monkeypatch.setattr("sys.argv", ["", "novel.svg"])
    runpy.run_path(str(ROOT / "examples/les_miserables.py"))
    assert "Valjean" in circles(Path("novel.svg").read_text())


def test_a_line_break_in_a_name_is_a_space_and_only_svg_is_saved(tmp_path):
    picture = gb.draw(nx.path_graph(["North\nEnd", 1, "1"]), colour=["a\nb", "c", "c"])
    assert [circle[0].text for circle in group(picture.svg, "vertices")].count("1") == 2
    assert "North End" in circles(picture.svg)
    for name in ("picture.png", "picture.csv"):
        with pytest.raises(ValueError, match="saved as SVG"):
            picture.save(tmp_path / name)
    assert not list(tmp_path.iterdir())
