"""Text with momenta and ladder operators, whose traces keep their order."""

import re
from itertools import accumulate

import sympy

from collective.algebra.fields import Expr, Field
from collective.algebra.letters import Role, letter_of
from collective.algebra.ordered import BRACKETS, END, NORMAL, Written, term_adjoint, term_text
from collective.notation import lexicon
from collective.notation.adjoints import matrix_adjoint, real_conjugate
from collective.notation.builder import Node
from collective.notation.faults import ParseError
from collective.notation.indices import summed_tree
from collective.notation.lexicon import DAGGER
from collective.notation.lookalikes import COMPLEX_MATRIX
from collective.notation.matrices import WrittenMatrix
from collective.notation.parsing import parse, reading
from collective.notation.tokens import Token
from collective.notation.trace_tokens import TraceScanner
from collective.notation.traces import TraceBuilder
from collective.notation.typeset import heading_of
from collective.notation.vocabulary import Vocabulary, Words
from collective.support.doubts import keeping_doubts, report

_FUNCTION = re.compile(
    r"(?:\\mathrm\{normal\}|normal|(?P<dagger>dag))(?=\s*\()"
    r"|(?:NormalOrder|(?P<raised>SuperDagger))(?=\[)"
)
# Mathematica's product of factors that do not commute
_ORDERED_TIMES = re.compile(r"\*\*(?= (?:(?:Tr|NormalOrder|SuperDagger|[PA])\[|[XYZW]|psi))")
_SIGN_OF_OPERATOR = re.compile(
    "|".join([r"[PA](?:_\{?|\[)[XYZW]", DAGGER, _FUNCTION.pattern, _ORDERED_TIMES.pattern])
)
_SIGN_IN_TRACE = re.compile(r"P(?![a-z])|\\Pi|Π|\\dag")
_FERMION = re.compile(r"(?<![a-z])psi(?![a-z])|ψ|\\\[Psi\]")


def _warn_of_hermitian(letter: str) -> None:
    name = term_text(letter, "text")
    report(f"{name} is Hermitian, so {name}† is just {name}; {COMPLEX_MATRIX}")


class _OperatorScanner(TraceScanner):
    def _needs_trace(self, found: WrittenMatrix) -> bool:
        return bool(re.search("[XYZW]", found.label)) or super()._needs_trace(found)

    def _as_read(self, words: Words, found: WrittenMatrix) -> Words:
        if found.has_dagger and found.family == "P":
            _warn_of_hermitian(min(words))
        return words

    def _next(self, start: int, end: int) -> list[Token]:
        text = self._text
        if found := _FUNCTION.match(text, start, end):
            name = "dag" if found["dagger"] or found["raised"] else "normal"
            return [Token("FUNCTION", name, *found.span())]
        if found := re.compile(DAGGER).match(text, start, end):
            return [Token("SUPERSCRIPT", "†", *found.span())]
        if found := _ORDERED_TIMES.match(text, start, end):
            return [Token("TIMES", None, *found.span())]
        return super()._next(start, end)


class _OperatorBuilder(TraceBuilder):
    """Products of traces do not commute, so they are words too."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        super().__init__(text, vocabulary)
        self._daggered_numbers: list[Node] = []

    def value(self, token: Token) -> Node:
        if token.value.has(Field):
            raise self._fail(token.start, "an operator is made of the traces of matrices")
        return super().value(token)

    def _is_matrix(self, node: Node) -> bool:
        """Whether a letter stands outside all traces."""
        steps = [x for word in node.words or () for x in word if x not in (NORMAL, END)]
        depths = accumulate((x == "(") - (x == ")") for x in steps)
        return any(depth == 0 and x != ")" for x, depth in zip(steps, depths, strict=True))

    def _closed(self, token: Token, inside: Node) -> Node:
        for number in self._daggered_numbers:
            if number.start >= token.start:
                self._require_conjugable(number)
        words = inside.words or {}
        if all(
            x not in BRACKETS and letter_of(x).role == Role.FIELD for word in words for x in word
        ):
            super()._closed(token, inside)  # it notes a trace that is zero
        return inside._replace(start=token.start, words={f"({w})": c for w, c in words.items()})

    def _adjoint(self, node: Node) -> Node:
        if node.words is None:
            self._daggered_numbers.append(node)
            return node._replace(expr=real_conjugate(node.expr))
        if (letter := self._single_letter(node)) and term_adjoint(letter) == letter:
            _warn_of_hermitian(letter)
        return node._replace(words=matrix_adjoint(node.words))

    def _conjugated(self, node: Node, token: Token) -> Node:
        if node.words is None:
            return node._replace(expr=real_conjugate(node.expr))
        return node._replace(words=matrix_adjoint(node.words))

    def superscript(self, base: Node, token: Token) -> Node:
        return self._adjoint(base) if token.value == "†" else super().superscript(base, token)

    def function(self, token: Token, nodes: tuple[Node, ...]) -> Node:
        if token.value not in ("dag", "normal"):
            return super().function(token, nodes)
        if len(nodes) != 1:
            raise self._fail(token.start, "this function takes 1 argument(s)")
        [node] = nodes
        if token.value == "dag" or node.words is None:
            return self._adjoint(node) if token.value == "dag" else node
        words: dict[str, Expr] = {}
        for word, c in node.words.items():
            if word[:1] not in ("", "(", NORMAL) or word[-1:] not in ("", ")", END):
                raise self._fail(token.start, "normal(...) takes whole traces")
            inside = word.replace(NORMAL, "").replace(END, "")
            own = inside and NORMAL + inside + END
            words[own] = words.get(own, sympy.S.Zero) + c
        return node._replace(words=words)


def parse_ordered(text: str, vocabulary: Vocabulary) -> Written:
    with reading(text) as text:
        tree = summed_tree(text, _OperatorScanner(text, False, vocabulary).tokens(), vocabulary)
        return _OperatorBuilder(text, vocabulary).words(tree)


def parse_ordered_matrix(text: str, vocabulary: Vocabulary) -> Written:
    """The inside of a trace."""
    with reading(text) as text:
        tokens = _OperatorScanner(text, False, vocabulary).tokens(is_matrix=True)
        return _OperatorBuilder(text, vocabulary).words(summed_tree(text, tokens, vocabulary))


def is_operator_text(text: str, vocabulary: Vocabulary) -> bool:
    """Outside a trace, P_X is a plain symbol, so what `parse` reads is never an operator."""
    if heading_of(text) in ("H", "Q"):
        return True
    if vocabulary.fermions and lexicon.TRACE.search(text) and re.search("Psi|Ψ", text):
        return True
    if vocabulary.fermions and _FERMION.search(text):
        return True
    is_in_trace = _SIGN_IN_TRACE.search(text) and (
        lexicon.TRACE.search(text) or lexicon.DETERMINANT.search(text)
    )
    if not (is_in_trace or _SIGN_OF_OPERATOR.search(text)):
        return False
    try:
        with keeping_doubts():  # the true reading will have them again
            parse(text, vocabulary)
    except ParseError:
        return True
    return False
