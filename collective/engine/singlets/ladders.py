"""Normal-ordered ladder operators as fields, and the circular modes of the first two letters.

Such a field holds only A and A†, and only the A are contracted with a state.
"""

from functools import partial

import sympy

from collective.algebra.factors import Factors
from collective.algebra.fields import total_degree
from collective.algebra.letters import Letter, Role, in_role
from collective.algebra.polynomial import Polynomial, combine
from collective.algebra.spelling import Image
from collective.algebra.words import Word
from collective.engine.charges import FROM_CIRCULAR, TO_CIRCULAR
from collective.engine.singlets.wick import Gaussian
from collective.support.limits import require_at_most

MAX_CIRCULAR_DEGREE = 8  # the work grows as 4 to this power
_ROOT = sympy.sqrt(2) / 2


def ladder_step(gaussian: Gaussian, factors: Factors) -> tuple[Word, Word] | None:
    """The quanta that a product gives, and those that it takes; None for plain fields."""
    letters = [letter for label in factors for letter in gaussian.spelling.letters(label)]
    given, taken = (
        tuple(letters.count(in_role(letter, role)) for letter in gaussian.letters)
        for role in (Role.RAISING, Role.LOWERING)
    )
    return (given, taken) if any(given + taken) else None


def _is_in_plane(letter: Letter) -> bool:
    return letter.number <= 2 and not letter.is_odd


def exchanged(letter: Letter) -> Letter:
    """The first two change places."""
    return letter._replace(number=3 - letter.number) if _is_in_plane(letter) else letter


def _mixed(change: sympy.Matrix, letter: Letter) -> Image:
    """Z and Z̄ take the places of X and Y. An A changes as the conjugate of its A†."""
    if not _is_in_plane(letter):
        return [(letter, 1)]
    row = (change.C if letter.role == Role.LOWERING else change).row(letter.number - 1)
    return [(letter._replace(number=n + 1), weight) for n, weight in enumerate(row)]


_turned = partial(_mixed, FROM_CIRCULAR)


def state_in_circular(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    return gaussian.spelling.substituted(polynomial, _turned)


def completed_state(gaussian: Gaussian, polynomial: Polynomial, is_circular: bool) -> Polynomial:
    """In the letters that users know."""
    if is_circular:
        polynomial = gaussian.spelling.substituted(polynomial, partial(_mixed, TO_CIRCULAR))
    return gaussian.laplacian.complete(gaussian.in_own_units(polynomial, -1), gaussian.N)


def _in_ladders(letter: Letter) -> Image:
    """Z raises its own mode, and lowers that of Z̄."""
    raising, lowering = in_role(letter, Role.RAISING), in_role(exchanged(letter), Role.LOWERING)
    return [(raising, _ROOT), (lowering, _ROOT)]


def operator_in_circular(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    """In the ladder operators of the circular modes."""
    substituted = gaussian.spelling.substituted
    degree = max(map(total_degree, polynomial), default=0)
    work = "an operator in a sector of angular momentum"
    require_at_most(degree, MAX_CIRCULAR_DEGREE, work, "letters")
    ordered = {f: c for f, c in polynomial.items() if ladder_step(gaussian, f)}
    fields = {f: c for f, c in polynomial.items() if f not in ordered}
    plain = gaussian.laplacian.uncomplete(fields, gaussian.N)
    from_plain = substituted(substituted(plain, _turned), _in_ladders)
    return combine((1, from_plain), (1, substituted(ordered, _turned)))
