"""Reading the command line, and turning errors into one line and an exit status."""

import argparse
import io
import os
import re
import sys
from asyncio import CancelledError
from collections.abc import Sequence
from typing import NoReturn

from collective.cli import (
    analyze,
    bounds,
    check,
    fock,
    integral,
    large_n,
    paper,
    reduce,
    series,
    spectrum,
    verify,
)
from collective.cli.messages import explained, warnings_as_lines
from collective.cli.options import settle_model
from collective.cli.supervisor import NO_VERDICT, interrupted, supervised
from collective.support.version import __version__

_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(NO_VERDICT, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="collective",
        description="Collective field theory of particles, matrices and vectors, at every N.",
        epilog="Exit status: 0 if all holds, 1 if a check fails, 2 if there is no answer.",
    )
    parser.add_argument("--version", action="version", version=f"collective {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    of_rings, of_spectra = (analyze, reduce, check, verify), (spectrum, large_n, integral, fock)
    for module in (*of_rings, *of_spectra, bounds, series, paper):
        module.register(commands)
    return parser


def _run(argv: Sequence[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A space keeps an expression such as -phi(1)^2 from being taken for an option.
    negative = re.compile(r"-(?!-).*[(\[_]|-[0-9.]+[e/]|-inf")
    words = [f" {word}" if negative.match(word) else word for word in argv]
    options = _parser().parse_args(words)
    try:
        settle_model(options)
        with warnings_as_lines():
            status: int = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return interrupted()
    except (Exception, CancelledError) as error:  # a traceback would exit with 1, a verdict
        print(f"collective: error: {explained(error)}", file=sys.stderr)
        return NO_VERDICT
    return status


def main(argv: Sequence[str] | None = None) -> int:
    return supervised(lambda: _run(sys.argv[1:])) if argv is None else _run(argv)
