"""The climb through the levels of the trial states, which balls check as they are found."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import flint

from collective.engine.ascent import out_of_effort
from collective.linalg.arrays import Sparse
from collective.linalg.balls import working_bits
from collective.linalg.fields import as_fmpq
from collective.proofs.bootstrap.bottom import Bottom, bottom_of
from collective.proofs.finite.certificate import (
    Floor,
    Lehmann,
    LehmannStep,
    Rayleigh,
    TrialStates,
    are_between,
    excess,
    free_floor,
    mean_energy,
    states_below,
)
from collective.proofs.finite.planning import (
    PlannedStep,
    Planner,
    best_floors,
    lowest_pairs,
    square_part,
)
from collective.proofs.finite.space import (
    BITS,
    GroundSector,
    TrialSpace,
    holds_ground_state,
    problem_of,
)
from collective.proofs.narrowing import STALLED, Narrowing, Side, shortened
from collective.proofs.statement import Statement
from collective.support.limits import TooLargeError
from collective.support.work import Meter

_MAX_LEVELS = 60  # that are followed from the free oscillators
_MAX_PLANNED_STATES = 500  # in a larger space, only the last step is improved
_SOFTENINGS = (1, 0.85, 0.6, 0.3, 0.05)  # of the free frequency, from that of the basis
_FALLBACKS = (Fraction(9, 10), Fraction(7, 10), Fraction(0))  # if the trap's own is too stiff


def _as_fraction(ball: flint.arb) -> Fraction:
    mantissa, exponent = ball.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


class TrialAscent(Narrowing[Lehmann, Rayleigh]):
    def __init__(self, statement: Statement, frequency: Fraction, last: int | None) -> None:
        sectors = [GroundSector(even, turns) for turns in (True, False) for even in (True, False)]
        self._statement, self._frequency = statement, frequency
        self._sector = next(sector for sector in sectors if self._is_useful(sector))
        super().__init__(4, 2, last)
        if last is not None:  # so that it is refused at once, if it is too large
            TrialSpace(statement, self._sector, frequency, last)
        self._works = [0.0, 0.0]

    def _is_useful(self, sector: GroundSector) -> bool:
        plain = problem_of(self._statement, GroundSector())
        can_turn = plain.in_ground_sector().sector.angular_momentum is not None
        return (can_turn or not sector.is_round) and holds_ground_state(self._statement, sector)

    @cached_property
    def bottoms(self) -> dict[Fraction, Bottom]:
        """By the free frequency. A stiffer trap lies deeper."""
        N, d, model = self._statement.N or 1, self._statement.d, self._statement.model
        radius = math.sqrt(d * max(1, model.oscillators(N)) / N / 2 / self._frequency)
        softer = (Fraction(f"{x * float(self._frequency):.2g}") for x in _SOFTENINGS)
        fields, found = self._statement.fields, dict[Fraction, Bottom]()
        for frequency in dict.fromkeys([Fraction(1), *softer, *_FALLBACKS]):
            is_needed = frequency not in _FALLBACKS or 1 not in found
            if is_needed and (bottom := bottom_of(fields, N * frequency**2 / 2, radius)):
                found[frequency] = bottom
        return found

    @cached_property
    def _free_levels(self) -> list[int]:
        """The excited ones that have states, and few states below them."""
        below = [0]
        with suppress(TooLargeError):
            while below[-1] <= _MAX_LEVELS and len(below) < 8 * (1 + below[-1]):  # SU(1) has one
                below.append(states_below(self._statement, self._sector, len(below)))
        return [level for level in range(1, len(below) - 1) if below[level] < below[level + 1]]

    def _starts(self, energy: float) -> Iterator[tuple[Floor, Lehmann]]:
        """For each trap: its ground level, and its first few levels above the energy."""
        for frequency, bottom in self.bottoms.items():
            proof = Lehmann(self._sector, self._frequency, bottom, frequency, 0, [])
            yield (ground := free_floor(self._statement, proof)), proof
            above = [n for n in self._free_levels if ground.energy + n * frequency > energy]
            for start in (proof._replace(free_level=level) for level in above[:3]):
                yield free_floor(self._statement, start), start

    def _checked(
        self,
        space: TrialSpace,
        level: int,
        proof: Lehmann,
        floor: Fraction,
        planned: list[PlannedStep],
    ) -> Side[Lehmann] | None:
        """With these steps added. Each floor is lowered until balls confirm it, and once more."""
        W = None
        for t, new, vectors in planned:
            coupling, states = Fraction(f"{t:.6f}"), space.padded(vectors)
            images = space.hamiltonian.times(vectors)
            if coupling < 1:
                W = W or space.operator(excess(self._statement, proof))
                images -= W.times(vectors) * flint.arb(as_fmpq(1 - coupling))
            margins = (Fraction((abs(new) + self._frequency) * 3.0**n * 1e-15) for n in range(24))
            holds = (x for x in margins if are_between(states, images, Fraction(new) - x, floor))
            if (margin := next(holds, None)) is None:
                return None
            floor = shortened(Fraction(new) - 3 * margin)
            step = LehmannStep(coupling, floor, TrialStates(level, vectors))
            proof = proof._replace(steps=[*proof.steps, step])
        return Side(floor, proof)

    def _plan(self, space: TrialSpace, level: int, H: Sparse, energy: float) -> None:
        """Of the starts with the fewest levels below them, take the one that ends best."""
        starts = sorted(self._starts(energy), key=lambda s: (s[0].below, -s[0].energy))
        for floor, proof in starts:
            self.offer(None if floor.below else Side(floor.energy, proof), None)
        plans, excesses = [], {}
        for floor, proof in [start for start in starts if start[0].below][:4]:
            if (count := floor.below * space.copies) <= H.shape[1]:
                if proof.free_frequency not in excesses:
                    W = space.operator(excess(self._statement, proof))
                    excesses[proof.free_frequency] = W.in_floats()
                planner = Planner(H, excesses[proof.free_frequency], float(self._frequency))
                if planned := planner.steps(float(floor.energy), count):
                    plans.append((planned, proof, floor.energy))
        if plans:
            planned, proof, first = max(plans, key=lambda plan: plan[0][-1].floor)
            self.offer(self._checked(space, level, proof, first, planned), None)

    def _improve_last_step(self, space: TrialSpace, level: int, H: Sparse) -> None:
        if self.lower and (steps := self.lower.proof.steps):
            proof = self.lower.proof._replace(steps=steps[:-1])
            count = steps[-1].trial.vectors.shape[1]
            floor = steps[-2].floor if len(steps) > 1 else free_floor(self._statement, proof).energy
            floors, vectors = best_floors(H, float(floor), count)
            if len(floors) == count:
                step = PlannedStep(1, floors[-1], vectors)
                self.offer(self._checked(space, level, proof, floor, [step]), None)

    def solve(self, level: int, meter: Meter) -> int:
        before = meter.spent
        with working_bits(BITS):
            space = TrialSpace(self._statement, self._sector, self._frequency, level)
            H = space.hamiltonian.in_floats()
            [energy], vector = lowest_pairs(square_part(H), None, 1)
            mean = mean_energy(space, vector)
            most = _as_fraction((mean.mid() + 4 * mean.rad() + abs(mean) * 1e-15).upper())
            proof = Rayleigh(self._sector, self._frequency, TrialStates(level, vector))
            self.offer(None, Side(-most, proof))
            is_settled = self.stairs and self.stairs[-1].width < 1e-4 * self._frequency
            if H.shape[1] <= _MAX_PLANNED_STATES and not is_settled:
                self._plan(space, level, H, energy)
            self._improve_last_step(space, level, H)
        self._works.append(meter.spent - before)
        self.stride = 2 * (1 + level // 12) if H.shape[1] < 8 * level else 2
        return int(H.shape[1]) // space.copies

    def obstacle_before(self, level: int, meter: Meter) -> str | None:
        widths = [stair.width for stair in self.stairs[-3:]]
        is_fine = widths[-1] < 1e-9 * (abs(float(self.stairs[-1].upper or 0)) + self._frequency)
        if self.stalled_levels >= 2 or (is_fine and widths[-1] > widths[0] / 2 and len(widths) > 2):
            return STALLED
        before, last = self._works[-2:]
        growth = min(4, max(1.5, last / (before or 1)))
        return out_of_effort(meter) if last * growth > meter.left else None
