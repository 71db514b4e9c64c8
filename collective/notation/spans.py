"""How far a trace reaches in a text, with brackets or without."""

import re

from collective.notation import lexicon
from collective.notation.faults import fault
from collective.notation.matrices import holds_matrix, is_symbol_outside, written_matrix
from collective.notation.spellings import CONSTANTS, LATEX_LETTERS
from collective.notation.sums import SUM, TENSOR
from collective.notation.vocabulary import Vocabulary
from collective.support.doubts import report

_FIELD_AT_END = re.compile(rf"{lexicon.NUMBERED_MATRIX}\Z")
_OPERATIONS = re.compile("(a|anti)?comm?|bracket|ad|kron|dot|cross|matmul|inv|inverse|transpose")


def _group(text: str, start: int) -> tuple[int, bool] | None:
    """Where the bracket that opens here ends, and whether it is a commutator or the like."""
    depth, has_comma = 0, False
    for bracket in lexicon.BRACKET.finditer(text, start):
        if not depth and (bracket.start() > start or bracket.lastgroup != "open"):
            break
        depth += (bracket.lastgroup == "open") - (bracket.lastgroup == "close")
        has_comma |= depth == 1 and bracket[0] == ","
        if not depth:
            return bracket.end(), has_comma
    return None


def is_function_of_matrices(text: str, name: str, end: int) -> bool:
    """Whether a name in a trace is applied to the bracket after it, as Inverse is in Inverse[X].

    Before a commutator, a name that looks like a coupling is a factor.
    """
    start = end + len(text[end : end + 8]) - len(text[end : end + 8].lstrip(" "))
    if name in ("N", *CONSTANTS) or not (group := _group(text, start)) or text[start] != "[":
        return False
    is_word = re.fullmatch("[A-Z][a-z][a-zA-Z]+", name) and name not in LATEX_LETTERS
    return bool(is_word or _OPERATIONS.fullmatch(name) or (start == end and not group[1]))


def _factor_end(
    text: str, start: int, limit: int, vocabulary: Vocabulary, is_sure: bool
) -> tuple[int, bool] | None:
    """Of a matrix, or of a bracket of matrices, with its power; and whether it is a sure sign.

    A name such as P is a symbol outside a trace. It joins one without brackets only if `is_sure`:
    as the first factor, or after another such name.
    """
    if matrix := written_matrix(text, start, limit, vocabulary):
        end, is_sign = matrix.end, is_symbol_outside(text, matrix)
        is_one_word = text[start] in "PA" and _FIELD_AT_END.search(text, max(0, start - 9), start)
        if is_sign and not (is_sure or is_one_word):
            report(
                f"{text[start:end]} stands outside the trace, where it is a plain symbol and no "
                "matrix; to trace it too, put brackets round the whole product"
            )
            return None
    elif sign := SUM.match(text, start, limit) or TENSOR.match(text, start, limit):
        return (sign.end(), True) if is_sure else None
    elif group := _group(text, start):
        end, inside = group[0], text[start : group[0]]
        is_sign = not re.search("[XYZW]|psi|ψ" if vocabulary.fermions else "[XYZW]", inside)
        if is_sign and not (is_sure and holds_matrix(text, start, end, vocabulary)):
            return None
        if lexicon.TRACE.search(inside):
            return None
        is_sign = is_sign or bool(re.search(rf"X[_^]\{{?{lexicon.INDEX}", inside))
    else:
        return None
    exponent = lexicon.EXPONENT.match(text, end, limit)
    return exponent.end() if exponent else end, is_sign


def trace_span(
    text: str, trace: re.Match[str], limit: int, vocabulary: Vocabulary
) -> tuple[int, int] | None:
    """The argument of a trace; None for a bare word `tr`, which is then a symbol.

    It is the bracket that follows, or else all the matrices and commutators that do.
    """
    start = end = lexicon.skip_layout(text, trace.end())
    group = _group(text, start)
    if group and (not group[1] or lexicon.MATRIX_NUMBERS.match(text, start)):
        return start, group[0]
    following, is_sure = start, bool(vocabulary.matrices)
    while factor := _factor_end(text, following, limit, vocabulary, is_sure or end == start):
        end, is_sure = factor[0], is_sure or factor[1]
        following = lexicon.skip_layout(text, end)
        if times := lexicon.MATRIX_TIMES.match(text, following):
            following = lexicon.skip_layout(text, times.end())
    is_in_word = re.fullmatch("[XYZW0-9][XYZWPA]", text[end - 1 : end + 1])
    if is_in_word and _FIELD_AT_END.search(text, max(start, end - 9), end):
        raise fault(text, end, "this is no matrix, but it touches those of the trace")
    if end > start:
        return start, end
    if trace["word"] and not re.compile(r"[\w\\(\[{]").match(text, start):
        return None
    kind = "determinant" if "det" in trace[0].lower() else "trace"
    raise fault(text, trace.start(), f"a {kind} needs matrices X, Y, Z, W, X5, …, as in tr(X^2 Y)")
