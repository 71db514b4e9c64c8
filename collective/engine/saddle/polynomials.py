"""A polynomial in numbered variables, with its derivatives, in floats."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from collective.algebra.factors import Factors, Label, runs
from collective.algebra.polynomial import Polynomial, as_float
from collective.linalg.arrays import Values
from collective.support.work import spend

Numerical = Mapping[Factors, complex]


def in_floats(polynomial: Polynomial) -> dict[Factors, complex]:
    return {factors: as_float(c) for factors, c in polynomial.items()}


class Evaluator:
    """Its variables are `labels`, in that order; by default, those that occur."""

    def __init__(self, terms: Numerical, labels: Sequence[Label] | None = None) -> None:
        if labels is None:
            labels = sorted({label for factors in terms for label in factors})
        self.labels = labels
        numbers = {label: number for number, label in enumerate(labels)}
        powers = [runs(factors) for factors in terms]
        # Short products are filled up with one more variable, which is 1.
        self._factors = np.full((len(terms), max(map(len, powers), default=0)), len(labels))
        self._exponents = np.zeros_like(self._factors)
        for row, exponents, its_powers in zip(self._factors, self._exponents, powers, strict=True):
            row[: len(its_powers)] = [numbers[label] for label, _ in its_powers]
            exponents[: len(its_powers)] = [n for _, n in its_powers]
        self._coefficients = np.array([*terms.values()])

    def _terms(self, values: Values, places: Sequence[int] = ()) -> Values:
        """Each differentiated by its variables at these places."""
        spend(2e4 + 30 * self._factors.size)
        coefficients, exponents = self._coefficients, self._exponents.copy()
        for place in places:
            coefficients = coefficients * exponents[:, place]
            exponents[:, place] -= exponents[:, place] > 0
        powers = np.append(values, 1)[self._factors] ** exponents
        return np.asarray(coefficients * powers.prod(axis=1))

    def value(self, values: Values) -> tuple[complex, float]:
        """And the sum of the sizes of its terms."""
        terms = self._terms(values)
        return complex(terms.sum()), float(abs(terms).sum())

    def gradient(self, values: Values) -> Values:
        total = np.zeros(len(values) + 1, np.result_type(values, self._coefficients))
        for place, variables in enumerate(self._factors.T):
            np.add.at(total, variables, self._terms(values, [place]))
        return total[:-1]

    def hessian(self, values: Values) -> Values:
        total = np.zeros((len(values) + 1,) * 2, np.result_type(values, self._coefficients))
        for places in product(range(self._factors.shape[1]), repeat=2):
            np.add.at(total, tuple(self._factors.T[[*places]]), self._terms(values, places))
        return total[:-1, :-1]
