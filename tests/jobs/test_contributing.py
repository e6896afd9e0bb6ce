"""The worked examples of the page for contributors work, in a copy of the package."""

import re
import shutil
from pathlib import Path

import pytest
from launching import ROOT, summary

EXAMPLE = re.compile(r"`(mpigraph/\S+\.py)`:\n\n```python\n(.*?)```\n\nThen add `(.*?)`", re.DOTALL)
TABLES = ["mpigraph/algorithms/components/__init__.py", "mpigraph/formats/__init__.py"]


@pytest.fixture
def extended(scratch_folder):
    shutil.copytree(ROOT / "mpigraph", "mpigraph", ignore=shutil.ignore_patterns("__pycache__"))
    examples = EXAMPLE.findall((ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    for (path, code, row), table in zip(examples, map(Path, TABLES), strict=True):
        Path(path).write_text(code)
        table.write_text(table.read_text().replace("{\n", f"{{\n{row}\n", 1))


@pytest.mark.long
def test_the_new_method_runs_on_the_new_format(extended):
    Path("g.colons").write_text("Köln:Bonn\nUlm:Wien\nBonn:Essen\n", encoding="utf-8")
    found = summary(2, "components", "g.colons", "--format", "colons", "--method", "least-label", "--verify")
    assert (found["method"], found["components"], found["largest"]) == ("least-label", 2, 3)
