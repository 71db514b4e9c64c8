"""The values of the bases, at points that separate each multidegree, modulo several primes.

Column i·k + j is point i modulo prime j, so that the first points are the first columns. Arrays
are indexed [component, member, column].
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.words import Word
from collective.engine.rings.points import Points
from collective.engine.singlets.actions import Action, Step
from collective.engine.singlets.wick import Gaussian
from collective.linalg.residues import StoredResidues
from collective.support.resources import Resources

Kept = TypeVar("Kept")

_SPREAD = 2**10


def require_values_fit(
    gaussian: Gaussian, sizes: Iterable[int], moduli: int, resources: Resources
) -> None:
    """For each prime: the values of all monomials, three squares for each basis, and work."""
    counts = list(sizes)
    points, states, squares = max(counts), sum(counts), sum(n * n for n in counts)
    values = 4 * states * points * moduli
    stored = min(gaussian.components * values, 4 * gaussian.stored_bytes)
    each = 12 * squares + 80 * points**2 + 10**5 * points
    resources.require_memory(int(stored) + moduli * each, f"the operators on {states} singlets")


class MonomialValues:
    def __init__(
        self,
        gaussian: Gaussian,
        bases: Mapping[Word, list[Factors]],
        moduli: Sequence[int],
        seed: int,
    ) -> None:
        from cachetools import LRUCache

        self._gaussian, self._bases, self._moduli, self._seed = gaussian, bases, moduli, seed
        self._most, self._level = max(map(len, bases.values())), max(map(sum, bases))
        self._arrays, self._fields = (LRUCache(gaussian.stored_bytes, _bytes_of) for _ in range(2))
        self._points: dict[tuple[Gaussian, int], Points] = {}

    def _kept(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        if (found := self._arrays.get(key, self)) is self:
            found = compute()
            if _bytes_of(found) <= self._arrays.maxsize:
                self._arrays[key] = found
        return found  # type: ignore[no-any-return]

    def points(self, target: Word) -> Points:
        """As many targets as can share them."""
        gaussian = self._gaussian.for_multidegree(target)
        count = gaussian.shared_points(len(self._bases[target]), self._most)
        if (key := (gaussian, count)) not in self._points:
            rng, primes = np.random.default_rng(self._seed), np.tile(np.array(self._moduli), count)
            coordinates = gaussian.integer_points(len(primes), self._level, _SPREAD, rng)
            self._points[key] = gaussian.points(coordinates, primes, self._fields)
        return self._points[key]

    def of_basis(self, m: Word, points: Points) -> StoredResidues:
        return self._kept((m, points), lambda: points.components(self._bases[m]).astype(np.float32))

    def connected(
        self, action: Action, part: Factors, step: Step, points: Points
    ) -> StoredResidues | None:
        """[component of the rest that it multiplies, column]."""

        def compute() -> StoredResidues | None:
            terms, scale = action.connected(part, step)
            if not terms:
                return None
            return points.modulus.times(points.multipliers(terms), scale).astype(np.float32)

        return self._kept((action, part, step, points), compute)


def _bytes_of(value: Any) -> int:
    return 200 + int(getattr(value, "nbytes", 0))
