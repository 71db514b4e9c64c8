"""From a syntax tree to a SymPy expression, within the limits on size."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from collective.algebra.canonical import multiple, split_terms, sum_of
from collective.algebra.fields import Expr
from collective.algebra.sizes import (
    MAX_FACTORS,
    Size,
    number_size,
    power_size,
    product_size,
    sum_size,
)
from collective.notation.faults import ParseError, fault
from collective.notation.tokens import MAX_DIGITS, Token
from collective.support.limits import require_at_most

MAX_NESTING = 50
_MAX_BITS = MAX_DIGITS * 10 // 3
MAX_RADICAND_BITS = 1500
_ARGUMENT_COUNTS = dict.fromkeys(
    ["rational", "divide", "power", "matrixpower", "complex", "subtract"], 2
)


class Node(NamedTuple):
    expr: Expr
    size: Size
    start: int
    words: Mapping[str, Expr] | None = None  # for a matrix, in place of `expr`: {word: coefficient}


def _leaf(value: Expr, start: int) -> Node:
    number, rest = value.as_coeff_Mul()
    size = number_size(number)._replace(factors=int(rest is not sympy.S.One))
    return Node(value, _within_digits(size), start)


def _within_digits(size: Size) -> Size:
    if size.bits > _MAX_BITS:
        require_at_most(int(size.bits * 0.30103), MAX_DIGITS, "a number", "digits")
    return size


class Builder:
    """One method for each rule of the grammar. Sizes are checked before anything is built."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._eulers: dict[Expr, int] = {}  # where e or E was taken for Euler's number

    def _fail(self, position: int, cause: str) -> ParseError:
        return fault(self._text, position, cause)

    _checked = staticmethod(_within_digits)

    def value(self, token: Token) -> Node:
        return _leaf(token.value, token.start)

    def negation(self, *parts: Any) -> Node:
        *signs, node = parts
        sign = math.prod(sign.value for sign in signs)
        return self._sum([node], [sign])._replace(start=signs[0].start)

    def sum(self, *parts: Any) -> Node:
        return self._sum(parts[::2], [1, *(sign.value for sign in parts[1::2])])

    def _sum(self, nodes: Sequence[Node], signs: Sequence[int]) -> Node:
        size = sum_size([node.size for node in nodes])
        signed = zip(signs, (node.expr for node in nodes), strict=True)
        terms = [x if sign == 1 else multiple(sympy.S.NegativeOne, x) for sign, x in signed]
        # Adding fractions can make numbers longer than any that was written.
        denominators: dict[Expr, int] = {}
        for number, rest in split_terms(terms):
            denominators[rest] = math.lcm(denominators.get(rest, 1), number.q)
            _within_digits(Size(bits=math.log2(denominators[rest])))
        size = size._replace(bits=max(size.bits, math.log2(max(denominators.values()))))
        return Node(sum_of(terms), size, nodes[0].start)

    def term(self, *parts: Any) -> Node:
        is_divisor = [getattr(before, "kind", None) == "DIVIDE" for before in (None, *parts)]
        nodes = ((n, part) for n, part in enumerate(parts) if isinstance(part, Node))
        return self._product([self._inverse(x) if is_divisor[n] else x for n, x in nodes])

    def _product(self, factors: Sequence[Node]) -> Node:
        size = _within_digits(product_size([factor.size for factor in factors]))
        # SymPy merges the roots of numbers and then tries to factor what is under them.
        parts = (part for factor in factors for part in sympy.Mul.make_args(factor.expr))
        roots = [part for part in parts if part.is_Pow and part.base.is_Rational]
        if len(roots) > 1:
            order = math.lcm(*(root.exp.q for root in roots))
            bits = sum(number_size(root.base).bits for root in roots) * min(order - 1, MAX_FACTORS)
            require_at_most(int(bits), MAX_RADICAND_BITS, "a number under a root", "bits")
        number = math.prod((f.expr for f in factors if f.expr.is_Rational), start=sympy.S.One)
        rest = sympy.Mul(*(f.expr for f in factors if not f.expr.is_Rational))
        return Node(multiple(number, rest), size, factors[0].start)

    def _inverse(self, node: Node) -> Node:
        return self._power(node, sympy.S.NegativeOne)

    def fraction(self, token: Token, above: Node, below: Node) -> Node:
        quotient = self._product([above, self._inverse(below)])
        return quotient._replace(start=min(token.start, above.start))

    def over(self, above: Node, token: Token, below: Node) -> Node:
        return self.fraction(token, above, below)

    def _power(self, base: Node, exponent: Expr) -> Node:
        if base.expr is sympy.S.Zero and exponent.p < 0:
            raise self._fail(base.start, "division by zero")
        size = _within_digits(power_size(base.size, -(-abs(exponent.p) // exponent.q)))
        if exponent.q > 1:
            require_at_most(exponent.q, MAX_FACTORS, "the root", "as its order")
            bits = int(base.size.bits * (exponent.q - 1))
            require_at_most(bits, MAX_RADICAND_BITS, "a number under a root", "bits")
        if base.expr.is_Rational and exponent is sympy.S.NegativeOne:
            return Node(sympy.Rational(base.expr.q, base.expr.p), size, base.start)
        try:
            return Node(base.expr**exponent, size, base.start)
        except (ValueError, OverflowError):  # from SymPy's factoring of a long number
            raise self._fail(base.start, "this root is too long to simplify") from None

    def superscript(self, base: Node, token: Token) -> Node:
        return self._power(base, sympy.Integer(token.value))

    def raised(self, base: Node, _: Token, exponent: Node) -> Node:
        if base.expr is sympy.E:
            return self._exponential(exponent, base.start)
        if exponent.expr.is_Rational:
            return self._power(base, exponent.expr)
        if base.expr.is_Symbol and base.expr.name in ("e", "E"):
            self._eulers[base.expr] = base.start
            return self._exponential(exponent, base.start)
        raise self._fail(exponent.start, "an exponent must be a rational number")

    def _exponential(self, exponent: Node, start: int) -> Node:
        # SymPy evaluates constants to order them, and exp(exp(exp(…))) would never finish.
        if exponent.expr.has(sympy.exp, sympy.E):
            raise self._fail(start, "an exponential inside an exponential is not supported")
        return Node(sympy.exp(exponent.expr), Size(factors=1, bits=exponent.size.bits), start)

    def root(self, token: Token, radicand: Node) -> Node:
        return self.higher_root(token, _leaf(sympy.Integer(token.value or 2), 0), radicand)

    def higher_root(self, token: Token, order: Node, radicand: Node) -> Node:
        if not (order.expr.is_Integer and order.expr.p > 0):
            raise self._fail(order.start, "the order of a root must be a positive integer")
        if order.expr.p % 2 and radicand.expr.is_negative:
            raise self._fail(token.start, "this root could be the real or the principal one")
        return self._power(radicand, 1 / order.expr)._replace(start=token.start)

    def arguments(self, *nodes: Node) -> tuple[Node, ...]:
        return nodes

    def function(self, token: Token, nodes: tuple[Node, ...]) -> Node:
        name, first, last = token.value, nodes[0], nodes[-1]
        wanted = len(nodes) if name in ("plus", "times", "dot") else _ARGUMENT_COUNTS.get(name, 1)
        if len(nodes) != wanted:
            raise self._fail(token.start, f"this function takes {wanted} argument(s)")
        unit = _leaf(sympy.I, token.start)
        results: dict[str, Callable[[], Node]] = {
            "exp": lambda: self._exponential(first, token.start),
            "sqrt": lambda: self._power(first, sympy.S.Half),
            "cbrt": lambda: self._power(first, sympy.Rational(1, 3)),
            "conjugate": lambda: first._replace(expr=first.expr.conjugate()),
            "rational": lambda: self.fraction(token, first, last),
            "divide": lambda: self.fraction(token, first, last),
            "power": lambda: self.raised(first, token, last),
            "matrixpower": lambda: self.raised(first, token, last),
            "dot": lambda: self._product(nodes),
            "complex": lambda: self._sum([first, self._product([unit, last])], [1, 1]),
            "plus": lambda: self._sum(nodes, [1] * len(nodes)),
            "subtract": lambda: self._sum(nodes, [1, -1]),
            "minus": lambda: self._sum(nodes, [-1]),
            "times": lambda: self._product(nodes),
        }
        return results[name]()._replace(start=token.start)

    def _build(self, tree: Any, depth: int) -> Any:
        if isinstance(tree, str):
            return tree.value  # type: ignore[attr-defined]
        require_at_most(depth, 4 * MAX_NESTING, "the expression", "nested operations")
        return getattr(self, tree.data)(*[self._build(c, depth + 1) for c in tree.children])

    def _check_symbols(self, symbols: set[Expr]) -> None:
        """Those of the result."""
        for symbol, start in self._eulers.items():
            if symbol in symbols:
                raise self._fail(start, f"{symbol} is both a symbol and Euler's number; use exp")

    def build(self, tree: Any) -> Expr:
        expr = self._build(tree, 0).expr
        self._check_symbols(expr.free_symbols)
        return expr
