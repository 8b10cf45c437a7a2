"""`blastoff-mpi` on ranks of this machine gives what one process does, and fails as cleanly."""

import gzip
import os
import re
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pytest
from running import BIN, ROOT, error, output

VERTICES = 3000  # enough to be split without being forced
PROGRAMS = ROOT / "bench" / "programs"


def command(ranks: int, arguments: Sequence[object]) -> list[str]:
    return [str(ROOT / ".ci" / "on-ranks"), str(ranks), str(BIN / "blastoff-mpi"), "run", *map(str, arguments)]


def on_ranks(ranks: int, *arguments: object, force: str = "", stdin: str = "") -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"BLASTOFF_FORCE": force}
    line = command(ranks, arguments)
    return subprocess.run(line, input=stdin, env=environment, capture_output=True, text=True, timeout=120, check=False)


def fractions_and_rest(text: str) -> tuple[list[float], list[str]]:
    """What was printed, but for timings."""
    parts = re.split(r"(-?\d+\.\d+(?:e-?\d+)?)", re.sub(r"(?m)^seconds .*\n", "", text))
    return [float(part) for part in parts[1::2]], parts[::2]


def assert_same(ranks: int, *arguments: object, force: str = "") -> None:
    """Fractions agree to ten digits, as ranks sum a total in another order."""
    done, (fractions, rest) = on_ranks(ranks, *arguments, force=force), fractions_and_rest(output(*arguments))
    assert (done.returncode, done.stderr) == (0, "")
    assert any(rest)
    assert fractions_and_rest(done.stdout) == (pytest.approx(fractions, rel=1e-10), rest)


def random_edges(vertices: int, count: int) -> list[tuple[int, int, int]]:
    """Mostly between near numbers, as roads are, and some to a few hubs."""
    random = np.random.default_rng(7)
    sources = random.integers(vertices, size=count)
    near = (sources + random.integers(1, 20, size=count)) % vertices
    targets = np.where(random.random(count) < 0.9, near, random.integers(1, 30, size=count) ** 2 % vertices)
    rows = zip(sources.tolist(), targets.tolist(), random.integers(1, 50, size=count).tolist(), strict=True)
    return [edge for edge in rows if edge[0] != edge[1]]


def market(path: Path, vertices: int, edges: list[tuple[int, int, int]]) -> Path:
    lower = {(max(u, v) + 1, min(u, v) + 1): weight for u, v, weight in edges}
    head = f"%%MatrixMarket matrix coordinate integer symmetric\n{vertices} {vertices} {len(lower)}\n"
    path.write_text(head + "".join(f"{row} {column} {weight}\n" for (row, column), weight in lower.items()))
    return path


