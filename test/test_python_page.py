"""docs/python.md is true."""

import importlib
import re

import pytest

from kinaware.tasks import NAMES
from support import ROOT, needs

PAGE = (ROOT / "docs/python.md").read_text()
EXAMPLES = dict(re.findall(r"^#+ ([^\n]+)\n(?:(?!^#).)*?```python\n(.*?)```", PAGE, re.S | re.M))


@pytest.mark.parametrize("heading", EXAMPLES)
def test_an_example_prints_what_its_comment_says(heading, capsys):
    if "pandas" in (example := EXAMPLES[heading]):
        needs("pandas")
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", example, re.M)


def test_every_recogniser_has_an_example():
    for task in (*NAMES, "call"):
        assert any(f"from kinaware.{task} import" in each for each in EXAMPLES.values()), task


def test_every_public_name_exists():
    rows = re.findall(r"^\| `(kinaware[\w.]*)` \| (.*?) \|", PAGE, re.M)
    assert len(rows) > 5
    for module, names in rows:
        loaded = importlib.import_module(module)
        assert all(hasattr(loaded, name) for name in re.findall(r"`(\w+)`", names)), module
