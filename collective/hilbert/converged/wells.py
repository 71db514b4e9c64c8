"""The wells of a problem at finite N, and the level at which a basis holds each."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from collective.algebra.polynomial import Polynomial, combine
from collective.engine.classical.arrangements import ClassicalPart
from collective.engine.classical.energies import in_words, with_range
from collective.engine.classical.landscape import Energy
from collective.engine.classical.wells import Survey, Well, survey
from collective.engine.contractions import GaussianStates
from collective.hilbert.converged.problem import SpectrumProblem
from collective.linalg.arrays import Floats
from collective.models.table import able
from collective.support.limits import TooLargeError

_NEAR_QUANTA = 4


class Wells(NamedTuple):
    found: Survey
    least_level: int  # for the terms that the search leaves out

    def level_needed(self, ground: float, highest: float, frequencies: Floats) -> float:
        """Where a basis holds every well that may have an energy up to `highest`.

        What stays at home keeps its zero-point energy, which grows at most as its share cubed.
        """
        zero_point = max(0, np.nan_to_num(ground - self.found.at_home, posinf=0))
        floors = ((w, w.energy + (1 - w.share) ** 3 * zero_point) for w in self.found.wells)
        levels = (_level_of(well, frequencies) for well, floor in floors if floor < highest)
        return max([self.least_level, *levels])


def _level_of(well: Well, frequencies: Floats) -> float:
    """A coherent state has ω·x²/2 + p²/2ω quanta, give or take their root.

    A narrow well needs more, unless it lies so near that the lowest states feel it.
    """
    quanta = float(well.squares @ np.r_[frequencies, 1 / frequencies][: len(well.squares)] / 2)
    narrowness = well.frequency / frequencies.min() * (quanta > _NEAR_QUANTA)
    return float(quanta + 2 * math.sqrt(quanta) + narrowness)


def _energy(problem: SpectrumProblem, part: ClassicalPart) -> Energy:
    system = problem.system
    model, d, length = system.model, system.d, float(min(system.trap)) ** -0.5
    bosonic = combine((1, part.polynomial), (1, system.trap_potential))
    terms = dict(in_words(bosonic, lambda label: model.axes_of(label, d)))
    forces = with_range([*problem.external, *problem.pairs], d, length)
    if has_momenta := system.has_momenta:
        for word in ((a, a) for a in range(d, 2 * d)):
            terms[word,] = terms.get((word,), 0) + 1 / 2
    has_no_spin = has_momenta and problem.sector.angular_momentum is not None
    letters = d * (1 + has_momenta)
    return Energy(terms, letters, length, forces, part.vacuum, has_momenta, has_no_spin)


def _searched(problem: SpectrumProblem, symbol: Polynomial) -> Wells:
    system = problem.system
    whole = combine((1, system.polynomial), (1, symbol))
    try:
        part = system.model.classical_part(whole, system.size, system.d)
        energy = _energy(problem, part) if system.d else Energy({}, 0)
    except TooLargeError:
        return Wells(Survey(True, [], 0, is_finished=False), 0)
    arrangements = partial(system.model.arrangements, system.size)
    return Wells(survey(energy, arrangements, needs_bottom=True), part.least_level)


def wells_of(problem: SpectrumProblem) -> Wells:
    """A potential that falls without bound is refused.

    The Weyl symbol of an operator may fall along a valley where the operator does not. So it is
    refused only if its mean in coherent states, exp(Δ/4) of that symbol, falls too.
    """
    system = problem.system
    wells = _searched(problem, system.symbol)
    if wells.found.has_bottom:
        return wells
    if system.has_momenta:
        laplacian = able(system.model, GaussianStates).laplacian()
        bosonic = system.model.classical_part(system.symbol, system.size, system.d).polynomial
        in_coherent_states = laplacian.uncomplete(bosonic, system.size)
        smeared = combine((1, system.symbol), (-1, bosonic), (1, in_coherent_states))
        if _searched(problem, smeared).found.has_bottom:
            return wells._replace(found=wells.found._replace(is_finished=False))
    raise ValueError("the potential has no ground state: it falls without bound")
