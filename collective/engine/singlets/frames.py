"""Gram–Schmidt on the monomials of one multidegree, whose Gram matrix is badly conditioned."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.fields import Expr
from collective.algebra.polynomial import Coefficient, as_sympy, times
from collective.engine.entries import EXACT, FLOATS, ROUGH_BALLS, Numbers
from collective.engine.singlets.blocks import ExactBlock
from collective.linalg.arrays import Floats, Values
from collective.linalg.balls import Ball
from collective.linalg.fields import as_fraction


def _floats(integers: flint.fmpz_mat, shift: int) -> Floats:
    """integers/2^shift, each entry correctly rounded unless it is negligible."""
    early = max(0, shift - 200)  # or the integers themselves would overflow
    entries = [float(x >> early if early else x) for x in integers.entries()]
    return np.asarray(np.ldexp(np.reshape(entries, (integers.nrows(), -1)), early - shift))


def _norm(matrix: flint.arb_mat) -> Ball:
    """A bound on Frobenius's."""
    return sum((x * x for x in matrix.entries()), flint.arb(0)).upper().sqrt()


class _RoundedFrame(NamedTuple):
    """The orthonormal states are correction·rows·monomials/2^bits.

    `rows` is an integer matrix, so that it multiplies exactly. It makes the Gram matrix nearly
    the identity, and only then are floats used, for the small `correction`.
    """

    rows: flint.fmpz_mat
    bits: int
    correction: Floats


class Frame:
    def __init__(self, gram: ExactBlock) -> None:
        self._gram, self.size = gram, gram.integers.nrows()

    @cached_property
    def _rounded(self) -> _RoundedFrame:
        from scipy.linalg import solve_triangular

        gram, size = self._gram.integers, self.size
        # Powers of two first bring the diagonal near 1.
        halves = [gram[i, i].bit_length() // 2 for i in range(size)]
        rows, bits = flint.fmpz_mat(size, size), max(halves)
        for i in range(size):
            rows[i, i] = 1 << bits - halves[i]
        while True:
            near = _floats(rows * gram * rows.transpose(), 2 * bits)
            norms = np.sqrt(near.diagonal())
            near = near / norms / norms[:, None]
            is_last = np.linalg.eigvalsh(near)[0] > 0.2
            # The margin keeps Cholesky's method from failing; the next round does the rest.
            factor = np.linalg.cholesky(near + (0 if is_last else size * 2.0**-44) * np.eye(size))
            step = solve_triangular(factor, np.diag(1 / norms), lower=True)
            if is_last:
                return _RoundedFrame(rows, bits, step)
            more = 12 + size.bit_length() + max(0, -math.floor(np.log2(step.diagonal().min())))
            integers = [int(x) for x in np.rint(np.ldexp(step, more)).ravel().tolist()]
            rows, bits = flint.fmpz_mat(size, size, integers) * rows, bits + more

    def in_floats(self, block: ExactBlock, source: "Frame") -> Floats:
        """The block between the orthonormal states of this frame and of the source."""
        left, right = self._rounded, source._rounded
        exact = left.rows * block.integers * right.rows.transpose()
        middle = _floats(exact, left.bits + right.bits)
        denominators = self._gram.denominator * source._gram.denominator
        scale = FLOATS.root(Fraction(denominators, block.denominator**2))
        return np.asarray(left.correction @ middle @ right.correction.T * scale)

    def _between(self, block: ExactBlock, source: "Frame") -> flint.arb_mat:
        """The integers of a block, between the rounded states."""
        left, right = self._rounded, source._rounded
        middle = flint.arb_mat(left.rows * block.integers * right.rows.transpose())
        outer, inner = (flint.arb_mat(frame.correction.tolist()) for frame in (left, right))
        return outer * middle * inner.transpose() / 2 ** (left.bits + right.bits)

    @cached_property
    def _distortion(self) -> Ball:
        """A bound on ‖L⁻¹ − 1‖, where L·Lᵀ is the Gram matrix of the rounded states.

        L⁻¹ takes them to the true ones. Let L·Lᵀ − 1 and the triangular L − 1 have the Frobenius
        norms ε and δ. Then √2·δ ≤ ε + δ², and since δ grows from 0 with ε, δ ≤ ε for ε < 1/10.
        """
        gram = self._between(self._gram, self)
        for n in range(self.size):
            gram[n, n] -= 1
        if not (defect := _norm(gram)) < 0.1:
            raise ArithmeticError("the rounded states are far from orthonormal")
        return 2 * defect

    def in_balls(self, block: ExactBlock, source: "Frame") -> Values:
        """As `in_floats`, with proved errors."""
        rounded = self._between(block, source)
        error = _norm(rounded) * ((1 + self._distortion) * (1 + source._distortion) - 1)
        denominators = self._gram.denominator * source._gram.denominator
        scale = flint.arb(denominators).sqrt() / block.denominator
        return np.asarray(
            np.array((rounded * scale).tolist()) + flint.arb(0, error.upper()) * scale
        )

    @cached_property
    def exact(self) -> tuple[flint.fmpq_mat, list[Fraction]]:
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

    def exactly(self, block: ExactBlock, source: "Frame", numbers: Numbers) -> Values:
        (left, above), (right, below) = self.exact, source.exact
        elements = flint.fmpq_mat(block.integers) / block.denominator
        middle = (left * elements * right.transpose()).tolist()

        def element(x: flint.fmpq, a: Fraction, b: Fraction) -> object:
            return numbers.coefficient(as_fraction(x)) / numbers.root(a * b)

        rows = zip(middle, above, strict=True)
        return np.array([[*map(element, row, repeat(a), below)] for row, a in rows], dtype=object)

    def elements(self, block: ExactBlock, source: "Frame", numbers: Numbers) -> Values:
        if numbers is FLOATS:
            return self.in_floats(block, source)
        if numbers is ROUGH_BALLS:
            return self.in_balls(block, source)
        return self.exactly(block, source, numbers)

    def overlaps(self, coordinates: list[Coefficient]) -> list[Coefficient]:
        """The orthonormal components of Σ coordinates[i]·monomial i."""
        rows, norms = self.exact
        weights = (rows * flint.fmpq_mat(self._gram.integers) / self._gram.denominator).tolist()

        def overlap(row: Sequence[flint.fmpq], norm: Fraction) -> Expr:
            pairs = zip(map(as_fraction, row), coordinates, strict=True)
            return sum(as_sympy(times(w, c)) for w, c in pairs if w and c) / EXACT.root(norm)

        return [*map(overlap, weights, norms)]
