"""How far a trace reaches in a text, with brackets or without."""

import re
import unicodedata

from collective.algebra.letters import fermion
from collective.algebra.loops import as_matrix_word
from collective.notation import lexicon
from collective.notation.faults import fault
from collective.notation.spellings import CONSTANTS, LATEX_LETTERS

_OPERATIONS = re.compile("(a|anti)?comm?|bracket|ad|kron|dot|cross|matmul|inv|inverse|transpose")


def matrix_letter(text: str, match: re.Match[str]) -> str:
    spelling = re.sub(r"Subscript|\\math..", "", unicodedata.normalize("NFKC", match[0]))
    try:
        return as_matrix_word(re.sub("[^XYZW0-9]", "", spelling))
    except ValueError:
        raise fault(text, match.start(), "the matrices are X, Y, Z, W, X5, …, X1000") from None


def fermion_letter(text: str, match: re.Match[str], fermions: int) -> str:
    first, *others = re.findall("[0-9]+", unicodedata.normalize("NFKC", match[0])) or ["1"]
    if others or len(first) > 4 or not 1 <= int(first) <= fermions:
        raise fault(text, match.start(), f"{match[0][:20]} is no matrix at fermions={fermions}")
    return fermion(int(first))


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


def refuse_indexed_matrix(text: str, matrix: re.Match[str]) -> None:
    """X[a] and Y[1] look like members of a list, and no product with a number is written so."""
    if index := re.compile(r"\[[^\[\]XYZW]*\]|\([0-9]+\)").match(text, matrix.end()):
        spelling = f"{matrix[0]}{index[0][:20]}"
        raise fault(
            text, matrix.start(), f"{spelling} is no matrix; they are numbered X[1], X[2], …"
        )


def is_function_of_matrices(text: str, name: str, end: int) -> bool:
    """Whether a name in a trace is applied to the bracket after it, as Inverse is in Inverse[X].

    Before a commutator, a name that looks like a coupling is a factor.
    """
    start = end + len(text[end : end + 8]) - len(text[end : end + 8].lstrip(" "))
    if name in ("N", *CONSTANTS) or not (group := _group(text, start)) or text[start] != "[":
        return False
    is_word = re.fullmatch("[A-Z][a-z][a-zA-Z]+", name) and name not in LATEX_LETTERS
    return bool(is_word or _OPERATIONS.fullmatch(name) or (start == end and not group[1]))


def _factor_end(text: str, start: int, limit: int, fermions: int) -> int | None:
    """Of a matrix, or of a bracket of matrices, with its power."""
    odd = lexicon.FERMION.match(text, start, limit) if fermions else None
    letters = re.compile("[XYZW]|psi|ψ" if fermions else "[XYZW]")
    if matrix := odd or lexicon.MATRIX.match(text, start, limit):
        end = matrix.end()
    elif (group := _group(text, start)) and letters.search(text, start, group[0]):
        end = group[0]
        if lexicon.TRACE.search(text, start, end):
            return None
    else:
        return None
    exponent = lexicon.EXPONENT.match(text, end, limit)
    return exponent.end() if exponent else end


def trace_span(
    text: str, trace: re.Match[str], limit: int, fermions: int
) -> tuple[int, int] | None:
    """The argument of a trace; None for a bare word `tr`, which is then a symbol.

    It is the bracket that follows, or else all the matrices and commutators that do.
    """
    start = end = lexicon.skip_layout(text, trace.end())
    group = _group(text, start)
    if group and (not group[1] or lexicon.MATRIX_NUMBERS.match(text, start)):
        return start, group[0]
    following = start
    while (reached := _factor_end(text, following, limit, fermions)) is not None:
        end, following = reached, lexicon.skip_layout(text, reached)
        if times := lexicon.MATRIX_TIMES.match(text, following):
            following = lexicon.skip_layout(text, times.end())
    if end > start:
        return start, end
    if trace["word"] and not re.compile(r"[\w\\(\[{]").match(text, start):
        return None
    raise fault(text, trace.start(), "a trace needs matrices X, Y, Z, W, X5, …, as in tr(X^2 Y)")
