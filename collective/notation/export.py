"""Writing expressions, lists, tables and results for papers and for other programs."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import mpmath
import sympy

from collective.algebra.fields import Expr
from collective.notation.printers import (
    MathematicaPrinter,
    TexPrinter,
    TextPrinter,
    require_distinct,
)
from collective.notation.reading import read_expr
from collective.notation.singular import singular_file
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.display import long_integers
from collective.support.limits import require_at_most
from collective.support.table import DECIMAL, Table

FORMATS = ("text", "latex", "mathematica", "singular")
MAX_DENSE_ENTRIES = 10**6

_PRINTERS = {"text": TextPrinter, "latex": TexPrinter, "mathematica": MathematicaPrinter}
_BRACKETS = {"text": "[%s]", "latex": r"\left\{%s\right\}", "mathematica": "{%s}"}
_DEFINITIONS = {"text": "%s = %s", "latex": r"\[ \mathrm{%s} = %s \]", "mathematica": "%s = %s;"}
_MATHEMATICA_PROTECTS = re.compile(
    "[CDEIKNO]|phi|Pi|Gamma|Beta|Zeta|Det|Tr|Trace|Exp|Log|List|Table|Array|Series|Sum|Product"
    "|Power|Plus|Times|Norm|Total|Level|Order|Range|Roots?|Eigenvalues|Eigenvectors|Values|Keys"
)


def _is_collection(obj: object) -> bool:
    is_listed = isinstance(obj, Iterable) or hasattr(obj, "_exported")
    return is_listed and not isinstance(obj, str) and not hasattr(obj, "_sympy_")


def _cell(cell: object) -> Any:
    """In a table, text is a label unless it is a number that was rounded to its digits."""
    if isinstance(cell, str) and DECIMAL.fullmatch(cell):
        return sympy.Float(mpmath.mpf(cell, dps=len(cell) + 20), max(16, len(cell)))
    if isinstance(cell, Estimate) and not math.isnan(cell):
        return cell
    if isinstance(cell, float) and not math.isfinite(cell):  # such as an error that is not known
        return str(float(cell))
    if cell is None or isinstance(cell, str | bool):
        return cell if cell is None else str(cell)
    return str(cell) if isinstance(cell, tuple) else _read(cell)  # a multidegree is a label


def _read(obj: Any) -> Any:
    """An expression, a table, a matrix, or a list. A dictionary has a row for each entry."""
    if hasattr(obj, "_exported"):
        return _read(obj._exported())
    if isinstance(obj, Estimate | ComplexEstimate):
        return obj
    if isinstance(obj, Table):
        return Table(obj.columns, tuple(tuple(map(_cell, row)) for row in obj.rows))
    if isinstance(obj, sympy.MatrixBase):
        return obj.applyfunc(_read)
    if hasattr(obj, "toarray"):
        require_at_most(obj.shape[0] * obj.shape[1], MAX_DENSE_ENTRIES, "the matrix", "entries")
        obj = obj.toarray()
    if not _is_collection(obj):
        return read_expr(obj, keep_floats=True)
    if isinstance(obj, Mapping):
        obj = [(*key, obj[key]) if isinstance(key, tuple) else (key, obj[key]) for key in obj]
    given = list(obj)
    items = list(map(_read, given))
    is_rows = all(isinstance(item, list) for item in items)
    if not (items and is_rows) or hasattr(given[0], "_exported"):
        return items
    if len(set(map(len, items))) > 1:
        raise ValueError("the rows of a table to export must be equally long")
    is_flat = all(isinstance(entry, sympy.Expr) for row in items for entry in row)
    return sympy.Matrix(items) if is_flat else items


def _expressions(value: Any) -> Iterator[Expr]:
    if isinstance(value, list | tuple | sympy.MatrixBase | Table):
        for item in value.rows if isinstance(value, Table) else value:
            yield from _expressions(item)
    elif isinstance(value, sympy.Expr):
        yield value


def _for_singular(value: Any) -> Any:
    """Singular has no labels, no errors and no nested ideals."""
    if isinstance(value, Estimate | ComplexEstimate):
        raise ValueError("Singular has no numbers with errors")
    if isinstance(value, Table):
        if not all(isinstance(cell, sympy.Expr) for row in value.rows for cell in row):
            raise ValueError("Singular needs a number or a polynomial in every cell of a table")
        return sympy.Matrix(value.rows)
    return list(_expressions([*map(_for_singular, value)])) if isinstance(value, list) else value


def _write(value: Any, format: str) -> str:
    printer = _PRINTERS[format]()

    def write(item: Any) -> str:
        if isinstance(item, Table):
            rows = [list(item.columns), *map(list, item.rows)]
            if format != "latex":
                return write(rows)
            head, *body = (" & ".join(map(write, row)) + r" \\" for row in rows)
            opening = rf"\begin{{array}}{{{'r' * len(item.columns)}}}"
            return "\n".join([opening, head + r" \hline", *body, r"\end{array}"])
        if isinstance(item, sympy.MatrixBase) and format != "latex":
            item = item.tolist()
        if isinstance(item, list):
            return _BRACKETS[format] % ", ".join(map(write, item))
        if item is None:
            return str(printer.blank)
        if isinstance(item, ComplexEstimate):
            real, imaginary = (Estimate(x, item.error) for x in (item.real, abs(item.imag)))
            sign = "-" if item.imag < 0 else "+"
            return f"{write(real)} {sign} {write(imaginary)} {write(sympy.I)}"
        if isinstance(item, Estimate):
            return str(printer.estimate(item))
        return str(printer.label(item) if isinstance(item, str) else printer.doprint(item))

    return write(value)


def _require_name(name: object, format: str, symbols: set[Expr]) -> None:
    if not (isinstance(name, str) and re.fullmatch("[a-zA-Z][a-zA-Z0-9]*", name)):
        raise ValueError(f"the keys to export must be names of letters and digits, not {name!r}")
    if format == "mathematica" and (
        _MATHEMATICA_PROTECTS.fullmatch(name) or name in map(str, symbols)
    ):
        raise ValueError(f"the name {name} is taken in this Mathematica text; choose another")


def export(obj: Any, format: str = "text") -> str:
    r"""Write an expression, list, matrix or result as "text", "latex", "mathematica" or "singular".

    `parse` reads the expressions of the first three back. The last is a whole file, which defines
    `f` for an expression and `L` otherwise. A dictionary {name: obj} gives several definitions;
    any other, such as the cutoffs, is a matrix with a row for each entry. Floats stay floats.
    A table, or a result that has one, may also be written as "csv". An estimate is written as
    1.5(1); in Mathematica it is an `Around`, and in CSV its error gets a column of its own.

    >>> import collective as cf
    >>> print(cf.export(cf.trace_relation(1, 1), "latex"))
    \phi(1)^{2} - \phi(2)
    >>> cf.export({"secondaries": cf.hironaka(2, 2).secondaries}, "mathematica")
    'secondaries = {1, phi[1, 1]};'
    """
    if format == "csv":
        table = obj._exported() if hasattr(obj, "_exported") else obj
        given = list(obj) if isinstance(obj, list | tuple) else [obj]
        if given and all(isinstance(item, Estimate | ComplexEstimate) for item in given):
            rows = tuple((item.value, item.error) for item in given)
            table = Table(("value", "error"), rows)
        if not isinstance(table, Table):
            raise ValueError(f"only a table has the format csv, and this is a {type(obj).__name__}")
        return table._csv()
    if format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)} and csv, not {format!r}")
    if hasattr(obj, "_ordered_text"):  # an operator, whose factors do not commute
        return str(obj._ordered_text(format))
    obj = obj._exported() if hasattr(obj, "_exported") else obj
    is_named = isinstance(obj, Mapping) and any(isinstance(key, str) for key in obj)
    if is_named:
        named = {name: _read(value) for name, value in obj.items()}
    else:
        value = _read(obj)
        named = {"L" if isinstance(value, list | sympy.MatrixBase | Table) else "f": value}
    symbols = set().union(*(expr.atoms(sympy.Symbol) for expr in _expressions([*named.values()])))
    require_distinct(symbols, format)
    if format in ("mathematica", "singular") and not all(s.is_commutative for s in symbols):
        raise ValueError(f"odd loops anticommute, and products in {format.title()} do not")
    for name in named if is_named else ():
        _require_name(name, format, symbols)
    with long_integers():
        if format == "singular":
            return singular_file({k: _for_singular(v) for k, v in named.items()}, symbols)
        line = _DEFINITIONS[format] if is_named else "%.0s%s"
        return "\n".join(line % (name, _write(value, format)) for name, value in named.items())
