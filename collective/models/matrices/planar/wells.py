"""Whether a few eigenvalues would be better off far from the saddle.

A small block that leaves the rest feels u = Σ (∂U/∂τ(w))·τ(w), which is a single trace. It is
searched classically, so a well that is found may still be lifted by the motion round it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from collective.algebra.loops import Loop, letter, numbers_of
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.engine.saddle.solver import DISTANT_WELL, UNBOUNDED, Doubt
from collective.linalg.arrays import Floats, Values

_SEARCHES = [(1, 3)] * 4 + [(1, 30)] * 4 + [(1, 1e5), (2, 30), (2, 1e5), (3, 30), (6, 30)]
_EDGE = 2.5  # widths from the mean; a semicircle ends at 2


class _Visit(NamedTuple):
    size: int  # of the block
    energy: float  # with what rounding may have taken
    place: Floats  # in widths from the mean


class Landscape:
    def __init__(
        self, potential: Numerical, moment: Callable[[Loop], complex], d: int, is_traceless: bool
    ) -> None:
        whole, letters = Evaluator(potential), [letter(a + 1) for a in range(d)]
        moments = np.array([*map(moment, whole.labels)], complex)
        couplings = dict(zip(whole.labels, whole.gradient(moments), strict=True))
        self._typical = sum(c * moment(loop) for loop, c in couplings.items()).real
        self._means = np.array([moment(x).real for x in letters])
        self._widths = np.sqrt([moment(x + x).real for x in letters] - self._means**2)
        self._kinetic = float((self._widths**-2).sum() / 8)
        self._terms: dict[int, list[tuple[Loop, complex]]] = defaultdict(list)  # by length
        for loop, c in couplings.items():
            self._terms[len(loop)].append((loop, c))
            # In SU(N) all other eigenvalues move back, against the mean force.
            for place, x in enumerate(loop * is_traceless):
                self._terms[1].append((x, -c * moment(loop[place + 1 :] + loop[:place])))
        self._tables = [
            (
                np.array([numbers_of(loop) for loop, _ in terms]).T - 1,
                np.array([c for _, c in terms]),
            )
            for terms in self._terms.values()
        ]

    def _energy(self, place: Floats) -> tuple[float, Floats, float]:
        """u, its gradient, and the size of its terms. place[a] is a real square matrix."""
        unit = np.eye(size := place.shape[-1])
        hermitian = ((1 + 1j) * place + (1 - 1j) * place.swapaxes(1, 2)) / 2
        matrices = hermitian * self._widths[:, None, None] + self._means[:, None, None] * unit
        value, magnitude, forces = 0.0, 0.0, np.zeros_like(matrices)
        for letters, couplings in self._tables:
            factors: list[Values] = [*matrices[letters]]
            heads = [*accumulate(factors, np.matmul, initial=unit)]
            tails = [*accumulate(factors[:0:-1], lambda tail, x: x @ tail, initial=unit)][::-1]
            terms = couplings * np.trace(heads[-1], axis1=1, axis2=2) / size
            value, magnitude = value + terms.real.sum(), magnitude + abs(terms).sum()
            for own, head, tail in zip(letters, heads, tails, strict=False):
                np.add.at(forces, own, couplings[:, None, None] * (tail @ head))
        return value, (forces.real + forces.imag) * self._widths[:, None, None] / size, magnitude

    def _visits(self) -> Iterator[_Visit]:
        from scipy.optimize import minimize

        random = np.random.default_rng(0)
        for size, reach in _SEARCHES:
            shape = (len(self._means), size, size)

            def flat(x: Floats, shape: tuple[int, ...] = shape) -> tuple[float, Floats]:
                # Far out the energy spans many orders, which asinh evens out.
                value, gradient, _ = self._energy(x.reshape(shape))
                height = (value - self._typical) / self._kinetic
                return np.arcsinh(height), gradient.ravel() / self._kinetic / np.hypot(1, height)

            start = reach * random.normal(size=shape).ravel()
            limits = {
                "bounds": [(-1e3 * reach, 1e3 * reach)] * len(start),
                "options": {"maxfun": 60},
            }
            place = minimize(flat, start, jac=True, **limits).x.reshape(shape)
            value, _, magnitude = self._energy(place)
            yield _Visit(size, value + 1e-12 * magnitude + 1e-6 * self._kinetic, place)

    def _is_beyond_a_wall(self, visit: _Visit) -> bool:
        on_the_way = (self._energy(share * visit.place)[0] for share in np.linspace(0, 1, 20))
        return (
            bool(abs(visit.place).max() > _EDGE)
            and max(on_the_way) > visit.energy + self._kinetic / 100
        )

    def doubts(self) -> list[Doubt]:
        with np.errstate(all="ignore"):
            visits = [visit for visit in self._visits() if np.isfinite(visit.energy)]
        for visit in visits:
            further = self._energy(1.5 * visit.place)[0]
            if (
                visit.energy < self._typical - 1e3 * self._kinetic
                and further < 1.2 * visit.energy - 0.2 * self._typical
            ):
                return [UNBOUNDED]
        # One eigenvalue leaves from the Fermi level; a block must lie below all single ones.
        fermi = self._typical + 3 * self._kinetic
        lowest = min((visit.energy for visit in visits if visit.size == 1), default=fermi)
        lowest = (
            min(lowest, self._energy(np.zeros((len(self._means), 1, 1)))[0]) - self._kinetic / 100
        )
        is_empty = (
            visit.energy < (fermi if visit.size == 1 else lowest) and self._is_beyond_a_wall(visit)
            for visit in visits
        )
        return [DISTANT_WELL] * any(is_empty)
