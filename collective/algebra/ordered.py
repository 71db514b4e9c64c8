"""Operators on matrices, as strings in which the order of the letters is that of the operators.

A trace is its word between round brackets, and a normal-ordered product of traces stands between
NORMAL and END.
"""

import re
from itertools import groupby, pairwise
from typing import TypeAlias

from collective.algebra.letters import Role, character_of, daggered, letter_of
from collective.algebra.loops import word_text
from collective.algebra.polynomial import Coefficient, Polynomial
from collective.algebra.signs import is_odd

Written: TypeAlias = dict[str, Coefficient]

NORMAL, END = "$", "%"
BRACKETS = "()" + NORMAL + END
_MIRRORED = dict(zip(BRACKETS, ")(" + END + NORMAL, strict=True))


def without_brackets(term: str) -> str:
    return "".join(character for character in term if character not in BRACKETS)


def is_plain(term: str) -> bool:
    """Whether it is made of bosonic X and P alone."""
    letters = map(letter_of, without_brackets(term))
    return NORMAL not in term and all(x.role <= Role.MOMENTUM and not x.is_odd for x in letters)


def as_spelled(polynomial: Polynomial) -> Written:
    return {"".join(f"({loop})" for loop in factors): c for factors, c in polynomial.items()}


def term_adjoint(term: str) -> str:
    return "".join(_MIRRORED.get(x) or character_of(daggered(letter_of(x))) for x in term[::-1])


_SPELLINGS = {  # in the order of the roles
    "text": ["%s", "P_%s", "A_%s", "A_%s†"],
    "latex": ["%s", "P_{%s}", "A_{%s}", r"A_{%s}^\dagger"],
    "mathematica": ["%s", "P[%s]", "A[%s]", "SuperDagger[A[%s]]"],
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
        name, role = word_text(character), letter_of(character).role
        name = re.sub(r"(\d+)", r"_{\1}", name) if format == "latex" else name
        letter = _SPELLINGS[format][[*Role].index(role)] % name
        if is_odd(character):
            psi = "\\" * (format == "latex") + name
            letter = _ADJOINTS[format] % psi if role == Role.RAISING else psi
        is_power = count > 1 and format != "mathematica" and role != Role.RAISING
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
