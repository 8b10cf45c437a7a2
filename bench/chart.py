"""Speed-ups over peers as bar charts."""

from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.jobs import Job

COLOURS = {"kronecker": "#0072b2", "uniform": "#e69f00", "grid": "#009e73", "road": "#d55e00", "shuffled": "#cc79a7"}


def draw(speedups: dict[str, dict[Job, float]], path: Path) -> None:
    """Writes an SVG with a chart for each peer."""
    figure = Figure(figsize=(9, 3 * len(speedups)), layout="constrained")
    for axes, (peer, figures) in zip(figure.subplots(len(speedups), squeeze=False).flat, speedups.items(), strict=True):
        draw_bars(axes, figures)
        axes.set_title(f"Speed over {peer}", loc="left", fontsize=10)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bench"}):
        figure.savefig(path, metadata={"Date": None})


def draw_bars(axes: Axes, speedups: dict[Job, float]) -> None:
    """A group of bars for each program. Bars start at 1, so a loss points down."""
    programs = list(dict.fromkeys(job.program for job in speedups))
    kinds = list(dict.fromkeys(job.graph.kind for job in speedups))
    width = 0.8 / len(kinds)
    for place, kind in enumerate(kinds):
        bars = {programs.index(job.program): value for job, value in speedups.items() if job.graph.kind == kind}
        places, heights = [at - 0.4 + width * (place + 0.5) for at in bars], [value - 1 for value in bars.values()]
        drawn = axes.bar(places, heights, width=0.95 * width, bottom=1, color=COLOURS[kind], label=kind)
        axes.bar_label(drawn, [f"{value:.1f}" for value in bars.values()], fontsize=7, padding=2)
    axes.set_yscale("log", base=2)
    axes.set_ylim(min(1, *speedups.values()) / 1.5, max(1, *speedups.values()) * 1.5)
    axes.yaxis.set_major_formatter("{x:g}×")
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set_xticks(range(len(programs)), [program.replace("_", "\n") for program in programs], fontsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
