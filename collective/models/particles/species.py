"""Kinds of identical particles. The group of a mixture is S_N1 × S_N2 × …."""

from typing import NamedTuple, TypeAlias

from sympy.utilities.iterables import multiset_combinations


class Species(NamedTuple):
    particles: int
    is_fermionic: bool


Composition: TypeAlias = tuple[Species, ...]
Kinds: TypeAlias = tuple[int, ...]  # the species of a few particles, ascending and counted from 0


def choices_of(species: Composition, k: int) -> list[Kinds]:
    """The species that k distinct particles can have."""
    available = {s: min(k, own.particles) for s, own in enumerate(species) if own.particles}
    return [*map(tuple, multiset_combinations(available, k))] if k else [()]


def exchange_sign(species: Composition, pair: Kinds) -> int:
    """That of the state of two particles when they trade places; 0 if they are unlike."""
    first, second = pair
    return (first == second) * (-1 if species[first].is_fermionic else 1)


def is_among(kinds: Kinds, chosen: tuple[int, ...]) -> bool:
    """`chosen` are a user's numbers, which count from 1; without any, all species are meant."""
    return not chosen or kinds == tuple(sorted(number - 1 for number in chosen))
