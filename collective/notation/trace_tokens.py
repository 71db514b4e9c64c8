"""The tokens of traces, and of the matrices, sums and tensors in them."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy

from collective.algebra.letters import Role, letters_of, word_in_role
from collective.algebra.loops import as_matrix_word
from collective.notation import lexicon
from collective.notation.adjoints import real_conjugate
from collective.notation.lookalikes import no_field
from collective.notation.matrices import WrittenMatrix, coupling_of_word, written_matrix
from collective.notation.meanings import meaning_of
from collective.notation.spans import trace_span
from collective.notation.sums import SUM, TENSOR, read_sum, read_tensor
from collective.notation.tokens import Scanner, Token
from collective.notation.vocabulary import Words
from collective.support.doubts import keeping_doubts

_DAGGER = re.compile(lexicon.DAGGER)


class MatrixValue(NamedTuple):
    """The value of a token MATRIX. With an index, the words are those of the first matrix."""

    words: Words
    label: str | None = None  # its index
    is_upper: bool = False


def indices_of(token: Token) -> Sequence[str]:
    if token.kind == "MATRIX":
        return [token.value.label] if token.value.label else []
    return token.value.indices if token.kind in ("TENSOR", "SUM") else []


def has_indices(tokens: Iterable[Token]) -> bool:
    return any(token.kind != "TENSOR" and indices_of(token) for token in tokens)


class TraceScanner(Scanner):
    _with_tensors = False

    def _next(self, start: int, end: int) -> list[Token]:
        text = self._text
        if self._traces and (call := lexicon.MATRIX_FUNCTION.match(text, start, end)):
            return self._function(call)
        trace = lexicon.TRACE.match(text, start)
        if trace and (span := trace_span(text, trace, end, self._vocabulary)):
            return self._trace(start, span)
        sign = lexicon.DETERMINANT.match(text, start)
        if sign and (span := trace_span(text, sign, end, self._vocabulary)):
            opening, *rest = self._trace(start, span)
            return [opening._replace(kind="DETERMINANT"), *rest]
        found = written_matrix(text, start, end, self._vocabulary)
        if found and found.is_own and found.name in self._vocabulary.numbers:
            return self._with_power(
                found, "VALUE", real_conjugate(self._vocabulary.numbers[found.name])
            )
        if found and self._traces:
            words, index = meaning_of(text, found, self._vocabulary)
            value = MatrixValue(self._as_read(words, found), index, found.is_upper)
            return self._with_power(found, "MATRIX", value)
        if found and (found.is_own or self._needs_trace(found)):
            spelling = text[start : found.end]
            raise self._fail(start, f"{spelling} is a matrix, and must stand inside tr(...)")
        if self._vocabulary.matrices and (sign := _DAGGER.match(text, start, end)):
            return [Token("SUPERSCRIPT", "†", *sign.span())]  # some of them may be complex
        if sign := lexicon.HERMITIAN_CONJUGATE.match(text, start, end):
            return [Token("ADJOINT", None, *sign.span())]
        if sign := SUM.match(text, start, end):
            return [Token("SUM", read_sum(text, sign, self._vocabulary.d), *sign.span())]
        sign = TENSOR.match(text, start, end) if self._with_tensors else None
        if sign and (tensor := read_tensor(sign)):
            return [Token("TENSOR", tensor, *sign.span())]
        if self._traces and (coupling := coupling_of_word(text, start, end, self._vocabulary)):
            return self._value(self._symbol(coupling[0], start), coupling)
        if self._traces and text.startswith(r"\overline", start):
            return [Token("FUNCTION", "bar", start, start + len(r"\overline"))]
        if self._traces and re.compile(r"\.(?![0-9])").match(text, start):
            return [Token("TIMES", None, start, start + 1)]
        return super()._next(start, end)

    def _needs_trace(self, found: WrittenMatrix) -> bool:
        """Other names of matrices are symbols outside a trace."""
        return (
            found.name == "psi"
            and not found.index
            and not re.search("Psi(?!])|Ψ", self._text[found.start : found.end])
        )

    def _as_read(self, words: Words, found: WrittenMatrix) -> Words:
        """As fields, from the letters of an operator."""
        for letter in letters_of("".join(words)):
            if letter.role != (Role.LOWERING if letter.is_odd else Role.FIELD):
                raise self._fail(found.start, no_field(self._text[found.start : found.end]))
        return {word_in_role(word, Role.FIELD): c for word, c in words.items()}

    def _with_power(self, found: WrittenMatrix, kind: str, value: object) -> list[Token]:
        tokens = [Token(kind, value, found.start, found.end)]
        if found.power is not None:
            tokens.append(Token("SUPERSCRIPT", found.power, found.start, found.end))
        return tokens

    def tokens(self, is_matrix: bool = False) -> list[Token]:
        """`is_matrix` reads the text as the inside of a trace.

        δ_ij and ε_ijk are tensors in a text that has an indexed matrix or a Σ, and else symbols.
        """
        self._traces = int(is_matrix)
        if TENSOR.search(self._text):
            self._with_tensors = True
            with keeping_doubts():  # the last reading will have them again
                self._with_tensors = has_indices(list(self))
        return list(self)

    def _trace(self, start: int, span: tuple[int, int]) -> list[Token]:
        if numbers := lexicon.MATRIX_NUMBERS.fullmatch(self._text, *span):
            matrices = map(int, re.findall("[0-9]+", numbers[0]))
            inside = [Token("MATRIX", MatrixValue({as_matrix_word(matrices): sympy.S.One}), *span)]
        else:
            self._traces += 1
            inside = list(self._scan(*span))
            self._traces -= 1
        opening = Token("_ROUND_OPEN", None, start, start)
        closing = Token("_ROUND_CLOSE", None, start, span[1])
        return [Token("TRACE", None, start, span[1]), opening, *inside, closing]
