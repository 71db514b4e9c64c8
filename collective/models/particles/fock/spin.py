"""Two species of fermions as particles of spin ½: the first is up, and the second down."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from collective.algebra.fields import Expr
from collective.linalg.arrays import Floats, Integers, Sparse
from collective.models.particles.fock.forces import Force, acting
from collective.models.particles.fock.listing import multidegree_starts
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.species import Composition, choices_of
from collective.support.resources import Resources


def total_spins(species: Composition) -> list[Fraction]:
    """From |S_z| to N/2; none unless there are two species of fermions."""
    if [own.is_fermionic for own in species] != [True, True]:
        return []
    up, down = (own.particles for own in species)
    return [Fraction(twice, 2) for twice in range(abs(up - down), up + down + 1, 2)]


def _strengths(forces: Sequence[Force]) -> dict[Force, Expr]:
    """The sum for each function."""
    total: dict[Force, Expr] = {}
    for force in forces:
        shape = replace(force, strength=1, species=())
        total[shape] = total.get(shape, 0) + force.strength
    return {shape: strength for shape, strength in total.items() if strength != 0}


def is_blind_to_spin(forces: Sequence[Force], species: Composition) -> bool:
    """Whether all particles, and all pairs, feel the same. A contact only ever meets singlets."""
    with_range = [force for force in forces if not force.is_contact]
    for k in (1, 2):
        felt = acting(with_range, species, k)
        each = [_strengths(felt.get(kinds, [])) for kinds in choices_of(species, k)]
        if any(own != each[0] for own in each):
            return False
    return True


def _patterns(count: int, twice_m: int) -> int:
    return math.comb(count, (count + twice_m) // 2) if abs(twice_m) <= count else 0


def _coupled(count: int, twice_m: int, twice_s: int) -> Floats:
    """[pattern, multiplet]: the states |S, M⟩ of so many spins, each added to those after it.

    The patterns are in lexicographic order, with up first. All spins here are doubled.
    """
    tables = {(0, 0, 0): np.ones((1, 1))}

    def table(n: int, m: int, s: int) -> Floats:
        multiplets = _patterns(n, s) - _patterns(n, s + 2)
        return tables[n, m, s] if (n, m, s) in tables else np.zeros((_patterns(n, m), multiplets))

    def block(n: int, m: int, s: int, first: int, rest: int) -> Floats:
        """With the Clebsch–Gordan coefficient of the first spin and the spin of the rest."""
        is_added = rest < s
        square = (rest + 1 + (first if is_added else -first) * m) / (2 * rest + 2)
        return math.sqrt(square) * (1 if is_added else -first) * table(n - 1, m - first, rest)

    for n in range(1, count + 1):
        left = count - n  # these must still be able to lead to the state that is wanted
        for m in range(max(-n, twice_m - left), min(n, twice_m + left) + 1, 2):
            for s in range(max(abs(m), twice_s - left), min(n, twice_s + left) + 1, 2):
                rests = [rest for rest in (s - 1, s + 1) if rest >= 0]
                blocks = [[block(n, m, s, first, rest) for rest in rests] for first in (1, -1)]
                tables[n, m, s] = np.block(blocks)
    return table(count, twice_m, twice_s)


def spin_isometry(
    states: Occupations, quanta: Integers, spin: Fraction, resources: Resources
) -> tuple[Sparse, Integers]:
    """The states of one total spin as columns, by multidegree; and the multidegree of each.

    S² only exchanges the spins of the modes that hold one particle, so it has a block for each way
    to fill the modes.
    """
    from scipy.sparse import block_diag, csr_array

    by_mode = np.argsort(states.rows, axis=1, kind="stable")
    modes, is_down = np.take_along_axis(states.rows, by_mode, 1), states.column_species[by_mode]
    # The sign of moving each operator from its place by species to its place by mode.
    crossings = (np.cumsum(is_down, axis=1) * (1 - is_down)).sum(axis=1)
    fillings = np.column_stack([quanta.sum(axis=1), quanta, modes])
    order = np.lexsort(np.column_stack([fillings, is_down]).T[::-1])
    starts = multidegree_starts(fillings[order])
    paired = np.count_nonzero(np.diff(modes[order[starts]], axis=1) == 0, axis=1)
    unpaired = (modes.shape[1] - 2 * paired).tolist()
    twice_m = states.widths[0] - states.widths[1]
    elements = sum((n + k) * _patterns(k, twice_m) ** 2 for k, n in Counter(unpaired).items())
    resources.require_memory(30 * elements, f"the total spins of {len(states)} states")
    tables = {count: _coupled(count, twice_m, int(2 * spin)) for count in set(unpaired)}
    blocks = [tables[count] for count in unpaired]
    in_order = csr_array(block_diag([np.zeros((0, 0)), *blocks], format="csr"))
    isometry = in_order[np.argsort(order)] * (1 - 2 * (crossings % 2))[:, None]
    sizes = [block.shape[1] for block in blocks]
    return csr_array(isometry), np.repeat(quanta[order[starts]], sizes, axis=0)
