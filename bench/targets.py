"""The targets that the project sets itself, and whether a run has met them."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from bench import storage, tables
from bench.cases import HEADLINE, WIDER, Benchmark
from bench.jobs import PLOG_PEER, Job
from bench.tables import quotient

LONG_KERNEL = 50  # ms on all threads, beyond which they should pay

Figures = dict[str, float | None]  # by case; None if it did not finish


@dataclass(frozen=True)
class Target:
    """A bound on a figure of each of some cases."""

    what: str
    figures: Figures
    bound: float
    is_ceiling: bool = False
    unit: str = "×"

    def row(self) -> list[str]:
        """The target, the range of the figures, and the cases that fall short."""
        sign = -1 if self.is_ceiling else 1
        short = [case for case, value in self.figures.items() if value is None or sign * value < sign * self.bound]
        known = sorted(value for value in self.figures.values() if value is not None)
        ends = dict.fromkeys(f"{value:.3g}{self.unit}" for value in known[:1] + known[-1:])
        named = ", ".join(short) if len(short) <= 3 else f"{len(short)} of {len(self.figures)} cases"
        goal = f"{'at most' if self.is_ceiling else 'at least'} {self.bound:g}{self.unit}"
        return [self.what, goal, " to ".join(ends), f"**short**: {named}" if short else "met"]


def name(job: Job) -> str:
    """A case, in two words."""
    return f"{job.program} {job.graph.kind}"


def speedups(bench: Benchmark, jobs: list[Job], metric: tables.Metric = tables.kernel) -> Figures:
    """python-graphblas's figure over ours."""
    sides = {name(job): bench.against(job) for job in jobs}
    return {case: quotient(peer, ours, metric) for case, (ours, peer) in sides.items()}


def growths(bench: Benchmark, what: str, metric: tables.Metric) -> Iterator[Target]:
    """Our growth over the peer's with ten times the graph, as an amount and as a factor."""
    amounts: Figures = {}
    factors: Figures = {}
    for job in bench.cases(HEADLINE):
        sides = bench.growth(job)
        amounts[name(job)] = factors[name(job)] = None
        if not any(samples.failure for side in sides for samples in side):
            (ours, our_tenth), (peer, its_tenth) = ([metric(samples) for samples in side] for side in sides)
            amounts[name(job)] = (ours - our_tenth) / (peer - its_tenth)
            factors[name(job)] = (ours / our_tenth) / (peer / its_tenth)
    yield Target(f"Ten times the graph: the {what} added, over the peer's", amounts, 1, is_ceiling=True)
    yield Target(f"Ten times the graph: the factor of {what}, over the peer's", factors, 1, is_ceiling=True)


def mean(figures: Figures) -> Figures:
    """The geometric mean as the one case, if there are any."""
    known = [value for value in figures.values() if value is not None]
    return {"the mean": statistics.geometric_mean(known) if len(known) == len(figures) else None} if figures else {}


def speeds_over_gap(bench: Benchmark) -> tuple[Figures, Figures]:
    """Those of the faster wording of each program, and of the plain ones, on all graphs but the shuffled grid."""
    cases = {name(job): sides for job, sides in bench.beside_gap().items() if job.graph.kind != "shuffled"}
    best = {case: quotient(peer, tables.fastest(wordings)) for case, (*wordings, peer) in cases.items()}
    return best, {case: quotient(peer, plain) for case, (_, plain, peer) in cases.items() if plain}


