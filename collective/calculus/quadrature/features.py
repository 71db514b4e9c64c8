"""Where a function in space is rough: planes along the axes, and the centres of the rest."""

import itertools
import math

import numpy as np

from collective.calculus.quadrature.domain import Integrand, StraightPaths
from collective.calculus.quadrature.lines import MAX_PANELS, TOLERANCE
from collective.calculus.quadrature.panels import refined
from collective.linalg.arrays import Floats

_MAX_CENTRES = 8
_MAX_POINTS = 50_000
_CELL = 0.15  # rough points in neighbouring cells belong to one feature
_PROBES = 60


def _roughness(values: Floats) -> Floats:
    """The fourth differences, summed over the axes, at all points but the outer two layers."""
    total = np.zeros([n - 4 for n in values.shape])
    with np.errstate(all="ignore"):
        for axis in range(values.ndim):
            inner = tuple(slice(None) if a == axis else slice(2, -2) for a in range(values.ndim))
            total += abs(np.diff(values[inner], 4, axis=axis))
    return np.nan_to_num(total, posinf=0)


def _mesh(axes: list[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def rough_points(integrand: Integrand) -> Floats:
    """The points of the scan at which f is furthest from a cubic, as far as they count."""
    first, *others = integrand.scan_axes()
    step = max(12, 2**19 // math.prod(map(len, others)))
    points, scores = np.empty((0, integrand.d)), np.empty(0)
    for start in range(0, len(first) - 4, step):
        mesh = _mesh([first[start : start + step + 4], *others])
        is_inside = (mesh**2).sum(axis=-1) < integrand.reach**2
        values = np.full(is_inside.shape, np.nan)
        values[is_inside] = integrand(mesh[is_inside])
        roughness = _roughness(values)
        is_rough = roughness > 1e-3 * scores.max(initial=0)
        new = mesh[(slice(2, -2),) * integrand.d][is_rough]
        # A mild weight, or a feature would be cut down to its side that faces the origin.
        new_scores = roughness[is_rough] * integrand.importance(new) ** 0.2
        points, scores = np.r_[points, new], np.r_[scores, new_scores]
        is_kept = scores > 0.01 * scores.max(initial=0)
        points, scores = points[is_kept], scores[is_kept]
    return points[np.random.default_rng(0).permutation(len(points))[:_MAX_POINTS]]


def planes(integrand: Integrand, rough: Floats, axis: int) -> Floats:
    """The places on an axis at which several lines along it meet a step or a kink."""
    starts = rough[:_PROBES] + np.random.default_rng(axis).normal(0, 0.03, rough[:_PROBES].shape)
    starts[:, axis] = 0
    lines = StraightPaths(starts, np.eye(integrand.d)[[axis]])
    panels = integrand.grid(-integrand.reach, integrand.reach).panels(lines.size)
    importance = integrand.importance(lines(panels.line, panels.left))
    limit = MAX_PANELS // (8 * integrand.cost)
    found = refined(integrand.on(lines), panels, importance, TOLERANCE / 100, limit, 1).panels
    found = found.chosen(np.lexsort((found.left, found.line)))
    widths = np.r_[np.inf, found.widths, np.inf]
    of_neighbours = np.minimum(widths[:-2], widths[2:])
    is_narrowest = (found.widths < 1e-4) & (found.widths <= of_neighbours * 1.1)
    found = found.chosen(is_narrowest)
    found = found.chosen(np.argsort(found.left))
    groups = np.split(np.arange(len(found.line)), np.flatnonzero(np.diff(found.left) > 2e-4) + 1)
    shared = [group for group in groups if len(set(found.line[group])) > 1]
    finest = [group[found.widths[group] <= 1.1 * found.widths[group].min()] for group in shared]
    return np.array([np.median(found.left[group] + found.right[group]) / 2 for group in finest])


def _zoomed(integrand: Integrand, points: Floats) -> Floats:
    """The middle of a feature. Closer looks follow one that shrinks, down to a single point."""
    low, high = points.min(axis=0), points.max(axis=0)
    size = (high - low).max() + 0.1
    while 1e-15 < size < 1.5:
        offsets = size * np.linspace(-0.7, 0.7, 36)
        mesh = _mesh([middle + offsets for middle in (low + high) / 2])
        roughness = _roughness(integrand(mesh))
        points = mesh[(slice(2, -2),) * integrand.d][roughness >= 0.05 * roughness.max()]
        if np.ptp(points, axis=0).max() > 0.7 * size:
            break
        low, high = points.min(axis=0), points.max(axis=0)
        size = (high - low).max() + size / 25
    return np.asarray((low + high) / 2)


def centres(integrand: Integrand, rough: Floats) -> Floats:
    """One point for each connected set of rough points; the origin if they are too many."""
    from scipy.ndimage import label

    cells = ((rough - rough.min(axis=0)) // _CELL).astype(int)
    is_rough = np.zeros(cells.max(axis=0) + 1, dtype=bool)
    is_rough[tuple(cells.T)] = True
    labels, count = label(is_rough, np.ones((3,) * integrand.d))
    if count > _MAX_CENTRES:
        return np.zeros((1, integrand.d))
    features = sorted((rough[labels[tuple(cells.T)] == n + 1] for n in range(count)), key=len)
    found = [_zoomed(integrand, points) for points in features]
    # Of a ring round another feature, the inner one tells the centre.
    close = itertools.combinations(range(count), 2)
    repeated = {j for i, j in close if np.linalg.norm(found[i] - found[j]) < _CELL}
    middles = np.array([centre for n, centre in enumerate(found) if n not in repeated])
    # A singularity usually sits at a short decimal, which is then met exactly.
    return np.asarray(np.where(abs(middles - middles.round(6)) < 1e-9, middles.round(6), middles))
