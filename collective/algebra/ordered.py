"""Operators on matrices, as strings in which the order of the letters is that of the operators.

A trace is its word between round brackets, and a normal-ordered product of traces stands between
NORMAL and END. The letters of a matrix's momentum and ladder operators lie at fixed distances from
its own. The operator ψ of a fermionic matrix counts as its A.
"""

import re
from itertools import groupby, pairwise
from typing import TypeAlias

from collective.algebra.loops import LOWERING, MAX_MATRICES, MOMENTUM, RAISING, daggered, word_text
from collective.algebra.polynomial import Coefficient
from collective.algebra.signs import FERMION, is_odd

Written: TypeAlias = dict[str, Coefficient]

NORMAL, END = "$", "%"
BRACKETS = "()" + NORMAL + END
_MIRRORED = str.maketrans(BRACKETS, ")(" + END + NORMAL)


def moved(word: str, distance: int) -> str:
    return "".join(chr(ord(character) + distance) for character in word)


def matrix_of(character: str) -> int:
    return (ord(character) - ord("1")) % MAX_MATRICES + 1


def role_of(character: str) -> int:
    """0 for the matrix itself; or MOMENTUM, LOWERING or RAISING."""
    return (ord(character) - ord("0") - matrix_of(character)) % FERMION


def plain_letter(character: str) -> str:
    """The matrix that a momentum or a ladder operator belongs to."""
    return moved(character, -role_of(character))


def letters_of(term: str) -> str:
    return "".join(character for character in term if character not in BRACKETS)


def term_adjoint(term: str) -> str:
    return daggered(term[::-1]).translate(_MIRRORED)


_SPELLINGS = {
    "text": {0: "%s", MOMENTUM: "P_%s", LOWERING: "A_%s", RAISING: "A_%s†"},
    "latex": {0: "%s", MOMENTUM: "P_{%s}", LOWERING: "A_{%s}", RAISING: r"A_{%s}^\dagger"},
    "mathematica": {0: "%s", MOMENTUM: "P[%s]", LOWERING: "A[%s]", RAISING: "SuperDagger[A[%s]]"},
}
_ADJOINTS = {"text": "%s†", "latex": r"%s^\dagger", "mathematica": "SuperDagger[%s]"}
_BRACKET_SPELLINGS = {
    "text": ["tr(", ")", "normal(", ")"],
    "latex": [r"\mathrm{tr}(", ")", r"\mathrm{normal}(", ")"],
    "mathematica": ["Tr[", "]", "NormalOrder[", "]"],
}


def term_text(term: str, format: str) -> str:
    pieces = []
    for character, run in groupby(term):
        count = len([*run])
        if character in BRACKETS:
            pieces += [_BRACKET_SPELLINGS[format][BRACKETS.index(character)]] * count
            continue
        name = word_text(plain_letter(character))
        name = re.sub(r"(\d+)", r"_{\1}", name) if format == "latex" else name
        letter = _SPELLINGS[format][role_of(character)] % name
        if is_odd(character):
            psi = "\\" * (format == "latex") + name
            letter = _ADJOINTS[format] % psi if role_of(character) == RAISING else psi
        is_power = count > 1 and format != "mathematica" and role_of(character) != RAISING
        power = f"^{{{count}}}" if format == "latex" else f"^{count}"
        pieces += [letter + power] if is_power else [letter] * count
    text = pieces[0] if pieces else ""
    closers = (")", "]")
    for before, piece in pairwise(pieces):
        if before[-1] in "([" or piece in closers:
            gap = ""
        elif format == "mathematica":
            gap = " ** " if before in closers or piece[-1] == "[" else "."
        else:
            gap = " "
        text += gap + piece
    return text
