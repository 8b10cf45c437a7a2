"""Runs the examples in the README and the docs, each page from top to bottom in a folder of its own.

A fenced block is treated by its info string:

- `blastoff` is a program, which must succeed. A `text` block straight after it is what it prints.
- `LANGUAGE file=NAME` is saved under that name.
- `console` has commands after `$ `, each followed by what it prints. One that shows no error must succeed.

In what is printed, `...` stands for anything, and blanks may differ.
"""

import doctest
import os
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest
from running import BIN, ROOT

BLOCK = re.compile(r"(?m)^```(?P<info>.+)\n(?P<body>(?s:.*?))^```\n(?:\n?```text\n(?P<printed>(?s:.*?))^```\n)?")
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<printed>(?:(?!\$ ).*\n)*)", re.MULTILINE)


@dataclass
class Example:
    """A shell command, and what the page says that it prints."""

    line: int
    command: str
    printed: str | None


def examples(page: str, folder: Path) -> Iterator[Example]:
    """The commands of a page. Its files are saved in `folder` as they are passed."""
    for block in BLOCK.finditer(page):
        line = page.count("\n", 0, block.start()) + 1
        language, _, name = block["info"].partition(" file=")
        if name:
            (folder / name).write_text(block["body"])
        elif language == "blastoff":
            (folder / "example.bl").write_text(block["body"])
            yield Example(line, "blastoff-jit run example.bl", block["printed"])
        elif language == "console":
            yield from (Example(line, it["command"], it["printed"]) for it in COMMAND.finditer(block["body"]))


PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("^```(blastoff|console)$", page.read_text(), re.MULTILINE)],
    ids=lambda page: page.name,
)
def test_examples(page: Path, tmp_path: Path) -> None:
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for example in examples(page.read_text(), tmp_path):
        done = subprocess.run(
            ["bash", "-c", example.command],
            cwd=tmp_path,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
            check=False,
        )
        report = f"{page.name}:{example.line}: {example.command}\n{done.stdout}"
        assert done.returncode == (1 if re.search("^error", example.printed or "", re.MULTILINE) else 0), report
        if example.printed is not None:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(example.printed, done.stdout, flags), report
