"""Reversing all fields and exchanging the first two letters, and the states of definite signs."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Polynomial, combine, times
from collective.algebra.signs import Signed, reversal_sign, signed_product
from collective.algebra.words import Word
from collective.engine.rings.expansions import ATTEMPTS, separating_points
from collective.engine.rings.points import Points
from collective.engine.rings.standard import PRIME
from collective.engine.singlets.ladders import exchanged
from collective.engine.singlets.wick import Gaussian
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues
from collective.support.resources import Resources

Members = range | tuple[int, ...]  # places in a basis


class Move(NamedTuple):
    reverses: int  # 1 for X → Xᵀ, −1 for X → −Xᵀ, or 0
    exchanges: bool

    def of_multidegree(self, m: Word) -> Word:
        return (m[1], m[0], *m[2:]) if self.exchanges else m

    def of_monomial(self, gaussian: Gaussian, factors: Factors) -> tuple[int, Factors]:
        """With its sign."""
        return signed_product(map(_label_map(gaussian, self), factors))

    def of_polynomial(self, gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
        images = ((self.of_monomial(gaussian, f), c) for f, c in polynomial.items())
        return {moved: times(sign, c) for (sign, moved), c in images}


@lru_cache(maxsize=8)
def _label_map(gaussian: Gaussian, move: Move) -> Callable[[Label], Signed]:
    spelling = gaussian.spelling

    @cache
    def image(label: Label) -> Signed:
        letters = spelling.letters(label)
        word = [*map(exchanged, letters)] if move.exchanges else letters
        if not move.reverses:
            return spelling.label(word)
        sign, moved = spelling.label(word[::-1])
        return sign * reversal_sign(label) * move.reverses ** len(word), moved

    return image


IDENTITY = Move(0, False)
Moves = tuple[Move, ...]  # the identity first
Character = tuple[tuple[Move, int], ...]  # moves, each with its sign
NO_SIGNS: Character = ((IDENTITY, 1),)


def characters(group: Moves) -> list[Character]:
    found = (
        tuple((move, r ** abs(move.reverses) * e**move.exchanges) for move in group)
        for r, e in itertools.product((1, -1), repeat=2)
    )
    return list(dict.fromkeys(found))


def group_of(gaussian: Gaussian, operators: Sequence[Polynomial], may_exchange: bool) -> Moves:
    """The moves that leave each operator as it is, with the kind of reversal that gives more."""

    def is_symmetry(move: Move) -> bool:
        images = ((op, move.of_polynomial(gaussian, op)) for op in operators)
        return not any(combine((1, op), (-1, image)) for op, image in images)

    def group(reverses: int) -> Moves:
        choices = (0, reverses)[: 1 + gaussian.has_reversal], (False, True)[: 1 + may_exchange]
        return tuple(filter(is_symmetry, itertools.starmap(Move, itertools.product(*choices))))

    return max(group(1), group(-1), key=len)


def averaged(gaussian: Gaussian, operator: Polynomial, group: Moves) -> Polynomial:
    share = Fraction(1, len(group))
    return combine(*((share, move.of_polynomial(gaussian, operator)) for move in group))


class Cell(NamedTuple):
    """The states Σ sign·move(u), for some members u of the basis of one multidegree."""

    multidegree: Word
    signs: Character
    members: Members

    def part_in(self, m: Word) -> tuple[int, "Cell"]:
        """The terms that have the multidegree m, with a sign taken out."""
        terms = [pair for pair in self.signs if pair[0].of_multidegree(self.multidegree) == m]
        first = terms[0][1]
        return first, self._replace(signs=tuple((move, first * sign) for move, sign in terms))

    @property
    def own_part(self) -> "Cell":
        return self.part_in(self.multidegree)[1]

    @property
    def target(self) -> Word:
        """The multidegree of its first term."""
        return self.signs[0][0].of_multidegree(self.multidegree)


def moved_values(
    gaussian: Gaussian, move: Move, monomials: Iterable[Factors], points: Points
) -> Residues:
    moved = (move.of_monomial(gaussian, factors) for factors in monomials)
    signs, images = zip(*moved, strict=True)
    return np.asarray(np.array(signs)[:, None] * points.values(images))


def cells_of(
    gaussian: Gaussian, m: Word, basis: Sequence[Factors], group: Moves, resources: Resources
) -> list[Cell]:
    """One for each character that has states. Their independent members add up to the basis."""
    size = len(basis)
    whole = [Cell(m, signs, range(size)) for signs in characters(group)]
    own_parts = dict.fromkeys(cell.own_part for cell in whole)
    if len(own_parts) == 1:
        return whole
    for attempt in range(ATTEMPTS):
        piece = gaussian.for_multidegree(m)
        coordinates = separating_points(piece, sum(m), size, size, resources, attempt)
        points = piece.points(coordinates, PRIME)
        fixing = (move for move in group if move.of_multidegree(m) == m)
        images = {move: moved_values(gaussian, move, basis, points) for move in fixing}
        members = {}
        for part in own_parts:
            terms = np.array([sign * images[move] for move, sign in part.signs])
            members[part] = tuple(independent_rows(points.modulus.sum(terms), PRIME))
        if sum(map(len, members.values())) == size:
            found = (cell._replace(members=members[cell.own_part]) for cell in whole)
            return [cell for cell in found if cell.members]
    raise ArithmeticError(f"no points were found that separate the singlets of multidegree {m}")
