"""The characters of a matrix, which are the Schur polynomials of its eigenvalues."""

from collections.abc import Iterable
from itertools import pairwise
from typing import SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr
from collective.models.table import vocabulary_of
from collective.notation.definitions import OwnLetters, with_letters
from collective.notation.parsing import parse_character
from collective.notation.reading import read_polynomial
from collective.support.arguments import integer, listed


def schur(
    diagram: Iterable[SupportsIndex],
    matrix: str = "X",
    *,
    d: SupportsIndex | None = None,
    letters: OwnLetters = None,
) -> Expr:
    """χ_R(M) = Σ_μ χ_R(μ)/z_μ·Π tr M^μ_i, summed over the cycle types μ.

    `diagram` lists the lengths of the rows of R, and `matrix` is any sum of words, with `d` and
    `letters` as in `parse`. It vanishes if R has more than N rows. A column of N boxes is det M.

    >>> import collective as cf
    >>> cf.schur([1, 1])
    tr(X)**2/2 - tr(X^2)/2
    >>> Z = cf.schur([2, 1], "(X + I Y)/sqrt(2)")
    >>> cf.inner_product(Z, Z).factor()
    N*(N - 1)*(N + 1)/8
    """
    rows = [integer(row, "the length of a row") for row in listed(diagram, "diagram", "[2, 1]")]
    if any(upper < lower for upper, lower in pairwise(rows)):
        raise ValueError(f"no row of a diagram is longer than the one before, but it is {rows}")
    if not isinstance(matrix, str):
        raise TypeError(f'matrix must be text such as "X + I Y", not {type(matrix).__name__}')
    vocabulary = with_letters(vocabulary_of(None, d), letters)
    character = parse_character(matrix, [row for row in rows if row], vocabulary)
    return to_expr(read_polynomial(character, d=vocabulary.d).polynomial)
