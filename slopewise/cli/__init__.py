"""Arguments, progress, tables and exit codes."""

from slopewise.cli.commands import main

__all__ = ["main"]
