"""The section on the NetworkX back end."""

from dataclasses import replace

from bench.cases import Benchmark
from bench.jobs import BACKEND, NETWORKX
from bench.measure import Contest
from bench.tables import figure, first_run, kernel, ratio, table

# The keys of `bench.library.through_networkx.FUNCTIONS`, which is not imported, as it loads NetworkX.
FUNCTIONS = ("pagerank", "clustering", "cores", "triangles", "sssp")
# How many times fewer vertices give half a million edges, on a power-law graph and on a sparse one.
SHRINKING = {"kronecker": 29, "road": 3}


def networkx(bench: Benchmark) -> str:
    """As a back end of NetworkX

    The time in ms of NetworkX's function on half a million edges, by its own code and with `backend="blastoff"`. A
    first call includes importing BLAStoff, converting the graph and compiling.
    """
    rows = []
    for kind, shrink in SHRINKING.items():
        for job in bench.cases(FUNCTIONS, shrink, [kind]):
            contest = Contest([replace(job, side=side) for side in (NETWORKX, BACKEND)], bench.rounds, 20)
            theirs, ours = bench.hold(contest)
            cells = [[figure(theirs, it), figure(ours, it), ratio(theirs, ours, it)] for it in (first_run, kernel)]
            rows.append([job.program, str(job.graph).removesuffix(".mtx"), *cells[0], *cells[1]])
    return table([NETWORKX, "First call", "Speed", f"{NETWORKX} again", "Later call", "Speed"], rows)
