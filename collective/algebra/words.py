"""Words, which label fields, and multisets of words, which label monomials and states."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from typing import SupportsIndex

from collective.support.arguments import integer, is_list, listed

Word = tuple[int, ...]
Words = tuple[Word, ...]  # sorted, with repeats
WordLike = SupportsIndex | Iterable[SupportsIndex]


def as_word(value: object, d: int | None = None, name: str = "a word") -> Word:
    """Read a sequence of non-negative integers, or a single one for d = 1."""
    entries = value if is_list(value) else [value]
    word = tuple(integer(entry, f"an index of {name}") for entry in entries)
    if not word:
        raise ValueError(f"{name} needs at least one index")
    if d is not None and len(word) != d:
        raise ValueError(f"{name} needs {indices_text(d)} for d = {d}, but {word} has {len(word)}")
    return word


def as_words(values: Iterable[object], d: int | None = None) -> Words:
    given = listed(values, "words", "[(1, 0), (0, 2)]")
    words = tuple(sorted(as_word(value, d) for value in given))
    common_dimension(words)
    return words


def indices_text(count: int) -> str:
    return "1 index" if count == 1 else f"{count} indices"


def field_name(word: Word) -> str:
    return f"phi({', '.join(map(str, word))})"


def common_dimension(words: Iterable[Word], d: int | None = None) -> int | None:
    """The d that all the words share, which must be the given one; None if nothing tells."""
    examples = {len(word): word for word in sorted(words, reverse=True)}
    if len(examples) > 1:
        short, long = examples[min(examples)], examples[max(examples)]
        padded = short + (0,) * (len(long) - len(short))
        raise ValueError(
            f"{field_name(short)} has {indices_text(len(short))} but {field_name(long)} has "
            f"{len(long)}; use {field_name(padded)} for d = {len(long)}, as dimensions cannot mix"
        )
    for length, word in examples.items():
        if d not in (None, length):
            raise ValueError(
                f"{field_name(word)} has {indices_text(length)}, but the dimension is d = {d}"
            )
        return length
    return d


def add(left: Word, right: Word) -> Word:
    return tuple(map(operator.add, left, right))


def subtract(left: Word, right: Word) -> Word:
    return tuple(map(operator.sub, left, right))


def fits(word: Word, box: Word) -> bool:
    return all(map(operator.le, word, box))


def coordinates_of(word: Word) -> Word:
    """The axis of each factor of x^word."""
    return tuple(axis for axis, n in enumerate(word) for _ in range(n))


def axis_word(d: int, axis: int, power: int) -> Word:
    return (0,) * axis + (power,) + (0,) * (d - axis - 1)


def is_mixed(word: Word) -> bool:
    """Whether the word involves more than one coordinate."""
    return len(word) - word.count(0) > 1


def graded(word: Word) -> tuple[int, Word]:
    """The key that orders words, and multidegrees, by degree first."""
    return sum(word), word


def multidegree_of(words: Words, d: int) -> Word:
    return tuple(map(sum, zip(*words, strict=True))) if words else (0,) * d


def degree_of(words: Words) -> int:
    return sum(map(sum, words))


def words_in(box: Word) -> Iterator[Word]:
    """All words that fit in the box, in lexicographic order, from the zero word."""
    return itertools.product(*(range(side + 1) for side in box))


def words_up_to(degree: int, box: Word) -> list[Word]:
    """The words that fit in the box and have at most this degree, in graded order."""
    # Each word is kept as its `graded` key, so that full words are skipped cheaply at large d.
    words = [(0, (0,) * len(box))]
    for axis, side in enumerate(box):
        if side:
            words += [
                (total + n, (*word[:axis], n, *word[axis + 1 :]))
                for total, word in words
                if total < degree
                for n in range(1, min(side, degree - total) + 1)
            ]
    return [word for _, word in sorted(words)]
