"""The programs of the GAP benchmark suite, from the folder that `GAP_FOLDER` names. They print no answer to compare."""

import os
import re
import subprocess
from functools import partial
from pathlib import Path

from bench.peers import RUNS, Answer, main

COMMANDS = {
    "bfs": ["bfs", "-r", "0"],
    "sssp": ["sssp", "-r", "0"],
    "pagerank": ["pr_spmv", "-i", "20", "-t", "0"],
    "triangles": ["tc"],
    "components": ["cc"],
}
BUCKET_WIDTHS = [4**power for power in range(8)]


def gap(program: str, *arguments: object) -> str:
    """What a program prints."""
    command = [str(Path(os.environ["GAP_FOLDER"], program)), *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def trials(command: list[str], graph: Path, count: int) -> list[float]:
    """The seconds that a kernel takes."""
    return [float(time) for time in re.findall(r"Trial Time:\s*(\S+)", gap(*command, "-n", count, "-f", graph))]


def best_width(graph: Path) -> str:
    """The bucket width that suits a graph, which is looked for once."""
    record = graph.with_suffix(".width")
    if not record.exists():
        times = {width: min(trials([*COMMANDS["sssp"], "-d", str(width)], graph, 2)) for width in BUCKET_WIDTHS}
        record.write_text(str(min(times, key=times.__getitem__)))
    return record.read_text()


def run(name: str, path: str) -> Answer:
    """Times a kernel on GAP's own form of a file."""
    is_weighted = name == "sssp"
    graph = Path(path).with_suffix(".wsg" if is_weighted else ".sg")
    if not graph.exists():
        gap("converter", "-s", "-f", path, *["-w"] * is_weighted, "-b", graph)
    for seconds in trials(COMMANDS[name] + (["-d", best_width(graph)] if is_weighted else []), graph, RUNS):
        print("seconds", seconds)
    return []


if __name__ == "__main__":
    main({name: partial(run, name) for name in COMMANDS})
