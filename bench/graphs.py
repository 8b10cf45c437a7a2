"""The graphs that are timed, and where they are kept."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "target" / "bench" / "graphs"
KINDS = ("kronecker", "uniform", "grid", "road", "shuffled")


@dataclass(frozen=True)
class Graph:
    """An undirected graph with weights from 1 to 255, whose vertex 0 is in its largest component.

    An `mtx` file is symmetric Matrix Market. The edge lists give each edge once: `txt` by numbers, `csv` by names.
    Two kinds are not among `KINDS`: `directed`, an edge list whose rows each lead one way, and `powerlaw`.
    """

    kind: str
    vertices: int
    form: str = "mtx"

    def __str__(self) -> str:
        return f"{self.kind}-{self.vertices}.{self.form}"

    def file(self) -> Path:
        """The graph's file, made on first use."""
        path = FOLDER / str(self)
        if not path.exists():
            print(f"generating {self}", file=sys.stderr)
            FOLDER.mkdir(parents=True, exist_ok=True)
            # Another process does it, because children inherit this one's peak memory as the floor of their own.
            command = [sys.executable, "-m", "bench.generate", self.kind, str(self.vertices), str(path)]
            subprocess.run(command, cwd=ROOT, check=True)
        return path
