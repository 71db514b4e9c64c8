"""The Hagedorn temperature, at which the sum of exp(−βΔ) over the adjoint levels diverges.

Each level is given the length of the words that it holds most of, with as many levels as words for
each length. With z_n for the sum over those of length n, and 1/Σ z_n xⁿ = Σ c_n xⁿ, the temperature
is the root of c_0 + … + c_n. Free matrices need only c_1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats, Integers
from collective.models.matrices.planar.open_words import WordHamiltonian
from collective.support.accuracy import Estimate
from collective.support.parallel import blas_threads_for


class Spectrum(NamedTuple):
    copies: int
    hamiltonian: WordHamiltonian


class _WordLevels(NamedTuple):
    gaps: Floats
    lengths: Integers
    copies: Integers


def _levels(spectra: Sequence[Spectrum], letters: int) -> _WordLevels:
    from scipy.optimize import linear_sum_assignment

    parts = []
    for copies, hamiltonian in spectra:
        with blas_threads_for(len(corner := hamiltonian.corner(letters))):
            gaps, states = np.linalg.eigh(corner)
        lengths = hamiltonian.lengths[: len(gaps)]
        shares = (lengths == np.arange(letters + 1)[:, None]) @ abs(states) ** 2
        words, levels = linear_sum_assignment(shares[lengths], maximize=True)
        parts.append((gaps[levels], lengths[words], np.full(len(gaps), copies)))
    return _WordLevels(*map(np.concatenate, zip(*parts, strict=True)))


def _root(levels: _WordLevels, terms: int) -> float:
    """Near to that of the first term alone."""
    from scipy.optimize import brentq

    def inverse(temperature: float, count: int) -> float:
        z = np.bincount(levels.lengths, levels.copies * np.exp(-levels.gaps / temperature))
        c = [1.0]
        for n in range(1, count + 1):
            c.append(-float(z[1 : n + 1] @ c[::-1]))
        return sum(c)

    singles = levels.gaps[levels.lengths == 1]
    if levels.gaps.min() <= 0:
        return math.nan
    first = brentq(inverse, singles.min() / 50, 2 * singles.max(), args=(1,))
    low, high = 0.7 * first, 1.5 * first
    has_root = inverse(low, terms) > 0 > inverse(high, terms)
    return brentq(inverse, low, high, args=(terms,), xtol=1e-14 * low) if has_root else math.nan


def hagedorn_temperature(spectra: Sequence[Spectrum], before: Sequence[Spectrum]) -> Estimate:
    """From the number of terms that gives the least error. `before` has rougher cumulants.

    The longest words cannot mix with longer ones, so their terms are useless.
    """
    letters = min(spectrum.hamiltonian.is_positive_to for spectrum in spectra)
    letters -= 1 - letters % 2
    levels = _levels(spectra, letters)
    best = Estimate(_root(levels, 1), math.inf)
    if letters < 5:
        return best
    shorter = _levels(spectra, letters - 2)
    common = min(letters, *(spectrum.hamiltonian.is_positive_to for spectrum in before))
    moved = [levels if common == letters else _levels(spectra, common), _levels(before, common)]
    for terms in range(3, min(letters - 1, common + 1), 2):
        two_less, one_less, value = (_root(levels, n) for n in range(terms - 2, terms + 1))
        of_series = 1.5 * max(abs(value - one_less), abs(value - two_less) / 20)
        of_words = abs(value - _root(shorter, terms)) / 4
        of_cumulants = abs(_root(moved[0], terms) - _root(moved[1], terms)) / 3
        if (error := of_series + of_words + of_cumulants + 1e-12 * value) < best.error:
            best = Estimate(value, error)
    return best
