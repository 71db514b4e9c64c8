"""The `collective` command. Each subcommand calls the library and shows the result."""

from collective.cli.main import main

__all__ = ["main"]
