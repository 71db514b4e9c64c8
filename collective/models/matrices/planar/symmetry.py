"""The symmetries that a potential shares with a Gaussian saddle of it."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Factors, inserted
from collective.algebra.fields import total_multidegree
from collective.algebra.letters import boson
from collective.algebra.loops import closed
from collective.algebra.polynomial import Coefficient, Polynomial, collect, conjugate, normal
from collective.algebra.projection import Projection
from collective.algebra.words import axis_word
from collective.engine.charges import Flip, sign_flips
from collective.engine.saddle.gaussian import Gaussians
from collective.linalg.arrays import Floats

Plane = tuple[int, int]


class PlanarSymmetry(NamedTuple):
    """Axes are counted from 0."""

    d: int
    projection: Projection
    planes: tuple[Plane, ...] = ()  # disjoint, each with its rotations
    flips: tuple[Flip, ...] = ()  # of the axes outside the planes
    is_real: bool = False  # then so are the cumulants of the letters of `Alphabet`
    is_reversible: bool = False  # under transposing every matrix
    is_round: bool = False  # under all of O(d), and reversible

    def stored(self) -> tuple[object, ...]:
        """In built-in types. The model knows the projection, whose place is left empty."""
        return self.d, None, *self[2:]

    def lower(self) -> Iterator["PlanarSymmetry"]:
        """What may be left when it breaks: the changes of sign, or nothing."""
        if self.planes:
            flips = [(a,) for a in range(self.d)] if self.is_round else [*self.flips, *self.planes]
            is_real = self.is_reversible
            yield PlanarSymmetry(self.d, self.projection, (), tuple(flips), is_real, is_real)
        yield PlanarSymmetry(self.d, self.projection)


def _is_unchanged_by_rotation(potential: Polynomial, plane: Plane) -> bool:
    """Under the derivation X_a → X_b, X_b → −X_a."""
    a, b = (boson(axis + 1) for axis in plane)

    def changes() -> Iterator[tuple[Factors, Coefficient]]:
        for factors, c in potential.items():
            for number, loop in enumerate(factors):
                others = factors[:number] + factors[number + 1 :]
                for place, old in enumerate(loop):
                    if old in (a, b):
                        turned = loop[:place] + (b if old == a else a) + loop[place + 1 :]
                        yield inserted(others, closed(turned)), c if old == a else -c

    return not collect(changes())


def symmetry_of(
    potential: Polynomial, projection: Projection, gaussians: Gaussians, point: Floats
) -> PlanarSymmetry:
    d, present = gaussians.d, gaussians.present(point)
    variances = gaussians.covariance(point).diagonal()
    tied = {axis for axes in present if axes != (axes[0],) * 2 for axis in axes}

    def can_turn(plane: Plane) -> bool:
        is_even = not tied & {*plane} and np.ptp(np.log(variances[[*plane]])) < 1e-7
        return bool(is_even) and _is_unchanged_by_rotation(potential, plane)

    planes: list[Plane] = []
    for plane in combinations(range(d), 2):
        if not any({*plane} & {*other} for other in planes) and can_turn(plane):
            planes.append(plane)
    multidegrees = {factors: total_multidegree(factors, d) for factors in potential}
    even = [*multidegrees.values(), *(tuple(map(axes.count, range(d))) for axes in present)]
    is_reversible = all(normal(conjugate(c)) == c for c in potential.values())
    # Conjugating the coefficients of (X ± iY)/√2 changes the sign of Y.
    signs = {f: (-1) ** sum(multidegrees[f][b] for _, b in planes) for f in potential}
    is_real = all(normal(conjugate(c) * signs[f]) == c for f, c in potential.items())
    has_all_flips = len(sign_flips(even, d)) == d
    is_round = is_reversible and has_all_flips and all(map(can_turn, pairwise(range(d))))
    flips = sign_flips([*even, *(axis_word(d, axis, 1) for axis in sum(planes, ()))], d)
    discrete = tuple(flips), is_real, is_reversible
    return PlanarSymmetry(d, projection, tuple(planes), *discrete, is_round)
