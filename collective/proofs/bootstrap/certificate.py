"""The certificate of a bound, and its check, which knows neither the solver nor the faces.

It is an identity among the means: objective = constant + Σ tr(gram·block). Each gram is positive
definite and each block is positive, so the objective is at least the constant.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import flint

from collective.linalg.definite import is_positive_definite
from collective.linalg.fields import as_fraction
from collective.proofs.bootstrap.blocks import Overlaps, PositiveBlock, Region, Triangle
from collective.proofs.bootstrap.forms import MeanPolynomial, add_to
from collective.proofs.bootstrap.means import Means, Measure, TraceTerms
from collective.proofs.bootstrap.symmetry import has_its_symmetries
from collective.support.work import spend


class Square(NamedTuple):
    block: PositiveBlock
    gram: flint.fmpq_mat


class RegionProof(NamedTuple):
    level: int  # up to which the equations of the means are used
    region: Region
    squares: Sequence[Square]


def remainder(
    objective: MeanPolynomial, parts: Iterable[tuple[Triangle, flint.fmpq_mat]]
) -> MeanPolynomial:
    """objective − Σ tr(gram·block)."""
    total = dict(objective)
    for entries, gram in parts:
        spend(600 * sum(map(len, entries.values())))
        for (i, j), form in entries.items():
            add_to(total, form, -gram[i, j] * (1 if i == j else 2))
    return total


def proved_constant(
    overlaps: Overlaps, objective: MeanPolynomial, squares: Sequence[Square]
) -> Fraction | None:
    """Below which the objective cannot lie in their region; None if the squares prove nothing."""
    for block, gram in squares:
        if gram.nrows() != len(block.vectors) or not is_positive_definite(gram):
            return None
    left = remainder(objective, ((overlaps.entries(block), gram) for block, gram in squares))
    return None if left.keys() - {()} else as_fraction(flint.fmpq(left.get((), 0)))


def proves(
    measure: Measure, objective: TraceTerms, least: Fraction, pieces: Sequence[RegionProof]
) -> bool:
    """That the objective is at least so much. The regions of the pieces must cover every radius."""
    starts, ends = [p.region.low for p in pieces], [p.region.high for p in pieces]
    if [*starts, None] != [0, *ends] or min(starts) < 0 or not has_its_symmetries(measure):
        return False
    for level, region, squares in pieces:
        means = Means(measure, level, region.needs_radius)
        constant = proved_constant(Overlaps(means, region), means.of_traces(objective), squares)
        if constant is None or constant < least:
            return False
    return True
