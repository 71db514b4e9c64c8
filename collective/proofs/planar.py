"""Bounds at N = ∞: what the saddle suggests, the bottom, and the climb."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from collective.algebra.letters import alphabet
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, words_up_to
from collective.engine.bootstrap import Bootstrap
from collective.engine.saddle.solver import DISTANT_WELL, UNSTABLE, Leading
from collective.models.table import able
from collective.proofs.bootstrap.bottom import Bottom, bottom_of
from collective.proofs.bootstrap.means import numbered
from collective.proofs.bootstrap.search import Guess
from collective.proofs.bootstrap.symmetry import Coefficients, symmetries_of
from collective.proofs.statement import Statement
from collective.saddle.integral import MatrixIntegral
from collective.saddle.large_n import LargeN
from collective.saddle.limits import mean_of
from collective.support.accuracy import Estimate
from collective.support.doubts import keeping_doubts

_STIFFNESS = Fraction(1, 1000)  # of the Gaussian that lies below a convergent action


class Advice(NamedTuple):
    statement: Statement  # with the symmetries that the saddle keeps
    estimate: Estimate | None = None
    guess: Guess = Guess()


def _short_means(saddle: LargeN | MatrixIntegral, radius: float) -> Coefficients:
    """Σ conjugate(τ(w))·τ(w) over the short words, in the units of the saddle."""
    projection, d = able(saddle._system.model, Bootstrap).projection, saddle.d
    length = 4 if d <= 4 else 3 if d <= 12 else 2
    found: dict[tuple[Word, ...], tuple[float, float]] = {}
    for multidegree in words_up_to(length, (length,) * d)[1:]:
        for loop in projection.loops(multidegree, alphabet(d)):
            turns = {loop[n:] + loop[:n] for n in range(len(loop))}
            turns |= {word[::-1] for word in turns if projection.transposed}
            mean = _mean(saddle, {(loop,): 1}) * len(turns) / radius ** len(loop)
            found[numbered(loop),] = mean.real, -mean.imag
    return found


def _mean(saddle: LargeN | MatrixIntegral, operator: Polynomial) -> complex:
    return saddle._solver.mean(saddle._stages[-1], Leading(operator, []))[0]


def advice_for(
    statement: Statement, solved: Callable[[], LargeN | MatrixIntegral], symmetries: bool
) -> Advice:
    """Without a saddle, no symmetry is assumed."""
    with suppress(ValueError), keeping_doubts():
        saddle, d = solved(), statement.d
        size = _mean(saddle, {(statement.model.square(d, axis),): 1 for axis in range(d)})
        radius = math.sqrt(size.real)
        if statement.operator is not None:
            estimate = mean_of(
                saddle._solver, saddle._stages, Leading(statement.operator, []), False
            )[0]
        elif isinstance(saddle, LargeN):
            estimate = saddle.estimate
        if symmetries and not {UNSTABLE.text, DISTANT_WELL.text} & {*saddle.doubts}:
            kept = symmetries_of(statement.measure, _short_means(saddle, radius / math.sqrt(d)))
            statement = statement._replace(symmetries=kept)
        estimate = Estimate(estimate.value, estimate.error if saddle.error < math.inf else math.inf)
        return Advice(statement, estimate, Guess(radius, estimate.value))
    return Advice(statement)


def planar_bottom(statement: Statement, guess: Guess) -> Bottom | None:
    """An integral converges if its action lies above a Gaussian one."""
    scale = Fraction(f"{guess.radius:.1g}") if guess.radius > 0 else 1
    stiffness = _STIFFNESS / scale**2 if statement.is_integral else Fraction(0)
    return bottom_of(statement.fields, stiffness, guess.radius)
