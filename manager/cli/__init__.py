"""The `treebench` command: parse arguments, call the library, print."""

from manager.cli.root import main

__all__ = ["main"]
