"""What the package says of itself: its version, and the examples in its manual."""

import doctest
from pathlib import Path

import blastoff as gb
import pytest

ROOT = Path(__file__).parents[3]


def test_the_version_is_the_workspace_s() -> None:
    assert f'version = "{gb.__version__}"' in (ROOT / "Cargo.toml").read_text()


@pytest.mark.parametrize("page", ["python.md", "tables.md"])
def test_the_manual(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    manual = (ROOT / "docs" / page).read_text().replace("```", "")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for text in manual, gb.__doc__:
        failed, attempted = runner.run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
        assert attempted and not failed
