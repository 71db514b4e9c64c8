"""The lowest levels of one partial wave of ½p² + ½r² + f(r), by finite elements of high order.

The elements are the panels on which f is a polynomial, so they close in on its steps, kinks and
singular points. Two orders give the error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from collective.calculus.oscillator import radial_functions
from collective.calculus.quadrature.panels import GAUSS_NODES, ORDER, Panels, refined
from collective.linalg.arrays import Floats, Integers
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

ACCURACY = 1e-10
MAX_UNKNOWNS = 3500
_ATTEMPTS = 7
_DEEPEST = 1e13  # a level below this has fallen to the centre
_STIFF = 1e3
_CORE_DEPTH = 36
_UNRELATED = 0.618  # a weight with which two functions are unlikely to cancel
_WALL = 1e24  # anything higher is as impenetrable, and would swamp its element

# Inside an element the shapes are integrals of Legendre's polynomials, and vanish at both ends.
_SLOPES = legendre.legvander(GAUSS_NODES, ORDER - 1)
_BUBBLES = (_SLOPES[:, 2:] - _SLOPES[:, :-2]) / (2 * np.arange(1, ORDER - 1) + 1)


class Radial(NamedTuple):
    """A central potential in oscillator units."""

    f: Callable[[Floats], Floats]
    contact: float  # the strength of δ(r) on a line; it may be infinite
    d: int
    slope: float | None = None  # of ln(r·R) at the origin, under a force of zero range at d = 3
    observed: Callable[[Floats], Floats] = np.zeros_like  # the mesh follows this function too


class RadialLevels(NamedTuple):
    """The sum of a product of two waves over the nodes is their integral."""

    energies: Floats
    error: float  # of the energies, in units of the largest of 1, the first and the last
    nodes: Floats
    exact: Floats  # [node, k]
    free: Floats  # [node, n]: the oscillator's states
    at_origin: Floats  # [k]: R, or r·R if there is a `slope`

    @property
    def overlaps(self) -> Floats:
        """[n, k]: of oscillator state n with exact state k."""
        return self.free.T @ self.exact


class NoLevelsError(ValueError):
    """The potential has no lowest level, or none that can be resolved."""


class _Mesh(NamedTuple):
    panels: Panels
    roughness: Floats  # for each panel, the error of the integral of f·r^(d − 1)
    wave_number: float


def _mesh(radial: Radial, reach: float, wave_number: float, depth: int) -> _Mesh:
    """`depth` more elements halve towards the origin."""
    edges = np.linspace(0, reach, 1 + math.ceil(reach / min(0.7, 8 / wave_number)))
    edges = np.r_[0, edges[1] * 2.0 ** np.arange(-depth, 0), edges[1:]]
    first = Panels(np.zeros(len(edges) - 1, dtype=int), edges[:-1], edges[1:])

    def weighted(_: Integers, r: Floats) -> Floats:
        with np.errstate(all="ignore"):
            both = radial.f(r.ravel()) + _UNRELATED * radial.observed(r.ravel())
            values = np.minimum(both, _WALL).reshape(r.shape)
            return np.asarray(values * r ** (radial.d - 1))

    found = refined(weighted, first, np.ones(len(edges) - 1), 1e-12, MAX_UNKNOWNS // 2)
    order = np.argsort(found.panels.left)
    return _Mesh(found.panels.chosen(order), found.errors[order], wave_number)


def has_core(radial: Radial) -> bool:
    """Whether f is a repulsion that cannot be integrated, and so keeps even the s-wave away."""
    radii = np.array([1e-9, 1e-6])
    near, far = radial.f(radii) * radii**radial.d
    return bool(near >= 0.99 * far > 0)


def _is_singular(f: Callable[[Floats], Floats], d: int) -> bool:
    return has_core(Radial(lambda r: abs(f(r)), 0, d))


class _Shapes(NamedTuple):
    """Indexed [Gauss node of all elements, shape]."""

    values: Floats
    slopes: Floats
    at_origin: Floats


def _shapes(mesh: _Mesh, d: int, extra_order: int, is_pinned: bool) -> _Shapes:
    """A hat for each edge, and then the bubbles of each element."""
    panels, count = mesh.panels, len(mesh.panels.left)
    widths, is_narrow = panels.widths, panels.widths < 1e-3 * panels.right
    bubbles = np.where(is_narrow, 1, extra_order + np.ceil(0.75 * mesh.wave_number * widths))
    ends = count + 1 + np.cumsum([0, *bubbles], dtype=int)
    if ends[-1] > MAX_UNKNOWNS:
        raise NoLevelsError("it varies too fast")
    values, slopes = np.zeros((2, count, ORDER, ends[-1]))
    at_origin = np.eye(1, ends[-1])[0]
    for e, width in enumerate(widths):
        element, size = slice(ends[e], ends[e + 1]), ends[e + 1] - ends[e]
        values[e, :, e : e + 2] = np.column_stack([1 - GAUSS_NODES, 1 + GAUSS_NODES]) / 2
        slopes[e, :, e : e + 2] = -1 / width, 1 / width
        values[e, :, element] = _BUBBLES[:, :size]
        slopes[e, :, element] = _SLOPES[:, 1 : size + 1] * 2 / width
    # Across a very narrow element two hats would cancel in a huge stiffness, so one takes in the
    # other. Beside a pinned origin the wave is too small for that to matter.
    is_stiff = panels.right ** (d - 1) > _STIFF * widths
    is_stiff &= ~(is_pinned & np.logical_and.accumulate(is_stiff))
    for e in np.flatnonzero(is_stiff).tolist():
        for array in (values, slopes, at_origin):
            array[..., e + 1] += array[..., e]
    kept = slice(int(is_pinned), None)
    values, slopes = (array.reshape(-1, ends[-1])[:, kept] for array in (values, slopes))
    return _Shapes(values, slopes, at_origin[kept])


def _lowest(energy: Floats, mass: Floats, count: int) -> tuple[Floats, Floats]:
    """From the largest eigenvalues of the inverse, which the finest elements do not disturb."""
    from scipy.linalg import LinAlgError, eigh

    shift, size = -1.0, len(mass)
    while shift > -_DEEPEST:
        try:
            highest = size - count, size - 1
            inverses, vectors = eigh(mass, energy - shift * mass, subset_by_index=highest)
        except LinAlgError:  # a level lies below the shift
            inverses = np.full(1, np.inf)
        if inverses[-1] * abs(shift) < 2:
            return shift + 1 / inverses[::-1], (vectors / np.sqrt(inverses))[:, ::-1]
        shift *= 8
    raise NoLevelsError("the two particles fall into each other, or fly apart")


def _solved(
    radial: Radial, mesh: _Mesh, wave: int, count: int, extra_order: int, true_d: int
) -> tuple[RadialLevels, float]:
    """With the weight that the states have in the outer tenth of the mesh.

    E = ∫ (½R′² + (l(l + d − 2)/(2r²) + ½r² + f)·R²) r^(d−1) dr + ½·contact·R(0)²
    """
    d, is_pinned = radial.d, wave > 0 or radial.contact == math.inf or has_core(radial)
    r = mesh.panels.places(GAUSS_NODES).ravel()
    measure = mesh.panels.gauss_weights().ravel() * r ** (d - 1)
    potential = wave * (wave + d - 2) / (2 * r * r) + r * r / 2 + np.minimum(radial.f(r), _WALL)
    if not np.isfinite(potential).all():
        raise NoLevelsError("it is not finite everywhere")
    values, slopes, at_origin = _shapes(mesh, d, extra_order, is_pinned)
    spend(3e6 + values.size * (20 + values.shape[1] / 6) + values.shape[1] ** 3 / 2)
    with blas_threads_for(values.shape[1]):
        energy = slopes.T * measure @ slopes / 2 + values.T * (measure * potential) @ values
        if not is_pinned:
            energy += radial.contact / 2 * np.outer(at_origin, at_origin)
        energies, vectors = _lowest(energy, values.T * measure @ values, count)
    waves = values @ vectors
    free = radial_functions(count - 1, wave, true_d, r) * r ** ((true_d - d) / 2)
    error = (mesh.roughness @ (waves**2).reshape(-1, ORDER, count).mean(axis=1)).max()
    outside = (measure * (r > 0.9 * r[-1]) @ waves**2).max()
    exact, oscillators = (np.sqrt(measure)[:, None] * each for each in (waves, free.T))
    levels = RadialLevels(energies, float(error), r, exact, oscillators, at_origin @ vectors)
    return levels, float(outside)


def radial_levels(radial: Radial, wave: int, count: int) -> RadialLevels:
    """The mesh grows longer or finer, until the energies are known to ACCURACY or it is full."""
    wave_number, true_d = math.sqrt(4 * count + 2 * wave + radial.d), radial.d
    if radial.slope is not None and wave == 0:  # u obeys the equation of a line
        radial = radial._replace(contact=radial.slope, d=1)
        if _is_singular(radial.f, 1):
            raise NoLevelsError("a force of zero range cannot be joined to one as singular as 1/r")
    is_steep = has_core(radial) or _is_singular(radial.observed, radial.d)
    reach, depth, best = wave_number + 6.5, _CORE_DEPTH * is_steep, None
    for _ in range(_ATTEMPTS):
        mesh = _mesh(radial, reach, wave_number, depth)
        try:
            (rough, _), (fine, outside) = (
                _solved(radial, mesh, wave, count, n, true_d) for n in (6, 9)
            )
        except NoLevelsError:
            if best is None:
                raise
            break
        scale, change = max(1, abs(fine.energies).max()), abs(fine.energies - rough.energies).max()
        best = fine._replace(error=(change + fine.error) / scale + outside)
        if outside > 1e-3 and reach > 3 * wave_number + 20:  # the states follow the wall
            break
        if outside > ACCURACY / 100:
            reach *= 1.5
        elif change > ACCURACY * scale:
            wave_number, depth = wave_number * 1.25, depth + 3
        else:
            break
    if best is None or best.error > 1e-4:
        raise NoLevelsError("its levels do not settle as the mesh grows")
    return best
