"""Wave functions of the modes, and the elements of a function between them, by quadrature."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from collective.algebra.words import Word
from collective.linalg.arrays import Floats
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for

TOLERANCE = 1e-12
MAX_QUADRATURE_LEVEL = 600
_MAX_STEPS_PER_RADIUS = 3 * 10**8
_MAX_INTERVALS = 1500


def _hermite(top: int, x: Floats) -> Floats:
    values = np.empty((top + 2, len(x)))
    values[0], values[-1] = np.exp(-x * x / 2) / np.pi**0.25, 0
    for n in range(top):
        values[n + 1] = (
            math.sqrt(2 / (n + 1)) * x * values[n] - math.sqrt(n / (n + 1)) * values[n - 1]
        )
    return values[:-1]


def wave_functions(modes: Any, is_circular: bool, points: Floats) -> Any:
    """ψ[mode, point] in oscillator units, for an integer array of modes."""
    from scipy.special import eval_genlaguerre, gammaln, xlogy

    values: Any = 1
    if is_circular:
        z, m, k = (
            points[:, 0] + 1j * points[:, 1],
            modes[:, :1] - modes[:, 1:2],
            modes[:, :2].min(1)[:, None],
        )
        square = abs(z) ** 2
        size = (gammaln(k + 1) - gammaln(k + abs(m) + 1) + xlogy(abs(m), square) - square) / 2
        radial = (-1) ** k * eval_genlaguerre(k, abs(m), square) * np.exp(size) / math.sqrt(math.pi)
        values = radial * np.exp(1j * m * np.angle(z))
    for axis in range(2 * is_circular, modes.shape[1]):
        values = values * _hermite(int(modes[:, axis].max()), points[:, axis])[modes[:, axis]]
    return values


def symmetry_class(mode: Sequence[int], is_circular: bool) -> Word:
    """What a function of the distance conserves, even in a squeezed trap."""
    parities = tuple(n % 2 for n in mode[2 * is_circular :])
    return (mode[0] - mode[1], *parities) if is_circular else parities


def _directions(d: int, degree: int, is_radial: bool, is_circular: bool) -> tuple[Floats, Floats]:
    """Unit vectors and weights that integrate polynomials of this degree over the sphere.

    Within one symmetry class, mirror images and turns add nothing new, and are left out.
    """
    if d == 1:
        return (
            (np.ones((1, 1)), np.full(1, 2.0))
            if is_radial
            else (np.array([[1.0], [-1]]), np.ones(2))
        )
    count = 4 * (degree // 4 + 1)
    angles = 2 * np.pi * (np.arange(count) + 0.5) / count
    if is_radial:
        angles = np.zeros(1) if is_circular else angles[: count // 4]
    circle, weights = (
        np.column_stack([np.cos(angles), np.sin(angles)]),
        np.full(len(angles), 2 * np.pi / len(angles)),
    )
    if d == 2:
        return circle, weights
    heights, shares = np.polynomial.legendre.leggauss(count // 2)
    if is_radial:
        heights, shares = heights[count // 4 :], 2 * shares[count // 4 :]
    rings = np.kron(np.sqrt(1 - heights**2)[:, None], circle)
    return np.column_stack([rings, np.repeat(heights, len(circle))]), np.kron(shares, weights)


class Quadrature:
    """∫ conj(ψ_u) f ψ_v: adaptive along the radius, and by a fixed rule over the directions."""

    def __init__(self, modes: Any, is_circular: bool, is_radial: bool, name: str) -> None:
        self._modes, self._is_circular, self._is_radial, self._name = (
            modes,
            is_circular,
            is_radial,
            name,
        )
        self._d, self._top = modes.shape[1], int(modes.sum(axis=1).max())
        if self._d > 3:
            raise ValueError(f"{name} needs d of at most 3")
        require_at_most(self._top, MAX_QUADRATURE_LEVEL, name, "quanta in one mode")
        classes = defaultdict(list)
        for place, mode in enumerate(modes.tolist()):
            classes[symmetry_class(mode, is_circular) if is_radial else ()].append(place)
        self._classes = list(classes.values())

    def _steps(self, degree: int) -> int:
        count = len(_directions(self._d, degree, self._is_radial, self._is_circular)[1])
        return count * sum(len(places) ** 2 for places in self._classes)

    def _with_rule(self, f: Callable[[Floats], Floats], degree: int) -> Any:
        from scipy.integrate import quad_vec

        directions, weights = _directions(self._d, degree, self._is_radial, self._is_circular)

        def shell(radius: float, is_absolute: bool = False) -> Any:
            values = f(radius * directions) * (weights * radius ** (self._d - 1))
            waves = wave_functions(self._modes, self._is_circular, radius * directions)
            if is_absolute:
                return (abs(waves) ** 2 @ abs(values)).max()
            if not np.isfinite(values).all():
                raise ValueError(
                    f"{self._name} is not finite at the distance {radius:.3g} in oscillator units"
                )
            blocks = ((waves[places].conj() * values) @ waves[places].T for places in self._classes)
            flat = np.concatenate([block.ravel() for block in blocks])
            return flat.real if self._is_radial else flat

        reach = math.sqrt(2 * self._top + self._d) + 8
        near, nearer = (radius * shell(radius, True) for radius in (1e-12, 1e-24))
        if not nearer <= near / 2:
            raise ValueError(
                f"the integral of {self._name} diverges at the origin for these particles"
            )
        edges = [
            *4.0 ** np.arange(-9, -1),
            *np.linspace(0, reach, int(reach * (2 + reach / 8)))[1:-1],
        ]
        with blas_threads_for(len(self._modes)):
            flat, error = quad_vec(
                shell,
                0,
                reach,
                epsabs=1e-300,
                epsrel=TOLERANCE,
                norm="max",
                limit=_MAX_INTERVALS + len(edges),
                points=sorted(edges),
            )
        if not error + shell(reach, True) <= 100 * TOLERANCE * max(1e-3, abs(flat).max()):
            raise ValueError(
                f"the integral of {self._name} diverges, or does not converge to 10 digits"
            )
        matrix = np.zeros((len(self._modes),) * 2, dtype=flat.dtype)
        ends = np.cumsum([len(places) ** 2 for places in self._classes])[:-1]
        for places, block in zip(self._classes, np.split(flat, ends), strict=True):
            matrix[np.ix_(places, places)] = block.reshape(len(places), -1)
        return (matrix + matrix.conj().T) / 2

    def __call__(self, f: Callable[[Floats], Floats], is_round: bool) -> Any:
        """Unless f is the same in all directions, their number grows until nothing changes."""
        degree = 2 * self._top
        require_at_most(
            self._steps(degree), _MAX_STEPS_PER_RADIUS, self._name, "steps at each radius"
        )
        matrix = self._with_rule(f, degree)
        while not (is_round or self._d == 1):
            degree, before = degree * 3 // 2 + 16, matrix
            matrix = self._with_rule(f, degree)
            if (change := abs(matrix - before).max()) <= 100 * TOLERANCE * abs(matrix).max():
                break
            if self._steps(2 * degree) > _MAX_STEPS_PER_RADIUS or degree ** (self._d - 1) > 4000:
                message = (
                    f"the elements of {self._name} may be wrong by {change:.0e}: it is not smooth"
                )
                warnings.warn(message, RuntimeWarning, stacklevel=1)
                break
        return matrix
