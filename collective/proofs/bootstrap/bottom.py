"""Proofs that a potential has a bottom: it is a constant plus a sum of squares, at every N."""

from fractions import Fraction
from typing import NamedTuple

from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.blocks import Region
from collective.proofs.bootstrap.certificate import RegionProof, proves
from collective.proofs.bootstrap.means import Measure, degree_of, squares, sum_of
from collective.proofs.bootstrap.search import LevelSearch
from collective.proofs.bootstrap.symmetry import symmetries_of
from collective.proofs.narrowing import shortened
from collective.support.limits import TooLargeError


class Bottom(NamedTuple):
    """potential ≥ least + stiffness·Σ_a τ(X_a²), for all values of the fields."""

    least: Fraction
    stiffness: Fraction
    symmetries: Symmetries  # over which the proof averages; they are no assumption
    piece: RegionProof


def _above_trap(fields: Measure, stiffness: Fraction) -> Measure:
    trap = squares(range(1, fields.d + 1), stiffness)
    return fields._replace(potential=sum_of((1, fields.potential), (-1, trap)))


def bottom_of(fields: Measure, stiffness: Fraction, radius: float) -> Bottom | None:
    """`radius` is a guess of the size of the fields. None if no proof is found."""
    measure = _above_trap(fields, stiffness)
    measure = measure._replace(symmetries=symmetries_of(measure, {}))
    level = 2 * -(-degree_of(measure.potential) // 2)
    try:
        found = LevelSearch(measure, measure.potential, level, Region(), radius).least()
    except TooLargeError:
        return None
    return found and Bottom(shortened(found.least), stiffness, measure.symmetries, found.piece)


def is_bottom(fields: Measure, bottom: Bottom) -> bool:
    measure = _above_trap(fields, bottom.stiffness)._replace(symmetries=bottom.symmetries)
    return proves(measure, measure.potential, bottom.least, [bottom.piece])
