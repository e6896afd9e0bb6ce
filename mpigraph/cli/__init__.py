"""The `mpigraph` command: options, summaries and exit codes, and nothing that the library cannot do."""

from mpigraph.cli.process import main

__all__ = ["main"]
