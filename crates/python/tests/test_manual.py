"""What the package says of itself: its version, and the examples in its manual."""

import doctest
import re
from pathlib import Path

import blastoff as gb
import pytest

ROOT = Path(__file__).parents[3]
PAGES = ["containers.md", "deferral.md", "networkx.md", "notation.md", "python.md", "tables.md", "tutorial.md"]


def test_the_version_is_the_workspace_s() -> None:
    assert f'version = "{gb.__version__}"' in (ROOT / "Cargo.toml").read_text()


@pytest.mark.parametrize("page", PAGES)
def test_the_manual(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    manual = (ROOT / "docs" / page).read_text()
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"(?ms)^```\w+ file=(\S+)\n(.*?)^```", manual):
        Path(name).write_text(content)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for text in manual.replace("```", ""), gb.__doc__:
        failed, attempted = runner.run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
        assert attempted and not failed
