"""Writes the reference of ops that ends docs/dialect.md, from the ODS and the examples that the tests run."""

import json
import os
import re
import subprocess
import textwrap
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "dialect.md"
EXAMPLES = ROOT / "tests" / "run" / "dialect" / "examples.mlir"
MARK = "<!-- `python3 dialects/document.py` writes all that follows. -->\n"
FAMILIES = {
    "Named.td": "Ops with named operators",
    "Formulas.td": "Formulas",
    "Schedule.td": "Schedules",
    "Storage.td": "Storage",
    "Routines.td": "Routines",
    "Program.td": "Checks, text and files",
    "State.td": "State",
}

Record = dict[str, Any]


def records() -> dict[str, Any]:
    """All that the ODS defines, by name."""
    prefix = Path(os.environ.get("MLIR_SYS_220_PREFIX", "/usr/lib/llvm-22"))
    command = [str(prefix / "bin" / "llvm-tblgen"), "--dump-json", "-I", str(prefix / "include"), "GraphBLAS.td"]
    found: dict[str, Any] = json.loads(subprocess.check_output(command, cwd=ROOT / "dialects" / "td"))
    return found


def place(op: Record) -> tuple[str, int]:
    """The file and the line that define an op."""
    file, line = op["!locs"][0].split(":")
    return file, int(line)


def examples() -> dict[str, list[str]]:
    """The text of each example, for the words of its `// op:` line."""
    found = re.findall(r"(?s)// op: (.*?)\n(.*?\n)\n", EXAMPLES.read_text())
    return {textwrap.dedent(body): names.split() for names, body in found}


def attributes(op: Record, known: dict[str, Any]) -> str:
    """The names of an op's attributes, with their types."""
    arguments = [(known[kind["def"]], name) for kind, name in op["arguments"]["args"]]
    listed = [
        f"`{name}` ({'optional ' * (kind['isOptional'] and kind['!name'] != 'UnitAttr')}{summary})"
        for kind, name in arguments
        if "Attr" in kind["!superclasses"] and (summary := re.sub(" attribute| signless", "", kind["summary"]))
    ]
    return textwrap.fill(f"Attributes: {', '.join(listed)}.", 116, break_on_hyphens=False) if listed else ""


def section(op: Record, known: dict[str, Any], shown: dict[str, list[str]]) -> str:
    name = op["opName"]
    example = next((body for body, names in shown.items() if name in names), None)
    if example is None:
        raise SystemExit(f"{EXAMPLES.relative_to(ROOT)} has no `// op: {name}` example")
    syntax = " ".join(op["assemblyFormat"].split())
    parts = [
        f"### `{name}`",
        f"{op['summary']}.",
        textwrap.dedent(op["description"]).strip(),
        attributes(op, known),
        f"```tablegen\n{textwrap.fill(syntax, 116, break_on_hyphens=False)}\n```",
        f"```mlir\n{example}```"
        if name == shown[example][0]
        else f"See [`{shown[example][0]}`](#{shown[example][0]}).",
    ]
    return "\n\n".join(filter(None, parts))


def page() -> str:
    """The page as it should be."""
    known, shown = records(), examples()
    ops = sorted((known[name] for name in known["!instanceof"]["GraphBLAS_Op"]), key=place)
    shared = next(body for body, names in shown.items() if names == ["all"])
    parts = [PAGE.read_text().partition(MARK)[0] + MARK + f"\n```mlir\n{shared}```"]
    for file, title in FAMILIES.items():
        family = [op for op in ops if place(op)[0] == file]
        links = ", ".join(f"[`{op['opName']}`](#{op['opName']})" for op in family)
        parts += [f"## {title}", textwrap.fill(links, 116), *(section(op, known, shown) for op in family)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
