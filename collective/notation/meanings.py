"""The words that a written matrix stands for, with letters as in an operator, where psi lowers."""

import re
import unicodedata

import sympy

from collective.algebra.letters import (
    MAX_MATRICES,
    Letter,
    Role,
    boson,
    character_of,
    letter_of,
    renumbered,
)
from collective.algebra.loops import LETTERS
from collective.notation.adjoints import matrix_adjoint
from collective.notation.faults import ParseError, fault
from collective.notation.lookalikes import HERMITIAN
from collective.notation.matrices import WrittenMatrix, holds_matrix, own_name
from collective.notation.vocabulary import Vocabulary, Words

_FIRST_LETTERS = {
    **{name: Letter(number) for number, name in enumerate(LETTERS, 1)},
    "P": Letter(1, Role.MOMENTUM),
    "A": Letter(1, Role.LOWERING),
    "psi": Letter(1, Role.LOWERING, is_odd=True),
}
# X[a] and Y[1] look like members of a list, and no product with a number is written so.
_MEMBER = re.compile(r"\[[^\[\]XYZW]*\]|\([0-9]+\)")


def _refusal(text: str, found: WrittenMatrix, cause: str) -> ParseError:
    return fault(text, found.start, f"{text[found.start : found.end][:20]} {cause}")


def _is_first_of_a_kind(words: Words) -> bool:
    """Whether it is linear in X and P_X, or in psi1 and psi1†, so that it has a second."""
    letters = [letter_of(word) for word in words if len(word) == 1]
    kinds = {(letter.number, letter.is_odd) for letter in letters}
    return len(letters) == len(words) and kinds in ({(1, False)}, {(1, True)})


def _number(text: str, found: WrittenMatrix, vocabulary: Vocabulary) -> int | None:
    """Of its matrix, where a label gives it."""
    label = unicodedata.normalize("NFKC", found.label).strip("_{}[]() ")
    if (own := vocabulary.matrices.get(own_name(found.index or label))) is not None:
        fields = {boson(number): number for number in range(1, MAX_MATRICES + 1)}
        if found.family not in ("P", "A") or [*own.values()] != [1] or min(own) not in fields:
            raise _refusal(
                text, found, "has one of your letters as its label; define it in letters"
            )
        return fields[min(own)]
    if digits := re.sub("[^0-9]", "", label):
        return int(digits[:9])
    return LETTERS.index(label) + 1 if label else None


def _check_neighbour(text: str, found: WrittenMatrix, vocabulary: Vocabulary) -> None:
    member = _MEMBER.match(text, found.end)
    may_be_listed = member and found.family != "psi" and not found.has_dagger
    if member and may_be_listed and not holds_matrix(text, *member.span(), vocabulary):
        whole = WrittenMatrix(found.name, found.start, member.end())
        raise _refusal(text, whole, "is no matrix; they are numbered X[1], X[2], …")


def meaning_of(text: str, found: WrittenMatrix, vocabulary: Vocabulary) -> tuple[Words, str | None]:
    """The words, and the index. With an index, the words are those of the first matrix."""
    _check_neighbour(text, found, vocabulary)
    if found.has_bar and found.family in (*LETTERS, "P"):
        raise fault(text, found.start, HERMITIAN)
    if found.is_upper and found.index in vocabulary.numbers:
        raise _refusal(
            text, found, f"has an index or a power; write _{found.index} or ^({found.index})"
        )
    if found.is_own:
        words = vocabulary.matrices[found.name]
    else:
        words = {character_of(_FIRST_LETTERS[found.name]): sympy.S.One}
    number = _number(text, found, vocabulary)
    if (found.label or found.index) and not _is_first_of_a_kind(words):
        raise _refusal(text, found, "is no matrix: only a name for the first matrix takes an index")
    if number is not None:
        if letter_of(min(words)).is_odd and not 1 <= number <= vocabulary.fermions:
            raise _refusal(text, found, f"is no matrix at fermions={vocabulary.fermions}")
        if not 1 <= number <= MAX_MATRICES:
            raise fault(text, found.start, "the matrices are X, Y, Z, W, X5, …, X1000")
        words = {renumbered(word, number): c for word, c in words.items()}
    index = found.index if number is None else None
    return matrix_adjoint(words) if found.is_adjoint else words, index
