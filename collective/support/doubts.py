"""Reasons not to trust a number. A solver keeps them as values; elsewhere they are warnings.

Python's warning filters belong to the whole process, so catching warnings is not safe in threads.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Doubt(NamedTuple):
    text: str
    error: float = 0  # by which the numbers may be wrong on this account; it may be infinite

    @property
    def voids_error(self) -> bool:
        return self.error == math.inf


_kept: ContextVar[list[Doubt] | None] = ContextVar("doubts", default=None)


@contextmanager
def keeping_doubts() -> Iterator[list[Doubt]]:
    """Those that this thread reports meanwhile go to the list, and give no warning."""
    doubts: list[Doubt] = []
    token = _kept.set(doubts)
    try:
        yield doubts
    finally:
        _kept.reset(token)


def report(text: str, error: float = 0, *, stacklevel: int = 2) -> None:
    """`stacklevel` counts from the caller, so by default a warning names the caller's caller."""
    if (doubts := _kept.get()) is None:
        warnings.warn(text, RuntimeWarning, stacklevel=stacklevel + 1)
    else:
        doubts.append(Doubt(text, error))


def reported(doubts: Iterable[Doubt], stacklevel: int = 3) -> tuple[str, ...]:
    """Report each once, for a public call, and give the sentences that its result keeps."""
    sentences = tuple(dict.fromkeys(doubt.text for doubt in doubts))
    for sentence in sentences:
        report(sentence, stacklevel=stacklevel)
    return sentences
