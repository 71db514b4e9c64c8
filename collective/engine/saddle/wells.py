"""The shared search for wells, as the solvers at N = ∞ call it."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from collective.algebra.words import Word
from collective.engine.classical.arrangements import Classical
from collective.engine.classical.energies import in_words, with_range
from collective.engine.classical.landscape import Energy, TraceTerms
from collective.engine.classical.wells import UNFINISHED, Survey, survey
from collective.engine.saddle.polynomials import Evaluator
from collective.engine.saddle.solver import UNBOUNDED, Leading
from collective.support.doubts import Doubt

_VANISHING = 1e-7  # a smaller mean, beside its typical size, is zero by a symmetry


def classical_energy(potential: Leading, d: int, model: Classical) -> Energy:
    terms = in_words(potential.polynomial, lambda label: model.axes_of(label, d))
    return Energy(terms, d, forces=with_range(potential.forces, d, length=1))


def whole_survey(energy: Energy, model: Classical) -> Survey:
    """Of the wells that take a finite share of the system."""
    return survey(energy, partial(model.arrangements, None))


def survey_doubts(found: Survey) -> list[Doubt]:
    return [UNBOUNDED] * (not found.has_bottom) + [UNFINISHED] * (not found.is_finished)


def linearised(terms: TraceTerms, mean: Callable[[Word], complex]) -> TraceTerms:
    """u = Σ (∂U/∂τ(w))·τ(w), which a part feels that is too small to move the means."""

    def significant(word: Word) -> complex:
        typical = np.prod([abs(mean((a, a))) ** 0.5 for a in word])
        return value if abs(value := mean(word)) > _VANISHING * typical else 0

    products = Evaluator({factors: c for factors, c in terms.items() if len(factors) > 1})
    couplings = products.gradient(np.array([*map(significant, products.labels)], dtype=complex))
    found: dict[tuple[Word, ...], complex] = defaultdict(int)
    found.update((factors, c) for factors, c in terms.items() if len(factors) == 1)
    for word, coupling in zip(products.labels, couplings, strict=True):
        found[word,] += coupling
    return {factors: c for factors, c in found.items() if c}
