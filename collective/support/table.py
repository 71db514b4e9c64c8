"""Tables, as results and as the way in which other results show themselves."""

import csv
import html
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING
from typing import Any, overload

import sympy

from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.decimals import own_decimals
from collective.support.display import SHOWN_ITEMS, Brief, brief, long_integers, omitted
from collective.support.public import PicklesAsCall, Reduced

SHOWN_DIGITS = 11  # those of an eigenvalue
DECIMAL = re.compile(
    r"-?[0-9]+\.[0-9]*(e[-+]?[0-9]+)?"
)  # how a cell holds more digits than a float


class _Row(tuple[Any, ...]):
    """pandas takes the names of its columns from `_fields`, which need be no identifiers."""

    _fields: tuple[str, ...]

    def __reduce__(self) -> Reduced:
        return tuple, (tuple(self),)


def _text(cell: Any, column: str) -> str:
    if not isinstance(cell, float) or isinstance(cell, Estimate) or not math.isfinite(cell):
        return "-" if cell is None else str(cell)
    if column == "error":  # never rounded down
        with own_decimals(2, ROUND_CEILING) as context:
            return repr(float(context.create_decimal(repr(float(cell)))))
    return repr(float(f"{cell:.{SHOWN_DIGITS}g}"))


def _html(cell: Any, column: str) -> str:
    expr = cell.expr if isinstance(cell, Brief) else cell
    expr = expr.as_expr() if hasattr(expr, "_sympy_") and hasattr(expr, "as_expr") else expr
    if isinstance(expr, sympy.Expr) and not isinstance(expr, sympy.Integer):
        return rf'<span class="math">\({html.escape(brief(expr, latex=True))}\)</span>'
    # In a tag of its own, a dollar sign or a backslash of the user's starts no formula.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(_text(cell, column)))


def _for_csv(cell: Any) -> str:
    """A space keeps a spreadsheet from running text as a formula."""
    text = "" if cell is None else repr(float(cell)) if isinstance(cell, float) else str(cell)
    is_number = re.fullmatch(r"-([0-9.]+(e[-+]?[0-9]+)?|inf)", text)
    return " " + text if text.startswith(tuple("=+-@\t\r")) and not is_number else text


def _csv_line(cells: Iterable[Any]) -> str:
    """The writer quotes only those line breaks that its own terminator holds."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\r\n").writerow(map(_for_csv, cells))
    return stream.getvalue().removesuffix("\r\n")


def _with_errors_apart(name: str, cells: list[Any]) -> Iterator[list[Any]]:
    """A column under its name; and after it a column of the errors, if it holds estimates."""
    has_error = [isinstance(cell, Estimate | ComplexEstimate) for cell in cells]
    yield [name, *(cell.value if has else cell for cell, has in zip(cells, has_error, strict=True))]
    if any(has_error):
        errors = (cell.error if has else None for cell, has in zip(cells, has_error, strict=True))
        yield [f"{name} error", *errors]


def _for_pandas(cell: Any) -> Any:
    if isinstance(cell, str) and DECIMAL.fullmatch(cell):
        is_held = 1e-300 < abs(float(cell)) < 1e300 or not cell.strip("-0.")
        return float(cell) if is_held else cell
    return int(cell) if isinstance(cell, sympy.Integer) else cell


@dataclass(frozen=True, repr=False)
class Table(PicklesAsCall):
    """Rows under named columns. `table["E0"]` is a column, and `table[0]` is a row.

    `str` gives every row; `repr` and Jupyter give the first ones. They show 11 digits of a float
    and two of an error. `export(table, "csv")` has all digits, and `pandas.DataFrame(table)` works.

    >>> import collective as cf
    >>> cf.Table(("level", "states"), ((0, 1), (1, 2)))["states"]
    [1, 2]
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> tuple[Any, ...]: ...

    @overload
    def __getitem__(self, index: str) -> list[Any]: ...

    def __getitem__(self, index: int | str) -> tuple[Any, ...] | list[Any]:
        return self.column(index) if isinstance(index, str) else self.rows[index]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for row in map(_Row, self.rows):
            row._fields = self.columns
            yield row

    def column(self, name: str) -> list[Any]:
        """The cells under this name, as a list."""
        if name not in self.columns:
            raise KeyError(f"no column {name!r}; there are {', '.join(self.columns)}")
        return [row[self.columns.index(name)] for row in self.rows]

    def to_pandas(self) -> Any:
        """A DataFrame in which digits that are held as text become floats, where those reach."""
        import pandas

        rows = [[*map(_for_pandas, row)] for row in self.rows]
        return pandas.DataFrame(rows, columns=self.columns)

    @long_integers()
    def _csv(self) -> str:
        columns: list[list[Any]] = []
        for place, name in enumerate(self.columns):
            columns += _with_errors_apart(name, [row[place] for row in self.rows])
        return "\n".join(map(_csv_line, zip(*columns, strict=True)))

    @long_integers()
    def _cells(self, shown: int, write: Callable[[Any, str], str]) -> list[list[str]]:
        rows: list[Iterable[Any]] = [self.columns, *self.rows[:shown]]
        if (hidden := len(self.rows) - shown) > 0:
            rows.append([omitted(f"{hidden} more")] + [""] * (len(self.columns) - 1))
        return [[*map(write, row, self.columns)] for row in rows]

    def _aligned(self, shown: int) -> str:
        cells = self._cells(shown, _text)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def __str__(self) -> str:
        return self._aligned(len(self.rows))

    def __repr__(self) -> str:
        return self._aligned(SHOWN_ITEMS)

    def _repr_html_(self) -> str:
        head, *body = self._cells(SHOWN_ITEMS, _html)
        rows = [_html_row(head, "th"), *(_html_row(row, "td") for row in body)]
        return f"<table>{''.join(rows)}</table>"


def _html_row(cells: Iterable[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"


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
