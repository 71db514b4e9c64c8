"""Where a condensate may sit: the minima of its energy among Gaussian clouds, found roughly."""

import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from collective.calculus.descent import Slope, descend
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import Leading, NoSaddleError
from collective.linalg.arrays import Floats
from collective.models.particles.fock.forces import Force
from collective.support.work import spend

_STEP = 1e-4
_STEEP_DEGREE = 40  # beyond it, differences over that step give only rough slopes


class Cloud(NamedTuple):
    energy: float
    shared: float  # about how much of it is the bosons' own doing, and not the well's
    centre: Floats
    widths: Floats

    def differs_from(self, other: "Cloud") -> bool:
        is_elsewhere = (abs(self.centre - other.centre) > other.widths / 3).any()
        return bool(is_elsewhere or np.ptp([*np.log(self.widths / other.widths), 0]) > 0.5)


def grid_of(axis: Floats, d: int) -> Floats:
    return np.stack(np.meshgrid(*[axis] * d, indexing="ij"), axis=-1)


class Clouds:
    """A point holds the centre, and then the logarithms of the widths."""

    def __init__(self, potential: Leading, d: int) -> None:
        self._d = d
        terms = in_floats(potential.polynomial)
        forces = cast(list[Force], potential.forces)
        self._polynomial = Evaluator(terms)
        products = {f: c for f, c in terms.items() if len(f) > 1}
        self._products = Evaluator(products, self._polynomial.labels)
        self._words = np.reshape(self._polynomial.labels, (-1, d)).astype(int)
        self._contact = sum(float(force.strength) for force in forces if force.is_contact)
        self._ranged = [f.in_space(d) for f in forces if f.is_pair and not f.is_contact]
        self._external = [force.in_space(d) for force in forces if not force.is_pair]
        self._rule = np.polynomial.hermite_e.hermegauss(int(self._words.max(initial=0)) // 2 + 1)
        nodes, weights = np.polynomial.hermite_e.hermegauss(24 // d)
        self._sample = grid_of(nodes, d).reshape(-1, d)
        self._shares = grid_of(weights / weights.sum(), d).prod(axis=-1).ravel()

    def _mean(self, values: Floats) -> float:
        """The extreme values are cut, or a sample could fall into a singularity."""
        finite = np.nan_to_num(values, posinf=0, neginf=0)
        return float(np.clip(finite, *np.sort(finite)[[1, -2]]) @ self._shares)

    def _cloud(self, point: Floats) -> tuple[Cloud, float]:
        """With the sum of the sizes of its terms."""
        spend(1e5)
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

    def _starts(self, places: Floats) -> Iterator[Floats]:
        """At the origin, beside it in case a symmetry breaks, and in the wells."""
        zero = np.zeros(self._d)
        for width in (0.7, 1e-3, 30):
            yield np.append(zero, zero + math.log(width))
        directions = np.vstack([np.eye(self._d), np.ones(self._d)][: 1 + (self._d > 1)])
        for centre in np.multiply.outer([2, -2], directions).reshape(-1, self._d):
            yield np.append(centre, zero - 0.5)
        for centre in places:
            yield np.append(centre, zero - 1)

    def _is_confined(self, point: Floats, farthest: float) -> bool:
        """Half as wide or twice as wide, the cloud must lie no lower by much."""
        cloud, steps = self._cloud(point)[0], np.eye(2 * self._d)[self._d :]
        floor = cloud.energy - cloud.shared * bool(self._external or self._ranged) / 4
        is_near = abs(point[self._d :]).max() < 16 and abs(cloud.centre).max() < farthest
        energies = (self._energy(point + step / 100) for step in [*steps, *-steps])
        return bool(is_near) and all(energy > floor for energy in energies)

    def minima(self, places: Floats) -> list[Cloud]:
        """The lowest first. `places` are those of wells."""
        clouds: list[Cloud] = []
        is_rough = bool(self._external or self._ranged)
        farthest = 1e5 + 2 * abs(places).max(initial=0)
        is_rough |= bool(self._words.sum(axis=1).max(initial=0) > _STEEP_DEGREE)
        precision, calls = (1e-7, 50) if is_rough else (1e-10, 150)
        with np.errstate(all="ignore"):
            for start in self._starts(places):
                run = descend(
                    self._slope, start, precision=precision, max_calls=calls, max_fall=1e9
                )
                cloud = self._cloud(run.point)[0]
                is_minimum = (run.is_found or is_rough) and self._is_confined(run.point, farthest)
                if is_minimum and all(map(cloud.differs_from, clouds)):
                    clouds.append(cloud)
        if not clouds:
            raise NoSaddleError("the energy goes on falling as the cloud spreads or shrinks")
        return sorted(clouds, key=lambda cloud: cloud.energy)
