"""From a solver's dual point to exact matrices Z that satisfy the dual equations exactly."""

import math
from collections.abc import Iterator, Sequence

import flint
import numpy as np

from collective.linalg.arrays import Floats
from collective.linalg.semidefinite import Iterate, Pencil, ScaledPencils, central_path, unpacked
from collective.proofs.bootstrap.certificate import Square, remainder
from collective.proofs.bootstrap.forms import MeanPolynomial, MeanProduct, add_to
from collective.proofs.bootstrap.program import BlockEntry, Program
from collective.support.work import spend

_BITS = 110  # that are kept of the largest entry of a matrix
_REFINEMENTS = 3
_GOAL = 1e-13  # for the gap, relative to the objective
_GAPS = (0, 1e-12, 1e-11, 1e-10, 1e-9, 1e-7, 1e-5, 1e-3)  # a wider one is easier to round


def _exact(matrix: Floats) -> flint.fmpq_mat:
    shift = _BITS - math.frexp(abs(matrix).max())[1]
    integers = [int(x) for x in np.ldexp(matrix, shift).ravel().tolist()]
    return flint.fmpq_mat(flint.fmpz_mat(*matrix.shape, integers)) * flint.fmpq(2) ** -shift


def _unscaled(matrix: flint.fmpq_mat, units: Sequence[int], unit: int) -> flint.fmpq_mat:
    """With fewer digits."""
    two, size = flint.fmpq(2), len(units)
    grid = two ** (_BITS - math.frexp(max(float(matrix[n, n]) for n in range(size)))[1])
    cells = (
        (matrix[i, j] * grid).floor() / grid * two ** (unit - units[i] - units[j])
        for i in range(size)
        for j in range(size)
    )
    return flint.fmpq_mat(size, size, [*cells])


class _Rounding:
    def __init__(
        self, program: Program, sign: int, places: list[BlockEntry], terms: list[MeanProduct]
    ) -> None:
        self._program, self._places, self._terms = program, places, terms
        self._objective: MeanPolynomial = add_to({}, program.setting.objective, sign)
        cost = program.in_floats(self._objective, terms)
        self.unit = math.frexp(abs(cost).max(initial=0))[1]
        self.cost = np.ldexp(cost, -self.unit)
        self.pencils: list[Pencil] = program.pencils(terms)

    def value(self, dual: float) -> float:
        return math.ldexp(dual, self.unit) + float(self._objective.get((), 0))

    def _projected(self, grams: list[flint.fmpq_mat], left: MeanPolynomial) -> None:
        """A change of the pivots alone takes away what is left."""
        forms, size = [self._program.forms[place] for place in self._places], len(self._places)
        spend(3 * size**3 + 300 * size**2)
        system = flint.fmpq_mat(size, size, [form.get(t, 0) for t in self._terms for form in forms])
        changes = system.solve(flint.fmpq_mat(size, 1, [left.get(t, 0) for t in self._terms]))
        for (number, i, j), change in zip(self._places, changes.entries(), strict=True):
            grams[number][i, j] += change / 2
            grams[number][j, i] += change / 2

    def squares(self, point: Iterate) -> list[Square] | None:
        """Z = root·(1 + Δ)·rootᵀ, where a small Δ keeps it positive however flat it is."""
        program, scaled = self._program, ScaledPencils(self.pencils, point.roots)
        roots, middles = [*map(_exact, point.roots)], [_exact(np.eye(n)) for n in program.sizes]
        for rounds in range(_REFINEMENTS + 1):
            spend(sum(30 * n**3 + 10**4 * n**2 for n in program.sizes))
            products = (root * x * root.transpose() for root, x in zip(roots, middles, strict=True))
            grams = [
                _unscaled(*pair, self.unit)
                for pair in zip(products, program.row_units, strict=True)
            ]
            left = remainder(self._objective, zip(program.entries, grams, strict=True))
            if rounds < _REFINEMENTS:
                traces = np.ldexp(program.in_floats(left, self._terms), -self.unit)
                changes = unpacked(scaled.nearest(0 * scaled.constant, traces)[0], program.sizes)
                if not all(np.linalg.eigvalsh(change)[0] > -0.9 for change in changes):
                    return None
                middles = [x + _exact(change) for x, change in zip(middles, changes, strict=True)]
        self._projected(grams, left)
        return [*map(Square, program.blocks, grams)]


def candidates(program: Program, sign: int, enough: float = math.inf) -> Iterator[list[Square]]:
    """For a lower bound of sign·objective, the best first. The search ends at a bound `enough`."""
    if not program.setting.objective.keys() - {()}:
        yield []
    if program.pivots is None or not program.pivots[1]:
        return
    rounding, points = _Rounding(program, sign, *program.pivots), []
    for point in central_path(rounding.pencils, rounding.cost):
        points.append(point)
        if rounding.value(point.dual) > enough and (squares := rounding.squares(point)):
            yield squares
        if abs(point.dual) > 1e20 or point.gap < _GOAL * max(1e-3, abs(point.dual)):
            break
    points.sort(key=lambda point: (point.dual_defect > 1e-9, -point.dual))
    tried = {next((n for n, x in enumerate(points) if x.gap >= gap), 0) for gap in _GAPS}
    for point in (points[n] for n in sorted(tried) if points):
        if (squares := rounding.squares(point)) is not None:
            yield squares
