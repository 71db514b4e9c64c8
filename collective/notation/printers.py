"""One expression as text, LaTeX or Mathematica input, in a spelling that `parse` reads back."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathematica import known_functions
from sympy.printing.str import StrPrinter

from collective.algebra.fields import Expr, Field
from collective.algebra.loops import tr
from collective.notation.parsing import parse
from collective.notation.reading import float_digits
from collective.notation.spellings import GREEK, LATEX_LETTERS
from collective.support.accuracy import Estimate

# The symbols that Mathematica gives a value, and `parse` would accept as a user's own.
_MATHEMATICA_VALUES = {"E", "Now", "Today", "Here", "Red", "Green", "Blue", "Black", "White"}


def safe_name(symbol: Expr) -> str:
    """The symbol's name, if it can only be read as that symbol."""
    name = "".join(GREEK.get(letter, letter) for letter in symbol.name)
    try:
        if re.fullmatch(r"[a-zA-Z][a-zA-Z0-9_]*", name) and parse(name) == sympy.Symbol(name):
            return name
    except ValueError:
        pass
    raise ValueError(f"the symbol {name!r} would be read back as something else; rename it")


def require_distinct(symbols: Iterable[Expr], format: str) -> None:
    written: dict[str, Expr] = {}
    for symbol in sorted((s for s in symbols if not isinstance(s, Field)), key=sympy.srepr):
        name = safe_name(symbol)
        look = re.sub(r"_(?=[0-9]+$)", "", name) if format == "latex" else name
        if written.setdefault(look, symbol) != symbol:
            raise ValueError(
                f"{sympy.srepr(written[look])} and {sympy.srepr(symbol)} are different symbols, "
                "but would be written alike; rename one"
            )


def _scientific(number: Expr) -> tuple[str, int]:
    """The digits of a float with their point, and the power of ten."""
    decimal = Decimal(float_digits(number))
    if -5 <= decimal.adjusted() < 16:
        mantissa, exponent = f"{decimal:f}", "0"
    else:
        mantissa, exponent = f"{decimal:e}".split("e")
    whole, _, fraction = mantissa.partition(".")
    return f"{whole}.{fraction.rstrip('0') or '0'}", int(exponent)


class TextPrinter(StrPrinter):  # type: ignore[misc]
    printmethod = "_export"
    times_ten_to = "e"
    blank = '""'

    def _print_Symbol(self, symbol: Expr) -> str:
        return self.field(symbol) if isinstance(symbol, Field) else self.name(safe_name(symbol))

    _print_Dummy = _print_Symbol

    def field(self, atom: Field) -> str:
        return str(atom.name)

    def name(self, name: str) -> str:
        return name

    def _print_Float(self, number: Expr) -> str:
        mantissa, exponent = _scientific(number)
        return f"{mantissa}{self.times_ten_to}{exponent}" if exponent else mantissa

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def estimate(self, number: Estimate) -> str:
        return repr(number)

    def label(self, text: str) -> str:
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


