"""Wick's theorem for traces of operators, by the same joining and splitting as for loops.

An operator goes first to its Weyl symbol, which does not depend on any frequency. A product of
operators has the symbol f·exp((i/2)(∂_X ∂′_P − ∂_P ∂′_X))·g, and the normal-ordered symbol is
exp(Δ/4) of Weyl's, where Δ is the Laplacian in X and P together. A fermionic matrix stays
as ψ and ψ†, in normal order throughout: each ψ† is contracted with the ψ before it.
"""

import re
from collections.abc import Sequence
from functools import partial

import sympy

from collective.algebra.fields import Expr, N
from collective.algebra.loops import LOWERING, MOMENTUM, RAISING
from collective.algebra.ordered import (
    END,
    NORMAL,
    Written,
    letters_of,
    matrix_of,
    moved,
    plain_letter,
    role_of,
)
from collective.algebra.polynomial import Polynomial, combine, multiply
from collective.algebra.signs import FERMION, crossing_sign, is_odd
from collective.algebra.substitution import WORDS, Image
from collective.models.matrices.contractions import COPY, laplacian
from collective.models.matrices.relations import traceless_part
from collective.support.limits import require_at_most

MAX_LETTERS = 8  # in one term; the work grows as 4 to this power
_ROOT = sympy.sqrt(2) / 2

_substituted = WORDS.substituted


def _in_x_and_p(character: str) -> Image:
    """A = (X + iP)/√2."""
    if (role := role_of(character)) in (0, MOMENTUM) or is_odd(character):
        return [(character, 1)]
    x = moved(character, -role)
    return [(x, _ROOT), (moved(x, MOMENTUM), _ROOT * (sympy.I if role == LOWERING else -sympy.I))]


def _loops(term: str) -> Polynomial:
    """The product of its traces, without their order. An empty one is N."""
    words, opened, passed = [], [""], 1
    for character in term:
        if character == "(":
            opened.append("")
        elif character == ")":
            words.append(opened.pop())
            passed *= crossing_sign("".join(opened), words[-1])  # a trace within a trace moves out
        else:
            opened[-1] += character
    sign, loops = WORDS.product(filter(None, words))
    return {loops: passed * sign * N ** words.count("")} if sign else {}


def _waiting(turn: int) -> int:
    """A distance at which letters of any role are contracted with nothing."""
    return (3 + 6 * turn) * COPY


def _marked(word: str, turn: int) -> str:
    return "".join(x if x in "()" else moved(x, _waiting(turn)) for x in word)


def _as_copies(turn: int, character: str) -> Image:
    """The letters of this turn, with P as the copy of X, and X as minus the copy of P."""
    if not 0 < (ord(character) - ord("0")) % FERMION - _waiting(turn) <= RAISING + MOMENTUM:
        return [(character, 1)]
    if is_odd(character):  # ψ† takes the place of which ψ is the copy, and ψ waits in that of P
        own = moved(character, -_waiting(turn))
        if role_of(own) == RAISING:
            return [(moved(own, -RAISING), -2 * sympy.I)]
        return [(moved(own, MOMENTUM - LOWERING), 1)]
    return [
        (moved(x, COPY - MOMENTUM), c) if role_of(x) else (moved(x, COPY + MOMENTUM), -c)
        for x, c in _in_x_and_p(moved(character, -_waiting(turn)))
    ]


def _from_copies(character: str) -> Image:
    if is_odd(character) and role_of(character) == 0:
        return [(moved(character, RAISING), sympy.I / 2)]
    if is_odd(character) and role_of(character) == MOMENTUM:
        return [(moved(character, LOWERING - MOMENTUM), 1)]
    if not COPY < ord(character) - ord("0") <= 2 * COPY:
        return [(character, 1)]
    own = moved(character, -COPY)
    return [(moved(own, -MOMENTUM), -1) if role_of(own) else (moved(own, MOMENTUM), 1)]


def _term_symbol(term: str, is_traceless: bool) -> Polynomial:
    """The letters take their turns, and each is contracted with all that came before it."""
    require_at_most(len(letters_of(term)), MAX_LETTERS, "a term of the operator", "letters")
    kept = traceless_part if is_traceless else dict
    # A turn is one letter or a whole normal-ordered product, with the brackets round it.
    turns = re.findall(f"[{NORMAL}].*?[{END}]|[()]*[^(){NORMAL}][()]*|[()]+", term, re.DOTALL)
    waiting: Polynomial = {(): 1}
    marked = ""
    for turn, piece in enumerate(turns):
        if piece[0] != NORMAL:
            marked += _marked(piece, turn)
            continue
        group = _substituted(kept(_loops(piece[1:-1])), _in_x_and_p)
        own = combine(
            (
                crossing_sign(marked, piece),
                laplacian(is_traceless, False, True).complete(group, None),
            )
        )
        waiting = multiply(waiting, {tuple(_marked(x, turn) for x in f): c for f, c in own.items()})
    symbol = multiply(waiting, kept(_loops(marked)))
    for turn in range(len(turns)):
        orders = [_substituted(symbol, partial(_as_copies, turn))]
        while orders[-1]:
            contracted = laplacian(is_traceless, True, True)(orders[-1], None)
            orders.append(combine((sympy.I / (4 * len(orders)), contracted)))
        symbol = _substituted(combine(*((1, order) for order in orders)), _from_copies)
    return symbol


def weyl_symbol(operator: Written, is_traceless: bool) -> Polynomial:
    return combine(*((c, _term_symbol(term, is_traceless)) for term, c in operator.items()))


def in_ladders(
    symbol: Polynomial, frequencies: Sequence[Expr] | None, is_traceless: bool
) -> Polynomial:
    """X = (A + A†)/√(2ω) and P = −i(A − A†)·√(ω/2)."""

    def scaled(character: str) -> Image:
        if frequencies is None or is_odd(character):
            return [(character, 1)]
        frequency = frequencies[matrix_of(character) - 1]
        return [(character, sympy.sqrt(frequency) ** (1 if role_of(character) else -1))]

    def ladders(character: str) -> Image:
        if is_odd(character):
            return [(character, 1)]
        x, is_momentum = plain_letter(character), role_of(character) == MOMENTUM
        weights = (-sympy.I * _ROOT, sympy.I * _ROOT) if is_momentum else (_ROOT, _ROOT)
        return [(moved(x, role), w) for role, w in zip((LOWERING, RAISING), weights, strict=True)]

    return _substituted(
        laplacian(is_traceless, False, True).uncomplete(_substituted(symbol, scaled), None), ladders
    )
