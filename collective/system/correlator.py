"""The two-point function of a ground state, as a sum over poles."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.fields import N as SIZE
from collective.algebra.letters import letters_needed
from collective.algebra.polynomial import Coefficient, as_sympy, require_numerical
from collective.calculus.extrapolation import Decay
from collective.engine.limits import Convergence, Value
from collective.linalg.arrays import Floats, Values
from collective.notation.parsing import parse_matrix
from collective.notation.reading import positive_float, with_particles
from collective.notation.vocabulary import Vocabulary
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.arguments import finite_reals
from collective.support.doubts import report
from collective.support.limits import require_at_most
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised, Table
from collective.system.system import System

MAX_POINTS = 100_000
_NEGLIGIBLE = 1e-14  # of all the weight


class Approximation(NamedTuple):
    size: int
    order: int
    accuracy: float  # relative, of its frequencies and weights
    frequencies: Floats
    weights: Floats

    @classmethod
    def of(
        cls, size: int, order: int, accuracy: float, frequencies: Floats, weights: Floats
    ) -> "Approximation":
        """With rising frequencies, equal ones joined, and those without weight left out."""
        is_kept = weights > _NEGLIGIBLE * weights.sum()
        rising = np.argsort(frequencies[is_kept])
        frequencies, weights = frequencies[is_kept][rising], weights[is_kept][rising]
        firsts = np.flatnonzero(np.diff(frequencies, prepend=-np.inf) > 1e-13 * abs(frequencies))
        joined = np.add.reduceat(weights, firsts) if len(firsts) else weights
        return cls(size, order, accuracy, frequencies[firsts], joined)


class Refinement(NamedTuple):
    """Approximations that get better in one respect."""

    convergence: Convergence
    approximations: Sequence[Approximation]

    def stored(self) -> tuple[Any, ...]:
        """In built-in types."""
        decay, *others = self.convergence
        return (decay and tuple(decay), *others), tuple(map(tuple, self.approximations))

    def limit(self, kernel: Callable[[Floats], Floats]) -> Estimate:
        values = []
        for size, order, accuracy, frequencies, weights in self.approximations:
            terms, moved = (weights * kernel(frequencies * x) for x in (1, 1 + 1e-6))
            noise = accuracy * (abs(terms).sum() + 1e6 * abs(moved - terms).sum())
            values.append(Value(size, float(terms.sum()), float(noise), order))
        return self.convergence.limit(values)


def _restored(convergence: Sequence[Any], approximations: Sequence[Any]) -> Refinement:
    decay, *others = convergence
    rule = Convergence(decay and Decay(*decay), *others)
    return Refinement(rule, [Approximation(*fields) for fields in approximations])


def read_open_words(operator: object, system: System) -> dict[str, Coefficient]:
    """A user's operator in the adjoint sector."""
    if not isinstance(operator, str):
        raise TypeError('in the adjoint sector the operator is text such as "X" or "[X,Y]"')
    words = {
        w: with_particles(as_sympy(c), system.N)
        for w, c in parse_matrix(operator, Vocabulary(d=system.d, N=system.N)).items()
    }
    if any(c.has(SIZE) for c in words.values()):
        raise ValueError(
            "at N = ∞ an open word stands for that in X/√N, so it takes no factor of N"
        )
    for coefficient in words.values():
        require_numerical(coefficient)
    if (needed := letters_needed(words).bosons) > system.d:
        raise ValueError(f"the operator needs {needed} matrices, but d = {system.d}")
    return {word: c for word, c in words.items() if word}


