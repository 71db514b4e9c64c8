"""Writing expressions and lists for papers and for other programs."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from collective.algebra.fields import Expr, phi
from collective.algebra.grammar import GREEK
from collective.algebra.parsing import parse
from collective.algebra.reading import read_expr
from collective.algebra.words import graded

FORMATS = ("text", "latex", "mathematica", "singular")


def _safe_name(symbol: Expr) -> str:
    """The symbol's name, if it can only be read as that symbol."""
    name = str(GREEK.get(symbol.name, symbol.name))
    try:
        if re.fullmatch(r"[a-zA-Z][a-zA-Z0-9_]*", name) and parse(name) == sympy.Symbol(name):
            return name
    except ValueError:
        pass
    raise ValueError(f"the symbol {name!r} would be read back as something else; rename it")


class _Text(StrPrinter):  # type: ignore[misc]
    printmethod = "_export"

    def _print_Symbol(self, symbol: Expr) -> str:
        return self.field(symbol) if isinstance(symbol, phi) else self.name(_safe_name(symbol))

    _print_Dummy = _print_Symbol

    def field(self, atom: phi) -> str:
        return str(atom.name)

    def name(self, name: str) -> str:
        return name

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"


class _Mathematica(_Text):
    def doprint(self, expr: Expr) -> str:
        return str(super().doprint(expr)).replace("**", "^")

    def field(self, atom: phi) -> str:
        return atom._mcode(self)

    def name(self, name: str) -> str:
        # An underscore would make a pattern.
        stem, _, subscript = name.partition("_")
        if "_" in subscript:
            raise ValueError(f"Mathematica has no spelling of the symbol {name}; rename it")
        return f"Subscript[{stem}, {subscript}]" if subscript else stem

    def _print_Pow(self, power: Expr, rational: bool = True) -> str:
        if power.exp is sympy.S.Half:
            return f"Sqrt[{self._print(power.base)}]"
        return str(super()._print_Pow(power, rational=True))

    def _print_Function(self, call: Expr) -> str:
        return f"{type(call).__name__.capitalize()}[{self.stringify(call.args, ', ')}]"

    def _print_Exp1(self, _: Expr) -> str:
        return "Exp[1]"

    def _print_Pi(self, _: Expr) -> str:
        return "Pi"


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name = _safe_name(symbol)
        stem, _, subscript = name.partition("_")
        if "_" not in subscript and (len(stem) == 1 or stem in GREEK.values()):
            stem = stem if len(stem) == 1 else "\\" + stem
            return f"{stem}_{{{subscript}}}" if subscript else stem
        return r"\mathit{" + name.replace("_", r"\_") + "}"

    def _print_Pow(self, power: Expr) -> str:
        if power.exp is sympy.S.Half:
            return rf"\sqrt{{{self._print(power.base)}}}"
        return str(super()._print_Pow(power))

    def _print(self, expr: Any, **settings: Any) -> str:
        # A bare e would be read back as a symbol.
        return r"\exp(1)" if expr is sympy.E else str(super()._print(expr, **settings))

    def _print_ExpBase(self, call: Expr, exp: str | None = None) -> str:
        return str(self._do_exponent(rf"\exp\left({self._print(call.args[0])}\right)", exp))


