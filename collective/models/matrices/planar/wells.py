"""The wells of matrices at N = ∞: where Gaussians start, and whether a saddle leaves one empty."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from collective.algebra.letters import boson
from collective.algebra.loops import Loop, closed
from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.calculus.descent import Minimum
from collective.engine.classical.arrangements import Arrangement, Classical
from collective.engine.classical.landscape import Energy, Landscape, TraceTerms
from collective.engine.classical.wells import UNFINISHED, Survey, Well, survey
from collective.engine.saddle.gaussian import Gaussians, IntegralGaussians
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import DISTANT_WELL, Leading
from collective.engine.saddle.wells import classical_energy, linearised, survey_doubts, whole_survey
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.moments import gaussians_for
from collective.support.doubts import Doubt

Mean = Callable[[Word], complex]

_EDGE = 2.5  # widths from the mean; a semicircle ends at 2
_LEAVING_BLOCKS = (1, 2, 3)
_MAX_WEIGHED = 12  # wells, whose zero-point energy is found


def zero_point_energy(well: Well, terms: TraceTerms) -> float:
    """Σ ω/2 over N², in the harmonic approximation.

    The element (i, j) of the small matrices stands for weight_i·weight_j·N² elements.
    """
    letters, rows, _ = well.matrices.shape
    felt = Energy(linearised(terms, well.trace), letters)
    landscape = Landscape(felt, Arrangement(max(2, rows), np.ones((1, rows))))
    size, first = landscape.coordinates.size, np.zeros(1, dtype=int)
    point = landscape.coordinates.points(well.matrices[:, None], first)
    step = 1e-6 * np.linalg.norm(point)
    moves, choices = step * np.eye(size), np.repeat(first, size)
    up, down = (landscape.slopes(point + side * moves, choices).gradients for side in (1, -1))
    squares, modes = np.linalg.eigh((up - down) / (2 * step))
    shares = np.tile(np.outer(well.weights, well.weights).ravel(), letters)
    return float(shares @ modes**2 @ np.sqrt(np.maximum(0, squares)) / 2)


class PlanarWells:
    _kind = Gaussians

    def __init__(
        self, potential: Leading, d: int, model: Classical, projection: Projection
    ) -> None:
        self.d, self.projection, self._model = d, projection, model
        self._potential, self._energy = potential, classical_energy(potential, d, model)

    @cached_property
    def survey(self) -> Survey:
        return whole_survey(self._energy, self._model)

    @cached_property
    def gaussians(self) -> Gaussians:
        terms = in_floats(self._potential.polynomial)
        return gaussians_for(terms, self.d, self.projection, self._kind)

    @cached_property
    def minima(self) -> list[Minimum]:
        """Among the Gaussians, the lowest first."""
        return self.gaussians.minima(self.survey.wells)

    def _has_lower_well(self, energy: float, mean: Mean) -> bool:
        """One that takes a finite share of the eigenvalues.

        The saddle's own well, and its images, lie no further out than the saddle does, and their
        floor lies no deeper than a few times its kinetic energy.
        """
        terms, potential = self._energy.terms, Evaluator(self._energy.terms)
        kinetic = energy - potential.value(np.array([*map(mean, potential.labels)]))[0].real
        size = sum(mean((a, a)).real for a in range(self.d))
        others = {
            f"{well.energy:.6g} {well.squares.sum():.4g}": well
            for well in self.survey.wells
            if well.energy < energy
            and (well.squares.sum() > 4 * size or well.energy < energy - 4 * kinetic)
        }
        return any(
            number >= _MAX_WEIGHED
            or not well.is_settled
            or well.energy + zero_point_energy(well, terms) < energy
            for number, well in enumerate(others.values())
        )

    def _felt_by_a_block(self, mean: Mean) -> TraceTerms:
        """In SU(N) all other eigenvalues move back, against the mean force."""
        felt = dict(linearised(self._energy.terms, mean))
        for (word,), c in [*felt.items()] if self.projection.trace else ():
            for place, a in enumerate(word):
                felt[(a,),] = felt.get(((a,),), 0) - c * mean(word[place + 1 :] + word[:place])
        return felt

    def _allowance(self, variances: Floats, distance: float) -> float:
        """How far above the mean potential a well may lie that takes eigenvalues: 3·kinetic."""
        return 3 * float((1 / variances).sum() / 8)

    def _leaks(self, mean: Mean) -> list[Doubt]:
        """Whether a few eigenvalues would be better off far from the others.

        One leaves from the Fermi level; a block must lie below all single ones.
        """
        felt = self._felt_by_a_block(mean)
        means = np.array([mean((a,)).real for a in range(self.d)])
        variances = np.array([mean((a, a)).real for a in range(self.d)]) - means**2
        level = sum(c * mean(word) for (word,), c in felt.items()).real

        def blocks(letters: int) -> list[Arrangement]:
            sizes = _LEAVING_BLOCKS if letters > 1 else (1,)
            return [Arrangement(size, np.full((1, size), 1 / size)) for size in sizes]

        def distance(well: Well) -> float:
            """From the means, in widths."""
            eigenvalues = np.linalg.eigvalsh(well.matrices)
            return float(((eigenvalues.T - means) ** 2 / variances).max() ** 0.5)

        found = survey(Energy(felt, self.d), blocks, home=means, places=[0 * means])
        singles = [well.energy for well in found.wells if len(well.weights) == 1]
        lowest = min([found.at_home, *singles]) - self._allowance(variances, _EDGE) / 300

        def would_fill(well: Well) -> bool:
            if (widths := distance(well)) <= _EDGE:
                return False
            is_single = len(well.weights) == 1
            return well.energy < (
                level + self._allowance(variances, widths) if is_single else lowest
            )

        is_empty = not found.has_bottom or any(map(would_fill, found.wells))
        return [DISTANT_WELL] if is_empty else [UNFINISHED] * (not found.is_finished)

    def doubts(self, energy: float, moment: Callable[[Loop], complex]) -> list[Doubt]:
        """Of a saddle with these means of loops."""

        @cache
        def mean(word: Word) -> complex:
            return moment(closed("".join(boson(a + 1) for a in word)))

        if doubts := survey_doubts(self.survey):
            return doubts
        with np.errstate(all="ignore"):
            return [DISTANT_WELL] if self._has_lower_well(energy, mean) else self._leaks(mean)


class IntegralWells(PlanarWells):
    _kind = IntegralGaussians

    def _has_lower_well(self, energy: float, mean: Mean) -> bool:
        """Such a well has a Gaussian minimum of its own, which is followed."""
        return False

    def _allowance(self, variances: Floats, distance: float) -> float:
        """At most this much is gained by escaping the repulsion of the other eigenvalues."""
        return self.d * (1 + 2 * float(np.log(distance)))
