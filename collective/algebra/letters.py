"""Letters, and the characters that stand for them in a word. No other module knows this encoding.

A word is a string, because strings compare, hash and rotate quickly. Pickled operators hold such
strings, so the encoding of letters without a turn must stay as it is.
"""

from collections.abc import Iterable
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from collective.algebra.words import Word
from collective.support.limits import require_at_most

MAX_MATRICES = 1000
# The distances between characters.
_ROLE, _TURN, _ODD = MAX_MATRICES, 8 * MAX_MATRICES, 500 * MAX_MATRICES
_ZERO = ord("0")
_LAST_EVEN = chr(_ZERO + _ODD)


class Role(IntEnum):
    FIELD = 0  # X; in a state, a fermionic letter of this role stands for its ψ†
    MOMENTUM = 1  # P_X
    LOWERING = 2  # A_X, or ψ
    RAISING = 6  # A_X†, or ψ†


class Letter(NamedTuple):
    number: int  # of its matrix or vector, from 1
    role: Role = Role.FIELD
    is_odd: bool = False
    turn: int = 0  # in Wick's theorem, how many factors come before it is contracted


@cache
def character_of(letter: Letter) -> str:
    number, role, is_odd, turn = letter
    return chr(_ZERO + number + _ROLE * role + _TURN * turn + _ODD * is_odd)


@cache
def letter_of(character: str) -> Letter:
    is_odd, rest = divmod(ord(character) - _ZERO - 1, _ODD)
    turn, rest = divmod(rest, _TURN)
    role, rest = divmod(rest, _ROLE)
    return Letter(rest + 1, Role(role), bool(is_odd), turn)


def letters_of(word: str) -> tuple[Letter, ...]:
    return tuple(map(letter_of, word))


def word_of(letters: Iterable[Letter]) -> str:
    return "".join(map(character_of, letters))


def numbers_of(word: str) -> Word:
    """Of bosonic matrices. Any other letter gives a larger number, by which it is sorted."""
    return tuple(ord(character) - _ZERO for character in word)


def odd_letters_in(word: str) -> int:
    return sum(x > _LAST_EVEN for x in word) if max(word, default="") > _LAST_EVEN else 0


@cache
def in_role(letter: Letter, role: Role) -> Letter:
    return letter._replace(role=role)


def word_in_role(word: str, role: Role) -> str:
    return word_of(in_role(letter, role) for letter in letters_of(word))


def renumbered(word: str, number: int) -> str:
    """With each letter moved to the matrix of this number."""
    require_at_most(number, MAX_MATRICES, "the model", "matrices")
    return word_of(letter._replace(number=number) for letter in letters_of(word))


def has_momenta(words: Iterable[str]) -> bool:
    return any(letter.role == Role.MOMENTUM for letter in letters_of("".join(words)))


@cache
def daggered(letter: Letter) -> Letter:
    """A and A† are exchanged; X and P are Hermitian."""
    opposites = {Role.LOWERING: Role.RAISING, Role.RAISING: Role.LOWERING}
    return in_role(letter, opposites.get(letter.role, letter.role))


def boson(number: int) -> str:
    require_at_most(number, MAX_MATRICES, "the model", "matrices")
    return character_of(Letter(number))


def fermion(number: int) -> str:
    require_at_most(number, MAX_MATRICES, "the model", "matrices")
    return character_of(Letter(number, is_odd=True))


def alphabet(d: int, fermions: int = 0) -> str:
    """The letters in the order of a multidegree."""
    return "".join([*map(boson, range(1, d + 1)), *map(fermion, range(1, fermions + 1))])


class LetterCounts(NamedTuple):
    bosons: int
    fermions: int


def letters_needed(words: Iterable[str]) -> LetterCounts:
    """The smallest alphabet that has the matrices of these words."""
    used = [*map(letter_of, set("".join(words)))]
    even, odd = ([x.number for x in used if x.is_odd == parity] for parity in (False, True))
    return LetterCounts(max(even, default=0), max(odd, default=0))
