"""Gram–Schmidt on the monomials of one multidegree, whose Gram matrix is badly conditioned."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from collective.algebra.polynomial import Coefficient, as_sympy, times
from collective.linalg.arrays import Floats
from collective.linalg.fields import as_fraction
from collective.models.entries import EXACT, FLOATS, Numbers
from collective.models.matrices.elements import Block


def _floats(integers: Any, shift: int) -> Floats:
    """integers/2^shift, each entry correctly rounded unless it is negligible."""
    early = max(0, shift - 200)  # or the integers themselves would overflow
    entries = (
        [float(x >> early) for x in integers.entries()]
        if early
        else [*map(float, integers.entries())]
    )
    return np.asarray(np.ldexp(np.reshape(entries, (integers.nrows(), -1)), early - shift))


class Frame:
    """The orthonormal states are correction·rows·monomials/scale.

    `rows` is an integer matrix, so that it multiplies exactly. It makes the Gram matrix nearly
    the identity, and only then are floats used, for the small `correction`.
    """

    def __init__(self, gram: Block) -> None:
        self._gram, self.size = gram, gram.integers.nrows()

    @cached_property
    def _rounded(self) -> tuple[Any, int, Floats]:
        from scipy.linalg import solve_triangular

        gram, size = self._gram.integers, self.size
        halves = [gram[i, i].bit_length() // 2 for i in range(size)]
        rows, half = flint.fmpz_mat(size, size), max(halves)
        for i in range(size):
            rows[i, i] = 1 << half - halves[i]
        while True:
            near = _floats(rows * gram * rows.transpose(), 2 * half)
            norms = np.sqrt(near.diagonal())
            near = near / norms / norms[:, None]
            if np.linalg.eigvalsh(near)[0] > 0.2:
                return (
                    rows,
                    half,
                    solve_triangular(np.linalg.cholesky(near), np.diag(1 / norms), lower=True),
                )
            # The margin keeps Cholesky's method from failing; the next round does the rest.
            factor = np.linalg.cholesky(near + size * 2.0**-44 * np.eye(size))
            step = solve_triangular(factor, np.diag(1 / norms), lower=True)
            bits = 12 + size.bit_length() + max(0, -math.floor(np.log2(step.diagonal().min())))
            integers = [int(x) for x in np.rint(np.ldexp(step, bits)).ravel().tolist()]
            rows, half = flint.fmpz_mat(size, size, integers) * rows, half + bits

    def in_floats(self, block: Block, source: "Frame") -> Floats:
        (left, high, after), (right, low, before) = self._rounded, source._rounded
        own = self._gram.denominator * source._gram.denominator
        middle = _floats(left * block.integers * right.transpose(), high + low)
        return np.asarray(
            after @ middle @ before.T * FLOATS.root(Fraction(own, block.denominator**2))
        )

    @cached_property
    def exact(self) -> tuple[Any, list[Fraction]]:
        """Rational rows with a unit diagonal, and the squared norms of their states."""
        gram = flint.fmpq_mat(self._gram.integers) / self._gram.denominator
        cells, rows = gram.tolist(), []
        for n in range(self.size):
            minor = flint.fmpq_mat(n, n, [x for row in cells[:n] for x in row[:n]])
            solved = minor.solve(flint.fmpq_mat(n, 1, cells[n][:n])).entries() if n else []
            rows.append([-x for x in solved] + [1] + [0] * (self.size - n - 1))
        matrix = flint.fmpq_mat(rows)
        norms = matrix * gram
        return matrix, [as_fraction(norms[n, n]) for n in range(self.size)]

    def exactly(self, block: Block, source: "Frame", numbers: Numbers) -> Any:
        (left, above), (right, below) = self.exact, source.exact
        middle = (
            left * flint.fmpq_mat(block.integers) * right.transpose() / block.denominator
        ).tolist()
        return np.array(
            [
                [
                    numbers.coefficient(as_fraction(x)) / numbers.root(a * b)
                    for x, b in zip(row, below, strict=True)
                ]
                for row, a in zip(middle, above, strict=True)
            ],
            dtype=object,
        )

    def overlaps(self, coordinates: list[Coefficient]) -> list[Coefficient]:
        """The orthonormal components of Σ coordinates[i]·monomial i."""
        rows, norms = self.exact
        weights = (rows * flint.fmpq_mat(self._gram.integers) / self._gram.denominator).tolist()
        return [
            sum(
                as_sympy(times(as_fraction(w), c))
                for w, c in zip(row, coordinates, strict=True)
                if w and c
            )
            / EXACT.root(norm)
            for row, norm in zip(weights, norms, strict=True)
        ]