def _singular(named: Mapping[str, Any]) -> str:
    """A file that declares one ring, and defines a poly, an ideal or a matrix for each name."""
    symbols = set().union(*(sympy.Tuple(*_entries(v)).free_symbols for v in named.values()))
    atoms = sorted((s for s in symbols if isinstance(s, phi)), key=lambda s: graded(s.word))
    names = {atom: "phi_" + "_".join(map(str, atom.word)) for atom in atoms}
    # The prefix keeps a user's symbol from being a Singular keyword.
    for symbol in sorted(symbols - set(atoms), key=str):
        names[symbol] = "N" if symbol.name == "N" else f"c_{_safe_name(symbol)}"

    def write(expr: Expr) -> str:
        if expr.is_Rational:
            return str(expr) if expr.q == 1 and 0 <= expr.p < 2**31 else f"({expr})"
        if expr in names:
            return names[expr]
        if expr.is_Add:
            return "(" + " + ".join(map(write, expr.as_ordered_terms())) + ")"
        if expr.is_Mul:
            return "*".join(map(write, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return f"{write(expr.base)}^{expr.exp}"
        raise ValueError(f"Singular needs a polynomial with rational coefficients, not {expr}")

    lines = [f"ring R = 0, ({', '.join(names.values()) or 'N'}), dp;"]
    for name, value in named.items():
        if name in ("R", "N"):
            raise ValueError(f"the name {name} is taken in a Singular file; choose another")
        if isinstance(value, sympy.MatrixBase):
            declaration = f"matrix {name}[{value.rows}][{value.cols}]"
        else:
            declaration = f"{'ideal' if isinstance(value, list) else 'poly'} {name}"
        lines.append(f"{declaration} = " + (",\n  ".join(map(write, _entries(value))) or "0") + ";")
    return "\n".join(lines)


def _entries(value: Any) -> list[Expr]:
    return list(value) if isinstance(value, list | sympy.MatrixBase) else [value]


def _is_collection(obj: Any) -> bool:
    return isinstance(obj, Iterable) and not isinstance(obj, str) and not hasattr(obj, "_sympy_")


def _read(obj: Any) -> Any:
    """An expression, a list of them, or a matrix: one row for each list or dictionary entry."""
    if isinstance(obj, sympy.MatrixBase):
        return obj.applyfunc(read_expr)
    if not _is_collection(obj):
        return read_expr(obj)
    if isinstance(obj, Mapping):
        obj = [(*key, obj[key]) if isinstance(key, tuple) else (key, obj[key]) for key in obj]
    items = list(obj)
    if not items or not all(map(_is_collection, items)):
        return [read_expr(item) for item in items]
    rows = [[read_expr(entry) for entry in item] for item in items]
    if len(set(map(len, rows))) > 1:
        raise ValueError("the rows of a table to export must be equally long")
    return sympy.Matrix(rows)


_PRINTERS: dict[str, tuple[Callable[[], Any], str, str]] = {
    "text": (_Text, "[", "]"),
    "latex": (lambda: _Latex({"root_notation": False}), r"\left\{", r"\right\}"),
    "mathematica": (_Mathematica, "{", "}"),
}
_DEFINITIONS = {"text": "%s = %s", "latex": r"\[ \mathrm{%s} = %s \]", "mathematica": "%s = %s;"}


def _write(value: Any, format: str) -> str:
    make_printer, opening, closing = _PRINTERS[format]
    printer = make_printer()

    def write(item: Any) -> str:
        if isinstance(item, sympy.MatrixBase) and format != "latex":
            item = item.tolist()
        if isinstance(item, list):
            return f"{opening}{', '.join(map(write, item))}{closing}"
        return str(printer.doprint(item))

    return write(value)


def export(obj: Any, format: str = "text") -> str:
    r"""Write an expression, list or matrix as "text", "latex", "mathematica" or "singular".

    `parse` reads the expressions of the first three back. The last is a whole file, which defines
    `f` for an expression and `L` otherwise. A dictionary {name: obj} gives several definitions;
    any other, such as the cutoffs, is a matrix with a row for each entry.

    >>> import collective as cf
    >>> print(cf.export(cf.trace_relation(1, 1), "latex"))
    \phi(1)^{2} - \phi(2)
    >>> cf.export({"secondaries": cf.hironaka(2, 2).secondaries}, "mathematica")
    'secondaries = {1, phi[1, 1]};'
    """
    if format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if not (isinstance(obj, Mapping) and any(isinstance(key, str) for key in obj)):
        value = _read(obj)
        name = "L" if isinstance(value, list | sympy.MatrixBase) else "f"
        return _singular({name: value}) if format == "singular" else _write(value, format)
    for name in obj:
        if not (isinstance(name, str) and re.fullmatch("[a-zA-Z][a-zA-Z0-9]*", name)):
            raise ValueError(
                f"the keys to export must be names of letters and digits, not {name!r}"
            )
    named = {name: _read(value) for name, value in obj.items()}
    if format == "singular":
        return _singular(named)
    line = _DEFINITIONS[format]
    return "\n".join(line % (name, _write(value, format)) for name, value in named.items())
