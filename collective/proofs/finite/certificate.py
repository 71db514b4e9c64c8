"""The certificates of both bounds at finite N, and their checks in ball arithmetic.

The upper bound is the mean energy of a trial state. For the lower one, a `Bottom` shows that
H = H₀ + W, with free oscillators H₀ and a positive W. No level of H₀ + t·W falls as t rises to 1.
Let at most n levels lie below ρ. If (H − ρ)(H − μ) is negative on m trial states, then m levels lie
between μ and ρ, and so at most n − m lie below μ. That is Lehmann's step, and for n = 1 Temple's.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import flint

from collective.algebra.polynomial import Polynomial, collect, combine
from collective.linalg.arrays import Floats
from collective.linalg.balls import Ball, working_bits
from collective.linalg.definite import is_proved_positive
from collective.linalg.fields import as_fmpq
from collective.proofs.bootstrap.bottom import Bottom, is_bottom
from collective.proofs.finite.space import (
    BITS,
    GroundSector,
    TrialSpace,
    holds_ground_state,
    problem_of,
)
from collective.proofs.statement import Statement


class TrialStates(NamedTuple):
    level: int
    vectors: Floats  # [state, trial state]; each float stands for its exact value


class Rayleigh(NamedTuple):
    sector: GroundSector
    frequency: Fraction  # of the basis
    trial: TrialStates


class LehmannStep(NamedTuple):
    coupling: Fraction  # t
    floor: Fraction  # μ
    trial: TrialStates


class Lehmann(NamedTuple):
    sector: GroundSector
    frequency: Fraction
    bottom: Bottom
    free_frequency: Fraction  # of H₀
    free_level: int  # whose energy is the first ρ
    steps: Sequence[LehmannStep]


class Floor(NamedTuple):
    """At most so many levels lie below it."""

    energy: Fraction
    below: int


def states_below(statement: Statement, sector: GroundSector, level: int) -> int:
    return problem_of(statement, sector).space(level).basis.size_up_to(level - 1)


def free_floor(statement: Statement, proof: Lehmann) -> Floor:
    zero_point = statement.model.ground_energy(statement.N, statement.d)
    quanta = Fraction(zero_point.p, zero_point.q) + proof.free_level
    below = states_below(statement, proof.sector, proof.free_level)
    return Floor(proof.bottom.least + proof.free_frequency * quanta, below)


def excess(statement: Statement, proof: Lehmann) -> Polynomial:
    """W."""
    squares = (statement.model.square(statement.d, axis) for axis in range(statement.d))
    free = [((), proof.bottom.least), *(((x,), proof.free_frequency**2 / 2) for x in squares)]
    return combine((1, statement.potential), (-1, collect(free)))


def mean_energy(space: TrialSpace, vector: Floats) -> Ball:
    bra = (ket := space.padded(vector)).transpose()
    return (bra * space.hamiltonian.times(vector))[0, 0] / (bra * ket)[0, 0]


def are_between(
    states: flint.arb_mat, images: flint.arb_mat, low: Fraction, high: Fraction
) -> bool:
    """Whether (high − H)(H − low) is positive on the states, of which H gives these images."""
    left, right = (
        states * flint.arb(as_fmpq(high)) - images,
        images - states * flint.arb(as_fmpq(low)),
    )
    return low < high and is_proved_positive(left.transpose() * right)


def proves_upper(statement: Statement, most: Fraction, proof: Rayleigh) -> bool:
    with working_bits(BITS):
        space = TrialSpace(statement, proof.sector, proof.frequency, proof.trial.level)
        return bool(mean_energy(space, proof.trial.vectors) <= flint.arb(as_fmpq(most)))


def proves_lower(statement: Statement, least: Fraction, proof: Lehmann) -> bool:
    assert statement.N is not None
    is_trapped = (
        proof.free_frequency >= 0
        and proof.bottom.stiffness == statement.N * proof.free_frequency**2 / 2
    )
    couplings = [Fraction(0), *(step.coupling for step in proof.steps), Fraction(1)]
    if not (is_trapped and couplings == sorted(couplings)):
        return False
    if not (
        holds_ground_state(statement, proof.sector) and is_bottom(statement.fields, proof.bottom)
    ):
        return False
    floor, below = free_floor(statement, proof)
    space_at = cache(lambda level: TrialSpace(statement, proof.sector, proof.frequency, level))
    excess_at = cache(lambda level: space_at(level).operator(excess(statement, proof)))
    left = Fraction(below)
    with working_bits(BITS):
        for coupling, new_floor, (level, vectors) in proof.steps:
            space = space_at(level)
            states, images = space.padded(vectors), space.hamiltonian.times(vectors)
            if coupling < 1:
                images -= excess_at(level).times(vectors) * flint.arb(as_fmpq(1 - coupling))
            if not are_between(states, images, new_floor, floor):
                return False
            floor, left = new_floor, left - Fraction(vectors.shape[1], space.copies)
    return left <= 0 and least <= floor
