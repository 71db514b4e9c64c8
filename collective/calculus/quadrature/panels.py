"""Halving intervals until a function is a polynomial on each. Many lines are done at once."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, legendre

from collective.linalg.arrays import Floats, Integers

# The value at the place x of each line, for arrays of line numbers and places that broadcast.
OnLines: TypeAlias = Callable[[Integers, Floats], Floats]

ORDER = 24
GAUSS_NODES, GAUSS_WEIGHTS = legendre.leggauss(ORDER)

# The samples include the ends, or a step could hide between two panels.
_SAMPLES = -np.cos(np.pi * np.arange(ORDER + 1) / ORDER)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_SAMPLES, ORDER))
_TO_GAUSS = chebyshev.chebvander(GAUSS_NODES, ORDER) @ _TO_CHEBYSHEV
_EPSILON = 2.0**-52
NARROWEST = 2.0**-41


class NotFiniteError(ValueError):
    """The function is undefined, or infinite, on a whole interval."""

    def __init__(self, line: int, place: float, is_undefined: bool) -> None:
        super().__init__(line, place, is_undefined)
        self.line, self.place, self.is_undefined = line, place, is_undefined


class Panels(NamedTuple):
    line: Integers
    left: Floats
    right: Floats

    @property
    def widths(self) -> Floats:
        return self.right - self.left

    def places(self, nodes: Floats) -> Floats:
        """Nodes of [−1, 1] in each panel, as rows."""
        return (self.left[:, None] * (1 - nodes) + self.right[:, None] * (1 + nodes)) / 2

    def gauss_weights(self) -> Floats:
        return self.widths[:, None] / 2 * GAUSS_WEIGHTS

    def chosen(self, which: Integers | np.ndarray) -> "Panels":
        return Panels(self.line[which], self.left[which], self.right[which])

    def halves(self) -> "Panels":
        middle = (self.left + self.right) / 2
        return Panels(np.tile(self.line, 2), np.r_[self.left, middle], np.r_[middle, self.right])


class Refined(NamedTuple):
    panels: Panels
    values: Floats  # at the Gauss nodes of each panel
    errors: Floats  # of each panel's integral
    is_stuck: np.ndarray  # still rough, although as narrow as floats allow


class _Samples(NamedTuple):
    values: Floats
    has_gap: np.ndarray


def _sampled(f: OnLines, panels: Panels) -> _Samples:
    """One value that is not finite, as of sin(x)/x at 0, is filled in from the others."""
    places = panels.places(_SAMPLES)
    values = np.array(f(panels.line[:, None], places), dtype=float)
    is_gap = ~np.isfinite(values)
    gaps = is_gap.sum(axis=1)
    if (gaps > 1).any():
        row = int(gaps.argmax())
        column = np.flatnonzero(is_gap[row])[gaps[row] // 2]
        is_undefined = bool(np.isnan(values[row, column]))
        raise NotFiniteError(int(panels.line[row]), float(places[row, column]), is_undefined)
    rows, columns = np.nonzero(is_gap)
    values[rows, columns] = 0
    values[rows, columns] = -(values[rows] @ _TO_CHEBYSHEV[-1]) / _TO_CHEBYSHEV[-1, columns]
    return _Samples(values, gaps > 0)


def refined(
    f: OnLines,
    panels: Panels,
    importance: Floats,
    tolerance: float,
    max_panels: int,
    offset: float = 0,
) -> Refined:
    """Halve each panel until its last Chebyshev coefficients are negligible.

    `importance`, at most 1, is how much each panel counts. `offset` is the size of whatever is
    added to a place before f sees it, which tells how it is rounded.
    """
    samples = _sampled(f, panels)
    # The third largest value, since the largest may lie on a singularity.
    sizes = np.sort(abs(samples.values), axis=1)[:, -3] * panels.widths
    total = min(1, sizes @ importance / (np.ptp(panels.line) + 1))
    allowed = tolerance * np.maximum(sizes, total / np.maximum(importance, 1e-250))
    pieces, spent = [], len(sizes)
    while True:
        values, widths = samples.values, panels.widths
        errors = abs(values @ _TO_CHEBYSHEV[-6:].T).sum(axis=1) * widths
        spread, distance = np.ptp(values, axis=1), abs(panels.left) + widths + offset
        rounding = _EPSILON * (20 * distance * spread + 50 * widths * abs(values).max(axis=1))
        # Beside a gap the formula cancels, and a closer look would only find more rounding.
        is_rough = errors > np.maximum(allowed * (1 + 30 * samples.has_gap), rounding)
        is_stuck = is_rough & (widths < NARROWEST * np.maximum(1, distance))
        is_halved = is_rough & ~is_stuck
        if (spent := spent + 2 * int(is_halved.sum())) > max_panels:
            errors, is_halved = np.where(is_halved, widths * spread, errors), is_halved & False
        done = ~is_halved
        at_gauss_nodes = values[done] @ _TO_GAUSS.T
        pieces.append((*panels.chosen(done), at_gauss_nodes, errors[done], is_stuck[done]))
        if done.all():
            line, left, right, *rest = map(np.concatenate, zip(*pieces, strict=True))
            return Refined(Panels(line, left, right), *rest)
        panels, allowed = panels.chosen(is_halved).halves(), np.tile(allowed[is_halved], 2)
        samples = _sampled(f, panels)
