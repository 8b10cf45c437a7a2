"""The cases of the benchmark, and the contests that measure them.

A job is measured once, so a later section of the report reuses what an earlier one has timed.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from bench import library, pygb
from bench.graphs import KINDS, Graph
from bench.jobs import CSGRAPH, GAP, GRAPHBLAS, IGRAPH, LIBRARY, NETWORKIT, OURS, PLAIN, PLOG, SCIPY, Job
from bench.measure import Contest, Results, Samples

HEADLINE = ("bfs", "sssp", "pagerank", "triangles", "components")
PLAINLY_WORDED = ("bfs", "sssp", "components")
IN_CSGRAPH = ("bfs_levels", "shortest_paths", "weak_components", "strong_components", "minimum_spanning_forest")

# The kinds of graph of most sections, and of the library's. The one beside GAP has them all.
USUAL_KINDS = ("kronecker", "uniform", "grid")
LIBRARY_KINDS = ("kronecker", "road")

# How many times fewer vertices each further program gets on each kind of graph, to take about a second.
WIDER = {
    "square": {"kronecker": 100, "uniform": 100, "grid": 1},
    "block": {"kronecker": 10, "uniform": 10, "grid": 1},
    "cores": {"kronecker": 10, "uniform": 10, "grid": 10},
    "truss": {"kronecker": 100, "uniform": 10, "grid": 1},
    "betweenness": {"kronecker": 10, "uniform": 10, "grid": 100},
}
# Harder cases of two of those.
HARDER = {"eleven": WIDER["block"], "batched": WIDER["betweenness"]}
PATTERNS = ("ends", "middles")
BLOCK_PROGRAMS = ("convolution", "factorise", "alternate")
BLOCK_WIDTHS = ("8 columns", "64 columns", "256 columns")
PROGRAMS = (
    *HEADLINE,
    *WIDER,
    *HARDER,
    *PATTERNS,
    *BLOCK_PROGRAMS,
    *BLOCK_WIDTHS,
    "searches",
    *pygb.ALGORITHMS,
    *library.ALGORITHMS,
    *library.COMMUNITIES,
    "load",
    "print",
)


def shrunk(job: Job, factor: int) -> Job:
    """The same job with `factor` times fewer vertices."""
    return replace(job, graph=replace(job.graph, vertices=job.graph.vertices // factor))


@dataclass
class Benchmark:
    """What to measure, and what has been."""

    jit: str
    vertices: int
    threads: int
    rounds: int
    programs: list[str]
    kinds: list[str]
    sections: list[str]
    results: Results
    has_gap: bool
    jobs: list[Job] = field(default_factory=list)  # all that the sections have asked for
    speedups: dict[str, dict[Job, float]] = field(default_factory=dict)  # by peer, for the chart

    def cases(self, programs: Iterable[str], shrink: int = 1, kinds: Iterable[str] = USUAL_KINDS) -> list[Job]:
        """Our job for each chosen program and kind of graph, with `shrink` times fewer vertices."""
        graphs = [Graph(kind, self.vertices // shrink) for kind in kinds if kind in self.kinds]
        return [Job(OURS, name, graph, self.threads) for name in programs if name in self.programs for graph in graphs]

    def sized_cases(self, programs: dict[str, dict[str, int]]) -> list[Job]:
        """Likewise, with a factor for each program and kind."""
        return [shrunk(job, programs[job.program][job.graph.kind]) for job in self.cases(programs)]

    def patterns(self, shrink: int = 1) -> list[Job]:
        """Our job for each chosen PLOG program."""
        graph = Graph("directed", self.vertices // shrink, "txt")
        return [Job(PLOG, name, graph, self.threads) for name in PATTERNS if name in self.programs]

    def hold(self, contest: Contest) -> list[Samples]:
        """The samples of each job in `contest`."""
        self.jobs += contest.jobs
        self.results.hold(contest, self.jit)
        return [self.results[job] for job in contest.jobs]

    def against(self, job: Job, peer: str = GRAPHBLAS) -> list[Samples]:
        """The samples of `job` and of the same work done by `peer`, taking turns.

        Whatever else a chosen section compares a headline case with takes its turns among them.
        """
        jobs = [job, replace(job, side=peer)]
        if peer == GRAPHBLAS and job in self.cases(HEADLINE):
            jobs += [shrunk(side, 10) for side in jobs if "scaling" in self.sections]
            jobs += [replace(job, threads=1)] if "threads" in self.sections else []
        return self.hold(Contest(jobs, self.rounds))[:2]

    def beside_gap(self) -> dict[Job, tuple[Samples, Samples | None, Samples]]:
        """For each headline case: our samples, those of its plain wording if it has one, and GAP's."""
        cases = {}
        for job in self.cases(HEADLINE, shrink=2, kinds=KINDS) if self.has_gap else []:
            sides = [OURS, GAP, PLAIN] if job.program in PLAINLY_WORDED else [OURS, GAP]
            ours, peer, *plain = self.hold(Contest([replace(job, side=side) for side in sides], self.rounds, 20))
            cases[job] = (ours, plain[0] if plain else None, peer)
        return cases

    def beside_libraries(self) -> dict[Job, tuple[Samples, dict[str, Samples]]]:
        """For each algorithm of the library: our samples, and those of each peer that has it."""
        cases = {}
        for job in self.cases(library.ALGORITHMS, shrink=2, kinds=LIBRARY_KINDS):
            peers = [NETWORKIT, IGRAPH, CSGRAPH] if job.program in IN_CSGRAPH else [NETWORKIT, IGRAPH]
            ours, *others = self.hold(
                Contest([replace(job, side=side) for side in [LIBRARY, *peers]], self.rounds, 10, 60)
            )
            cases[job] = (ours, dict(zip(peers, others, strict=True)))
        return cases

    def communities(self) -> dict[Job, list[Samples]]:
        """For Louvain and for Leiden: our samples, NetworKit's and igraph's."""
        return {
            job: self.hold(
                Contest([replace(job, side=side) for side in (LIBRARY, NETWORKIT, IGRAPH)], self.rounds, 10, 60)
            )
            for job in self.cases(library.COMMUNITIES, shrink=10, kinds=LIBRARY_KINDS)
        }

    def one_thread(self, job: Job) -> list[Samples]:
        """The samples of `job` on one thread, and on all."""
        return self.hold(Contest([replace(job, threads=1), job], self.rounds))

    def growth(self, job: Job) -> list[tuple[Samples, Samples]]:
        """For us and then the peer, the samples of `job` and those on a tenth of its graph."""
        return list(zip(self.against(job), self.against(shrunk(job, 10)), strict=True))

    def loads(self) -> list[tuple[Job, list[Samples]]]:
        """Each job that loads a file, with its samples and the peer's."""
        large, small = self.cases(["load"]), self.cases(["load"], shrink=10)
        lists = [(job, "txt") for job in small[:1] + large[:1]] + [(job, "csv") for job in small[:1]]
        jobs = large + [replace(job, graph=replace(job.graph, form=form)) for job, form in lists]
        return [(job, self.against(job, SCIPY)) for job in jobs]

    def small_processes(self) -> list[tuple[Job, Samples]]:
        """Our jobs on a graph so small that they only start and compile, with many samples of each."""
        names = [name for name in ("print", *HEADLINE) if name in self.programs]
        jobs = [Job(OURS, name, Graph("grid", 36), self.threads) for name in names]
        return [(job, self.hold(Contest([job], rounds=15))[0]) for job in jobs]

    def once(self, job: Job, timeout: int = Contest.timeout) -> Samples:
        """The samples of one process."""
        return self.hold(Contest([job], timeout=timeout))[0]
