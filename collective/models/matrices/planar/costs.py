"""What a length of cumulants takes, before any of it is built. The factors are measured ones."""

import math
from typing import NamedTuple

import numpy as np

from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.energy import has_pairings
from collective.models.matrices.planar.fluctuations import charge_classes
from collective.models.matrices.planar.ladders import places
from collective.models.matrices.planar.pairings import MAX_POINTS, pairing_count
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


def cost_of_equations(symmetry: PlanarSymmetry, length: int, order: int, passes: int) -> Cost:
    """Of setting up the loop equations, and of so many passes through them."""
    letters = max(length, length + order - 3)  # of the largest tensor
    if has_pairings(symmetry):
        if letters - letters % 2 > MAX_POINTS:
            return Cost(math.inf, math.inf)
        targets = sum(
            pairing_count(1 + made + left + j) * pairing_count(i + j)
            for made, left in places(length, order)
            for j in range(1, order - left - bool(made))
            for i in range(1, min(length - j, length - 1 - made - bool(left)) + 1)
            if (made + left + j) % 2 and not (i + j) % 2
        )
        setup, memory = 300 * targets + 250 * length * pairing_count(length), 60 * targets
        return Cost(setup + passes * (10 * targets + 3000 * (length * order) ** 1.5), memory)
    if (words := symmetry.d ** (letters - 1)) > 16 * MAX_WORDS:
        return Cost(math.inf, math.inf)
    alphabet, width = Alphabet(symmetry), 1 if symmetry.is_real else 2
    size = [alphabet.counts(n)[alphabet.neutral] for n in range(letters + 1)]
    made_by_rungs = (place for place in places(length, order) if place.made)
    targets = sum(size[1 + n + k] * (n if k < order - 2 else 1) for n, k in made_by_rungs)
    exchanges = length * order * len(alphabet.counts(order - 1))
    setup = 100 * length * size[length] + 20 * (words + targets) + 10**5 * exchanges
    memory = 16 * words + (10 + 10 * width) * targets + 40 * length * size[length]
    return Cost(setup + passes * (5 * width * targets + 10**4 * (20 + exchanges)), memory)


def affordable(cost: Cost, symmetry: PlanarSymmetry, length: int) -> Cost:
    """Or a refusal."""
    if cost.work > _MAX_WORK:
        raise TooLargeError(
            f"length {length} is too large for {symmetry.d} matrices of this symmetry: the limit "
            "is about two hours of work"
        )
    require_memory(int(cost.memory), f"length {length}")
    return cost


def affordable_cost(symmetry: PlanarSymmetry, length: int) -> Cost:
    """That of the minimum."""
    return affordable(cost_of_minimum(symmetry, length), symmetry, length)


def cost_of_modes(symmetry: PlanarSymmetry, length: int) -> Cost:
    if (words := symmetry.d**length) > MAX_WORDS:
        return Cost(math.inf, math.inf)
    side, width = max(_sides(Alphabet(symmetry), length)), 1 if symmetry.is_real else 2
    products = 70 * width * symmetry.d * (length * side) ** 2
    return Cost(products + 4e4 * symmetry.d * length**4 + 300 * length * words, products / 20)


def cost_of_open_words(symmetry: PlanarSymmetry, letters: int) -> Cost:
    if symmetry.d**letters > MAX_WORDS:
        return Cost(math.inf, math.inf)
    alphabet, width = Alphabet(symmetry), 1 if symmetry.is_real else 3
    charges = charge_classes(alphabet, range(1, letters + 1))
    sides = np.array(
        [sum(block_lengths(alphabet, q, letters + 1).values()) for q in charges], float
    )
    rungs = 2000 * letters**4 * len(alphabet.counts(letters))
    products = (3 * letters**2 * sides**2 + sides**3).sum()
    return Cost(rungs + width * products, 200 * width * (sides**2).sum())
