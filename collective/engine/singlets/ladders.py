"""Normal-ordered ladder operators as fields, and the circular modes of the first two letters.

Such a field has a dormant letter for each A† and a copy for each A, so that only the A are
contracted with a state. Letters are numbered from 1.
"""

import sympy

from collective.algebra.factors import Factors
from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial, collect, combine, times
from collective.algebra.signs import fermions_in
from collective.algebra.substitution import Image
from collective.algebra.words import Word
from collective.engine.singlets.wick import Gaussian
from collective.support.limits import require_at_most

MAX_CIRCULAR_DEGREE = 8  # the work grows as 4 to this power
_LOWERING, _RAISING = 1, 3  # in distances between a letter and its copy
_ROOT = sympy.sqrt(2) / 2


def ladder_step(gaussian: Gaussian, factors: Factors) -> tuple[Word, Word] | None:
    """The quanta that a product gives, and those that it takes; None for plain fields."""
    copies = gaussian.copies
    letters = [n for label in factors for n in copies.spelling.letters(label)]
    given, taken = (
        tuple(letters.count(letter + role * copies.distance) for letter in gaussian.letters)
        for role in (_RAISING, _LOWERING)
    )
    return (given, taken) if any(given + taken) else None


def transposed(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    """The adjoint, but with the coefficients as they are."""
    copies, both = gaussian.copies, _RAISING + _LOWERING

    def exchanged(letter: int) -> int:
        role = copies.role(letter)
        return letter + (both - 2 * role) * copies.distance if role else letter

    found: Polynomial = {}
    for factors, c in polynomial.items():
        words = ([*map(exchanged, copies.spelling.letters(f))][::-1] for f in factors[::-1])
        sign, mirrored = copies.spelling.product(words)
        found[mirrored] = times(sign, c)
    return found


def with_unit_fermions(gaussian: Gaussian, polynomial: Polynomial, power: int) -> Polynomial:
    """A fermionic letter is ψ†/√2 here, and ψ† for users; `power` 1 leads from them to here."""
    if not gaussian.fermions:
        return polynomial
    counts = {factors: sum(map(fermions_in, factors)) for factors in polynomial}
    return collect((f, times(c, _ROOT ** (-power * counts[f]))) for f, c in polynomial.items())


def _turned(letter: int, axis: int, sign: int) -> Image:
    """X = (Z + Z̄)/√2 and Y = ∓i(Z − Z̄)/√2, where Z and Z̄ take the places of X and Y."""
    first = letter - axis + 1
    weights = {1: (_ROOT, _ROOT), 2: (-sign * sympy.I * _ROOT, sign * sympy.I * _ROOT)}
    return [*zip((first, first + 1), weights[axis], strict=True)] if axis <= 2 else [(letter, 1)]


def state_in_circular(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    return gaussian.copies.spelling.substituted(polynomial, lambda n: _turned(n, n, 1))


def state_from_circular(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    """Z = (X + iY)/√2, which has the angular momentum 1."""

    def image(letter: int) -> Image:
        sign = 1 if letter == 1 else -1
        return [(1, _ROOT), (2, sign * sympy.I * _ROOT)] if letter <= 2 else [(letter, 1)]

    return gaussian.copies.spelling.substituted(polynomial, image)


def operator_in_circular(gaussian: Gaussian, polynomial: Polynomial) -> Polynomial:
    """In the ladder operators of the circular modes."""
    spelling, distance = gaussian.copies.spelling, gaussian.copies.distance
    degree = max(map(total_degree, polynomial), default=0)
    require_at_most(
        degree, MAX_CIRCULAR_DEGREE, "an operator in a sector of angular momentum", "letters"
    )

    def turned(letter: int) -> Image:
        role, axis = gaussian.copies.role(letter), gaussian.copies.original(letter)
        return _turned(letter, axis, -1 if role == _LOWERING else 1)

    def ladders(letter: int) -> Image:
        """Z raises its own mode, and lowers that of Z̄."""
        opposite = 3 - letter if letter <= 2 else letter
        return [(letter + _RAISING * distance, _ROOT), (opposite + _LOWERING * distance, _ROOT)]

    ordered = {f: c for f, c in polynomial.items() if ladder_step(gaussian, f)}
    plain = gaussian.laplacian.uncomplete(
        {f: c for f, c in polynomial.items() if f not in ordered}, gaussian.N
    )
    from_plain = spelling.substituted(spelling.substituted(plain, turned), ladders)
    return combine((1, from_plain), (1, spelling.substituted(ordered, turned)))
