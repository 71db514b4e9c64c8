"""The wells that a condensate leaves empty, as one boson that leaves it finds them."""

from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word
from collective.engine.classical.arrangements import Arrangement
from collective.engine.classical.landscape import Energy
from collective.engine.classical.wells import Survey, Well, survey
from collective.engine.saddle.wells import linearised
from collective.linalg.arrays import Floats
from collective.models.particles.condensate.clouds import Cloud, grid_of
from collective.models.particles.condensate.frame import ModeFrame, along_axes, hermite_rule

_MAX_LUMPS, _LUMP_WIDTH = 4, 3.0
_FELT = 1e-3  # of the peak of the density: the condensate itself shows a well where it has more


class Lumps(NamedTuple):
    """The density, as a few points."""

    centres: Floats
    shares: Floats


def cloud_at(place: Floats, frequency: float) -> Cloud:
    return Cloud(np.inf, 0, place, np.full(len(place), (2 * max(1, frequency)) ** -0.5))


class Condensate:
    def __init__(self, frame: ModeFrame, psi: Floats) -> None:
        self._frame, self._psi, self._cube = frame, psi, frame.cubes(psi[None])
        nodes, weights = hermite_rule(frame.level + 1)
        places = frame.centre[:, None] + np.outer(frame.lengths, nodes)
        waves = [frame.waves(axis, x).T for axis, x in enumerate(places)]
        densities = along_axes(waves, self._cube).ravel() ** 2
        self._peak = densities.max()
        self._points = (frame.centre + frame.lengths * grid_of(nodes, frame.d)).reshape(-1, frame.d)
        masses = densities * grid_of(weights, frame.d).prod(axis=-1).ravel()
        self._masses = masses / masses.sum()

    def mean(self, word: Word) -> complex:
        powers = [self._frame.power(axis, word.count(axis)) for axis in range(self._frame.d)]
        return complex(np.vdot(self._cube, along_axes(powers, self._cube)))

    def lumps(self) -> Lumps:
        """The heaviest point takes all that lies near it, and so on."""
        left, centres, shares = self._masses.copy(), list[Floats](), list[float]()
        while len(shares) < _MAX_LUMPS and left.sum() > 1e-3:
            distances = np.linalg.norm(self._points - self._points[left.argmax()], axis=1)
            lump = left * (distances < _LUMP_WIDTH)
            centres.append(lump @ self._points / lump.sum())
            shares.append(lump.sum())
            left -= lump
        return Lumps(np.array(centres), np.array(shares) / sum(shares))

    def feels(self, place: Floats) -> bool:
        return bool(self._frame.values(self._psi, place[None])[0] ** 2 > _FELT * self._peak)

    def survey(self, energy: Energy) -> Survey:
        """Of the mean field. A pair force reaches the boson from each lump."""
        lumps, d = self.lumps(), self._frame.d
        forces = [force.from_points(*lumps) if force.is_pair else force for force in energy.forces]
        felt = Energy(linearised(energy.terms, self.mean), d, forces=forces)
        one = [Arrangement(1, np.ones((1, 1)))]
        return survey(felt, lambda _: one, home=lumps.centres[0], places=[np.zeros(d)])

    def unseen(self, well: Well, level: int) -> list[tuple[Cloud, float]]:
        """The clusters of a well that the modes up to this level do not hold, with their shares."""
        clouds = (cloud_at(place, well.frequency) for place in well.places)
        return [
            (cloud, share)
            for cloud, share in zip(clouds, well.weights[well.weights > 0], strict=True)
            if self._frame.quanta(cloud.centre, 1 / cloud.widths) > level
            and not self.feels(cloud.centre)
        ]

    def rivals(self, whole: Survey, energy: float, level: int) -> list[Cloud]:
        """The unseen clusters of the wells in which the bosons may lie below this energy.

        Those that stay where they are keep their zero-point energy.
        """
        wells = [(well, self.unseen(well, level)) for well in whole.wells if well.energy < energy]
        floor = min([whole.at_home, energy, *(well.energy for well, away in wells if not away)])
        return [
            cloud
            for well, away in wells
            if well.energy + (1 - sum(share for _, share in away)) * (energy - floor) < energy
            for cloud, _ in away
        ]
