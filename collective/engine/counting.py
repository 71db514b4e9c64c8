"""Counting the states of a model."""

from abc import abstractmethod
from typing import NamedTuple

from collective.algebra.words import Word
from collective.engine.ability import Ability


class Series(NamedTuple):
    """Σ_j numerator[j]·x^j / Π_k (1 − x^k)^denominator[k], where j counts from the ground state."""

    numerator: list[int]
    denominator: dict[int, int]


class RefinedSeries(NamedTuple):
    """The same by multidegree."""

    numerator: dict[Word, int]
    denominator: dict[Word, int]


def require_positive(weights: Word) -> None:
    if 0 in weights:
        raise ValueError(f"weights must be positive, but {weights} holds 0")


class Index(Ability):
    what = "index"

    @abstractmethod
    def index(self, N: int, weights: Word, max_weight: int) -> list[int]:
        """Σ (−1)^F over the states of each weight."""


class Counting(Ability):
    what = "Molien series"

    @abstractmethod
    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int] | None:
        """The states of each level; N = None is infinite, and gives None if that has no limit."""

    @abstractmethod
    def dimension(self, N: int, multidegree: Word) -> int: ...

    @abstractmethod
    def series(self, N: int, d: int, method: str = "recursion") -> Series: ...

    def numerator_degree(self, N: int, d: int) -> int:
        """A model that knows it without the series lets long work be refused early."""
        return len(self.series(N, d).numerator) - 1

    def has_refined_series(self, N: int, d: int) -> bool:
        return True

    @abstractmethod
    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        """Over the primaries."""

    def refined_function(self, N: int, d: int) -> RefinedSeries:
        """The same function over any denominator, where `has_refined_series` is false."""
        return self.refined_series(N, d, "recursion")
