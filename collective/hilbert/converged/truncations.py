"""The last truncations of a run, solved again when a mean needs more states than were found."""

from collections.abc import Sequence

import numpy as np

from collective.hilbert.converged.means import Grouping, Level, grouping
from collective.hilbert.truncated import BasisTerms, TruncatedSpace
from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.lowest import lowest_levels
from collective.linalg.eigen.operator import Levels
from collective.support.limits import require_at_most

MAX_DEGENERACY = 500

Earlier = Sequence[tuple[int, Values]]  # heights above the first level, each with its vectors


def is_unique(space: TruncatedSpace, state: int) -> bool:
    """A state with no nodes is not degenerate, nor is any on a line."""
    system, cut = space.system, space.cut
    is_ground = state == 0 and cut.parity != -1 and not (cut.angular_momentum or cut.total_spin)
    is_single = is_ground or system.N == system.d == 1
    return is_single and system.has_nodeless_ground and not cut.is_adjoint


class Truncations:
    """`space` is the last one, and the vectors of `earlier` are in its states."""

    def __init__(self, space: TruncatedSpace, terms: BasisTerms, earlier: Earlier) -> None:
        self.space, self._terms, self.earlier = space, terms, earlier
        self._solved: dict[int, list[Levels]] = {}

    def _solve(self, count: int) -> list[Levels]:
        space, resources = self.space, self.space.resources
        if self._terms.is_effective:  # it depends on the level
            first = space.cut.max_level - self.earlier[-1][0]
            spaces = (space.with_level(first + height) for height, _ in self.earlier)
            return [lower.lowest(self._terms, count) for lower in spaces]
        whole = space.hamiltonian(self._terms)
        return [lowest_levels(whole.corner(len(v)), count, resources) for _, v in self.earlier]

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
            whole = [levels for levels in solved if len(levels.values) == len(solved[-1].values)]
            groups = grouping(whole, errors)
        earlier = [(height, v) for height, v in earlier if v.shape[1] > members[-1]]
        are_twins = groups.twins and groups.twins[members[0]] == groups.twins[members[-1]]
        is_degenerate = len(members) == 1 or bool(are_twins and not is_single)
        heights = np.array([height for height, _ in earlier], dtype=float)
        return Level(heights, [vectors[:, members] for _, vectors in earlier], is_degenerate)
