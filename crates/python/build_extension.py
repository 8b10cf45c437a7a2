"""Puts the native half into the wheel. It comes of the workspace's own build, so that nothing is compiled twice.

`BLASTOFF_EXTENSION` may name a library that is built already.
"""

import os
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WORKSPACE = Path(__file__).resolve().parents[2]


def library() -> Path:
    """The shared library of the crate."""
    if given := os.environ.get("BLASTOFF_EXTENSION"):
        return Path(given)
    subprocess.run(["cargo", "build", "--release", "--locked", "--workspace", "--lib"], cwd=WORKSPACE, check=True)
    return WORKSPACE / os.environ.get("CARGO_TARGET_DIR", "target") / "release/libblastoff_python.so"


class Extension(BuildHookInterface):
    """What Hatchling calls before it packs a wheel."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Adds a stripped copy of the library."""
        self._folder = tempfile.TemporaryDirectory()
        stripped = str(Path(self._folder.name) / "_core.abi3.so")
        subprocess.run(["strip", "-o", stripped, library()], check=True)
        build_data["force_include"][stripped] = "blastoff/_core.abi3.so"
        build_data["pure_python"] = False
        build_data["tag"] = f"cp311-abi3-{sysconfig.get_platform().replace('-', '_')}"
