"""The arithmetic inside a trace, where the order of factors matters."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import sympy

from collective.algebra.canonical import sum_of
from collective.algebra.characters import MAX_BOXES, schur_coefficients
from collective.algebra.fields import Expr, Field, common_kind
from collective.algebra.letters import Role, letter_of, letters_of, renumbered, word_in_role
from collective.algebra.loops import (
    MAX_LOOP_LENGTH,
    spelled_word,
    tr,
    trace_of,
    warn_of_upper_indices,
    word_text,
)
from collective.algebra.ordered import term_text, without_brackets
from collective.algebra.polynomial import Coefficient, as_sympy, normal
from collective.algebra.signs import fermions_in, is_odd
from collective.algebra.sizes import Size, product_size, sum_size
from collective.notation import lexicon
from collective.notation.adjoints import matrix_adjoint, may_be_hermitian, scalar_adjoint
from collective.notation.builder import Builder, Node
from collective.notation.indices import MAX_WORDS, Summation
from collective.notation.lookalikes import (
    HERMITIAN,
    no_field,
    reason_against_dagger,
    reason_against_term,
)
from collective.notation.tokens import Token
from collective.notation.vocabulary import PLAIN, Vocabulary
from collective.support.doubts import report
from collective.support.limits import require_at_most

_OF_MATRICES = {"plus", "times", "dot", "power", "matrixpower", "subtract", "minus", "divide"}
_POWER_OF_X = re.compile(r"X\s*(?:\^\s*[{(]*(\d+)[)}]*|([¹²³⁴⁵⁶⁷⁸⁹]))\s*(?:\\right)?[,\])]")


class _Raised(NamedTuple):
    start: int
    letter: str
    exponent: int


def _name(letter: str) -> str:
    return term_text(letter, "text") if letter_of(letter).role else word_text(letter)


def _words(node: Node) -> Mapping[str, Expr]:
    """A number stands for that multiple of the unit matrix."""
    return {"": node.expr} if node.words is None else node.words


def _matrix(terms: Iterable[tuple[str, Expr]], size: Size, start: int) -> Node:
    like = defaultdict(list)
    for word, c in terms:
        like[word].append(c)
    return Node(sympy.S.NaN, size, start, {word: sum_of(cs) for word, cs in like.items()})


class TraceBuilder(Builder):
    def __init__(self, text: str, vocabulary: Vocabulary = PLAIN) -> None:
        super().__init__(text)
        self._letters: set[str] = set()
        self._zero_traces: dict[int, int] = {}  # {start: end} in the text
        self._written: dict[int, Node] = {}  # the matrices as they stand in the text, by start
        self._exponents: list[_Raised] = []  # in traces that are still open
        self._size = vocabulary.N
        self._indices = dict(vocabulary.indices)  # their values, in the sums that are open

    def matrix(self, token: Token) -> Node:
        words, index, _ = token.value
        if index:
            words = {renumbered(word, self._indices[index]): c for word, c in words.items()}
        self._letters.update(word_in_role("".join(words), Role.FIELD))
        self._written[token.start] = _matrix(words.items(), Size(len(words)), token.start)
        return self._written[token.start]

    def tensor(self, token: Token) -> Node:
        numbers = [int(x) if x.isdigit() else self._indices[x] for x in token.value.indices]
        return Node(sympy.Integer(token.value.value(numbers)), Size(), token.start)

    def _build(self, tree: Any, depth: int) -> Any:
        if not isinstance(tree, Summation):
            return super()._build(tree, depth)
        outer, terms = self._indices, []
        for self._indices in tree.assignments(outer):
            terms.append(self._build(tree.body, depth))
        if not terms:  # a zero of the body's kind, a matrix or a number
            self._indices = outer | dict.fromkeys(tree.ranges, 1)
            zero = Node(sympy.S.Zero, Size(), tree.start)
            terms = [self._product([zero, self._build(tree.body, depth)])]
        self._indices = outer
        return self._sum(terms, [1] * len(terms))._replace(start=tree.start)

    def _is_matrix(self, node: Node) -> bool:
        return node.words is not None

    def _single_letter(self, node: Node) -> str | None:
        """The letter, if the node is just that in the text."""
        words = _words(node) if self._written.get(node.start) is node else {}
        return min(words) if [*words.values()] == [1] and len(min(words)) == 1 else None

    def _check_exponents(self, start: int) -> None:
        """Those from this place on. ψ^1 and ψ†^2 count as one letter."""
        powers = []
        while self._exponents and self._exponents[-1].start >= start:
            _, letter, exponent = self._exponents.pop()
            plain = word_in_role(letter, Role.FIELD) if is_odd(letter) else letter
            powers.append((plain, exponent))
        warn_of_upper_indices(powers, _name)

    def _sum(self, nodes: Sequence[Node], signs: Sequence[int]) -> Node:
        if all(node.words is None for node in nodes):
            return super()._sum(nodes, signs)
        for node in nodes if any(map(self._is_matrix, nodes)) else ():
            if node.words is None and (reason := reason_against_term(node.expr)):
                raise self._fail(node.start, reason)
        signed = zip(nodes, signs, strict=True)
        terms = ((word, sign * c) for node, sign in signed for word, c in _words(node).items())
        return _matrix(terms, sum_size([node.size for node in nodes]), nodes[0].start)

    def _conjugated(self, node: Node, token: Token) -> Node:
        fields = "".join(loop.label for loop in node.expr.atoms(tr)) + "".join(node.words or ())
        if fermions_in(fields):
            raise self._fail(token.start, no_field("the conjugate of a fermionic matrix"))
        if node.words is None:
            return node._replace(expr=scalar_adjoint(node.expr))
        return node._replace(words=matrix_adjoint(node.words))

    def sum(self, *parts: Any) -> Node:
        """A closing h.c. is the conjugate of all the terms before it."""
        if isinstance(parts[-1], Node):
            return super().sum(*parts)
        *before, sign, token = parts
        for term in before[::2] if len(before) > 1 else ():
            if may_be_hermitian(_words(term)):
                cause = "h.c. may or may not double this Hermitian term; write (… + h.c.)"
                raise self._fail(term.start, cause)
        total = super().sum(*before)
        return self._sum([total, self._conjugated(total, token)], [1, sign.value])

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
        if letter := self._single_letter(base):
            self._exponents.append(_Raised(base.start, letter, exponent.p))
        unit = _matrix([("", sympy.S.One)], Size(), base.start)
        return self._product([unit, *[base] * exponent.p])

    def _require_scalar(self, *nodes: Node) -> None:
        for node in nodes:
            if node.words is not None:
                raise self._fail(node.start, "a trace holds only polynomials in the matrices")

    def _require_conjugable(self, number: Node) -> None:
        if reason := reason_against_dagger(number.expr):
            raise self._fail(number.start, reason)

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
        if token.value == "†":
            if base.words is None and not base.expr.has(tr):
                self._require_conjugable(base)
            return self._conjugated(base, token)
        self._refuse_power_of_zero(base, token)
        return super().superscript(base, token)

    def raised(self, base: Node, token: Token, exponent: Node) -> Node:
        self._require_scalar(exponent)
        self._refuse_power_of_zero(base, token)
        return super().raised(base, token, exponent)

    def function(self, token: Token, nodes: tuple[Node, ...]) -> Node:
        if token.value == "bar":
            if nodes[0].words is not None:
                raise self._fail(token.start, HERMITIAN)
            self._require_conjugable(nodes[0])
            return super().function(token._replace(value="conjugate"), nodes)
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
            reason = reason_against_term(inside.expr)
            raise self._fail(token.start, reason or "a trace needs matrices X, Y, Z, W, X5, …")
        self._check_exponents(token.start)
        return self._closed(token, inside)

    def character(self, token: Token, inside: Node, rows: Sequence[int]) -> Node:
        """χ_R(M) = Σ_μ χ_R(μ)/z_μ·Π tr M^μ_i."""
        words = _words(inside)
        roles = {x.role for x in letters_of(without_brackets("".join(words)))}
        if inside.words is None or fermions_in("".join(words)) or len(roles) > 1:
            raise self._fail(token.start, "this needs a bosonic matrix whose entries commute")
        coefficients = schur_coefficients(rows)
        longest = max(max(cycles, default=0) for cycles in coefficients)
        require_at_most(len(words) ** longest, MAX_WORDS, "the trace", "terms when expanded")
        powers = accumulate([inside] * longest, lambda *pair: self._product(pair))
        traces = [self._closed(token, power) for power in powers]
        self._zero_traces.pop(token.start, None)  # one of them may vanish, and the whole not
        terms = (
            self._product(
                [self.value(token._replace(value=as_sympy(c))), *(traces[k - 1] for k in cycles)]
            )
            for cycles, c in coefficients.items()
        )
        return self._sum([*terms], [1] * len(coefficients))._replace(start=token.start)

    def determinant(self, token: Token, inside: Node) -> Node:
        """The character of one column of N boxes."""
        if self._size is None:
            cause = "det needs N as a number; cf.schur([1] * N) is the determinant at one N"
            raise self._fail(token.start, cause)
        require_at_most(self._size, MAX_BOXES, "the determinant", "rows")
        return self.character(token, inside, [1] * self._size)

    def _closed(self, token: Token, inside: Node) -> Node:
        loops = sum_of(c * trace_of(word) for word, c in _words(inside).items())
        if loops == 0:
            self._zero_traces[token.start] = token.end
        return Node(loops, inside.size._replace(factors=inside.size.factors + 1), token.start)

    def _check_symbols(self, symbols: set[Expr]) -> None:
        super()._check_symbols(symbols)
        for name in sorted(str(s) for s in symbols if self._letters and not isinstance(s, Field)):
            if self._letters.intersection(spelled_word(name) or ""):
                report(
                    f"{name} stands outside the trace, where it is a plain symbol and no matrix; "
                    "to trace it too, put brackets round the whole product"
                )

    def words(self, tree: Any) -> dict[str, Coefficient]:
        terms = _words(self._build(tree, 0))
        self._check_exponents(0)
        self._check_symbols(set().union(*(c.free_symbols for c in terms.values())))
        return {word: c for word, value in terms.items() if (c := normal(value)) != 0}

    def schur(self, tree: Any, rows: Sequence[int]) -> Expr:
        """Of a text that is a matrix."""
        inside = self._build(tree, 0)
        self._check_exponents(0)
        return self.character(Token("TRACE", None, 0, 0), inside, rows).expr

    def build(self, tree: Any) -> Expr:
        expr = super().build(tree)
        try:
            common_kind(atom.label for atom in expr.atoms(Field))
        except ValueError as error:
            raise self._fail(0, str(error)) from None
        return expr
