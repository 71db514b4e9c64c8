"""The places that the modes of a condensate must reach, and those that they still miss."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from collective.engine.classical.arrangements import Classical
from collective.engine.classical.landscape import Energy
from collective.engine.classical.wells import Survey
from collective.engine.saddle.solver import DISTANT_WELL, Leading, Stage
from collective.engine.saddle.wells import classical_energy, survey_doubts, whole_survey
from collective.models.particles.condensate.clouds import Cloud, Clouds
from collective.models.particles.condensate.frame import state_of
from collective.models.particles.condensate.functional import Functional
from collective.models.particles.condensate.wells import Condensate
from collective.models.particles.fock.forces import Force
from collective.support.doubts import Doubt

MAX_PLACES = 8
_LAG_OF_ENERGY, _LAG_OF_GAPS = 2, 3  # stages that must hold a well, for these to show their limit


class EmptyWell(NamedTuple):
    gap: float  # the least energy that it takes to move one boson there
    cloud: Cloud


class Surroundings:
    def __init__(self, potential: Leading, d: int, model: Classical) -> None:
        self._potential, self._d, self._model = potential, d, model

    @cached_property
    def _energy(self) -> Energy:
        return classical_energy(self._potential, self._d, self._model)

    @cached_property
    def whole(self) -> Survey:
        """Of all bosons together. An attractive contact force has no bottom in three dimensions."""
        found = whole_survey(self._energy, self._model)
        forces = cast(list[Force], self._potential.forces)
        contact = sum(float(force.strength) for force in forces if force.is_contact)
        return found._replace(has_bottom=False) if self._d == 3 and contact < 0 else found

    def gaussian_clouds(self) -> list[Cloud]:
        """Those that the bosons, or their lowest excitations, may reach."""
        places = (x for well in self.whole.wells if well.is_settled for x in well.places)
        distinct = {tuple(x.round(1) + 0.0): x for x in places}
        lowest = np.reshape([*distinct.values()][:MAX_PLACES], (-1, self._d))
        clouds = Clouds(self._potential, self._d).minima(lowest)
        reach = clouds[0].energy + clouds[0].shared
        return [cloud for cloud in clouds if cloud.energy - cloud.shared < reach]

    def _empty_wells(self, stages: Sequence[Stage], lag: int) -> tuple[list[EmptyWell], Survey]:
        """Where the last `lag` stages do not reach, with the survey that found them."""
        frame, psi = state_of(stages[-1])
        condensate, level = Condensate(frame, psi), stages[-lag:][0].size
        field = Functional(self._potential, frame).mean_field(psi)
        chemical_potential = field.hamiltonian(psi[None])[0] @ psi
        found = condensate.survey(self._energy)
        return [
            EmptyWell(well.energy - chemical_potential, cloud)
            for well in found.wells
            if well.is_settled or found.has_bottom
            for cloud, _ in condensate.unseen(well, level)
        ], found

    def lower_places(self, stages: Sequence[Stage]) -> tuple[list[Cloud], Survey]:
        """Where one boson, or a share of them all, may lie lower, unseen by the last stages."""
        whole, level = self.whole, stages[-_LAG_OF_ENERGY:][0].size
        empty, found = self._empty_wells(stages, _LAG_OF_ENERGY)
        shared = Condensate(*state_of(stages[-1])).rivals(whole, stages[-1].energy, level)
        return [well.cloud for well in empty if well.gap < 0] + shared, found

    def doubts(self, stages: Sequence[Stage]) -> list[Doubt]:
        if doubts := survey_doubts(self.whole):
            return doubts
        lower, found = self.lower_places(stages)
        return [DISTANT_WELL] if lower or not found.has_bottom else survey_doubts(found)

    def lowest_unseen_gap(self, stages: Sequence[Stage]) -> float:
        empty, found = self._empty_wells(stages, _LAG_OF_GAPS)
        return min((well.gap for well in empty), default=math.inf) if found.is_finished else 0

    def clouds_within(self, stages: Sequence[Stage], gap: float) -> list[Cloud]:
        """All that the modes must hold, to show every frequency below this gap."""
        empty, _ = self._empty_wells(stages, _LAG_OF_GAPS)
        return [*self.gaussian_clouds(), *(well.cloud for well in empty if well.gap < gap)]
