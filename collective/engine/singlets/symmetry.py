"""Reversing all fields and exchanging the first two letters, and the states of definite signs."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial, combine
from collective.algebra.words import Word
from collective.engine.rings.points import ATTEMPTS, Points, separating_points
from collective.engine.rings.standard import PRIME
from collective.engine.singlets.wick import Gaussian
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues
from collective.support.resources import Resources

Members = range | tuple[int, ...]  # places in a basis


class Move(NamedTuple):
    reverses: bool
    exchanges: bool

    def of_multidegree(self, m: Word) -> Word:
        return (m[1], m[0], *m[2:]) if self.exchanges else m

    def of_monomial(self, gaussian: Gaussian, factors: Factors) -> Factors:
        spelling, distance = gaussian.copies.spelling, gaussian.copies.distance
        steps = {1: 1, 2: -1} if self.exchanges else {}
        words = ([n + steps.get(n % distance, 0) for n in spelling.letters(f)] for f in factors)
        return tuple(sorted(spelling.label(w[::-1] if self.reverses else w) for w in words))

    def of_polynomial(self, gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
        return {self.of_monomial(gaussian, f): c for f, c in polynomial.items()}


IDENTITY = Move(False, False)
Group = tuple[Move, ...]  # the identity first
Character = tuple[tuple[Move, int], ...]  # moves, each with its sign
NO_SIGNS: Character = ((IDENTITY, 1),)


def characters(group: Group) -> list[Character]:
    found = (
        tuple((move, r**move.reverses * e**move.exchanges) for move in group)
        for r, e in itertools.product((1, -1), repeat=2)
    )
    return list(dict.fromkeys(found))


def group_of(gaussian: Gaussian, operators: Sequence[Polynomial], may_exchange: bool) -> Group:
    """The moves that leave each operator as it is."""
    choices = ((False, True)[: 1 + can] for can in (gaussian.has_reversal, may_exchange))
    moves = itertools.starmap(Move, itertools.product(*choices))
    return tuple(
        move
        for move in moves
        if not any(combine((1, op), (-1, move.of_polynomial(gaussian, op))) for op in operators)
    )


def averaged(gaussian: Gaussian, operator: Polynomial, group: Group) -> Polynomial:
    share = Fraction(1, len(group))
    return combine(*((share, move.of_polynomial(gaussian, operator)) for move in group))


class Cell(NamedTuple):
    """The states Σ sign·move(u), for some members u of the basis of one multidegree."""

    multidegree: Word
    signs: Character
    members: Members

    def part_in(self, m: Word) -> tuple[int, "Cell"]:
        """The terms that have the multidegree m, with a sign taken out."""
        own = [pair for pair in self.signs if pair[0].of_multidegree(self.multidegree) == m]
        first = own[0][1]
        return first, self._replace(signs=tuple((move, first * sign) for move, sign in own))

    @property
    def own_part(self) -> "Cell":
        return self.part_in(self.multidegree)[1]

    @property
    def target(self) -> Word:
        """The multidegree of its first term."""
        return self.signs[0][0].of_multidegree(self.multidegree)

    def values(self, gaussian: Gaussian, basis: Sequence[Factors], points: Points) -> Residues:
        terms = (
            sign * points.values([move.of_monomial(gaussian, basis[n]) for n in self.members])
            for move, sign in self.signs
        )
        return points.modulus.sum(np.array([*terms]))


def cells_of(
    gaussian: Gaussian, m: Word, basis: Sequence[Factors], group: Group, resources: Resources
) -> list[Cell]:
    """One for each character that has states. Their independent members add up to the basis."""
    size = len(basis)
    whole = [Cell(m, signs, range(size)) for signs in characters(group)]
    own_parts = dict.fromkeys(cell.own_part for cell in whole)
    if len(own_parts) == 1:
        return whole
    for attempt in range(ATTEMPTS):
        chosen = separating_points(gaussian, sum(m), size, size, resources, attempt)
        points = Points(gaussian, chosen, PRIME)
        members = {
            part: tuple(independent_rows(part.values(gaussian, basis, points), PRIME))
            for part in own_parts
        }
        if sum(map(len, members.values())) == size:
            found = (cell._replace(members=members[cell.own_part]) for cell in whole)
            return [cell for cell in found if cell.members]
    raise ArithmeticError(f"no points were found that separate the singlets of multidegree {m}")
