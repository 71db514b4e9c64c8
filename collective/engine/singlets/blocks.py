"""The exact elements between two cells of states, and the primes that fix them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.fields import total_degree
from collective.algebra.letters import Role
from collective.algebra.words import Word, add
from collective.engine.rings.points import Sum
from collective.engine.singlets.symmetry import Cell
from collective.engine.singlets.wick import Gaussian
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.residues import StoredResidues, modulo, primes

ONE = Sum([((), 1)])
_MOST_MOVES = 4


class Request(NamedTuple):
    """⟨state of bra|operator|member of ket⟩. All terms of the bra have one multidegree."""

    operator: Sum
    bra: Cell
    ket: Cell


class ExactBlock(NamedTuple):
    """integers[i, j]/denominator = ⟨target i|operator|source j⟩."""

    integers: flint.fmpz_mat
    denominator: int


@lru_cache(maxsize=2**10)
def _moduli(gaussian: Gaussian, bound: int) -> list[int]:
    return moduli_for(bound, (p for p in primes() if gaussian.pair_denominator % p))


@lru_cache(maxsize=64)
def _multidegrees(gaussian: Gaussian, operator: Sum) -> set[Word]:
    plain = (tuple(gaussian.spelling.in_role(x, Role.FIELD)[1] for x in f) for f, _ in operator)
    return set(map(gaussian.multidegree_of, plain))


def primes_needed(gaussian: Gaussian, max_level: int, operator: Sum) -> list[int]:
    degree = max(total_degree(factors) for factors, _ in operator)
    # Pairings are most numerous when all letters are the same.
    letters = 2 * max_level + degree + degree % 2
    return _moduli(gaussian, _MOST_MOVES * gaussian.element_bound((letters,), operator))


def block_of(
    gaussian: Gaussian, request: Request, residues: StoredResidues, moduli: Sequence[int]
) -> ExactBlock:
    operator, bra, ket = request
    # The bound holds for each term's multidegree; the largest count of pairings covers all.
    states = add(bra.target, ket.multidegree)
    totals = {tuple(sorted(add(states, own))) for own in _multidegrees(gaussian, operator)}
    bound = len(bra.signs) * max(gaussian.element_bound(total, operator) for total in totals)
    used = moduli[: len(_moduli(gaussian, bound))]
    denominator = gaussian.pair_denominator ** (sum(totals.pop()) // 2)
    scaled = [modulo(p).times(r, denominator) for r, p in zip(residues, used, strict=False)]
    return ExactBlock(from_residues(np.array(scaled), used), denominator)
