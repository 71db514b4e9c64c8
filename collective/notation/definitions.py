"""The names that a user defines, as in letters={"Z": "(X + I Y)/sqrt(2)", "g": 0.5}."""

from collections.abc import Mapping
from typing import TypeAlias

import sympy

from collective.algebra.fields import Expr, Field
from collective.algebra.ordered import without_brackets
from collective.algebra.polynomial import as_sympy
from collective.notation import lexicon
from collective.notation.matrices import OWN_NAME, own_name
from collective.notation.ordered import parse_ordered_matrix
from collective.notation.reading import ExprLike, read_expr
from collective.notation.typeset import without_hats
from collective.notation.vocabulary import Vocabulary, Words

OwnLetters: TypeAlias = Mapping[str, ExprLike] | None


def _read_name(key: object) -> str:
    spelling = without_hats(key).strip() if isinstance(key, str) else ""
    if not OWN_NAME.fullmatch(spelling):
        raise ValueError(rf"the keys of letters are names such as 'Z' or '\Phi_1', not {key!r}")
    if spelling in ("N", "I", "i") or lexicon.TRACE.fullmatch(spelling):
        raise ValueError(f"letters cannot give {spelling} another meaning")
    return own_name(spelling)


def _read_definition(value: ExprLike, vocabulary: Vocabulary) -> Words:
    """A number is that multiple of the empty word."""
    if isinstance(value, str):
        words = {w: as_sympy(c) for w, c in parse_ordered_matrix(value, vocabulary).items()}
    else:
        words = {"": read_expr(value)}
    if any(word != without_brackets(word) or c.has(Field) for word, c in words.items()):
        raise ValueError("a letter stands for a matrix or a number, and holds no trace or field")
    return words


def with_letters(vocabulary: Vocabulary, letters: OwnLetters) -> Vocabulary:
    """Each definition is read without the others, so {"X": "Y", "Y": "X"} exchanges the two."""
    if letters is None:
        return vocabulary
    if not isinstance(letters, Mapping):
        raise TypeError(f"letters must be a dictionary such as {{'M': 'X'}}, not {letters!r}")
    names = [*map(_read_name, letters)]
    matrices: dict[str, Words] = {}
    numbers: dict[str, Expr] = {}
    for name, (key, value) in zip(names, letters.items(), strict=True):
        if names.count(name) > 1:
            raise ValueError(f"letters defines {name} twice")
        try:
            words = _read_definition(value, vocabulary)
        except (TypeError, ValueError) as error:
            raise type(error)(f"letters[{key!r}]: {error}") from None
        symbols = {str(symbol) for c in words.values() for symbol in c.free_symbols}
        if others := symbols.intersection(names) - {name}:
            raise ValueError(f"letters[{key!r}] cannot use {min(others)}, which is a letter too")
        if any(words):
            matrices[name] = words
        else:
            numbers[name] = words.get("", sympy.S.Zero)
    return vocabulary._replace(matrices=matrices, numbers=numbers)
