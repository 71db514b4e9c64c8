"""Several species of equal mass. Their free states, and so their sums over states, are products."""

import math
from collections.abc import Sequence

import flint
import numpy as np

from collective.engine.ability import Ability
from collective.engine.classical.arrangements import Arrangement, clusters
from collective.engine.ensemble import Functions, ThermalGaps, ThermalScale
from collective.engine.model import Given
from collective.linalg.balls import Ball
from collective.models.particles.fock.named import OccupationBasis
from collective.models.particles.model import Particles
from collective.models.particles.species import Composition
from collective.support.arguments import ONE_SPECIES
from collective.support.limits import require_at_most

MAX_SPECIES = 12


class Mixture(Particles):
    """It knows its numbers of particles, and the N of its methods is their sum."""

    basis_type = OccupationBasis

    def __init__(self, parts: Sequence[tuple[int, Particles]]) -> None:
        require_at_most(len(parts), MAX_SPECIES, "the mixture", "species")
        self._parts, self.species_count = parts, len(parts)
        self._present = [(count, model) for count, model in parts if count]
        self.name = " + ".join(f"{count} {model.name}" for count, model in parts)
        self.title = self.name + " in d = {d} dimensions"

    def composition(self, N: int) -> Composition:
        return tuple(model.composition(count)[0] for count, model in self._parts)

    def require_size(self, N: int) -> None:
        if sum(count for count, _ in self._parts) != N:
            raise ValueError(f"{self.name} are not N = {N} particles")

    def as_given(self, N: int) -> Given:
        counts, names = zip(*((count, model.name) for count, model in self._parts), strict=True)
        return Given(counts, names if len(set(names)) > 1 else names[0])

    def reason_against(self, ability: type[Ability]) -> str:
        return "it has several species"

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        """Each species has rows of its own. One is split in every way, or all are."""
        splits = {s: clusters(count) for s, (count, _) in enumerate(self._parts, 1) if count}
        choices = []
        for n in range(max(map(len, splits.values()))):
            ways = {s: own[min(n, len(own) - 1)] for s, own in splits.items()}
            for moved in (splits.keys(), *({s} for s in splits)):
                choices.append(np.hstack([ways[s] if s in moved else splits[s][0] for s in splits]))
        rows = tuple(s for s, own in splits.items() for _ in own[0])
        return [Arrangement(1, np.unique(choices, axis=0), species=rows)]

    def partition_sum(self, N: int, gaps: ThermalGaps) -> Ball:
        return math.prod(model.partition_sum(count, gaps) for count, model in self._present)

    def thermal_functions(self, N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
        """All of them add, and so does the entropy of the secondaries."""
        each = [model.thermal_functions(count, beta, gaps) for count, model in self._present]
        total = Functions(*(sum(values, flint.arb(0)) for values in zip(*each, strict=True)))
        secondary = sum(own.secondary_share * own.entropy for own in each)
        return total._replace(secondary_share=secondary / total.entropy)

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        raise ValueError(ONE_SPECIES)