@pytest.fixture(scope="module")
def graph(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return market(tmp_path_factory.mktemp("mpi") / "graph.mtx", VERTICES, random_edges(VERTICES, 4 * VERTICES))


@pytest.mark.parametrize(
    ("program", "ranks"),
    [
        ("bfs", 4),
        ("sssp", 3),
        ("pagerank", 2),
        ("triangles", 3),
        ("components", 4),
        ("plain/bfs", 2),
        ("plain/sssp", 4),
        ("plain/components", 3),
        ("block", 2),
        ("batched", 3),
        ("pagerank", 1),
    ],
)
def test_programs(graph: Path, program: str, ranks: int) -> None:
    assert_same(ranks, PROGRAMS / f"{program}.bl", graph)


MOVES = """
    A = read(arg(0)); n = |A|[0]; v = range(n) .* 7; v = v - floor(v ./ n) .* n; w = +%A;
    printM(w[v]); printM(A[v, v]); printM(A[range(2, 6), range(n)]); printM(A[3, range(n)]);
    B = A; B[v[range(4)], range(3, 7)] = A[range(4), range(4)] .+ 1; B[2, 5] = 9; B[range(5, 9), 1] = 0; printM(B);
    w[floor(v ./ 2)] = range(n); printM(w);
    printM(A : B); printM(w : v); printM(diag(w)); printM(diag(A^T + B));
    printM(build(floor(v ./ 3), floor(range(n) ./ 5), w .+ 1, n : (n + 4)));
    printM(A .* w^T); printM(tril(B, -1) - triu(A, 2)); printM(A[range(n), range(2)]^T * B[range(n), range(2)]);
    printM(A[range(2), range(n)] * B); printM(B^3); printM(argsort(w)); printM([sum(B), nnz(B), B[2, 5]]);
"""


@pytest.mark.parametrize(("ranks", "force"), [(1, "split"), (2, "split,wide,threads"), (5, "split")])
def test_entries_move_as_in_one_process(tmp_path: Path, ranks: int, force: str) -> None:
    assert_same(ranks, "-e", MOVES, market(tmp_path / "small.mtx", 11, random_edges(11, 25)), force=force)


LIBRARY = {
    "paths": """bfsLevels(D,[0;5]) bfsParents(D,0) shortestPaths(D,[0;5]) route(A,0,20) allPairsShortestPaths(D)
        topologicalLayers(tril(D,-1)) minimumSpanningForest(A)""",
    "centrality": """pageRank(D) hits(D) katz(D,0.001) eigenvectorCentrality(A) betweenness(D) weightedBetweenness(A)
        edgeBetweenness(D) harmonic(D) closeness(D)""",
    "cohesion": """triangles(D) clustering(D) jaccard(D) coreNumbers(D) kTruss(A,3) weakComponents(D)
        strongComponents(D) labelPropagation(A) maximalIndependentSet(A) top(degrees(D),5)""",
    "communities": "louvain(A) leiden(D) quotient(A,labelPropagation(A)) projection(D,3) neighbourhood(A,3,2)",
}


@pytest.mark.parametrize(("family", "ranks"), [("paths", 4), ("centrality", 2), ("cohesion", 3), ("communities", 2)])
def test_the_library(tmp_path: Path, family: str, ranks: int) -> None:
    calls = "".join(f"printM({call});" for call in LIBRARY[family].split())
    program = f"import 'graph'; A = read(arg(0)); D = tril(A) + where(A .> 30, triu(A), 0); {calls}"
    assert_same(ranks, "-e", program, market(tmp_path / "small.mtx", 40, random_edges(40, 110)), force="split")


EDGES = random_edges(200, 1500)
FILES = {
    "numbers.txt": "# from to weight\n" + "".join(f"{u} {v} {weight}\n" for u, v, weight in EDGES),
    "names.csv": "source,target,weight\r\n" + "".join(f'"é {u}",é {v},{weight}\r\n' for u, v, weight in EDGES),
    "word-at-the-end.txt": "".join(f"{u} {v}\n" for u, v, _ in EDGES) + "3 three\n",
    "both-ways.txt?directed=no": "".join(f"{u} {v}\n" for u, v, _ in EDGES + [(v, u, 0) for u, v, _ in EDGES]),
    "spanning.csv": "source,target,note\n" + "".join(f'v{u},v{v},"a\nb"\n' for u, v, _ in EDGES),
    "packed.txt.gz": "".join(f"{u} {v} {weight}\n" for u, v, weight in EDGES * 120),
}
LISTING = "names = vertices(arg(0)); print(names); A = read(arg(0), names); printM(A * range(|A|[0]) + (+%A^T));"


@pytest.mark.parametrize("path", FILES)
def test_ranks_read_a_file_together(tmp_path: Path, path: str) -> None:
    text = FILES[path].encode()
    (tmp_path / path.partition("?")[0]).write_bytes(gzip.compress(text, 1) if path.endswith(".gz") else text)
    assert_same(3, "-e", LISTING + "printM(+%read(arg(0)));", tmp_path / path, force="split")


def test_a_pipe_is_read_by_rank_0() -> None:
    arguments = ["-e", LISTING, "-"]
    done = on_ranks(3, *arguments, force="split", stdin=FILES["numbers.txt"])
    assert done.stdout == output(*arguments, stdin=FILES["numbers.txt"].encode())
    assert on_ranks(2, "-", stdin="printM(6 * 7);").stdout == "42\n"


def test_a_written_file_is_that_of_one_process(graph: Path, tmp_path: Path) -> None:
    program = "A = read(arg(0)); write(arg(1), A * A); write(arg(2), +%A); printM(sum(read(arg(1))));"
    files = {side: [tmp_path / f"{side}.{suffix}" for suffix in ("mtx", "csv")] for side in ("one", "many")}
    assert on_ranks(3, "-e", program, graph, *files["many"]).stdout == output("-e", program, graph, *files["one"])
    assert [file.read_bytes() for file in files["many"]] == [file.read_bytes() for file in files["one"]]


def assert_fails_alike(ranks: int, *arguments: object) -> subprocess.CompletedProcess[str]:
    done = on_ranks(ranks, *arguments)
    assert (done.returncode, done.stderr) == (1, error(*arguments))
    return done


def test_an_error_on_the_last_rank_alone_ends_the_job() -> None:
    program = "v = range(5000); i = where(v .== 4990, 7000, v); print('before'); printM(sum(v[i])); print('after');"
    assert assert_fails_alike(3, "-e", program).stdout == "before"


def test_an_error_on_all_ranks_is_shown_once(tmp_path: Path) -> None:
    assert_fails_alike(3, "-e", "Zeros(3);")
    assert_fails_alike(2, "-e", "printM(read(arg(0)));", tmp_path / "absent.mtx")


def test_a_fault_in_a_later_part_of_a_file_has_its_line(graph: Path, tmp_path: Path) -> None:
    lines = graph.read_text().splitlines(keepends=True)
    lines[len(lines) // 2] = lines[-5] = "12 x 3\n"
    (tmp_path / "bad.mtx").write_text("".join(lines))
    assert f"line {len(lines) // 2 + 1}" in assert_fails_alike(4, "-e", "read(arg(0));", tmp_path / "bad.mtx").stderr


def test_a_failed_write_leaves_the_old_file(graph: Path, tmp_path: Path) -> None:
    (tmp_path / "old.adjlist").write_text("old")
    assert_fails_alike(2, "-e", "write(arg(1), read(arg(0)));", graph, tmp_path / "old.adjlist")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_ranks_hold_what_one_process_cannot() -> None:
    program = "v = range(4e6); v[7] = 0; printM(sum(v));"
    assert "out of memory" in error("--max-memory", "24M", "-e", program)
    assert float(on_ranks(4, "--max-memory", "24M", "-e", program).stdout) == 4e6 * (4e6 - 1) / 2 - 7

    done = on_ranks(4, "--max-memory", "24M", "-e", program + "printM(argsort(v)[0]);")
    assert done.returncode == 1
    assert re.findall("error: .*", done.stderr) == [
        "error: out of memory: this needs 96.0 MB on every rank, as it works on all of a tensor that the ranks share"
    ]


def test_a_killed_rank_ends_the_job() -> None:
    program = 'v = range(5000); print("ready\\n"); while (sum(v) > 0) v = v .+ 1;'
    with subprocess.Popen(command(2, ["-e", program]), stdout=subprocess.PIPE, text=True) as job:
        try:
            assert job.stdout
            assert job.stdout.readline() == "ready\n"
            ranks = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
            os.kill(int(ranks[-1]), signal.SIGKILL)
            assert job.wait(60) != 0
        finally:
            job.terminate()


def test_a_launcher_of_another_mpi_is_refused() -> None:
    def alone(rank: int) -> subprocess.CompletedProcess[str]:
        launcher = {"PMI_SIZE": "2", "PMI_RANK": str(rank), "OMPI_MCA_ess_singleton_isolated": "1"}
        environment = os.environ | launcher | {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
        line = [str(BIN / "blastoff-mpi"), "run", "-e", "print('ran');"]
        return subprocess.run(line, env=environment, capture_output=True, text=True, timeout=60, check=False)

    first, second = alone(0), alone(1)
    assert (first.returncode, first.stdout, second.stdout, second.stderr) == (1, "", "", "")
    assert first.stderr.startswith("error: the launcher started 2 processes, but each is alone in MPI")


def bytes_sent(profile: str, work: str) -> float:
    """The most that a rank sent in a call, at the place that sent most."""
    rows = re.findall(rf"(?m)^\S+ +{work} +(\d+) +(\d+) +\d+ +[\d.]+$", profile.partition("traffic of a rank")[2])
    return max(int(sent) / int(calls) for calls, sent in rows)


def test_only_the_needed_entries_travel(tmp_path: Path) -> None:
    side = 100
    cells = [(row, column) for row in range(side) for column in range(side)]
    edges = [(row * side + column, row * side + column - 1, 1) for row, column in cells if column]
    edges += [(row * side + column, (row - 1) * side + column, 1) for row, column in cells if row]
    grid = market(tmp_path / "grid.mtx", side * side, edges)
    pagerank, search = (on_ranks(2, "--profile", PROGRAMS / name, grid).stderr for name in ("pagerank.bl", "bfs.bl"))
    # One row of the grid, and of that the one vertex that the front has.
    assert 8 * side <= bytes_sent(pagerank, "share") < 9 * side
    assert bytes_sent(search, "share") < 40


FRONTS = """
    A = read(arg(0)); n = |A|[0]; D = tril(A) + where(A .> 30, triu(A), 0); x = Zero(n : 1); x[1] = 2;
    for (i = 0; i < 4; i++) {
        x[div(i * n, 4)] = i .+ 0.5;
        printM(find(D^T * x)); printM(find(x^T * A)); printM(find(A * x)); printM(find(D * x));
        printM(find(where(+%D .> 40, (D .> 0)^T * x, 0))); printM(nnz(D^T * (x .* 0)));
        D[1, i] = 7;
    }
"""


def test_products_with_small_fronts(graph: Path, tmp_path: Path) -> None:
    assert_same(3, "-e", FRONTS, graph)
    assert_same(4, "-e", FRONTS, market(tmp_path / "small.mtx", 14, random_edges(14, 30)), force="split")


WALKS = """
    A = read(arg(0)); n = |A|[0]; here = mod(range(2 * n) .* 7, n); P = readGraph(arg(0));
    printM(sampleRows(A, 1)); printM(sampleRows(P, 2)); printM(sampleRows(A * P, 3)); printM(sampleRows(tril(A)^T, 4));
    printM(sampleRows(A[here, :], 5)); printM(sampleRows(P[here, :], 6)); printM(sampleRows(A[[5; 0], :], 7));
    printM(sampleRows(A[here, range(2, n)], 8)); printM(sampleRows(A[range(2, n), :], 9));
    B = random(2 : n, 1); printM(sampleRows(B, 10)); printM(sampleRows(B[mod(here, 2), :], 11));
"""


def test_draws_are_those_of_one_process(graph: Path, tmp_path: Path) -> None:
    assert_same(3, "-e", WALKS, graph)
    assert_same(4, "-e", WALKS, market(tmp_path / "small.mtx", 14, random_edges(14, 20)), force="split")
    assert_fails_alike(3, "-e", "A = read(arg(0)); A[2990, 4] = -1; printM(sum(sampleRows(A, 1)));", graph)


def test_short_searches_transpose_nothing(tmp_path: Path) -> None:
    pairs = np.random.default_rng(7).integers(VERTICES, size=(40 * VERTICES, 2)).tolist()
    graph = market(tmp_path / "dense.mtx", VERTICES, [(u, v, 1) for u, v in pairs])
    profile = on_ranks(2, "--profile", PROGRAMS / "bfs.bl", graph).stderr
    assert bytes_sent(profile, "halo") > 0
    assert " transpose " not in profile


def test_the_other_tools_do_not_link_mpi() -> None:
    libraries = {tool: subprocess.check_output(["ldd", BIN / f"blastoff-{tool}"], text=True) for tool in ("jit", "mpi")}
    assert [tool for tool, listed in libraries.items() if "libmpi" in listed] == ["mpi"]
