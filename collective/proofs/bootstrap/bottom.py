"""Proofs that a potential has a bottom: it is a constant plus a sum of squares, at every N."""

from fractions import Fraction
from typing import NamedTuple

from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.blocks import Region
from collective.proofs.bootstrap.certificate import Piece, proves
from collective.proofs.bootstrap.means import Ensemble, degree_of, squares, sum_of
from collective.proofs.bootstrap.search import Search
from collective.proofs.bootstrap.symmetry import symmetries_of
from collective.proofs.narrowing import shortened


class Bottom(NamedTuple):
    """potential ≥ least + stiffness·Σ_a τ(X_a²), for all values of the fields."""

    least: Fraction
    stiffness: Fraction
    symmetries: Symmetries  # over which the proof averages; they are no assumption
    piece: Piece


def _above_trap(fields: Ensemble, stiffness: Fraction) -> Ensemble:
    trap = squares(range(1, fields.d + 1), stiffness)
    return fields._replace(potential=sum_of((1, fields.potential), (-1, trap)))


def bottom_of(fields: Ensemble, stiffness: Fraction, radius: float) -> Bottom | None:
    """`radius` is a guess of the size of the fields. None if no proof is found."""
    ensemble = _above_trap(fields, stiffness)
    ensemble = ensemble._replace(symmetries=symmetries_of(ensemble, {}))
    level = 2 * -(-degree_of(ensemble.potential) // 2)
    found = Search(ensemble, ensemble.potential, level, Region(), radius).least()
    return found and Bottom(shortened(found.least), stiffness, ensemble.symmetries, found.piece)


def is_bottom(fields: Ensemble, bottom: Bottom) -> bool:
    ensemble = _above_trap(fields, bottom.stiffness)._replace(symmetries=bottom.symmetries)
    return proves(ensemble, ensemble.potential, bottom.least, [bottom.piece])
