"""The arithmetic inside a trace, where the order of factors matters."""

import math
import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy

from collective.algebra.canonical import sum_of
from collective.algebra.fields import Expr, Field, common_kind
from collective.algebra.loops import MAX_LOOP_LENGTH, spelled_word, trace_of
from collective.algebra.polynomial import Coefficient, normal
from collective.algebra.sizes import Size, product_size, sum_size
from collective.notation import lexicon
from collective.notation.builder import Builder, Node
from collective.notation.tokens import Token
from collective.support.limits import require_at_most

MAX_WORDS = 100_000
_OF_MATRICES = {"plus", "times", "dot", "power", "matrixpower", "subtract", "minus", "divide"}
_POWER_OF_X = re.compile(r"X\s*(?:\^\s*[{(]*(\d+)[)}]*|([¹²³⁴⁵⁶⁷⁸⁹]))\s*(?:\\right)?[,\])]")


def _words(node: Node) -> Mapping[str, Expr]:
    """A number stands for that multiple of the unit matrix."""
    return {"": node.expr} if node.words is None else node.words


def _matrix(terms: Iterable[tuple[str, Expr]], size: Size, start: int) -> Node:
    like = defaultdict(list)
    for word, c in terms:
        like[word].append(c)
    return Node(sympy.S.NaN, size, start, {word: sum_of(cs) for word, cs in like.items()})


class TraceBuilder(Builder):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._letters: set[str] = set()
        self._zero_traces: dict[int, int] = {}  # {start: end} in the text

    def matrix(self, token: Token) -> Node:
        self._letters.update(token.value)
        return _matrix([(token.value, sympy.S.One)], Size(), token.start)

    def _sum(self, nodes: Sequence[Node], signs: Sequence[int]) -> Node:
        if all(node.words is None for node in nodes):
            return super()._sum(nodes, signs)
        signed = zip(nodes, signs, strict=True)
        terms = ((word, sign * c) for node, sign in signed for word, c in _words(node).items())
        return _matrix(terms, sum_size([node.size for node in nodes]), nodes[0].start)

    def _product(self, factors: Sequence[Node]) -> Node:
        if all(node.words is None for node in factors):
            return super()._product(factors)
        size = self._checked(product_size([node.size for node in factors]))
        require_at_most(size.terms, MAX_WORDS, "the trace", "terms when expanded")
        length = sum(max(map(len, _words(node))) for node in factors)
        require_at_most(length * math.isqrt(size.terms), MAX_LOOP_LENGTH, "the trace", "matrices")
        product = factors[0]
        for factor in factors[1:]:
            pairs = _words(product).items(), _words(factor).items()
            terms = ((u + v, a * b) for u, a in pairs[0] for v, b in pairs[1])
            product = _matrix(terms, size, product.start)
        return product

    def _power(self, base: Node, exponent: Expr) -> Node:
        if base.words is None:
            return super()._power(base, exponent)
        if not (exponent.is_Integer and exponent.p >= 0):
            raise self._fail(base.start, "a matrix takes whole powers only, and no negative one")
        require_at_most(exponent.p, MAX_LOOP_LENGTH, "the power", "as its exponent")
        return self._product(
            [_matrix([("", sympy.S.One)], Size(), base.start), *[base] * exponent.p]
        )

    def _require_scalar(self, *nodes: Node) -> None:
        for node in nodes:
            if node.words is not None:
                raise self._fail(node.start, "a trace holds only polynomials in the matrices")

    def _refuse_power_of_zero(self, base: Node, token: Token) -> None:
        """Nobody means Tr(XY − YX)^2 as the square of a trace that is always zero."""
        end = self._zero_traces.get(base.start)
        if end is None or lexicon.skip_layout(self._text, end) != token.start:
            return
        trace = lexicon.TRACE.match(self._text, base.start)
        inside = self._text[trace.end() if trace else base.start : end].strip()
        inside = inside if len(inside) <= 40 else "(…)"
        raise self._fail(
            base.start,
            f"this trace is identically zero; write tr({inside}^n) for the trace of the power, "
            f"or (tr{inside})^n for the power of the trace",
        )

    def superscript(self, base: Node, token: Token) -> Node:
        self._refuse_power_of_zero(base, token)
        return super().superscript(base, token)

    def raised(self, base: Node, token: Token, exponent: Node) -> Node:
        self._require_scalar(exponent)
        self._refuse_power_of_zero(base, token)
        return super().raised(base, token, exponent)

    def function(self, token: Token, nodes: tuple[Node, ...]) -> Node:
        if token.value == "identitymatrix":
            if len(nodes) > 1 or str(nodes[0].expr) not in ("N", "n"):
                raise self._fail(token.start, "the unit matrix is IdentityMatrix[N]")
            return _matrix([("", sympy.S.One)], Size(), token.start)
        if token.value in ("commutator", "anticommutator"):
            if len(nodes) != 2:
                raise self._fail(token.start, "this function takes 2 argument(s)")
            return (self.commutator if token.value == "commutator" else self.anticommutator)(*nodes)
        if token.value not in _OF_MATRICES:
            self._require_scalar(*nodes)
        return super().function(token, nodes)

    def _bracket(self, left: Node, right: Node, sign: int) -> Node:
        if left.words is None or right.words is None:
            raise self._fail(
                right.start, "unexpected ','; only matrices in a trace have a commutator"
            )
        return self._sum([self._product([left, right]), self._product([right, left])], [1, sign])

    def commutator(self, left: Node, right: Node) -> Node:
        powers = [_POWER_OF_X.match(self._text, node.start) for node in (left, right)]
        numbers = [unicodedata.normalize("NFKC", power[1] or power[2]) for power in powers if power]
        if len(set(numbers)) == 2:
            raise self._fail(
                left.start,
                "powers of one matrix commute; numbered matrices are written "
                f"X_{numbers[0]} and X_{numbers[1]}",
            )
        return self._bracket(left, right, -1)

    def anticommutator(self, left: Node, right: Node) -> Node:
        return self._bracket(left, right, 1)

    def trace(self, token: Token, inside: Node) -> Node:
        if inside.words is None:
            raise self._fail(token.start, "a trace needs matrices X, Y, Z, W, X5, …")
        loops = sum_of(c * trace_of(word) for word, c in inside.words.items())
        if loops == 0:
            self._zero_traces[token.start] = token.end
        return Node(loops, inside.size._replace(factors=inside.size.factors + 1), token.start)

    def words(self, tree: Any) -> dict[str, Coefficient]:
        terms = _words(self._build(tree, 0)).items()
        return {word: c for word, value in terms if (c := normal(value)) != 0}

    def build(self, tree: Any) -> Expr:
        expr = super().build(tree)
        try:
            common_kind(atom.label for atom in expr.atoms(Field))
        except ValueError as error:
            raise self._fail(0, str(error)) from None
        for symbol in sorted(
            map(str, expr.free_symbols - expr.atoms(Field) if self._letters else ())
        ):
            if self._letters.intersection(spelled_word(symbol) or ""):
                warnings.warn(
                    f"{symbol} stands outside the trace, where it is a plain symbol and no matrix; "
                    "to trace it too, put brackets round the whole product",
                    RuntimeWarning,
                    stacklevel=1,
                )
        return expr
