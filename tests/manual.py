"""The manual's pages, and the examples in them."""

import re

from launching import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    """The code in this language."""
    fenced = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in pages for block in fenced.findall(page.read_text(encoding="utf-8"))]


def pages_with(language):
    return [page for page in PAGES if blocks(language, [page])]


def transcript(page):
    """Each command that is typed in the page's console blocks, with the output that is shown for it."""
    typed = re.split(r"(?m)^\$ ", "".join(blocks("console", [page])))[1:]
    return [entry.split("\n", 1) for entry in typed]


def submissions():
    """The lines that submit SLURM jobs in the how-to, which only the cluster suite can run."""
    return re.findall(r"(?m)^    (slurm/submit .*)", (ROOT / "docs/slurm.md").read_text(encoding="utf-8"))
