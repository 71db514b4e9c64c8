"""How results show themselves in a terminal and in Jupyter."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import sympy

from collective.support.public import Reduced

Item = TypeVar("Item")

SHOWN_ITEMS = 30
SHOWN_TERMS = 20


_digits_lock = threading.RLock()


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit of 4300 printed digits, which guards against input, not results."""
    with _digits_lock:
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            yield
        finally:
            sys.set_int_max_str_digits(limit)


class _LongCount(int):
    @long_integers()
    def __repr__(self) -> str:
        return super().__repr__()

    def __format__(self, specification: str) -> str:
        with long_integers():
            return super().__format__(specification)

    def __reduce__(self) -> Reduced:
        return int, (int(self),)


def printable(count: int) -> int:
    """The count, as an integer that prints however long it is."""
    return _LongCount(count) if count.bit_length() > 2000 else count


@long_integers()
def joined(items: Sequence[Item], write: Callable[[Item], str] = str, latex: bool = False) -> str:
    """The first items with commas between them, and the number of those left out."""
    parts = [write(item) for item in items[:SHOWN_ITEMS]]
    if (hidden := len(items) - SHOWN_ITEMS) > 0:
        parts.append(omitted(f"{hidden} more", latex))
    return (r",\ " if latex else ", ").join(parts)


def in_prose(names: Iterable[str], conjunction: str) -> str:
    """As a sentence lists them: "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


@long_integers()
def brief(expr: Any, latex: bool = False, shown: int = SHOWN_TERMS) -> str:
    """An expression, cut after its first terms."""
    write = sympy.latex if latex else str
    terms = sympy.Add.make_args(expr)
    if (hidden := len(terms) - shown) <= 0:
        return str(write(expr))
    return f"{write(sympy.Add(*terms[:shown]))} + {omitted(f'{hidden} more terms', latex)}"


def omitted(what: str, latex: bool = False) -> str:
    return rf"\ldots\ (\text{{{what}}})" if latex else f"... ({what})"


def display_math(latex: str) -> str:
    return rf"$\displaystyle {latex}$"


class Listing(tuple[Item, ...]):
    """A tuple that shows only its first members.

    >>> import collective as cf
    >>> cf.Listing(range(100))
    (0, 1, 2, ..., 29, ... (70 more))
    """

    __slots__ = ()

    def __reduce__(self) -> Reduced:
        return Listing, (tuple(self),)

    def __repr__(self) -> str:
        return f"({joined(self, repr)}{',' if len(self) == 1 else ''})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_latex_(self) -> str:
        return display_math(rf"\left({joined(self, _latex, latex=True)}\right)")


def _latex(item: Any) -> str:
    return brief(item, latex=True) if isinstance(item, sympy.Expr) else str(sympy.latex(item))


class Formulas(list[Item]):
    """A list that Jupyter typesets, and that is stored as a plain one."""

    def __reduce__(self) -> Reduced:
        return list, (list(self),)

    def _repr_latex_(self) -> str:
        return display_math(rf"\left[{joined(self, _latex, latex=True)}\right]")


class PowerSeries(Formulas[Item]):
    """The coefficients of the powers of g, from the constant on."""

    def _repr_latex_(self) -> str:
        terms = [
            rf"\left({_latex(c)}\right)" + {0: "", 1: " g"}.get(n, f" g^{{{n}}}")
            for n, c in enumerate(self[:SHOWN_ITEMS])
        ]
        return display_math(" + ".join([*terms, f"O(g^{{{len(terms)}}})"]))


class Brief(NamedTuple):
    """An expression of which only the first terms are shown."""

    expr: Any

    def __str__(self) -> str:
        return brief(self.expr)
