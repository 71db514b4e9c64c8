"""Two or three particles on a lattice, taken to the continuum: an oracle for forces of any kind.

A contact force g is g/step on a shared site. All errors are series in step², so the polynomial
through a few lattices gives the limit, and leaving out the coarsest tells how good that is.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from operator import methodcaller
from typing import NamedTuple

import numpy as np
from scipy.interpolate import barycentric_interpolate
from scipy.sparse.linalg import lobpcg

import collective as cf

REACH = 6
STEPS = np.array([0.3, 0.2, 0.15, 0.12])  # the multiples of 0.6 are sites of all
POINTS = np.array([-1.8, -0.6, 0, 1.2, 3])
PROFILES = {"density": POINTS, "momentum_density": [0, 0.7, 2, 4, 7], "natural_occupations": 8}
MEANS = [
    (cf.contact(1), lambda own: own.mean(own.contacts)),
    ("phi(2)", lambda own: own.mean(sum(x * x for x in own.places))),
    (
        cf.pair_potential("exp(-r^2)"),
        lambda own: own.mean(sum(np.exp(-r * r) for r in own.distances)),
    ),
]


class Particles(NamedTuple):
    counts: tuple[int, ...]
    signs: tuple[int, ...]  # −1 for a species of fermions
    traps: Sequence[Callable]  # of each species, beside x²/2
    contact: float = 0
    force: Callable = np.zeros_like  # of the distance


def along(axis, matrix, psi):
    return np.moveaxis(np.tensordot(matrix, psi, (1, axis)), 0, axis)


class State:
    """The level of this number, as amplitudes on the sites with an axis for each particle."""

    def __init__(self, particles, number, step):
        self.step, self.x = step, step * np.arange(-round(REACH / step), round(REACH / step) + 1)
        self.species = [s for s, count in enumerate(particles.counts) for _ in range(count)]
        self.signs = particles.signs
        self.places = np.meshgrid(*[self.x] * len(self.species), indexing="ij", sparse=True)
        self.distances = [abs(x - y) for x, y in itertools.combinations(self.places, 2)]
        self.contacts = sum((r < step / 2) / step for r in self.distances)
        forces = particles.contact * self.contacts + sum(map(particles.force, self.distances))
        self.energy, self.psi = self.solved(particles.traps, forces, number)

    def with_statistics(self, psi):
        """The last axis numbers several states."""
        images = []
        for order in itertools.permutations(range(len(self.species))):
            if [self.species[i] for i in order] == self.species:
                crossed = (i for i, j in itertools.combinations(order, 2) if i > j)
                sign = math.prod(self.signs[self.species[i]] for i in crossed)
                images.append(sign * psi.transpose(*order, -1))
        return sum(images) / len(images)

    def solved(self, traps, forces, number):
        """In the eigenstates of the traps, where the free energy is a good preconditioner."""
        hopping = np.eye(len(self.x), k=1) + np.eye(len(self.x), k=-1)
        kinetic = (np.eye(len(self.x)) - hopping / 2) / self.step**2
        own = [np.linalg.eigh(kinetic + np.diag(self.x**2 / 2 + f(self.x))) for f in traps]
        levels, modes = zip(*(own[s] for s in self.species), strict=True)
        free = sum(np.meshgrid(*levels, indexing="ij", sparse=True))[..., None]
        inverse = 1 / (free - free.min() + 2)

        def turned(psi, matrices):
            for axis, matrix in enumerate(matrices):
                psi = along(axis, matrix, psi)
            return psi

        def hamiltonian(psi):
            on_sites = forces[..., None] * turned(psi, modes)
            return free * psi + turned(on_sites, [u.T for u in modes])

        def on_columns(f):
            return lambda v: f(v.reshape(*free.shape[:-1], -1)).reshape(free.size, -1)

        def penalised(psi):
            """Rounding brings in states of other statistics, which must not lie lower."""
            return hamiltonian(psi) + 100 * (psi - self.with_statistics(psi))

        smooth = on_columns(lambda psi: self.with_statistics(inverse * psi))
        start = smooth(smooth(np.random.default_rng(0).normal(size=(free.size, number + 2))))
        options = {"M": smooth, "largest": False, "tol": 1e-7, "maxiter": 400}
        energies, vectors = lobpcg(on_columns(penalised), start, **options)
        return energies[number], turned(vectors[:, number].reshape(free.shape[:-1]), modes)

    def mean(self, values):
        return np.sum(values * self.psi**2)

    def sites(self, points):
        return np.rint((np.asarray(points) + REACH) / self.step).astype(int)

    def density_matrix(self, species):
        rows = np.moveaxis(self.psi, self.species.index(species - 1), 0).reshape(len(self.x), -1)
        return self.species.count(species - 1) * rows @ rows.T

    def density(self, points, species):
        return self.density_matrix(species).diagonal()[self.sites(points)] / self.step

    def momentum_density(self, points, species):
        waves = np.exp(1j * np.outer(points, self.x)) * math.sqrt(self.step / (2 * math.pi))
        return (waves @ self.density_matrix(species) * waves.conj()).sum(axis=1).real

    def natural_occupations(self, count, species):
        return np.linalg.eigvalsh(self.density_matrix(species))[::-1][:count]

    def pair_correlation(self, points, other):
        pairs = itertools.permutations(range(self.psi.ndim), 2)
        both = sum(np.einsum(self.psi**2, range(self.psi.ndim), pair) for pair in pairs)
        return both[self.sites(points), self.sites(other)] / self.step**2


class Continuum:
    def __init__(self, particles, number=0):
        self.states = [State(particles, number, step) for step in STEPS]

    def limit(self, measure):
        """The values of a function of the state, and their uncertainties."""
        values = np.array([measure(state) for state in self.states])
        best, rough = (barycentric_interpolate(STEPS[n:] ** 2, values[n:], 0) for n in (0, 1))
        return best, 2 * abs(best - rough) + 1e-6


def comparisons(found, exact, state, species):
    """The name, our estimate and that of the lattice, for each number that both can give."""

    def paired(name, ours, measure):
        for numbers in np.column_stack([*map(np.ravel, [*ours, *exact.limit(measure)])]):
            yield name, cf.Estimate(*numbers[:2]), cf.Estimate(*numbers[2:])

    yield from paired("energy", found.estimates[state], lambda own: own.energy)
    for operator, measure in MEANS:
        for further in ({}, {"tolerance": 1e-5, "effort": 0.02}):
            yield from paired("mean", found.expectation(operator, state, **further), measure)
    for name, given in PROFILES.items():
        ours = getattr(found, name)(given, state, species=species)
        yield from paired(f"`{name}`", ours, methodcaller(name, given, species))
    ours = found.pair_correlation(POINTS, 1.2, state)
    yield from paired("`pair_correlation`", ours, lambda own: own.pair_correlation(POINTS, 1.2))
