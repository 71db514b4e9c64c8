"""Options that several commands share."""

import argparse
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeAlias

from collective.models.table import MODELS, REPRESENTATIONS, model_for, read_size, with_fermions
from collective.notation.export import FORMATS
from collective.notation.reading import is_infinity
from collective.support.arguments import integer
from collective.support.parallel import Workers

Commands: TypeAlias = Any  # argparse's group of subcommands has no public type
Options = argparse.Namespace

_SCHEDULER_TIMEOUT = 10


def command(
    commands: Commands, name: str, summary: str, run: Callable[[Options], int]
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    return parser


def size(text: str) -> int | tuple[int, ...]:
    try:
        return tuple(map(int, text.split(","))) if "," in text else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"invalid int, or list of them: {text!r}") from None


def size_or_inf(text: str) -> int | tuple[int, ...] | str:
    return "inf" if is_infinity(text) else size(text)


def add_size(
    parser: argparse.ArgumentParser,
    required: bool = True,
    d: int | None = 2,
    may_be_infinite: bool = False,
) -> None:
    meaning = "the number of particles (2,1 for two species), or the size of matrices or vectors"
    meaning += " (or inf, for matrices)" * may_be_infinite
    kind = size_or_inf if may_be_infinite else size
    parser.add_argument("-N", type=kind, required=required, help=meaning)
    add_dimension(parser, d)


def add_dimension(parser: argparse.ArgumentParser, d: int | None) -> None:
    default = "read from the input" if d is None else d
    meaning = f"the dimension, or the number of matrices or vectors (default: {default})"
    parser.add_argument("-d", type=int, default=d, help=meaning)
    add_model(parser)


def add_model(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(model.name for model in MODELS)
    default = "default: bosons, or that of the fields in the input"
    parser.add_argument("--model", help=f"one of {names}, or one for each species ({default})")
    parser.add_argument(
        "--fermions", type=int, metavar="K", help="add K fermionic matrices to a model of matrices"
    )


def add_representation(parser: argparse.ArgumentParser) -> None:
    about = "of the states of matrices (default: singlet)"
    parser.add_argument("--representation", choices=REPRESENTATIONS, default="singlet", help=about)


def settle_model(options: Options) -> None:
    if "," in (getattr(options, "model", None) or ""):
        options.model = tuple(options.model.split(","))
    if getattr(options, "fermions", None) is not None:
        bosonic = model_for(options.model or "U(N)")
        options.model = with_fermions(bosonic, integer(options.fermions, "fermions")).name


def model_name(options: Options) -> str | None:
    """One name, for several species too."""
    N = getattr(options, "N", None)
    return read_size(N, options.model).model if isinstance(N, int | tuple) else options.model


def add_output(parser: argparse.ArgumentParser, formats: bool = False, table: bool = False) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--json", action="store_true", help="write everything as JSON")
    if formats or table:
        what = "table" if table else "expressions"
        choice.add_argument("--format", choices=FORMATS, help=f"write the {what} for export")
    if table:
        choice.add_argument("--csv", action="store_true", help="write the table as CSV")


def add_memory_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--memory-limit", metavar="SIZE", help="such as 8GiB (default: the available memory)"
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--jobs", type=int, metavar="K", help="work in K local processes")
    choice.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    add_memory_limit(parser)


@contextmanager
def executor(options: Options) -> Iterator[Workers]:
    if options.scheduler is not None:
        try:
            from distributed import Client
        except ImportError:
            raise ImportError(
                "--scheduler needs Dask: install the extra `dask` of collective-field, "
                "or run `pip install 'dask[distributed]'`"
            ) from None
        with Client(options.scheduler, timeout=_SCHEDULER_TIMEOUT) as client:
            yield client
    elif options.jobs is None:
        yield None
    else:
        jobs = integer(options.jobs, "--jobs", 1)
        spawn = multiprocessing.get_context("spawn")
        with (
            ThreadPoolExecutor(1)
            if jobs == 1
            else ProcessPoolExecutor(jobs, spawn, initializer=_end_with_parent) as pool
        ):
            yield pool


def _end_with_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    if parent is not None:

        def wait() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=wait, daemon=True).start()
