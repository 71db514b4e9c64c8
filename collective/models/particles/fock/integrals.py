"""The elements ∫ conj(ψ_u) f ψ_v of a force between modes, by the rule that suits it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from collective.calculus.oscillator import radial_functions
from collective.calculus.quadrature.domain import Integrand, NoIntegralError, StraightPaths
from collective.calculus.quadrature.lines import Grid, Weights
from collective.calculus.quadrature.space import ACCURACY, as_weights, moments_of
from collective.calculus.quadrature.spheres import Directions, directions
from collective.linalg.arrays import Floats, Integers, Values
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.refusals import explained
from collective.models.particles.fock.waves import (
    by_class,
    from_partial_waves,
    partial_waves,
    wave_functions,
)
from collective.support.doubts import report
from collective.support.limits import TooLargeError, require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.progress import tracked
from collective.support.work import spend

MAX_QUADRATURE_LEVEL = 600
_MAX_STEPS = 10**12
_HOPELESS = 0.05  # a relative error at which no digit is known
_MAX_DIRECTIONS = 4000


class ModeElements(NamedTuple):
    """A force between modes. It is finite only on the states that `divergent` takes to zero."""

    matrix: Values
    sizes: Floats  # for each mode, the scale of the rounding in its elements
    error: float
    divergent: Floats | None = None  # a projector


class Rays(NamedTuple):
    """The weights of r^(d − 1 + 2·order)·f on rays from the origin."""

    grid: Grid
    weights: Weights
    order: int  # f is integrable between states that vanish as r^order

    def measures(self) -> Weights:
        """For the smooth factor ψψ itself, which has the power r^(2·order) in it."""
        at_nodes, sizes, errors = self.weights
        powers = self.grid.nodes ** (2 * self.order)
        spread = powers * powers.shape[1]
        return Weights(at_nodes / powers, sizes[..., None] / spread, errors[..., None] / spread)


def rays_of(integrand: Integrand, vectors: Floats, highest_order: int) -> Rays:
    """At the lowest order that makes the integral finite, if that is at most the highest."""
    grid, order = integrand.grid(0, integrand.reach), 0
    rays = StraightPaths(np.zeros((1, integrand.d)), vectors)
    while True:
        try:
            return Rays(grid, integrand.weights(rays, grid, integrand.d - 1 + 2 * order), order)
        except NoIntegralError as error:
            if error.cause != "singular" or abs(error.point).max() > 1e-9:
                raise
            order = max(order + 1, math.floor((error.power - integrand.d + 0.01) / 2) + 1)
            if order > highest_order:
                raise


def _central(integrand: Integrand, modes: Integers, is_circular: bool) -> ModeElements:
    """Wave by wave: f conserves the angular momentum, so only the radius is integrated."""
    rays = rays_of(integrand, np.eye(integrand.d)[:1], integrand.top)
    weights, sizes, errors = (x.ravel() for x in rays.measures())

    @cache
    def radial(wave: int) -> ModeElements:
        top = (integrand.top - wave) // 2
        waves = radial_functions(top, wave, integrand.d, rays.grid.nodes.ravel())
        waves *= wave >= rays.order
        return ModeElements(waves * weights @ waves.T, waves**2 @ sizes, (waves**2 @ errors).max())

    def is_divergent(wave: int) -> Floats:
        return np.eye(len(radial(wave).sizes)) * (wave < rays.order)

    matrix = from_partial_waves(modes, is_circular, lambda wave: radial(wave).matrix)
    scales = from_partial_waves(modes, is_circular, lambda wave: np.diag(radial(wave).sizes))
    divergent = from_partial_waves(modes, is_circular, is_divergent) if rays.order else None
    error = max(radial(part.wave).error for part in partial_waves(modes, is_circular))
    return ModeElements(matrix, scales.diagonal(), error, divergent)


def _summed(
    modes: Integers, is_circular: bool, points: Floats, weights: Floats, classes: list[list[int]]
) -> Values:
    """Σ weight·conj(ψ_u)·ψ_v over points, within each class of modes."""
    matrix = np.zeros((len(modes), len(modes)), dtype=complex if is_circular else float)
    spend(len(points) * (20 * len(modes) + sum(len(places) ** 2 for places in classes) / 15))
    step = max(1, 2**22 // len(modes))
    for start in tracked(range(0, len(points), step), "elements of a force"):
        waves = wave_functions(modes, is_circular, points[start : start + step])
        for places in classes:
            of_class = waves[places]
            weighted = of_class.conj() * weights[start : start + step]
            matrix[np.ix_(places, places)] += weighted @ of_class.T
    return matrix


def _on_rays(
    integrand: Integrand, modes: Integers, is_circular: bool, rule: Directions
) -> ModeElements:
    """On a line, or for a force that is even on every axis, as a pair's is in a squeezed trap."""
    by_symmetry, orders = by_class(modes, is_circular), np.zeros(len(modes), dtype=int)
    for symmetry, places in by_symmetry.items():
        orders[places] = sum(map(abs, symmetry))
    classes = [*by_symmetry.values()] if integrand.d > 1 else [[*range(len(modes))]]
    count = len(rule.weights) * integrand.grid(0, integrand.reach).nodes.size
    steps = count * sum(len(places) ** 2 for places in classes)
    require_at_most(steps, _MAX_STEPS, "the integral of this force", "steps")
    rays = rays_of(integrand, rule.vectors, int(orders.max()))
    points = (rule.vectors[:, None] * rays.grid.nodes.reshape(-1, 1)).reshape(-1, integrand.d)
    weights, sizes, errors = ((x * rule.weights[:, None, None]).ravel() for x in rays.measures())
    is_finite = orders >= rays.order
    matrix = _summed(modes, is_circular, points, weights, classes).real * np.outer(*[is_finite] * 2)
    diagonal = np.zeros((len(modes), 2))
    for span in np.array_split(np.arange(len(points)), 1 + len(points) * len(modes) // 2**22):
        squares = abs(wave_functions(modes, is_circular, points[span])) ** 2
        diagonal += squares @ np.column_stack([sizes[span], errors[span]]) * is_finite[:, None]
    divergent = np.diag(np.where(is_finite, 0.0, 1.0)) if rays.order else None
    return ModeElements(matrix, diagonal[:, 0], diagonal[:, 1].max(), divergent)


def _squeezed(integrand: Integrand, modes: Integers, is_circular: bool) -> ModeElements:
    """The directions become more until nothing changes."""
    degree, before = 2 * integrand.top, None
    while True:
        rule = directions(integrand.d, degree, is_mirrored=True, is_axial=is_circular)
        found = _on_rays(integrand, modes, is_circular, rule)
        if before is not None:
            error = found.error + abs(found.matrix - before).max()
            is_last = len(rule.weights) * integrand.cost > _MAX_DIRECTIONS or degree > 2000
            if is_last or error <= ACCURACY * found.sizes.max():
                return found._replace(error=error)
        degree, before = degree * 3 // 2 + 16, found.matrix


def _anywhere(
    integrand: Integrand, modes: Integers, is_circular: bool, idle: list[int]
) -> ModeElements:
    steps = (2 * integrand.top + 1) ** integrand.d * len(modes) ** 2
    require_at_most(steps, _MAX_STEPS, "the integral of this force", "steps")
    moments = moments_of(integrand, idle)
    matrix = _summed(modes, is_circular, *as_weights(moments.values), [[*range(len(modes))]])
    size = max(moments.size, abs(matrix).max())
    return ModeElements(matrix, np.full(len(modes), size), moments.error)


def _external(
    force: Force, integrand: Integrand, modes: Integers, is_circular: bool, is_round: bool
) -> ModeElements:
    """Text shows what it depends on. A function is tried at every point of the scan."""
    d, names = integrand.d, force.variables
    is_radial = names is not None and names <= {"r"}

    def on_first_axis(points: Floats) -> Floats:
        radii, places = np.unique(np.sqrt((points**2).sum(axis=1)), return_inverse=True)
        return integrand(radii[:, None] * np.eye(d)[0])[places]

    def is_idle(axis: int) -> bool:
        if names is not None:
            return not names & {"r", "xyz"[axis]}
        return integrand.is_unchanged_by(lambda x: integrand(x * (np.arange(d) != axis)))

    if is_round and (is_radial or integrand.is_unchanged_by(on_first_axis)):
        return _central(integrand, modes, is_circular)
    if is_radial:
        return _squeezed(integrand, modes, is_circular)
    return _anywhere(integrand, modes, is_circular, [*filter(is_idle, range(d))])


def integrand_of(force: Force, top: int, lengths: Floats) -> Integrand:
    """`lengths` are those of the oscillator on each axis, in the units of the force."""
    if len(lengths) > 3:
        raise ValueError(f"{force} needs d of at most 3")
    require_at_most(top, MAX_QUADRATURE_LEVEL, repr(force), "quanta in one mode")
    function = force.in_space(len(lengths))
    integrand = Integrand(lambda points: function(points * lengths), len(lengths), top)
    return replace(integrand, cost=30) if function.is_pointwise else integrand


@contextmanager
def refusals_for(force: Force, lengths: Floats) -> Iterator[None]:
    try:
        yield
    except NoIntegralError as error:
        raise ValueError(explained(force, error, lengths)) from None


def check_accuracy(force: Force, error: float, size: float) -> None:
    if not error <= _HOPELESS * size and error > 1e-100:
        raise TooLargeError(
            f"{force} varies too fast to be integrated: no digit is known at the limit of the work"
        )
    if error > max(ACCURACY * size, 1e-100):
        cause = "it has steps, kinks or oscillations that could not be resolved"
        message = f"the elements of {force} may be wrong by {3 * error:.0e}: {cause}"
        report(message, 3 * error)


def elements_of(force: Force, modes: Integers, is_circular: bool, lengths: Floats) -> ModeElements:
    """To ACCURACY of the largest ∫ |f|·|ψ|², or with a warning."""
    integrand = integrand_of(force, int(modes.sum(axis=1).max()), lengths)
    is_round = len(set(lengths)) == 1
    with refusals_for(force, lengths), blas_threads_for(len(modes)):
        if force.kind == "pair":
            found = (_central if is_round else _squeezed)(integrand, modes, is_circular)
        elif integrand.d == 1:
            found = _on_rays(integrand, modes, is_circular, directions(1, 0))
        else:
            found = _external(force, integrand, modes, is_circular, is_round)
    check_accuracy(force, found.error, found.sizes.max())
    return found._replace(matrix=(found.matrix + found.matrix.conj().T) / 2)