def native_targets(bench: Benchmark) -> Iterator[Target]:
    """The targets beside code in C and C++."""
    best, plain = speeds_over_gap(bench)
    yield Target("Five textbook programs over GAP, in the geometric mean", mean(best), 1)
    yield Target("Each of those", best, 0.5)
    yield Target("Three plain wordings over GAP, in the geometric mean", mean(plain), 0.8)
    calls = bench.beside_libraries().items()
    library = {name(job): quotient(tables.fastest(peers.values()), ours) for job, (ours, peers) in calls}
    yield Target("Ten library algorithms over the fastest peer, in the geometric mean", mean(library), 1.5)
    yield Target("Each of those", library, 0.5)
    found = bench.communities()
    plm = {job.graph: sides[1] for job, sides in found.items() if job.program == "louvain"}
    leiden = {job.graph: sides[2] for job, sides in found.items() if job.program == "leiden"}
    speeds = {name(job): quotient(plm[job.graph], sides[0]) for job, sides in found.items() if job.graph in plm}
    yield Target("Louvain and Leiden over NetworKit's PLM", speeds, 1)
    qualities = {
        name(job): quotient(sides[0], leiden[job.graph], tables.answer)
        for job, sides in found.items()
        if job.graph in leiden
    }
    yield Target("Their modularity over that of igraph's Leiden", qualities, 0.99)


def storage_targets(bench: Benchmark) -> Iterator[Target]:
    """The targets of dense blocks, bits and narrow values."""

    def speeds(duels: storage.Duels) -> Figures:
        return {name(job): quotient(peer, ours) for job, (ours, peer) in duels.items()}

    dense = speeds(storage.dense_programs(bench))
    yield Target("Three programs on dense blocks over NumPy with SciPy, in the geometric mean", mean(dense), 1.5)
    yield Target("Each of those", dense, 1)
    yield Target("Sparse times a dense block over SciPy", speeds(storage.block_products(bench)), 1.5)
    for case, speed in speeds(storage.searches(bench)).items():
        yield Target(f"64 {case} at once, over a loop", {case: speed}, 4 if case.endswith("kronecker") else 1)
    yield Target("PageRank in `float32` from Python over GAP", speeds(storage.narrow_ranks(bench)), 1)


def all_targets(bench: Benchmark) -> Iterator[Target]:
    """Each target, with the figures of the chosen cases."""
    yield from native_targets(bench)
    yield from storage_targets(bench)
    headline = speedups(bench, bench.cases(HEADLINE))
    yield Target("Five textbook programs over python-graphblas, in the geometric mean", mean(headline), 5)
    yield Target("Each of those", headline, 1)
    yield Target("Breadth-first search", speedups(bench, bench.cases(["bfs"])), 4)
    yield Target("Five other programs", speedups(bench, bench.sized_cases(WIDER)), 1)
    patterns = {job.program: bench.against(job, PLOG_PEER) for job in bench.patterns()}
    yield Target("Patterns of three edges", {case: quotient(peer, ours) for case, (ours, peer) in patterns.items()}, 1)
    yield Target("Loading", {str(job.graph): quotient(peer, ours) for job, (ours, peer) in bench.loads()}, 1)
    yield Target("The peer's peak memory over ours", speedups(bench, bench.cases(HEADLINE), tables.peak), 2)

    sides = {name(job): bench.one_thread(job) for job in bench.cases(HEADLINE) if bench.threads > 1}
    long = {case: pair for case, pair in sides.items() if pair[1].failure or tables.kernel(pair[1]) > LONG_KERNEL}
    what = f"{bench.threads} threads over one, above {LONG_KERNEL} ms"
    yield Target(what, {case: quotient(one, many) for case, (one, many) in long.items()}, 1.6)

    times = {job.program: None if it.failure else tables.process(it) for job, it in bench.small_processes()}
    for what, program, bound in (("one `print`", "print", 20), ("a small search", "bfs", 100)):
        figures = {case: time for case, time in times.items() if case == program}
        yield Target(f"A whole process: {what}", figures, bound, is_ceiling=True, unit=" ms")
    yield from growths(bench, "time", tables.kernel)
    yield from growths(bench, "memory", tables.peak)


def targets(bench: Benchmark) -> str:
    """Targets

    Speeds are over python-graphblas's unless another peer is named, and that of loading over SciPy's and pandas's.
    """
    rows = [target.row() for target in all_targets(bench) if target.figures]
    return tables.table(["Measured", "Verdict"], rows, labels=("What", "Target"))
