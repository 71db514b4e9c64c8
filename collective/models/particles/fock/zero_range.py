"""The force of zero range at d = 3: who collapses under it, and its form at one energy."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import mpmath
import numpy as np

from collective.engine.forces import NoTailError
from collective.linalg.arrays import Floats
from collective.models.particles.fock.forces import Force
from collective.models.particles.species import Composition, Kinds, choices_of, exchange_sign

Felt = Mapping[Kinds, Sequence[Force]]  # the forces on each kind of pair

# The poles of Busch's function cancel against a sum. A context of its own leaves the user's alone.
_PRECISE = mpmath.MPContext()
_PRECISE.dps = 70


def _resonant(felt: Felt) -> set[Kinds]:
    lengths = {pair: sum(f.strength for f in own if f.is_zero_range) for pair, own in felt.items()}
    return {pair for pair, length in lengths.items() if length != 0}


def require_no_collapse(felt: Felt, species: Composition) -> None:
    """Thomas's: two pairs of zero range draw three particles together, unless Pauli forbids it."""
    resonant = _resonant(felt)
    for triple in choices_of(species, 3) if resonant else ():
        pairs = [*itertools.combinations(triple, 2)]
        is_forbidden = any(exchange_sign(species, pair) < 0 for pair in pairs)
        if not is_forbidden and sum(pair in resonant for pair in pairs) > 1:
            which = f" of the species {tuple(s + 1 for s in triple)}" * (len(species) > 1)
            raise ValueError(
                f"there is no ground state: three particles{which} collapse, since two of their "
                "pairs feel a force of zero range and no two of them are identical fermions"
            )


def touch_one_at_a_time(felt: Felt, species: Composition) -> bool:
    """Whether any two pairs that feel the force share a particle, as round an impurity."""
    both = itertools.combinations_with_replacement(_resonant(felt), 2)
    return not {tuple(sorted(one + other)) for one, other in both} & {*choices_of(species, 4)}


@lru_cache(maxsize=2**10)
def force_at_energy(slope: float, count: int, energy: float) -> Floats:
    """Among the lowest s-waves, with the effect of all higher ones (Bloch and Horowitz).

    V = v·vᵀ/T, where v_n = ±√(2Γ(n + 3/2)/(π n!)) is the wave at the origin. By Busch's equation
    T = −slope/2 − Γ(¾ − E/2)/Γ(¼ − E/2) − Σ_{n<count} v_n²/(2n + 3/2 − E).
    """
    mp, E = _PRECISE, _PRECISE.mpf(energy) + 1e-25  # never quite at a pole
    squares = [2 * mp.gamma(n + 1.5) / (mp.pi * mp.factorial(n)) for n in range(count)]
    inside = mp.fsum(square / (2 * n + 1.5 - E) for n, square in enumerate(squares))
    tail = float(-slope / 2 - mp.gamma(0.75 - E / 2) * mp.rgamma(0.25 - E / 2) - inside)
    if tail >= 0 or energy >= 2 * count + 1.5:
        raise NoTailError("a level of the pair that the truncation lacks lies below this energy")
    at_origin = np.array([(-1) ** n * math.sqrt(square) for n, square in enumerate(squares)])
    return np.asarray(np.outer(at_origin, at_origin) / tail)
