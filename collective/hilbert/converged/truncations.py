"""The last truncations of a run, solved again when a mean needs more states than were found."""

from collections.abc import Sequence

import numpy as np

from collective.hilbert.converged.means import Grouping, Level, grouping
from collective.hilbert.fock import FockSpace
from collective.hilbert.operators import Operators, Terms
from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.lowest import lowest_levels
from collective.linalg.eigen.operator import Levels
from collective.support.limits import require_at_most

MAX_DEGENERACY = 500

Earlier = Sequence[tuple[int, Values]]  # heights above the first level, each with its vectors


def is_unique(space: FockSpace, state: int) -> bool:
    """Without momenta, a state with no nodes is not degenerate, nor is any on a line."""
    model, sector = space._operators.model, space._sector
    if model.fermions:
        return False
    is_symmetric = sector.get("parity", 1) == 1 and not sector.get("angular_momentum")
    is_nodeless = is_symmetric and not model.ground_level(space.N, space.d)
    return (state == 0 and is_nodeless) or space.N == space.d == 1


class Truncations:
    """`space` is the last one. The vectors of `earlier` are in the states of `operators`."""

    def __init__(
        self, space: FockSpace, terms: Terms, operators: Operators, earlier: Earlier
    ) -> None:
        self._space, self._terms = space, terms
        self.operators, self.earlier = operators, earlier
        self._solved: dict[int, list[Levels]] = {}

    def _solve(self, count: int) -> list[Levels]:
        space, resources = self._space, self._space._resources
        if self._terms.is_effective:  # it depends on the level
            first = space.max_level - self.earlier[-1][0]
            spaces = (space._with_level(first + height) for height, _ in self.earlier)
            return [own._operators.lowest(self._terms, count, resources) for own in spaces]
        whole = self.operators.hamiltonian(self._terms)
        return [lowest_levels(whole.corner(len(own)), count, resources) for _, own in self.earlier]

    def _lowest(self, count: int) -> list[Levels]:
        if count not in self._solved:
            self._solved[count] = self._solve(count)
        return self._solved[count]

    def vectors(self, count: int) -> Earlier:
        """Those of the lowest states, found anew."""
        pairs = zip(self.earlier, self._lowest(count), strict=True)
        return [(height, levels.vectors) for (height, _), levels in pairs]

    def level(self, state: int, groups: Grouping, errors: Floats, is_single: bool) -> Level:
        """More states are found for as long as the last one may belong to the level.

        `is_single` says that the state is known to have no partner of equal energy.
        """
        earlier, dim = self.earlier, len(self.earlier[-1][1])
        while True:
            members, count = groups.cluster_of(state), len(groups.clusters)
            is_cut = members[-1] == count - 1 and count < dim
            lacks_twins = len(members) > 1 and not groups.twins  # in a pickle of an older release
            if not (is_cut or lacks_twins):
                break
            require_at_most(len(members), MAX_DEGENERACY, "the level", "states or more")
            count = min(dim, count + len(members) + 4) if is_cut else count
            solved, earlier = self._lowest(count), self.vectors(count)
            whole = [own for own in solved if len(own.values) == len(solved[-1].values)]
            groups = grouping(whole, errors)
        earlier = [(height, own) for height, own in earlier if own.shape[1] > members[-1]]
        is_degenerate = len(members) == 1 or (
            groups.twins[members[0]] == groups.twins[members[-1]] and not is_single
        )
        return Level(
            np.array([height for height, _ in earlier], dtype=float),
            [vectors[:, members] for _, vectors in earlier],
            is_degenerate,
        )