@dataclass(frozen=True, repr=False, eq=False)
class Correlator(Summarised, PicklesAsCall):
    """The connected ⟨O†(t) O(0)⟩ = Σ weight·exp(−frequency·|t|) of a ground state, at Euclidean t.

    Call it at one time for an `Estimate`, or at an array for arrays of values and errors. The
    `frequencies` and `weights` are those of the last approximation. Only sums over them have
    errors, since one of its high poles may stand for many true ones. An infinite error warns.

    >>> import collective as cf
    >>> C = cf.large_n("3 tr(X^2)/2").correlator("X", representation="adjoint")
    >>> C.frequencies.round(9), C.weights.round(9), round(C(1), 9)
    (array([2.]), array([0.25]), 0.033833821)
    """

    _stored: tuple[tuple[Any, ...], ...]  # refinements whose errors add; the first has the values
    doubts: tuple[str, ...] = ()
    _is_void: bool = False  # whether a doubt leaves no error bar

    @property
    def _refinements(self) -> list[Refinement]:
        return [_restored(*fields) for fields in self._stored]

    @property
    def frequencies(self) -> Floats:
        """The energies of the poles above the ground state, rising."""
        return self._refinements[0].approximations[-1].frequencies

    @property
    def weights(self) -> Floats:
        """|⟨state|O|ground⟩|², summed over the states of each frequency."""
        return self._refinements[0].approximations[-1].weights

    def table(self) -> Table:
        """One row for each pole."""
        rows = zip(self.frequencies.tolist(), self.weights.tolist(), strict=True)
        return Table(("frequency", "weight"), tuple(rows))

    def _exported(self) -> object:
        return self.table()

    def _facts(self) -> dict[str, object]:
        [at_zero] = self._sums(lambda w, t: w**0, np.zeros(1))
        facts = {"weight": at_zero, "poles": len(self.weights)}
        return facts | ({"doubts": self.doubts} if self.doubts else {})

    def _sums(self, kernel: Callable[[Floats, float], Floats], points: Floats) -> list[Estimate]:
        require_at_most(points.size, MAX_POINTS, "the correlator", "points")
        refinements, sums = self._refinements, []
        for x in points.ravel().tolist():
            parts = [part.limit(lambda w: kernel(w, x)) for part in refinements]  # noqa: B023
            error = math.inf if self._is_void else sum(part.error for part in parts)
            sums.append(Estimate(parts[0].value, error))
        return sums

    def _shaped(self, found: Sequence[Estimate | ComplexEstimate], points: Floats) -> Any:
        if any(x.error == math.inf for x in found):
            cause = self.doubts[0] if self._is_void else "its approximations show no limit"
            where = " at some points" * (points.size > 1 and not self._is_void)
            report(f"the correlator has no error bar{where}, since {cause}", stacklevel=3)
        if not points.ndim:
            return found[0]
        columns = [x.value for x in found], [x.error for x in found]
        return tuple(np.reshape(column, points.shape) for column in columns)

    def __call__(self, t: ArrayLike) -> Estimate | tuple[Floats, Floats]:
        times = finite_reals(t, "t")
        return self._shaped(self._sums(lambda w, t: np.exp(-w * abs(t)), times), times)  # type: ignore[no-any-return]

    def real_time(self, t: ArrayLike) -> ComplexEstimate | tuple[Values, Floats]:
        """Σ weight·exp(−i·frequency·t), with its error.

        >>> import collective as cf
        >>> C = cf.converged_spectrum(1, 1, 0, 1).correlator("phi(1)")
        >>> round(C.real_time(1).imag, 6)
        -0.420735
        """
        times = finite_reals(t, "t")
        real = self._sums(lambda w, t: np.cos(w * t), times)
        imaginary = self._sums(lambda w, t: -np.sin(w * t), times)
        parts = zip(real, imaginary, strict=True)
        found = [ComplexEstimate(complex(x, y), math.hypot(x.error, y.error)) for x, y in parts]
        return self._shaped(found, times)  # type: ignore[no-any-return]

    def spectral_function(self, omega: ArrayLike, width: float) -> Estimate | tuple[Floats, Floats]:
        """Σ weight·(width/π)/((omega − frequency)² + width²), with its error.

        >>> import collective as cf
        >>> C = cf.converged_spectrum(1, 1, 0, 1).correlator("phi(1)")
        >>> round(C.spectral_function(1, 0.5), 6)
        0.31831
        """
        points, half = finite_reals(omega, "omega"), positive_float(width, "width")
        sums = self._sums(lambda w, x: half / np.pi / ((x - w) ** 2 + half**2), points)
        return self._shaped(sums, points)  # type: ignore[no-any-return]
