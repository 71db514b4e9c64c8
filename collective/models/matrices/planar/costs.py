"""What a length of cumulants takes, before any of it is built. The factors are measured ones."""

import math
from typing import NamedTuple

from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.energy import has_pairings
from collective.models.matrices.planar.pairings import pairing_count
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.matrices.planar.words import block_lengths, letter_sectors
from collective.support.limits import WORK, TooLargeError, require_memory

MAX_WORDS = 2**22  # of the greatest length
_MAX_WORK = 100 * WORK
EVALUATIONS = 20  # of the energy, that a minimum usually takes


class Cost(NamedTuple):
    work: float
    memory: float


def _sides(alphabet: Alphabet, length: int) -> list[int]:
    return [sum(block_lengths(alphabet, q, length).values()) for q in letter_sectors(alphabet)]


def cost_of_minimum(symmetry: PlanarSymmetry, length: int) -> Cost:
    if has_pairings(symmetry):
        side = pairing_count(length - length % 2)
        return Cost(40 * side**3 + 3e4 * length**4, 150 * length * side**2)
    if symmetry.d**length > MAX_WORDS:
        return Cost(math.inf, math.inf)
    alphabet, width = Alphabet(symmetry), 1 if symmetry.is_real else 2
    sides, unknowns = _sides(alphabet, length), alphabet.counts(length)[alphabet.neutral] / length
    rungs = 1500 * length**4 * (len(sides) + 1)
    evaluation = rungs + width * sum(length**2 * side**2 + side**3 / 50 for side in sides)
    memory = 100 * width * sum(side**2 for side in sides) + 200 * unknowns**2
    return Cost(EVALUATIONS * evaluation + 5 * unknowns**3, memory)


def affordable_cost(symmetry: PlanarSymmetry, length: int) -> Cost:
    """That of the minimum, or a refusal."""
    if (cost := cost_of_minimum(symmetry, length)).work > _MAX_WORK:
        raise TooLargeError(
            f"length {length} is too large for {symmetry.d} matrices of this symmetry: the limit "
            "is about two hours of work"
        )
    require_memory(int(cost.memory), f"length {length}")
    return cost


def cost_of_modes(symmetry: PlanarSymmetry, length: int) -> Cost:
    if (words := symmetry.d**length) > MAX_WORDS:
        return Cost(math.inf, math.inf)
    side, width = max(_sides(Alphabet(symmetry), length)), 1 if symmetry.is_real else 2
    products = 70 * width * symmetry.d * (length * side) ** 2
    return Cost(products + 4e4 * symmetry.d * length**4 + 300 * length * words, products / 20)
