"""From text to SymPy expressions. Text is matched against a grammar and never executed."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from collective.algebra.fields import Expr
from collective.algebra.polynomial import Coefficient
from collective.notation.builder import MAX_NESTING
from collective.notation.calls import with_plain_calls
from collective.notation.elementary import FunctionBuilder
from collective.notation.faults import ParseError, fault
from collective.notation.indices import summed_tree
from collective.notation.trace_tokens import TraceScanner
from collective.notation.traces import TraceBuilder
from collective.notation.typeset import with_plain_brackets, without_hats, without_heading
from collective.notation.vocabulary import PLAIN, Vocabulary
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


@contextmanager
def reading(text: str) -> Iterator[str]:
    """The checks round every way of parsing. It gives the text to be scanned."""
    if not isinstance(text, str):
        raise TypeError(f"parse needs text, not {type(text).__name__}")
    require_at_most(len(text), MAX_LENGTH, "the text", "characters")
    if not text.strip():
        raise ParseError("the input is empty")
    _check_brackets(text := with_plain_brackets(text))
    try:
        yield without_hats(without_heading(text, "V"))
    except RecursionError:
        raise TooLargeError("the expression is nested too deeply") from None


def parse_with_functions(text: str) -> Expr:
    """With the elementary functions that a potential may hold."""
    with reading(text) as text:
        tokens = with_plain_calls(text, TraceScanner(text, with_functions=True))
        return FunctionBuilder(text).build(summed_tree(text, tokens, PLAIN))


def parse(text: str, vocabulary: Vocabulary = PLAIN) -> Expr:
    with reading(text) as text:
        tokens = TraceScanner(text, False, vocabulary).tokens()
        return TraceBuilder(text, vocabulary).build(summed_tree(text, tokens, vocabulary))


def parse_matrix(text: str, vocabulary: Vocabulary) -> dict[str, Coefficient]:
    """A polynomial in matrices, as {word: coefficient}."""
    with reading(text) as text:
        tokens = TraceScanner(text, False, vocabulary).tokens(is_matrix=True)
        return TraceBuilder(text, vocabulary).words(summed_tree(text, tokens, vocabulary))


def parse_character(text: str, rows: Sequence[int], vocabulary: Vocabulary) -> Expr:
    with reading(text) as text:
        tokens = TraceScanner(text, False, vocabulary).tokens(is_matrix=True)
        return TraceBuilder(text, vocabulary).schur(summed_tree(text, tokens, vocabulary), rows)
