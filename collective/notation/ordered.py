"""Text with momenta and ladder operators, whose traces keep their order."""

import re

import sympy

from collective.algebra.fields import Expr, Field
from collective.algebra.loops import LOWERING, MOMENTUM, RAISING
from collective.algebra.ordered import END, NORMAL, Written, moved, term_adjoint
from collective.algebra.polynomial import as_sympy, conjugate
from collective.notation import lexicon
from collective.notation.builder import Node
from collective.notation.faults import ParseError
from collective.notation.grammar import syntax_tree
from collective.notation.lexicon import DAGGER
from collective.notation.parsing import parse, reading
from collective.notation.spans import matrix_letter
from collective.notation.tokens import Scanner, Token
from collective.notation.traces import TraceBuilder

_MATRIX = r"(?:X(?:_?[0-9]+|_\{[0-9]+\})|[XYZW])"
_LETTER = re.compile(
    rf"(?P<kind>[PA])(?P<early>{DAGGER})?_(?:\{{{_MATRIX}\}}|{_MATRIX}"
    rf"(?![a-zXYZW0-9]))(?P<late>{DAGGER})?"
)
_BEFORE_LETTER = re.compile(rf"{_MATRIX}(?={_MATRIX}*[PA][_^†])")
_FUNCTION = re.compile(r"(?:\\mathrm\{(?P<upright>normal)\}|(?P<name>dag|normal))(?=\s*\()")
_SIGN_OF_OPERATOR = re.compile(rf"{_LETTER.pattern}|{DAGGER}|{_FUNCTION.pattern}")


class _Scanner(Scanner):
    def _fermion(self, match: re.Match[str], is_adjoint: bool) -> str:
        return moved(super()._fermion(match, False), RAISING if is_adjoint else LOWERING)

    def _next(self, start: int, end: int, takes_argument: bool) -> list[Token]:
        text = self._text
        if found := _LETTER.match(text, start, end):
            if not self._traces:
                raise self._fail(start, f"{found[0]} is a matrix, and must stand inside tr(...)")
            is_adjoint = bool(found["early"]) != bool(found["late"])
            role = MOMENTUM if found["kind"] == "P" else RAISING if is_adjoint else LOWERING
            return [Token("MATRIX", moved(matrix_letter(text, found), role), *found.span())]
        if self._traces and (found := _BEFORE_LETTER.match(text, start, end)):
            return [Token("MATRIX", matrix_letter(text, found), *found.span())]
        if found := _FUNCTION.match(text, start, end):
            return [Token("FUNCTION", found["name"] or found["upright"], *found.span())]
        if found := re.compile(DAGGER).match(text, start, end):
            return [Token("SUPERSCRIPT", "†", *found.span())]
        return super()._next(start, end, takes_argument)


class _Builder(TraceBuilder):
    """Products of traces do not commute, so they are words too."""

    def value(self, token: Token) -> Node:
        if token.value.has(Field):
            raise self._fail(token.start, "an operator is made of the traces of matrices")
        return super().value(token)

    def trace(self, token: Token, inside: Node) -> Node:
        if inside.words is None:
            return super().trace(token, inside)
        return inside._replace(
            start=token.start, words={f"({w})": c for w, c in inside.words.items()}
        )

    def _adjoint(self, node: Node) -> Node:
        if node.words is None:
            return node._replace(expr=real_conjugate(node.expr))
        return node._replace(
            words={term_adjoint(w): real_conjugate(c) for w, c in node.words.items()}
        )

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


def real_conjugate(coefficient: Expr) -> Expr:
    """Symbols are taken for real couplings."""
    couplings = {
        s: sympy.Dummy(s.name, positive=True) for s in coefficient.free_symbols if s.is_real is None
    }
    return as_sympy(conjugate(coefficient.xreplace(couplings))).xreplace(
        {b: a for a, b in couplings.items()}
    )


def parse_ordered(text: str, fermions: int) -> Written:
    with reading(text):
        return _Builder(text).words(syntax_tree(text, _Scanner(text, False, fermions)))


def is_operator_text(text: str, fermions: int = 0) -> bool:
    """Outside a trace, P_X is a plain symbol, so what `parse` reads is never an operator."""
    if fermions and lexicon.FERMION.search(text):
        return True
    if not _SIGN_OF_OPERATOR.search(text):
        return False
    try:
        parse(text)
    except ParseError:
        return True
    return False
