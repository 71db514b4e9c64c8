"""A function in space, and the part of space in which it counts between oscillator states."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from collective.calculus.oscillator import envelope
from collective.calculus.quadrature.lines import MAX_PANELS, Grid, Weights, weights_for
from collective.calculus.quadrature.panels import NotFiniteError, OnLines
from collective.calculus.quadrature.singularities import DivergentError
from collective.linalg.arrays import Floats, Integers
from collective.support.work import spend

InSpace: TypeAlias = Callable[[Floats], Floats]  # from points (n, d) to values (n,)

SMALLEST_FEATURE = 0.1  # in oscillator lengths
_NEGLIGIBLE = 1e-15
_ON_A_GRID, _ON_A_LINE = 15, 120  # the work of placing a point and weighing its value


class NoIntegralError(ValueError):
    """Why an integral does not exist: "undefined", "infinite", "singular" or "growing"."""

    def __init__(self, cause: str, point: Floats, power: float = math.nan) -> None:
        super().__init__(cause, point, power)
        self.cause, self.point, self.power = cause, point, power


class StraightPaths(NamedTuple):
    """The points start + t·direction. Either array may have one row for all."""

    starts: Floats
    directions: Floats

    def __call__(self, line: Integers, t: Floats) -> Floats:
        starts, directions = np.broadcast_arrays(self.starts, self.directions)
        return np.asarray(starts[line] + t[..., None] * directions[line])

    @property
    def size(self) -> int:
        return max(len(self.starts), len(self.directions))


@dataclass(frozen=True)
class Integrand:
    """f, to be integrated between states of at most `top` quanta in d dimensions."""

    f: InSpace
    d: int
    top: int
    cost: int = 1  # of one value, beside that of a function of arrays

    @property
    def turning_point(self) -> float:
        return math.sqrt(2 * self.top + self.d)

    def __call__(self, points: Floats) -> Floats:
        """At an array of any shape whose last axis holds the coordinates."""
        spend(_ON_A_GRID * points.size / self.d)
        return self.f(points.reshape(-1, self.d)).reshape(points.shape[:-1])

    def importance(self, points: Floats) -> Floats:
        return envelope(self.turning_point, np.sqrt((points**2).sum(axis=-1)))

    @cached_property
    def reach(self) -> float:
        """The radius beyond which neither the states nor their product with f count."""
        radii = np.arange(0.25, self.turning_point + 30, 0.25)
        bound = envelope(self.turning_point, radii)
        radii, bound = radii[bound > 1e-290], bound[bound > 1e-290]
        axes = np.r_[np.eye(self.d), np.random.default_rng(0).normal(size=(8, self.d))]
        directions = np.r_[axes, -axes] / np.linalg.norm(np.r_[axes, axes], axis=1)[:, None]
        least = int(np.argmax(bound < _NEGLIGIBLE))
        values = np.nan_to_num(abs(self(radii[:, None, None] * directions)), posinf=np.inf)
        # The second largest value, since the largest may lie on a singularity.
        profile = bound * np.sort(values, axis=1)[:, -2]
        typical = np.sort(profile[:least][np.isfinite(profile[:least])])[-3:-2].max(initial=0)
        for end in range(least, len(radii) - 2):
            if (profile[end - 1 : end + 2] <= 100 * _NEGLIGIBLE * max(typical, 1e-3)).all():
                return float(radii[end])
        raise NoIntegralError("growing", radii[-1] * directions[values[-1].argmax()])

    def grid(self, start: float, end: float) -> Grid:
        return Grid.covering(start, end, 2 * self.turning_point)

    def on(self, lines: StraightPaths) -> OnLines:
        return lambda line, t: self(lines(line, t))

    def weights(self, lines: StraightPaths, grid: Grid, power: int = 0, parts: int = 1) -> Weights:
        """Those of t^power·f along some lines."""

        def weighted(line: Integers, t: Floats) -> Floats:
            spend(_ON_A_LINE * t.size)
            with np.errstate(all="ignore"):
                return np.asarray(self(lines(line, t)) * t**power)

        try:
            return weights_for(
                weighted,
                grid,
                lambda line, t: self.importance(lines(line, t)),
                lines.size,
                parts=parts,
                offset=float(abs(lines.starts).max()),
                max_panels=MAX_PANELS // self.cost + lines.size * (grid.size * parts + 200),
            )
        except NotFiniteError as error:
            cause, power_there = "undefined" if error.is_undefined else "infinite", math.nan
            line, place = error.line, error.place
        except DivergentError as error:
            cause, power_there = "singular", error.power + power * (abs(error.place) < 1e-9)
            line, place = error.line, error.place
        raise NoIntegralError(cause, lines(np.array(line), np.array(place)), power_there)

    def scan_axes(self, coarseness: float = 1) -> list[Floats]:
        """Equal steps along each axis, so close that a ball of SMALLEST_FEATURE holds a point."""
        gap = coarseness * min(SMALLEST_FEATURE / math.sqrt(self.d), 1 / self.turning_point)
        # No point lies on an axis or a diagonal, where formulas like to divide by zero.
        gaps = gap * (1 - np.arange(self.d) * math.pi / 300)
        counts = np.ceil(self.reach / gaps)
        return [gap * (np.arange(-n, n) + 0.5) for gap, n in zip(gaps, counts, strict=True)]

    def slabs(self, axes: list[Floats]) -> Iterator[tuple[slice, np.ndarray, Floats]]:
        """A product grid in slabs along its first axis, each with its points within the reach."""
        step = max(1, 2**17 // math.prod(map(len, axes[1:])))
        for start in range(0, len(axes[0]), step):
            span = slice(start, start + step)
            mesh = np.meshgrid(axes[0][span], *axes[1:], indexing="ij", sparse=True)
            is_inside = np.asarray(sum(x * x for x in mesh)) < self.reach**2
            columns = [np.broadcast_to(x, is_inside.shape)[is_inside] for x in mesh]
            yield span, is_inside, np.array(columns).T

    def finite(self, points: Floats) -> Floats:
        """The values, which must be numbers."""
        values = self(points)
        if not np.isfinite(values).all():
            bad = np.flatnonzero(~np.isfinite(values))
            first = bad[np.argmin((points[bad] ** 2).sum(axis=1))]
            cause = "undefined" if np.isnan(values[first]) else "infinite"
            raise NoIntegralError(cause, points[first])
        return values

    def is_unchanged_by(self, moved: Callable[[Floats], Floats]) -> bool:
        """Whether f is the same at the images of points, as far as the scan can tell."""

        def agrees(points: Floats) -> bool:
            return bool(np.allclose(self(points), moved(points), 1e-12, 1e-200, equal_nan=True))

        few = np.random.default_rng(0).normal(size=(200, self.d))
        return agrees(few) and all(agrees(points) for *_, points in self.slabs(self.scan_axes()))
