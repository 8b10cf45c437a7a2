"""The speed-ups over python-graphblas as a bar chart."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from bench.jobs import GRAPHBLAS, Job

COLOURS = {"kronecker": "#0072b2", "uniform": "#e69f00", "grid": "#009e73"}


def draw(speedups: dict[Job, float], path: Path) -> None:
    """Writes an SVG with a group of bars for each program. Bars start at 1, so a loss points down."""
    programs = list(dict.fromkeys(job.program for job in speedups))
    figure = Figure(figsize=(max(5, len(programs)), 3.6), layout="constrained")
    axes = figure.subplots()
    for offset, (kind, colour) in enumerate(COLOURS.items(), start=-1):
        bars = {programs.index(job.program): value for job, value in speedups.items() if job.graph.kind == kind}
        if bars:
            places, heights = [at + 0.28 * offset for at in bars], [value - 1 for value in bars.values()]
            drawn = axes.bar(places, heights, width=0.26, bottom=1, color=colour, label=kind)
            axes.bar_label(drawn, [f"{value:.1f}" for value in bars.values()], fontsize=7, padding=2)
    axes.set_yscale("log", base=2)
    axes.set_ylim(min(1, *speedups.values()) / 1.5, max(1, *speedups.values()) * 1.5)
    axes.yaxis.set_major_formatter("{x:g}×")
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set_xticks(range(len(programs)), programs)
    axes.set_ylabel(f"Speed over {GRAPHBLAS}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(COLOURS), frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bench"}):
        figure.savefig(path, metadata={"Date": None})
