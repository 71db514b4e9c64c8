"""From text to SymPy expressions. Text is matched against a grammar and never executed."""

import re

from collective.algebra.fields import Expr
from collective.notation.builder import (
    MAX_NESTING,
)
from collective.notation.calls import with_plain_calls
from collective.notation.elementary import FunctionBuilder
from collective.notation.faults import ParseError, fault
from collective.notation.grammar import syntax_tree
from collective.notation.tokens import Scanner
from collective.notation.traces import TraceBuilder
from collective.support.limits import TooLargeError, require_at_most

MAX_LENGTH = 5_000_000

_CLOSING = {"(": ")", "[": "]", "{": "}"}


def _check_brackets(text: str) -> None:
    opened: list[re.Match[str]] = []
    for bracket in re.finditer(r"\\\\|\\[()\]]|\\\[(\w+\])?|[()\[\]{}]", text):
        if bracket[0] in _CLOSING:
            opened.append(bracket)
            require_at_most(len(opened), MAX_NESTING, "the expression", "nested brackets")
        elif len(bracket[0]) == 1 and (not opened or _CLOSING[opened.pop()[0]] != bracket[0]):
            raise fault(text, bracket.start(), f"the bracket {bracket[0]} matches nothing")
    if opened:
        raise fault(text, opened[-1].start(), f"the bracket {opened[-1][0]} is never closed")


def check_text(text: str) -> None:
    require_at_most(len(text), MAX_LENGTH, "the text", "characters")
    if not text.strip():
        raise ParseError("the input is empty")
    _check_brackets(text)


def _parsed(text: str, with_functions: bool) -> Expr:
    check_text(text)
    try:
        tokens = Scanner(text, with_functions)
        if with_functions:
            return FunctionBuilder(text).build(syntax_tree(text, with_plain_calls(text, tokens)))
        return TraceBuilder(text).build(syntax_tree(text, tokens))
    except RecursionError:
        raise TooLargeError("the expression is nested too deeply") from None


def parse_with_functions(text: str) -> Expr:
    """The same, with the elementary functions that a potential may hold."""
    return _parsed(text, with_functions=True)


def parse(text: str) -> Expr:
    r"""Read an expression in Python, LaTeX, Mathematica or Unicode spelling.

    Decimals are exact and products may be implicit. docs/input-output.md lists all the forms.

    >>> import collective as cf
    >>> cf.parse(r"\frac{1}{2}\phi(2,0) - 0.1 phi[1,1]^2 + 3φ(0,1)²")
    3*phi(0, 1)**2 - phi(1, 1)**2/10 + phi(2, 0)/2
    """
    if not isinstance(text, str):
        raise TypeError(f"parse needs text, not {type(text).__name__}")
    return _parsed(text, with_functions=False)
