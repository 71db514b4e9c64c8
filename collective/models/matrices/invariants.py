"""The facts about d matrices of size N from which the engine works."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import flint
import numpy as np

from collective.algebra.loops import LOWERING, RAISING, Loop, closed, letter, numbers_of, tr
from collective.algebra.ordered import moved
from collective.algebra.polynomial import Polynomial
from collective.algebra.substitution import Spelling
from collective.algebra.words import Word
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.ring import Jacobian
from collective.engine.rings.decomposition import MAX_SECONDARIES
from collective.engine.rings.discriminant import discriminant
from collective.engine.rings.series import RationalSeries, one_minus_powers
from collective.engine.singlets.model import GaussianRing
from collective.engine.singlets.wick import Copies
from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues
from collective.models.matrices import contractions, counting, series

MAX_RING_N = 4
MAX_SINGLE_MATRIX = 60
_MAX_PRIMARIES = 20
# Tried first, and proved like any others: known degrees, and Lopatin's own primaries.
_KNOWN_DEGREES = {(3, 3): {2: 6, 3: 7, 4: 3}, (4, 2): {2: 3, 3: 4, 4: 6, 6: 2}}
_KNOWN_PRIMARIES = {
    (3, 3): "XX XY XZ YY YZ ZZ XXX YYY ZZZ XXY+YYZ+XZZ XXZ+YZZ XXZ+XYY XYZ+XZY XXYY XXZZ YYZZ"
}


@dataclass(frozen=True)
class Matrices(GaussianRing):
    is_traceless: bool
    kind = tr

    @property
    def model(self) -> str:
        return "SU(N)" if self.is_traceless else "U(N)"

    # Counting and evaluation

    def dimension(self, multidegree: Word) -> int:
        return counting.dimension(self.N, multidegree, self.is_traceless)

    def level_counts(self, max_level: int) -> list[int]:
        return series.level_counts(self.N, self.d, max_level, self.is_traceless)

    def rational_series(self) -> RationalSeries:
        return series.rational_series(self.N, self.d, self.is_traceless)

    def fields(self, multidegree: Word) -> list[Loop]:
        return counting.necklaces(multidegree)

    @property
    def longest_generator(self) -> int:
        """Cayley and Hamilton's bound for one matrix, and Razmyslov's for several."""
        return self.N * (self.N if self.d > 1 else 1)

    def is_free_at(self, multidegree: Word) -> bool:
        return sum(multidegree) <= self.N

    def integer_points(
        self, count: int, degree: int, spread: int, rng: np.random.Generator
    ) -> Integers:
        size = min(self.N, max(2, degree))
        entries = rng.integers(-spread, spread + 1, (self.d, size, size, count))
        if self.is_traceless:
            diagonal = np.arange(size)
            entries[:, diagonal, diagonal] -= entries[:, diagonal - 1, diagonal - 1]
        return entries

    def evaluator(self, coordinates: Residues, modulus: Modulus) -> Callable[[Loop], Residues]:
        return _Traces(coordinates, modulus)

    # Contractions

    @property
    def laplacian(self) -> Laplacian:
        return contractions.laplacian(self.is_traceless)

    @property
    def copies(self) -> Copies:
        between = contractions.laplacian(self.is_traceless, between_copies=True)
        return Copies(
            contractions.copied,
            contractions.identified,
            between,
            contractions.dormant,
            contractions.woken,
            Spelling(
                numbers_of, lambda numbers: closed("".join(chr(ord("0") + n) for n in numbers))
            ),
            contractions.COPY,
        )

    @property
    def has_reversal(self) -> bool:
        return self.d > 1

    def insertions(self, multidegree: Word) -> list[Loop]:
        """tr(A_a† A_b† A_a) turns each letter a into ab."""
        present = [letter(axis + 1) for axis, count in enumerate(multidegree) if count]
        pairs = itertools.product(present, repeat=2)
        return [closed(moved(a + b, RAISING) + moved(a, LOWERING)) for a, b in pairs]

    @property
    def pair_denominator(self) -> int:
        """A pair of traceless matrices has a second term, in 1/N."""
        return 2 * self.N if self.is_traceless else 2

    # Primaries

    @property
    def free_fields(self) -> list[Loop]:
        return [] if self.is_traceless else [letter(n + 1) for n in range(self.d)]

    @property
    def core(self) -> "Matrices":
        return Matrices(self.N, self.d, True)

    @property
    def primary_count(self) -> int:
        traceless = self.N - 1 if self.d == 1 else (self.d - 1) * (self.N**2 - 1)
        return traceless + (0 if self.is_traceless else self.d)

    def known_generators(self) -> list[Loop] | None:
        powers = range(1 + self.is_traceless, self.N + 1)
        return [letter(1) * n for n in powers] if self.d == 1 else None

    def proposed_primaries(self) -> list[Polynomial]:
        known = _KNOWN_PRIMARIES.get((self.N, self.d), "").split()
        return [{(tr(word).label,): 1 for word in primary.split("+")} for primary in known]

    def primary_degrees(self) -> Iterator[dict[int, int]]:
        """Degrees up to 2N − 2 over which the series has no negative term, the lowest first."""
        traces = {} if self.is_traceless else {1: self.d}
        if self.d == 1 or self.N == 1:
            yield traces | dict.fromkeys(range(2, self.N + 1), 1)
            return
        if (self.N, self.d) in _KNOWN_DEGREES:
            yield traces | _KNOWN_DEGREES[self.N, self.d]
        counts = flint.fmpz_poly(self.core.level_counts(2 * self.N - 2))
        yield from self._extended(traces, counts, 2)

    def _extended(
        self, degrees: dict[int, int], left: flint.fmpz_poly, k: int
    ) -> Iterator[dict[int, int]]:
        """With primaries of degree k and more; `left` counts what the earlier ones leave."""
        missing = self.primary_count - sum(degrees.values())
        if not missing:
            if min(self.rational_series().numerator_over(degrees) or [-1]) >= 0:
                yield degrees
        elif k <= 2 * self.N - 2:
            for n in range(min(missing, int(left[k])), -1, -1):
                more = degrees | {k: n} if n else degrees
                yield from self._extended(more, left * one_minus_powers({k: n}), k + 1)

    @property
    def has_known_degrees(self) -> bool:
        if self.d == 1 or self.N == 1:
            return True
        if self.N > MAX_RING_N or self.core.primary_count > _MAX_PRIMARIES:
            return False
        degrees = next(self.primary_degrees(), None)
        counts = None if degrees is None else self.rational_series().numerator_over(degrees)
        return counts is not None and sum(counts) <= MAX_SECONDARIES

    @property
    def obstacle(self) -> str | None:
        if self.d == 1 and self.N > MAX_SINGLE_MATRIX:
            return f"is too large; for one matrix the limit is N = {MAX_SINGLE_MATRIX}"
        if self.has_known_degrees:
            return None
        return (
            "needs more relations than can be found; the limit is d = 7 at N = 2, d = 3 at N = 3, "
            "and d = 2 at N = 4"
        )

    def jacobian(self, primaries: Sequence[Polynomial]) -> Jacobian:
        """The square root of the discriminant of the eigenvalues."""
        powers = self.known_generators()
        if powers is None or sorted(map(list, primaries)) != [[(loop,)] for loop in powers]:
            raise ValueError(
                "the Jacobian is known for bosons, for vectors at d ≤ N, and for one matrix in "
                "the tr X^k"
            )
        return Jacobian([discriminant([None] * self.is_traceless + powers)], Fraction(1, 2))


class _Traces:
    """Loops at points [matrix, row, column, point]. Each is made of two halves, which are kept."""

    def __init__(self, entries: Residues, modulus: Modulus) -> None:
        self._entries, self._modulus = entries, modulus
        self._product = lru_cache(maxsize=max(8, 2**25 // entries[0].size))(self._multiplied)

    def _halves(self, word: str) -> tuple[Residues, Residues]:
        return self._product(word[: len(word) // 2]), self._product(word[len(word) // 2 :])

    def _multiplied(self, word: str) -> Residues:
        if len(word) == 1:
            return np.asarray(self._entries[numbers_of(word)[0] - 1])
        left, right = self._halves(word)
        return self._modulus.contract("jic,jkc->ikc", left.swapaxes(0, 1), right)

    def __call__(self, loop: Loop) -> Residues:
        if len(loop) == 1:
            return self._modulus.sum(np.diagonal(self._product(loop)), axis=-1)
        left, right = self._halves(loop)
        return self._modulus.contract("ijc,ijc->c", left, right.swapaxes(0, 1))
