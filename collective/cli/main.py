"""Reading the command line, and turning errors into one line and an exit status."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from collective.cli import analyze, check, fock, paper, reduce, series, verify
from collective.support.version import __version__

BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="collective",
        description="Collective field theory of N bosons in a d-dimensional trap, at finite N.",
        epilog="Exit status: 0 if all holds, 1 if a check fails, 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=f"collective {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (analyze, reduce, check, verify, fock, series, paper):
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A space keeps an expression such as -phi(1)^2 from being taken for an option.
    words = [
        f" {word}" if re.match(r"-(?!-).*[(\[_]|-[0-9.]+[e/]|-inf", word) else word
        for word in (sys.argv[1:] if argv is None else argv)
    ]
    options = _parser().parse_args(words)
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        print("collective: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except (ValueError, OSError, ImportError, MemoryError) as error:
        message = " ".join(str(error).splitlines()) or "out of memory"
        print(f"collective: error: {message}", file=sys.stderr)
        return BAD_INPUT
    return status
