"""Seeded polynomials with distant wells, and their wells as a grid shows them."""

import numpy as np
import sympy
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

import collective as cf
from collective.engine.basis import Cut
from collective.hilbert.converged.problem import SpectrumProblem
from collective.hilbert.converged.wells import wells_of
from collective.support.resources import Resources
from collective.system.system import System


def _short(number):
    return sympy.Rational(f"{number:.3g}")


def random_potential(seed):
    """U = ½|x|²·Π q(x)/q(0) + tilt, where each quadric q vanishes at a place 8 to 3000 away."""
    random, d = np.random.default_rng(seed), 1 + seed % 2
    x, reach = sympy.Matrix(sympy.symbols(f"x:{d}")), 10 ** random.uniform(1.3, 3.5)
    U = x.dot(x) / 2
    for _ in range(random.integers(1, 4)):
        direction = random.normal(size=d)
        centre = direction / np.linalg.norm(direction) * reach * random.uniform(0.4, 1)
        shape = np.linalg.qr(random.normal(size=(d, d)))[0] * 10 ** random.uniform(-0.5, 0.5, d)
        centre, shape = (sympy.Matrix(own).applyfunc(_short) for own in (centre, shape))
        stiffness = shape * shape.T
        U *= (x - centre).dot(stiffness * (x - centre)) / centre.dot(stiffness * centre)
    tilt = sympy.Matrix(random.normal(size=d) * 10 ** random.uniform(-3, -1.5)).applyfunc(_short)
    return U + tilt.dot(x) * x.dot(x) / _short(reach), x, reach


def wells_on_a_grid(U, x, reach):
    """Each dip of a fine grid, followed to its bottom."""
    f, d = sympy.lambdify([*x], U), len(x)
    axis = np.linspace(-1.5 * reach, 1.5 * reach, 20001 if d == 1 else 601)
    grid = np.stack(np.meshgrid(*[axis] * d, indexing="ij"), axis=-1)
    values = f(*np.moveaxis(grid, -1, 0))
    options = {"xatol": 1e-6 * reach, "fatol": np.inf, "maxfev": 2000}
    simplex = np.eye(d + 1, d) * (axis[1] - axis[0])
    ends = (
        minimize(
            lambda p: f(*p),
            start,
            method="Nelder-Mead",
            options=options | {"initial_simplex": start + simplex},
        ).x
        for start in grid[values == minimum_filter(values, 3)]
    )
    found = []
    for end in ends:
        if all(np.linalg.norm(end - old) > 1e-3 * reach for old in [0, *found]):
            found.append(end)
    return found


def search(N, d, potential, model=None, angular_momentum=None):
    system, sector = System.read(potential, model, N, d), Cut(0, angular_momentum=angular_momentum)
    return wells_of(SpectrumProblem(system, sector, Resources())).found


def misses(seed):
    """How many distant wells the grid shows, and those of them that the search does not."""
    U, x, reach = random_potential(seed)
    terms = sympy.Poly(U - x.dot(x) / 2, *x).terms()
    potential = sum(c * cf.phi(*powers) for powers, c in terms)
    found = search(1, len(x), potential)
    places = np.array([[0] * len(x), *(well.places[0] for well in found.wells)])
    known = wells_on_a_grid(U, x, reach)
    return len(known), [p for p in known if np.linalg.norm(places - p, axis=1).min() > reach / 500]
