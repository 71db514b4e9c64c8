"""From text to SymPy expressions. Text is matched against a grammar and never executed."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy

from collective.algebra.canonical import multiple, split_terms, sum_of
from collective.algebra.fields import Expr, field
from collective.algebra.grammar import GREEK, MINUS_SIGNS, grammar
from collective.algebra.sizes import (
    MAX_FACTORS,
    Size,
    number_size,
    power_size,
    product_size,
    sum_size,
)
from collective.algebra.words import Word, common_dimension
from collective.support.limits import TooLargeError, require_at_most

MAX_LENGTH = 5_000_000
MAX_NESTING = 50
MAX_DIGITS = 4000
_MAX_BITS = MAX_DIGITS * 10 // 3
_MAX_RADICAND_BITS = 1500

_CONSTANTS = {"I": sympy.I, "i": sympy.I, "pi": sympy.pi, "Pi": sympy.pi, "π": sympy.pi}
_NOT_NUMBERS = {"nan", "inf", "oo", "zoo", "infinity", "complexinfinity", "indeterminate"}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CALL = re.compile(r"(\\left)?[(\[]|\s*(\\left)?[(\[][\d\s,]*(\\right)?[)\]]")
_CONTEXT = 30


class ParseError(ValueError):
    """Text that is not an expression. `position` is the offset of the fault, from 0.

    >>> import collective as cf
    >>> cf.parse("2 phi(1")
    Traceback (most recent call last):
    collective.algebra.parsing.ParseError: the bracket ( is never closed, at column 6: 2 phi▶(1
    """

    position = 0


def _error(text: str, position: int, cause: str) -> ParseError:
    before = text[max(0, position - _CONTEXT) : position]
    excerpt = re.sub(r"\s", " ", f"{before}▶{text[position : position + _CONTEXT]}")
    excerpt = "".join(c if c.isprintable() else "?" for c in excerpt)
    error = ParseError(f"{cause}, at column {position + 1}: {excerpt}")
    error.position = position
    return error


class _Node(NamedTuple):
    expr: Expr
    size: Size
    start: int


def _number(value: Expr, start: int) -> _Node:
    return _Node(value, _within_digits(number_size(value)), start)


def _within_digits(size: Size) -> Size:
    if size.bits > _MAX_BITS:
        require_at_most(int(size.bits * 0.30103), MAX_DIGITS, "a number", "digits")
    return size


class _Builder:
    """One method for each rule of the grammar. Sizes are checked before anything is built."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._first_word: Word | None = None

    def _fail(self, position: int, cause: str) -> ParseError:
        return _error(self._text, position, cause)

    def number(self, token: Any) -> _Node:
        mantissa, _, exponent = re.sub(r"E|\*\^", "e", token).replace("−", "-").partition("e")
        require_at_most(max(len(mantissa), len(exponent)), MAX_DIGITS, "a number", "digits")
        require_at_most(abs(int(exponent or 0)), MAX_DIGITS, "a number", "digits")
        value = (
            Fraction(mantissa) * Fraction(10) ** int(exponent) if exponent else Fraction(mantissa)
        )
        return _number(sympy.Rational(value.numerator, value.denominator), token.start_pos)

    def short_fraction(self, token: Any) -> _Node:
        return self._quotient(token, re.findall(r"[0-9]", unicodedata.normalize("NFKC", token)))

    def rational(self, token: Any) -> _Node:
        parts = re.findall(r"-?[0-9]+", token)
        require_at_most(max(map(len, parts)), MAX_DIGITS, "a number", "digits")
        return self._quotient(token, parts)

    def _quotient(self, token: Any, integers: list[str]) -> _Node:
        above, below = (_number(sympy.Integer(int(part)), token.start_pos) for part in integers)
        return self.fraction(token, above, below)

    def _field(self, indices: str, start: int) -> _Node:
        entries = [entry.strip() for entry in re.sub(r"\\[,;! ]", "", indices).split(",")]
        if entries == [""]:
            raise self._fail(start, "a field needs at least one index")
        for entry in entries:
            if not re.fullmatch(r"[0-9]{1,18}", entry):
                negative = entry.startswith(tuple(MINUS_SIGNS))
                demand = "must not be negative" if negative else "must be a plain integer"
                raise self._fail(start, f"an index of phi {demand}, but is {entry[:20]!r}")
        word = tuple(map(int, entries))
        self._first_word = self._first_word or word
        if len(word) != len(self._first_word):
            try:
                common_dimension([self._first_word, word])
            except ValueError as error:
                raise self._fail(start, str(error)) from None
        return _Node(field(word), Size(factors=1), start)

    def field(self, token: Any) -> _Node:
        text = re.sub(r"\\(left|right|[bB]igg?[lr]?)|\\\[\w+\]", "", token)
        if re.search(r"_\{[0-9]{2,}\}", text):
            raise self._fail(token.start_pos, _ambiguous(token))
        if bracketed := re.search(r"^Subscript\[[^,]*,(.*)\]|[(\[{]+(.*?)[)\]}]", text, re.DOTALL):
            return self._field(bracketed[1] or bracketed[2] or "", token.start_pos)
        subscript = re.search(r"[0-9][0-9,]*", unicodedata.normalize("NFKC", text))
        if not subscript:
            raise self._fail(token.start_pos, "phi needs integer indices, as in phi(2, 1)")
        if subscript[0].isdigit() and len(subscript[0]) > 1:
            raise self._fail(token.start_pos, _ambiguous(token))
        return self._field(subscript[0], token.start_pos)

    def tuple_field(self, token: Any) -> _Node:
        return self._field(token[1 : token.index(")")], token.start_pos)

    def bare_tuple(self, token: Any) -> _Node:
        raise self._fail(
            token.start_pos, "a field is written phi(2, 1) or (2,1)_I, and a decimal with a point"
        )

    def name(self, token: Any) -> _Node:
        name = re.sub(r"^Subscript\[(.*), ?(\w+)\]", r"\1_\2", token)
        name = re.sub(r"\\\[(Capital)?(\w+)\]", lambda m: m[2] if m[1] else m[2].lower(), name)
        name = re.sub(r"\\math(it|rm)|[\\{}]", "", name)
        name = re.sub(r"[₀-₉]+", lambda m: "_" + unicodedata.normalize("NFKC", m[0]), name)
        name = GREEK.get(name[0], name[0]) + name[1:]
        if looks_like_field(name):
            raise self._fail(token.start_pos, _ambiguous(token))
        if name.lower() in _NOT_NUMBERS:
            raise self._fail(token.start_pos, f"{name} is not a finite number")
        if name not in ("N", *_CONSTANTS) and _CALL.match(self._text, token.end_pos):
            raise self._fail(
                token.start_pos,
                f"unknown function {name}; a field is written phi(...), a product {name}*(...)",
            )
        return _Node(_CONSTANTS.get(name) or sympy.Symbol(name), Size(factors=1), token.start_pos)

    def negation(self, *parts: Any) -> _Node:
        *signs, node = parts
        expr = node.expr if sum(sign != "+" for sign in signs) % 2 == 0 else -node.expr
        return _Node(expr, node.size, signs[0].start_pos)

    def sum(self, *parts: Any) -> _Node:
        size = sum_size([node.size for node in parts[::2]])
        terms = [
            node.expr if sign == "+" else multiple(sympy.S.NegativeOne, node.expr)
            for sign, node in zip(("+", *parts[1::2]), parts[::2], strict=True)
        ]
        # Adding fractions can make numbers longer than any that was written.
        denominators: dict[Expr, int] = {}
        for number, rest in split_terms(terms):
            denominators[rest] = math.lcm(denominators.get(rest, 1), number.q)
            _within_digits(Size(bits=math.log2(denominators[rest])))
        size = size._replace(bits=max(size.bits, math.log2(max(denominators.values()))))
        return _Node(sum_of(terms), size, parts[0].start)

    def term(self, *parts: Any) -> _Node:
        factors: list[_Node] = []
        for previous, part in zip((None, *parts), parts, strict=False):
            if not isinstance(part, _Node):
                continue
            if isinstance(previous, _Node) and self._numbers_touch(part.start):
                raise self._fail(part.start, "two numbers in a row need an operator")
            divides = getattr(previous, "type", None) == "DIVIDE"
            factors.append(self._power(part, sympy.S.NegativeOne) if divides else part)
        return self._product(factors)

    def _numbers_touch(self, start: int) -> bool:
        """Whether a number starts here right after another, as in "1 000", "1.2.3" or "1½"."""
        before = self._text[max(0, start - _CONTEXT) : start]
        follows = re.search(r"(?<![\w^.])[0-9][0-9.]*(\s|\\,)*$", before)
        return bool(follows) and self._text[start] in "0123456789.¼½¾⅓⅔⅙⅛"

    def _product(self, factors: list[_Node]) -> _Node:
        size = _within_digits(product_size([factor.size for factor in factors]))
        if size.bits > _MAX_RADICAND_BITS:
            # SymPy merges the roots of numbers and then tries to factor what is under them.
            roots = (root for factor in factors for root in sympy.Mul.make_args(factor.expr))
            bits = sum(number_size(r.base).bits for r in roots if r.is_Pow and r.base.is_Rational)
            require_at_most(int(bits), _MAX_RADICAND_BITS, "a number under a root", "bits")
        number = math.prod((f.expr for f in factors if f.expr.is_Rational), start=sympy.S.One)
        rest = sympy.Mul(*(f.expr for f in factors if not f.expr.is_Rational))
        return _Node(multiple(number, rest), size, factors[0].start)

    def fraction(self, token: Any, above: _Node, below: _Node) -> _Node:
        quotient = self._product([above, self._power(below, sympy.S.NegativeOne)])
        return quotient._replace(start=min(token.start_pos, above.start))

    def over(self, above: _Node, token: Any, below: _Node) -> _Node:
        return self.fraction(token, above, below)

    def _power(self, base: _Node, exponent: Expr) -> _Node:
        if base.expr is sympy.S.Zero and exponent.p < 0:
            raise self._fail(base.start, "division by zero")
        size = _within_digits(power_size(base.size, -(-abs(exponent.p) // exponent.q)))
        if exponent.q > 1:
            require_at_most(exponent.q, MAX_FACTORS, "the root", "as its order")
            bits = int(base.size.bits * (exponent.q - 1))
            require_at_most(bits, _MAX_RADICAND_BITS, "a number under a root", "bits")
        if base.expr.is_Rational and exponent is sympy.S.NegativeOne:
            return _Node(sympy.Rational(base.expr.q, base.expr.p), size, base.start)
        return _Node(base.expr**exponent, size, base.start)

    def raised(self, base: _Node, token: Any, exponent: _Node | None = None) -> _Node:
        if exponent is None:
            require_at_most(len(token), MAX_DIGITS, "a number", "digits")
            value = int(unicodedata.normalize("NFKC", token).replace("−", "-"))
            return self._power(base, sympy.Integer(value))
        if exponent.expr.is_Rational:
            return self._power(base, exponent.expr)
        if base.expr.is_Symbol and base.expr.name in ("e", "E"):
            return self._exponential(exponent, base.start)
        raise self._fail(exponent.start, "an exponent must be a rational number")

    def _exponential(self, exponent: _Node, start: int) -> _Node:
        # SymPy evaluates constants to order them, and exp(exp(exp(…))) would never finish.
        if exponent.expr.has(sympy.exp, sympy.E):
            raise self._fail(start, "an exponential inside an exponential is not supported")
        return _Node(sympy.exp(exponent.expr), Size(factors=1, bits=exponent.size.bits), start)

    def function(self, token: Any, argument: _Node) -> _Node:
        if token.lower().endswith("exp"):
            return self._exponential(argument, token.start_pos)
        return self._power(argument, sympy.S.Half)._replace(start=token.start_pos)

    def build(self, tree: Any, depth: int = 0) -> _Node:
        require_at_most(depth, 4 * MAX_NESTING, "the expression", "nested operations")
        rule, children = tree.data, tree.children
        if rule == "raised_invariant":
            return self._raised_invariant(children, depth)
        build: Callable[..., _Node] = getattr(self, rule)
        return build(*[c if isinstance(c, str) else self.build(c, depth + 1) for c in children])

    def _raised_invariant(self, children: list[Any], depth: int) -> _Node:
        """The paper's (1,1)^{2}_{I}, where the mark of a field follows the exponent."""
        base, token, exponent, mark = children
        if base.data != "bare_tuple":
            raise self._fail(mark.start_pos, "_I must follow indices such as (2,1)")
        return self.raised(self.tuple_field(*base.children), token, self.build(exponent, depth + 1))


def looks_like_field(name: str) -> bool:
    """Whether a name is some spelling of φ, and so must never be taken for a constant."""
    return bool(re.search("phi|[φϕɸ]", unicodedata.normalize("NFKC", name).lower()))


def _ambiguous(spelling: str) -> str:
    return f"{spelling[:20]} is ambiguous as a field; write it like phi(21) or phi(2, 1)"


def _check_brackets(text: str) -> None:
    opened: list[re.Match[str]] = []
    for bracket in re.finditer(r"[()\[\]{}]", text):
        if bracket[0] in _CLOSING:
            opened.append(bracket)
            require_at_most(len(opened), MAX_NESTING, "the expression", "nested brackets")
        elif not opened or _CLOSING[opened.pop()[0]] != bracket[0]:
            raise _error(text, bracket.start(), f"the bracket {bracket[0]} matches nothing")
    if opened:
        raise _error(text, opened[-1].start(), f"the bracket {opened[-1][0]} is never closed")


@cache
def _parser() -> Any:
    import lark

    return lark.Lark(grammar(), parser="lalr", lexer="basic")


def _syntax_tree(text: str) -> Any:
    from lark import UnexpectedCharacters, UnexpectedToken

    try:
        return _parser().parse(text)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise _error(text, len(text.rstrip()), "the expression ends too early") from None
        position, found = error.token.start_pos or 0, str(error.token)
    except UnexpectedCharacters as error:
        position = error.pos_in_stream or 0
        command = re.compile(r"\\[a-zA-Z]+").match(text, position)
        found = command[0] if command else text[position]
    hint = " (a decimal is written with a point)" if found == "," else ""
    raise _error(text, position, f"unexpected {found[:20]!r}{hint}")


def parse(text: str) -> Expr:
    r"""Read an expression in Python, LaTeX, Mathematica or Unicode spelling.

    Decimals are exact and products may be implicit. docs/input-output.md lists all the forms.

    >>> import collective as cf
    >>> cf.parse(r"\frac{1}{2}\phi(2,0) - 0.1 phi[1,1]^2 + 3φ(0,1)²")
    3*phi(0, 1)**2 - phi(1, 1)**2/10 + phi(2, 0)/2
    """
    if not isinstance(text, str):
        raise TypeError(f"parse needs text, not {type(text).__name__}")
    require_at_most(len(text), MAX_LENGTH, "the text", "characters")
    if not text.strip():
        raise ParseError("the input is empty")
    _check_brackets(text)
    try:
        return _Builder(text).build(_syntax_tree(text)).expr
    except RecursionError:
        raise TooLargeError("the expression is nested too deeply") from None
