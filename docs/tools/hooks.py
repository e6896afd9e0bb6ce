"""What MkDocs adds to docs/: the two pages from the project's root, and each command's --help."""

import re
from pathlib import Path

import click
from mkdocs.structure.files import File

from mpigraph.cli.commands import mpigraph

ROOT = Path(__file__).parents[2]
FROM_ROOT = {"index.md": "README.md", "contributing.md": "CONTRIBUTING.md"}


def on_files(files, config):
    for page, name in FROM_ROOT.items():
        text = (ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, **_):
    markdown = re.sub(r"\]\((\.\./)?CONTRIBUTING\.md", "](contributing.md", markdown)
    return markdown.replace("<!-- every command's help -->", help_pages())


def help_pages():
    group = click.Context(mpigraph, info_name="mpigraph", terminal_width=78, help_option_names=["-h", "--help"])
    contexts = [group, *(click.Context(command, group, name) for name, command in sorted(mpigraph.commands.items()))]
    return "\n\n".join(f"## {context.info_name}\n\n```text\n{context.get_help()}\n```" for context in contexts)
