"""The library's errors and warnings, reworded for someone who typed flags."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from collective.support.decimals import own_decimals
from collective.support.limits import TooLargeError

_FLAGS = {
    r"\bmemory_limit=|\ba memory limit": "--memory-limit",
    r"\bmax_level\b": "--max-level",
    r"\bthe multidegree(?= needs| \()|(?<= or )multidegree$": "--multidegree",
    r"(?<=an index of )the multidegree": "--multidegree",
    r"^digits=?(?= )": "--digits",
    r"^beta\b|(?<=at this )beta": "--beta",
    r"^temperature\b": "--temperature",
    r"^mu\b|^a chemical potential": "--mu",
    r"^k(?= must)": "-k",
    r"^model(?= must)": "--model",
    r"^frequency\b": "--frequency",
    r"\bangular_momentum\b": "--angular-momentum",
    r"^N(?=, the number)": "-N",
    r"^d(?=, the number| is too)|(?<=give )d$": "-d",
    r"; use exact=True": "",
}
_SCALES = {6: "million", 9: "billion", 12: "trillion"}


def _readable(match: re.Match[str]) -> str:
    number = Decimal(match[0])
    power = number.adjusted() // 3 * 3
    if power in _SCALES:
        return f"{float(number) / 10**power:.3g} {_SCALES[power]}"
    with own_decimals():
        return f"{number:.1e}".replace("e+", "e")


def _with_flags(message: str) -> str:
    # What the user typed stands in quotes or after a column, and is left alone.
    ours, *typed = re.split(r"""( ['"].*|, at column .*)""", " ".join(message.splitlines()))
    for argument, flag in _FLAGS.items():
        ours = re.sub(argument, flag, ours)
    return "".join([ours, *typed])


def explained(error: BaseException) -> str:
    message = _with_flags(str(error))
    if isinstance(error, TooLargeError):
        return re.sub(r"(?<![\w.])[0-9]{7,}(?![\w.])", _readable, message)
    if isinstance(error, MemoryError):
        return message or "out of memory"
    if isinstance(error, ValueError | OSError | ImportError):
        return message
    return f"the work could not be finished ({type(error).__name__}: {message})"


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    def show(message: Warning | str, *_: object, **__: object) -> None:
        print(f"collective: warning: {_with_flags(str(message))}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