class MathematicaPrinter(TextPrinter):
    times_ten_to = "*^"
    blank = "Missing[]"

    def doprint(self, expr: Expr) -> str:
        return str(super().doprint(expr)).replace("**", "^")

    def _print(self, expr: Any, **settings: Any) -> str:
        """Nothing may fall through to Python's spelling."""
        if not isinstance(expr, sympy.Basic) or expr.is_Atom or expr.is_Add or expr.is_Mul:
            return str(super()._print(expr, **settings))
        if expr.is_Pow:
            if expr.exp is sympy.S.Half:
                return f"Sqrt[{self._print(expr.base)}]"
            return str(self._print_Pow(expr, rational=True))
        if isinstance(expr, sympy.Derivative):
            # Held, or Mathematica would find a bare symbol constant and give 0.
            orders = (f"{{{self._print(x)}, {self._print(n)}}}" for x, n in expr.variable_count)
            return f"Hold[D[{self._print(expr.expr)}, {', '.join(orders)}]]"
        return f"{self._function_name(expr)}[{self.stringify(expr.args, ', ')}]"

    def estimate(self, number: Estimate) -> str:
        """Mathematica would read 1.5(1) as a product."""
        value, error = (self.doprint(sympy.Float(x)) for x in (number.value, number.error))
        return f"Around[{value}, {error}]".replace("oo", "Infinity")

    def _function_name(self, call: Expr) -> str:
        name = type(call).__name__
        if isinstance(call, AppliedUndef):
            return self.name(safe_name(call))
        known = {"Abs": "Abs", "sign": "Sign", "arg": "Arg", "re": "Re", "im": "Im"}
        if name in known_functions and (len(call.args) == 1 or name in ("Max", "Min")):
            known[name] = known_functions[name][0][1]
        if name not in known:
            raise ValueError(f"no Mathematica spelling of {name} is known here")
        return known[name]

    def field(self, atom: Field) -> str:
        return str(atom._mcode(self))

    def name(self, name: str) -> str:
        # An underscore would make a pattern.
        parts = name.split("_")
        for part in parts:
            if part in _MATHEMATICA_VALUES or not re.fullmatch(r"[0-9]+|[a-zA-Z]\w*", part):
                raise ValueError(f"Mathematica would not take {name} for a symbol; rename it")
        return f"Subscript[{', '.join(parts)}]" if parts[1:] else name

    def _print_Exp1(self, _: Expr) -> str:
        return "Exp[1]"

    def _print_Pi(self, _: Expr) -> str:
        return "Pi"


class TexPrinter(LatexPrinter):  # type: ignore[misc]
    blank = ""

    def __init__(self) -> None:
        super().__init__({"root_notation": False})

    def doprint(self, expr: Expr) -> str:
        # An exponent set before the empty group stands right above the index.
        return re.sub(r"\{\}(\^\{-?[0-9]+\})", r"\1{}", super().doprint(expr))

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name = safe_name(symbol)
        parts = re.fullmatch(r"([a-zA-Z]+)(?:([0-9]+)|_([a-zA-Z0-9]+))?", name)
        if not parts or not (len(parts[1]) == 1 or parts[1] in LATEX_LETTERS):
            return r"\mathit{" + name.replace("_", r"\_") + "}"
        stem = parts[1] if len(parts[1]) == 1 else "\\" + parts[1]
        if parts[2]:
            return f"{stem}_{{{parts[2]}}}{{}}"  # the empty group tells t1 from t_1
        if parts[3]:
            return f"{stem}_{{{chr(92) * (parts[3] in LATEX_LETTERS)}{parts[3]}}}"
        return stem

    def _print_Float(self, number: Expr) -> str:
        mantissa, exponent = _scientific(number)
        return rf"{mantissa} \cdot 10^{{{exponent}}}" if exponent else mantissa

    def _print_Pow(self, power: Expr) -> str:
        if power.exp is sympy.S.Half:
            return rf"\sqrt{{{self._print(power.base)}}}"
        if (
            isinstance(power.base, tr) and power.exp.is_positive
        ):  # or it reads as the trace of a power
            return rf"\left({self._print(power.base)}\right)^{{{self._print(power.exp)}}}"
        return str(super()._print_Pow(power))

    def _print(self, expr: Any, **settings: Any) -> str:
        # A bare e would be read back as a symbol.
        return r"\exp(1)" if expr is sympy.E else str(super()._print(expr, **settings))

    def _print_ExpBase(self, call: Expr, exp: str | None = None) -> str:
        return str(self._do_exponent(rf"\exp\left({self._print(call.args[0])}\right)", exp))

    def estimate(self, number: Estimate) -> str:
        with_power = re.sub(r"e\+?(-?)0*([0-9]+)", r" \\cdot 10^{\1\2}", repr(number))
        return with_power.replace("inf", r"\infty")

    def label(self, text: str) -> str:
        words = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
        escaped = re.sub(r"[\\^~#$%&_{}]", lambda m: words.get(m[0], "\\" + m[0]), text)
        return rf"\text{{{escaped}}}"
