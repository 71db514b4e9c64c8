"""Weights on a product grid that stand for a function in two or three dimensions.

On each axis a product of two oscillator states is a sum of the Hermite functions h_n(√2·x) with
n ≤ 2·top. So the moments of f against products of those are all that is needed.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from collective.calculus.oscillator import hermite_functions
from collective.calculus.quadrature import features
from collective.calculus.quadrature.domain import SMALLEST_FEATURE, Integrand, StraightPaths
from collective.calculus.quadrature.lines import Grid
from collective.calculus.quadrature.panels import GAUSS_NODES, ORDER, Panels, refined
from collective.calculus.quadrature.spheres import Directions, directions, on_circle
from collective.linalg.arrays import Floats, Integers
from collective.support.limits import require_at_most
from collective.support.progress import progress
from collective.support.work import spend

ACCURACY = 1e-10
MAX_SCAN = 6 * 10**8
_MAX_POLAR_VALUES = 15 * 10**7
_RAYS_AT_ONCE = 256


class RayMoments(NamedTuple):
    values: Floats  # [n_1, …, n_d]: ∫ f·Π h_n(√2·x)
    size: float  # about ∫ |f|·ψ², for the state that gives most
    error: float

    @property
    def is_accurate(self) -> bool:
        return self.error <= ACCURACY * self.size


class _AxisRule(NamedTuple):
    nodes: Floats
    weights: Floats


def _basis(top: int, x: Floats) -> Floats:
    return hermite_functions(2 * top, math.sqrt(2) * x)


def _compared(fine: RayMoments, coarse: RayMoments, safety: float = 1) -> RayMoments:
    return fine._replace(error=fine.error + safety * abs(fine.values - coarse.values).max())


def _size(integrand: Integrand, absolute_integral: float) -> float:
    """From ∫ |f|·importance: a state spreads over the ball within the turning point."""
    return absolute_integral / (1 + integrand.turning_point) ** integrand.d


def _on_product_grid(integrand: Integrand, rules: list[_AxisRule]) -> RayMoments:
    count = math.prod(len(rule.nodes) for rule in rules)
    require_at_most(count, MAX_SCAN // integrand.cost, "the scan of the function", "points")
    first, *others = [_basis(integrand.top, rule.nodes) * rule.weights for rule in rules]
    moments = np.zeros((len(first),) * integrand.d)
    with progress(len(rules[0].nodes), "scanning the function") as advance:
        for span, is_inside, points in integrand.slabs([rule.nodes for rule in rules]):
            values = np.zeros(is_inside.shape)
            values[is_inside] = integrand.finite(points)
            for table in others:
                values = np.tensordot(values, table, (1, 1))
            moments += np.tensordot(first[:, span], values, 1)
            advance(len(values))
    # A sample is enough for the size, which only scales the tolerance.
    sample = np.random.default_rng(0).uniform(-1, 1, (4000, integrand.d)) * integrand.turning_point
    typical = np.median(np.nan_to_num(abs(integrand(sample)), posinf=0))
    return RayMoments(moments, max(typical, abs(moments).max() / 2), 0)


def _with_planes(integrand: Integrand, planes: list[Floats]) -> RayMoments:
    """By equal steps, which are best for a smooth function, or by Gauss between its planes."""

    def rules(coarseness: float) -> Iterator[_AxisRule]:
        for nodes, cuts in zip(integrand.scan_axes(coarseness), planes, strict=True):
            gap = nodes[1] - nodes[0]
            if not len(cuts):
                yield _AxisRule(nodes, np.full(len(nodes), gap))
                continue
            widest = 2 * ORDER * gap / math.pi  # then no two Gauss nodes are further apart
            count = math.ceil(2 * integrand.reach / widest)
            edges = np.unique(np.r_[np.linspace(-1, 1, count + 1) * integrand.reach, cuts])
            panels = Panels(np.zeros(len(edges) - 1, dtype=int), edges[:-1], edges[1:])
            yield _AxisRule(panels.places(GAUSS_NODES).ravel(), panels.gauss_weights().ravel())

    fine, coarse = (_on_product_grid(integrand, [*rules(factor)]) for factor in (1, 1.4))
    return _compared(fine, coarse)


def _point_moments(top: int, points: Floats, masses: Floats) -> Floats:
    """Σ mass·Π h_n(√2·x) over points."""
    count, d = 2 * top + 1, points.shape[1]
    spend(len(masses) * count ** (d - 1) * (2 + count / 15))
    moments, step = np.zeros((count ** (d - 1), count)), max(1, 2**22 // count ** (d - 1) // 2)
    for span in (slice(start, start + step) for start in range(0, len(masses), step)):
        *others, last = (_basis(top, x) for x in points[span].T)
        product = masses[None, span]
        for table in others:
            product = (product[:, None] * table).reshape(-1, table.shape[1])
        moments += product @ last.T
    return moments.reshape((count,) * d)


class _CentreShare:
    """The share of f that belongs to one of several centres, on rays from that centre."""

    def __init__(self, integrand: Integrand, centres: Floats, number: int, parts: int) -> None:
        self._whole, self._centre, self._parts = integrand, centres[[number]], parts
        self._others = np.delete(centres, number, axis=0)
        self._share = replace(integrand, f=self._values)
        # Each run has panels of its own, so that two runs do not miss the same sliver.
        end = integrand.reach + np.linalg.norm(self._centre) + SMALLEST_FEATURE * (parts % 7)
        self._grid: Grid = integrand.grid(0, end)
        self.spent = 0

    def _values(self, points: Floats) -> Floats:
        self.spent += len(points) * self._whole.cost
        share: Floats = ((points**2).sum(axis=1) < self._whole.reach**2 + 1).astype(float)
        if len(self._others):
            # Shares ∝ 1/distance^32 add up to 1, and are all but 0 round the other centres.
            squares = ((points - self._centre) ** 2).sum(axis=1)
            with np.errstate(all="ignore"):
                ratios = (squares / ((points - c) ** 2).sum(axis=1) for c in self._others)
                share /= 1 + sum(ratio**16 for ratio in ratios)
        counts = share > 1e-30
        share[counts] *= self._whole(points[counts])
        return share

    def _rays(self, vectors: Floats) -> Iterator[tuple[slice, Floats, Floats, Floats, Floats]]:
        """In batches: which rays, and their points, masses, sizes and errors."""
        step = max(1, _RAYS_AT_ONCE // self._parts)
        for span in (slice(start, start + step) for start in range(0, len(vectors), step)):
            rays = StraightPaths(self._centre, vectors[span])
            found = self._share.weights(rays, self._grid, self._whole.d - 1, self._parts)
            points = rays(np.arange(rays.size)[:, None, None], self._grid.nodes)
            importance = self._whole.importance(points).max(axis=2)
            sizes, errors = ((x * importance).sum(axis=1) for x in (found.sizes, found.errors))
            yield span, points, found.at_nodes, sizes, errors

    def _adapted_circle(self, degree: int) -> Directions:
        """Angles that crowd round corners and tangents, as one generic moment shows them."""

        def probe(_: Integers, angles: Floats) -> Floats:
            totals = [
                (masses * np.exp(-((points - [0.3, 0.2]) ** 2).sum(axis=-1) / spread)).sum((1, 2))
                for _, points, masses, *_ in self._rays(on_circle(angles.ravel()))
            ]
            return np.concatenate(totals).reshape(angles.shape)

        spread, count = 1 + self._whole.top / 10, 8 + degree // 8
        panels = Grid(1 / degree, 2 * math.pi / count, count).panels()
        limit = count + 1500 // self._whole.cost
        found = refined(probe, panels, np.ones(count), ACCURACY / 3, limit, 1).panels
        rays = on_circle(found.places(GAUSS_NODES).ravel())
        return Directions(rays, found.gauss_weights().ravel())

    def moments(self, degree: int) -> RayMoments:
        d, top = self._whole.d, self._whole.top
        rule = self._adapted_circle(degree) if d == 2 else directions(d, degree)
        if d == 3:  # turned, so that no plane of the function lies along the rule
            turn = np.linalg.qr(np.random.default_rng(degree).normal(size=(3, 3)))[0]
            rule = rule._replace(vectors=rule.vectors @ turn)
        moments, size, error = np.zeros((2 * top + 1,) * d), 0.0, 0.0
        for span, points, masses, sizes, errors in self._rays(rule.vectors):
            masses = masses * rule.weights[span, None, None]
            moments += _point_moments(top, points[masses != 0], masses[masses != 0])
            self.spent += int(np.count_nonzero(masses)) * moments.size // 300
            size += float(sizes @ rule.weights[span])
            error += float(errors @ rule.weights[span])
        largest = max(_size(self._whole, size), abs(moments).max() / 2)
        return RayMoments(moments, largest, error / 10)


def _total(parts: Iterable[RayMoments]) -> RayMoments:
    values, sizes, errors = zip(*parts, strict=True)
    return RayMoments(np.sum(values, axis=0), sum(sizes), sum(errors))


def _round_centres(integrand: Integrand, centres: Floats, scanned: RayMoments) -> RayMoments:
    """On rays, which cross the rim of a round feature squarely. Runs get finer until they agree."""
    runs: list[RayMoments] = []
    degree, parts, spent = 4 * integrand.top + 32, 1, 0
    while True:
        cells = [_CentreShare(integrand, centres, number, parts) for number in range(len(centres))]
        runs.append(_total(cell.moments(degree) for cell in cells))
        spent += (cost := sum(cell.spent for cell in cells))
        is_last = spent + 3 * cost > _MAX_POLAR_VALUES
        if len(runs) > 1 and (best := _compared(runs[-1], runs[-2])).is_accurate:
            return best
        if is_last and len(runs) > 1:
            # Such runs converge unevenly, so two of them may agree by chance.
            earlier = [scanned, *runs][-3:-1]
            return max((_compared(runs[-1], run, 2) for run in earlier), key=lambda m: m.error)
        degree, parts = (degree * 5 // 4, parts * 4) if integrand.d == 2 else (degree * 3 // 2, 1)


def _on_line(integrand: Integrand) -> RayMoments:
    grid = integrand.grid(-integrand.reach, integrand.reach)
    found = integrand.weights(StraightPaths(np.zeros((1, 1)), np.ones((1, 1))), grid)
    importance = integrand.importance(grid.nodes[..., None]).max(axis=1)
    moments = _basis(integrand.top, grid.nodes.ravel()) @ found.at_nodes.ravel()
    size = _size(integrand, found.sizes[0] @ importance)
    return RayMoments(moments, size, found.errors[0] @ importance)


def moments_of(integrand: Integrand, idle_axes: list[int]) -> RayMoments:
    """By the cheapest rule that is accurate. f does not depend on the idle axes."""
    if idle_axes and integrand.d > 1:
        *others, axis = idle_axes
        lower = replace(
            integrand,
            f=lambda points: integrand(np.insert(points, axis, 0, axis=1)),
            d=integrand.d - 1,
        )
        found = moments_of(lower, others)
        constant = _on_line(replace(integrand, f=lambda points: np.ones(len(points)), d=1)).values
        values = np.moveaxis(np.multiply.outer(found.values, constant), -1, axis)
        return found._replace(values=values)
    if integrand.d == 1:
        return _on_line(integrand)
    scanned = _with_planes(integrand, [np.empty(0)] * integrand.d)
    if scanned.is_accurate or not len(rough := features.rough_points(integrand)):
        return scanned
    planes = [features.planes(integrand, rough, axis) for axis in range(integrand.d)]
    if 0 < max(map(len, planes)) < 30 and (boxed := _with_planes(integrand, planes)).is_accurate:
        return boxed
    best = _round_centres(integrand, features.centres(integrand, rough), scanned)
    # The scan cannot miss a feature, but the rays might have missed one that has no centre.
    if abs(best.values - scanned.values).max() > 100 * scanned.error + best.error:
        return _compared(best, scanned, 2)
    return best


def as_weights(moments: Floats) -> tuple[Floats, Floats]:
    """Points (n, d) and weights that have these moments: Gauss's nodes for the h_n."""
    from scipy.special import roots_hermite

    count, d = len(moments), moments.ndim
    nodes = roots_hermite(count)[0]
    table = hermite_functions(count - 1, nodes)
    for _ in range(d):
        moments = np.tensordot(moments, table / (table**2).sum(axis=0), (0, 0))
    mesh = np.meshgrid(*[nodes / math.sqrt(2)] * d, indexing="ij")
    return np.stack(mesh, axis=-1).reshape(-1, d), moments.ravel()
