"""Builds `with_combblas.cpp`, which needs Debian's `libcombblas-dev`."""

import subprocess
from pathlib import Path

from bench.graphs import FOLDER

SOURCE = Path(__file__).with_suffix(".cpp")
BINARY = FOLDER.with_name("with_combblas")


def is_installed() -> bool:
    """Whether the library's headers are where Debian puts them."""
    return Path("/usr/include/CombBLAS").is_dir()


def binary() -> Path:
    """The program, compiled on first use."""
    if not BINARY.exists() or BINARY.stat().st_mtime < SOURCE.stat().st_mtime:
        BINARY.parent.mkdir(parents=True, exist_ok=True)
        flags = ["-std=c++14", "-O3", "-march=native", "-fopenmp", "-DTHREADED", "-DNDEBUG", "-w"]
        libraries = ["-lCombBLAS", "-lGraphGenlib", "-lUsortlib"]
        subprocess.run(["mpicxx", *flags, str(SOURCE), "-o", str(BINARY), *libraries], check=True)
    return BINARY
