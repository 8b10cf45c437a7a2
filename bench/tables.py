"""Samples as Markdown. A job that failed shows why, wherever its figure would be."""

import math
import statistics
from collections.abc import Callable, Iterable

from bench.measure import Samples

Metric = Callable[[Samples], float]


def kernel(samples: Samples) -> float:
    """The kernel's median time in ms."""
    return 1000 * samples.seconds


def first_run(samples: Samples) -> float:
    """The median time in ms of the kernel's first run in a process."""
    return 1000 * statistics.median(samples.first)


def file_to_answer(samples: Samples) -> float:
    """The time in ms to start, compile, load and run the kernel once."""
    return 1000 * samples.file_to_answer


def process(samples: Samples) -> float:
    """The median time in ms of the whole process."""
    return 1000 * statistics.median(samples.process)


def peak(samples: Samples) -> float:
    """The peak resident memory in MB."""
    return max(samples.peak_bytes) / 1e6


def answer(samples: Samples) -> float:
    """The median of an answer that is one number, and differs from run to run."""
    return statistics.median(value for (value,) in samples.answers)


def figure(samples: Samples, metric: Metric) -> str:
    """One figure, to about three digits."""
    if samples.failure:
        return samples.failure
    value = metric(samples)
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def timing(samples: Samples) -> str:
    """The kernel's median time, and half the range of its runs."""
    if samples.failure or len(samples.runs) < 2:
        return figure(samples, kernel)
    return f"{figure(samples, kernel)} ±{(max(samples.runs) - min(samples.runs)) / 2 / samples.seconds:.0%}"


def quotient(top: Samples, bottom: Samples, metric: Metric = kernel) -> float | None:
    """One job's figure over another's, if both finished."""
    return None if top.failure or bottom.failure else metric(top) / metric(bottom)


def ratio(top: Samples, bottom: Samples, metric: Metric = kernel) -> str:
    """`quotient` as a cell."""
    value = quotient(top, bottom, metric)
    return "–" if value is None else f"{value:.2f}×"


def fastest(sides: Iterable[Samples | None]) -> Samples:
    """The side whose kernel takes least time, or else one that failed."""
    return min(filter(None, sides), key=lambda side: math.inf if side.failure else side.seconds)


def growth(after: Samples, before: Samples, metric: Metric) -> str:
    """How many times a figure has grown, and by how much."""
    added = "" if after.failure or before.failure else f" (+{metric(after) - metric(before):,.0f})"
    return ratio(after, before, metric) + added


def summary(quotients: list[float | None]) -> str:
    """A sentence on a column of speed-ups."""
    known = [value for value in quotients if value is not None]
    if not known:
        return "No case finished."
    unfinished = f", without {len(quotients) - len(known)} that did not finish" if len(known) < len(quotients) else ""
    return f"Geometric mean **{statistics.geometric_mean(known):.2f}×**, lowest {min(known):.2f}×{unfinished}."


def table(headings: list[str], rows: Iterable[list[str]], labels: tuple[str, str] = ("Program", "Graph")) -> str:
    """A table with two `labels` on the left, and figures on the right."""
    lines = [[*labels, *headings], *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width if at < 2 else "-" * (width - 1) + ":" for at, width in enumerate(widths)])

    def padded(line: list[str]) -> Iterable[str]:
        return (cell.ljust(widths[at]) if at < 2 else cell.rjust(widths[at]) for at, cell in enumerate(line))

    return "\n".join(f"| {' | '.join(padded(line))} |" for line in lines)
