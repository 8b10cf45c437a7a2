"""Times BLAStoff beside its peers, checks that the answers agree, and prints Markdown.

The report, the samples as JSON and a chart also go to the output folder.
"""

import argparse
import inspect
import json
import os
import platform
import re
import sys
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from bench.cases import PROGRAMS, Benchmark
from bench.graphs import KINDS, ROOT
from bench.jobs import GRAPHBLAS, PEERS, UNOPTIMISED
from bench.library import COMMUNITIES
from bench.measure import Results, Samples
from bench.sections import QUICK, SECTIONS

VERTICES = 1 << 20


def parse_options() -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help=f"one round of {', '.join(QUICK)}, on a tenth of the vertices")
    add("--sections", nargs="+", choices=list(SECTIONS))
    add("--programs", nargs="+", choices=PROGRAMS, default=list(PROGRAMS))
    add("--graphs", nargs="+", choices=KINDS, default=list(KINDS))
    add("--vertices", type=int, help=f"of the largest graphs ({VERTICES})")
    add("--threads", type=int, default=len(os.sched_getaffinity(0)), help="for every side (%(default)s)")
    add("--rounds", type=int, help="the most processes for each side of a case (5)")
    add("--gap", type=Path, metavar="FOLDER", help="where the programs of the GAP benchmark suite were built")
    add("--against", type=Path, metavar="JSON", help="take the peers' samples from an earlier run, where it has them")
    add("--jit", type=Path, default=ROOT / "target/release/blastoff-jit", help="the compiler to time")
    add("--output", type=Path, default=ROOT / "target/bench", metavar="FOLDER")
    options = parser.parse_args()
    if not options.jit.is_file():
        parser.error(f"{options.jit} does not exist; build it with `cargo build --release`")
    if options.gap and not (options.gap / "converter").is_file():
        parser.error(f"{options.gap} does not hold GAP's programs; run `make` there")
    if "gap" in (options.sections or []) and not options.gap:
        parser.error("the section `gap` needs --gap")
    return options


def describe_machine(threads: int) -> str:
    """The processor and the versions that the figures hold for."""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    names = ("networkit", "igraph", "scipy", GRAPHBLAS, "suitesparse-graphblas", "pandas")
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    return f"{model[1] if model else platform.machine()}, {threads} threads; {packages}."


def peer_samples(path: Path) -> dict[str, Samples]:
    """The peers' part of an earlier `results.json`."""
    earlier = json.loads(path.read_text())["samples"]
    return {job: Samples(**fields) for job, fields in earlier.items() if any(f" {peer} " in job for peer in PEERS)}


def main() -> int:
    """Runs the chosen sections. The status is 1 if answers differ, or if BLAStoff or its main peer failed."""
    options = parse_options()
    if options.gap:
        os.environ["GAP_FOLDER"] = str(options.gap.resolve())
    bench = Benchmark(
        jit=str(options.jit.resolve()),
        vertices=options.vertices or (VERTICES // 10 if options.quick else VERTICES),
        threads=options.threads,
        rounds=options.rounds or (1 if options.quick else 5),
        programs=options.programs,
        kinds=options.graphs,
        sections=options.sections or (QUICK if options.quick else list(SECTIONS)),
        results=Results(peer_samples(options.against) if options.against else {}),
        has_gap=options.gap is not None,
    )
    options.output.mkdir(parents=True, exist_ok=True)
    machine = describe_machine(bench.threads)
    report = [machine + (" The peers' figures are from an earlier run." if options.against else "")]
    print(report[0], end="\n\n")
    for name in bench.sections:
        asked = len(bench.jobs)
        body = SECTIONS[name](bench)
        if len(bench.jobs) > asked:
            report.append(f"### {inspect.getdoc(SECTIONS[name])}\n\n{body}")
            print(report[-1], end="\n\n", flush=True)
        record = {"machine": machine, **asdict(bench.results)}
        (options.output / "results.json").write_text(json.dumps(record, indent=1) + "\n")

    may_fail = {*PEERS, UNOPTIMISED} - {GRAPHBLAS}
    essential = [job for job in dict.fromkeys(bench.jobs) if job.side not in may_fail]
    faults = [f"{job} failed: {failure}" for job in essential if (failure := bench.results[job].failure)]
    faults += bench.results.disagreements([job for job in bench.jobs if job.program not in COMMUNITIES])
    report.append("\n".join(f"- **{fault}**" for fault in faults) or "All answers agree.")
    print(report[-1])
    (options.output / "report.md").write_text("\n\n".join(report) + "\n")
    if bench.speedups:
        # Matplotlib is loaded last: children inherit this process's peak memory as the floor of their own.
        from bench import chart

        chart.draw(bench.speedups, options.output / "chart.svg")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
