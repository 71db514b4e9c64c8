"""X and P at N = ∞, as matrices on the states f(X)·Ψ0, where f is a sum of open words.

Let D_a take a word to Σ τ(u)·v, over all ways to write it as u·X_a·v. An integration by parts shows
that −∂Ψ0/∂X_a, as a factor, is (D_a + D_a†)/2. So P_a = i·(D_a† − D_a)/2, and Ψ0 is not needed.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from collective.algebra.letters import Letter, Role, boson, character_of
from collective.algebra.loops import Loop
from collective.engine.saddle.solver import MasterField
from collective.linalg.arrays import Floats, Values
from collective.models.matrices.planar.alphabet import Alphabet, Loops
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.support.parallel import blas_threads_for

MAX_WORDS = 600_000  # of the longest cumulant
MAX_LENGTH = 12
_MAX_STATES = 900
_MAX_POLYNOMIALS = 160


def _letters(X: Sequence[Values], D: Sequence[Values]) -> dict[str, Values]:
    """From the elements between orthonormal states."""
    fields = {boson(a + 1): matrix for a, matrix in enumerate(X)}
    momenta = (character_of(Letter(a + 1, Role.MOMENTUM)) for a in range(len(D)))
    return fields | {name: 0.5j * (x.conj().T - x) for name, x in zip(momenta, D, strict=True)}


def of_one_matrix(nodes: Floats, masses: Floats, size: int) -> Iterator[MasterField]:
    """On orthonormal polynomials, with D(x·f) = x·D(f) + τ(f)."""
    top = min(size or _MAX_POLYNOMIALS, len(nodes) // 3)
    values, derived = np.zeros((2, top + 1, len(nodes)))  # of each polynomial, times √masses
    values[0] = np.sqrt(masses)
    for n in range(top):
        values[n + 1], derived[n + 1] = nodes * values[n], nodes * derived[n] + values[0] * (n == 0)
        for _ in range(2):
            overlaps = values[: n + 1] @ values[n + 1]
            values[n + 1] -= overlaps @ values[: n + 1]
            derived[n + 1] -= overlaps @ derived[: n + 1]
        norm = np.linalg.norm(values[n + 1])
        values[n + 1] /= norm
        derived[n + 1] /= norm
    X, D = values * nodes @ values.T, values @ derived.T
    for n in sorted({top * share // 8 for share in range(1, 9)}):
        yield MasterField(n, _letters([X[: n + 1, : n + 1]], [D[: n + 1, : n + 1]]))


def _tensors(
    alphabet: Alphabet, length: int, cumulants: Callable[[list[Loop]], Values]
) -> dict[int, Values]:
    """The cumulant of every word of each length, by its code."""
    loops = Loops(alphabet, [()], length)
    values = np.append(cumulants(loops.spelled()), 0)
    values = values if values.imag.any() else values.real
    keys = {n: alphabet.loop_keys(np.arange(alphabet.d**n), n) for n in range(1, length + 1)}
    return {n: values[loops.numbers(key)] for n, key in keys.items()}


def of_cumulants(
    symmetry: PlanarSymmetry, length: int, cumulants: Callable[[list[Loop]], Values], size: int
) -> Iterator[MasterField]:
    """On Appell's polynomials A_v, for as long as their Gram matrix G is positive.

    X_a·A_v = A_av + Σ κ(a·u)·A_w over v = u·w, and D_a·A_av = A_v.
    """
    from scipy.linalg import solve_triangular

    d, alphabet = symmetry.d, Alphabet(PlanarSymmetry(symmetry.d, symmetry.projection))
    kappa = _tensors(alphabet, length, cumulants)

    @cache
    def gram(m: int, n: int) -> Values:
        """The innermost cumulant joins the first i letters of one word to j of the other."""
        total = np.zeros((d**m, d**n)) + (m == n == 0)
        for i in range(1, min(m, length) + 1):
            for j in range(1, min(n, length - i) + 1):
                if (m > i) == (n > j):
                    rung = kappa[i + j].reshape(d**i, -1)[alphabet.reversed(np.arange(d**i), i)]
                    total = total + np.kron(rung, gram(m - i, n - j))
        return total

    def field(a: int, m: int, n: int) -> Values:
        closed = (
            np.kron(kappa[j + 1].reshape(d, -1)[a], gram(m, n - j))
            for j in range(min(n + 1, length))
        )
        return np.asarray(gram(m, n + 1).reshape(d**m, d, -1)[:, a] + sum(closed))

    def derivative(a: int, m: int, n: int) -> Values:
        return np.kron(np.eye(d)[a], gram(m, n - 1)) if n else np.zeros((d**m, 1))

    counts = accumulate(d**n for n in range(2 * length + 2))
    tops = [n for n, count in enumerate(counts) if count <= _MAX_STATES and (n <= size or not size)]
    for top in tops[1::2]:  # an even potential gains only from the odd ones
        lengths = range(top + 1)

        def whole(part: Callable[..., Values], *axis: int, lengths: range = lengths) -> Values:
            return np.block([[part(*axis, m, n) for n in lengths] for m in lengths])

        with blas_threads_for(d**top):
            try:
                inverse = solve_triangular(
                    root := np.linalg.cholesky(whole(gram)), np.eye(len(root)), lower=True
                )
            except np.linalg.LinAlgError:
                return
            X, D = (
                [inverse @ whole(part, a) @ inverse.conj().T for a in range(d)]
                for part in (field, derivative)
            )
        yield MasterField(top, _letters(X, D))
