"""How results show themselves in a terminal and in Jupyter."""

import html
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy

from collective.support.public import PicklesAsCall, Reduced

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


@dataclass(frozen=True, repr=False)
class Table(PicklesAsCall):
    """Rows under named columns. `str` gives every row; `repr` and Jupyter give the first ones.

    >>> import collective as cf
    >>> cf.Table(("level", "states"), ((0, 1), (1, 2))).column("states")
    [1, 2]
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        return self.rows[index]

    def column(self, name: str) -> list[Any]:
        if name not in self.columns:
            raise KeyError(f"no column {name!r}; there are {', '.join(self.columns)}")
        return [row[self.columns.index(name)] for row in self.rows]

    @long_integers()
    def _cells(self, shown: int) -> list[list[str]]:
        cells = [list(self.columns)]
        cells += [["-" if cell is None else str(cell) for cell in row] for row in self.rows[:shown]]
        if (hidden := len(self.rows) - shown) > 0:
            cells.append([omitted(f"{hidden} more")] + [""] * (len(self.columns) - 1))
        return cells

    def _text(self, shown: int) -> str:
        cells = self._cells(shown)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def __str__(self) -> str:
        return self._text(len(self.rows))

    def __repr__(self) -> str:
        return self._text(SHOWN_ITEMS)

    def _repr_html_(self) -> str:
        head, *body = self._cells(SHOWN_ITEMS)
        rows = [_html_row(head, "th"), *(_html_row(row, "td") for row in body)]
        return f"<table>{''.join(rows)}</table>"


def _html_row(cells: Iterable[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


class Summarised:
    """A result whose repr and Jupyter table both come from a few named facts."""

    def _facts(self) -> dict[str, object]:
        raise NotImplementedError

    @long_integers()
    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={value}" for name, value in self._facts().items())
        return f"{type(self).__name__}({facts})"

    def _repr_html_(self) -> str:
        return Table((type(self).__name__, ""), tuple(self._facts().items()))._repr_html_()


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
