"""Where a condensate may sit: the minima of its energy among Gaussian clouds, found roughly."""

import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import Leading, NoSaddleError
from collective.linalg.arrays import Floats
from collective.linalg.descent import Slope, descend
from collective.models.particles.fock.forces import Force

_SCANS = {1: (40, 4001), 2: (20, 200), 3: (10, 40)}  # by d: the radius, and the points on an axis
_STEP = 1e-4


class Cloud(NamedTuple):
    energy: float
    shared: float  # about how much of it is the bosons' own doing, and not the well's
    centre: Floats
    widths: Floats


def _grid(axis: Floats, d: int) -> Floats:
    return np.stack(np.meshgrid(*[axis] * d, indexing="ij"), axis=-1)


class Clouds:
    """A point holds the centre, and then the logarithms of the widths."""

    def __init__(self, potential: Leading, d: int) -> None:
        self._d, terms, forces = (
            d,
            in_floats(potential.polynomial),
            cast(list[Force], potential.forces),
        )
        self._polynomial = Evaluator(terms)
        self._products = Evaluator(
            {f: c for f, c in terms.items() if len(f) > 1}, self._polynomial.labels
        )
        self._words = np.reshape(self._polynomial.labels, (-1, d)).astype(int)
        self._contact = sum(float(force.strength) for force in forces if force.is_contact)
        self._ranged = [f.in_space(d) for f in forces if f.is_pair and not f.is_contact]
        self._external = [force.in_space(d) for force in forces if not force.is_pair]
        self._rule = np.polynomial.hermite_e.hermegauss(int(self._words.max(initial=0)) // 2 + 1)
        nodes, weights = np.polynomial.hermite_e.hermegauss(24 // d)
        self._sample = _grid(nodes, d).reshape(-1, d)
        self._shares = _grid(weights / weights.sum(), d).prod(axis=-1).ravel()

    def _mean(self, values: Floats) -> float:
        """The extreme values are cut, or a sample could fall into a singularity."""
        finite = np.nan_to_num(values, posinf=0, neginf=0)
        return float(np.clip(finite, *np.sort(finite)[[1, -2]]) @ self._shares)

    def _cloud(self, point: Floats) -> tuple[Cloud, float]:
        """With the sum of the sizes of its terms."""
        centre, widths, (nodes, weights) = point[: self._d], np.exp(point[self._d :]), self._rule
        powers = (centre[:, None] + widths[:, None] * nodes) ** self._words[..., None]
        moments = (powers @ weights / weights.sum()).prod(axis=1)
        polynomial, size = self._polynomial.value(moments)
        pairs = self._contact / (2 * np.prod(2 * math.sqrt(math.pi) * widths))
        pairs += sum(self._mean(f(math.sqrt(2) * widths * self._sample)) for f in self._ranged) / 2
        external = sum(self._mean(f(centre + widths * self._sample)) for f in self._external)
        kinetic = (widths**-2).sum() / 8
        shared = 4 * kinetic + abs(pairs) + self._products.value(moments)[1]
        cloud = Cloud(kinetic + polynomial.real + pairs + external, float(shared), centre, widths)
        return cloud, kinetic + size + abs(pairs) + abs(external)

    def _energy(self, point: Floats) -> float:
        return self._cloud(point)[0].energy

    def _slope(self, point: Floats) -> Slope | None:
        cloud, scale = self._cloud(point)
        units = np.append(cloud.widths, np.ones(self._d))
        rises = [self._energy(point + s) - self._energy(point - s) for s in np.diag(_STEP * units)]
        gradient, stiffness = np.array(rises) / (2 * _STEP * units), scale / units**2
        slope = Slope(cloud.energy, gradient, scale, lambda: lambda g: g / stiffness)
        return slope if np.isfinite(gradient).all() else None

    def _wells(self) -> Floats:
        """The lowest minima of the external forces in the trap, on a grid."""
        from scipy.ndimage import minimum_filter

        radius, count = _SCANS[self._d]
        places = _grid(np.linspace(-radius, radius, count), self._d)
        flat = places.reshape(-1, self._d)
        values = np.nan_to_num(sum((f(flat) for f in self._external), (flat**2).sum(axis=1) / 2))
        is_least = minimum_filter(values.reshape(places.shape[:-1]), 3).ravel() == values
        return np.asarray(flat[is_least][np.argsort(values[is_least])[:8]])

    def _starts(self) -> Iterator[Floats]:
        zero = np.zeros(self._d)
        for width in (0.7, 1e-3, 30):
            yield np.append(zero, zero + math.log(width))
        directions = np.vstack([np.eye(self._d), np.ones(self._d)][: 1 + (self._d > 1)])
        for centre in np.multiply.outer([2, -2, 100, -100], directions).reshape(-1, self._d):
            yield np.append(centre, zero - 0.5)
        for centre in self._wells() if self._external else ():
            yield np.append(centre, zero - 1)

    def _is_confined(self, point: Floats) -> bool:
        """Half as wide or twice as wide, the cloud must lie no lower by much."""
        cloud, steps = self._cloud(point)[0], np.eye(2 * self._d)[self._d :]
        floor = cloud.energy - cloud.shared * bool(self._external or self._ranged) / 4
        is_near = abs(point[self._d :]).max() < 16 and abs(cloud.centre).max() < 1e5
        return bool(is_near) and all(
            self._energy(point + s / 100) > floor for s in [*steps, *-steps]
        )

    def search(self) -> tuple[list[Cloud], bool]:
        """The lowest first; and whether some cloud fell without end."""
        clouds: list[Cloud] = []
        lost = []
        with np.errstate(all="ignore"):
            for start in self._starts():
                run = descend(self._slope, start, precision=1e-10, max_calls=150, max_fall=1e9)
                cloud = self._cloud(run.point)[0]
                if not (run.is_found or self._external or self._ranged) or not self._is_confined(
                    run.point
                ):
                    lost.append(run.value)
                elif all(
                    (abs(cloud.centre - old.centre) > old.widths / 3).any()
                    or np.ptp([*np.log(cloud.widths / old.widths), 0]) > 0.5
                    for old in clouds
                ):
                    clouds.append(cloud)
        if not clouds:
            raise NoSaddleError("the energy goes on falling as the cloud spreads or shrinks")
        clouds.sort(key=lambda cloud: cloud.energy)
        return clouds, any(value < clouds[0].energy - 100 * clouds[0].shared for value in lost)
