"""Many rough descents at once, by limited-memory BFGS.

Each step evaluates all starts that still move in one call, so hundreds cost little more than one.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from collective.linalg.arrays import Floats, Integers, Mask

_MEMORY = 6
_FIRST_STEP, _LONGEST_STEP, _SETTLED = 1e-3, 0.3, 1e-10  # beside the distance from the origin


class Slopes(NamedTuple):
    points: Floats  # the function may have moved them onto its constraints
    values: Floats
    gradients: Floats


Function: TypeAlias = Callable[[Floats, Integers], Slopes]  # of points, and their starts' numbers


class Ends(NamedTuple):
    points: Floats
    values: Floats
    is_settled: Mask


def _dots(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", left, right))


def _directions(gradients: Floats, moves: Floats, changes: Floats, softness: Floats) -> Floats:
    """Nocedal's two loops, for each start. A pair that is not yet filled is zero."""
    curvatures = _dots(moves, changes)
    inverses = np.divide(1, curvatures, out=np.zeros_like(curvatures), where=curvatures > 0)
    shares = []
    for move, change, inverse in zip(moves, changes, inverses, strict=True):
        shares.append(inverse * _dots(move, gradients))
        gradients = gradients - shares[-1][:, None] * change
    directions = softness[:, None] * gradients
    for n in reversed(range(len(moves))):
        excess = shares[n] - inverses[n] * _dots(changes[n], directions)
        directions = directions + excess[:, None] * moves[n]
    return -directions


@np.errstate(all="ignore")
def downhill(function: Function, starts: Floats, length: float, max_steps: int) -> Ends:
    """`length` stands for the distance of a point that lies nearer to the origin than that."""
    points, values, gradients = function(starts, np.arange(len(starts)))
    moves, changes = np.zeros((2, _MEMORY, *points.shape))  # the newest first
    steepness = np.hypot.reduce(gradients, axis=1, initial=0)
    softness = _FIRST_STEP * (length + np.linalg.norm(points, axis=1)) / steepness
    strides = np.ones(len(points))
    is_moving = np.isfinite(values) & np.isfinite(softness)
    for _ in range(max_steps):
        if not (moving := np.flatnonzero(is_moving)).size:
            break
        remembered = moves[:, moving], changes[:, moving]
        steps = _directions(gradients[moving], *remembered, softness[moving])
        reach, size = length + np.linalg.norm(points[moving], axis=1), np.linalg.norm(steps, axis=1)
        strides[moving] = np.minimum(strides[moving], _LONGEST_STEP * reach / size)
        is_moving[moving] = strides[moving] * size > _SETTLED * reach
        trial = function(points[moving] + strides[moving, None] * np.nan_to_num(steps), moving)
        is_lower = (trial.values < values[moving]) & np.isfinite(trial.gradients).all(axis=1)
        strides[moving] = np.where(is_lower, 1, strides[moving] / 4)
        better = moving[is_lower]
        move = trial.points[is_lower] - points[better]
        change = trial.gradients[is_lower] - gradients[better]
        points[better], values[better], gradients[better] = (part[is_lower] for part in trial)
        # Where the surface bends down, the next step is simply longer.
        is_convex = _dots(move, change) > 0
        learned, move, change = better[is_convex], move[is_convex], change[is_convex]
        moves[:, learned] = np.concatenate([move[None], moves[:-1, learned]])
        changes[:, learned] = np.concatenate([change[None], changes[:-1, learned]])
        softness[learned] = _dots(move, change) / _dots(change, change)
        softness[better[~is_convex]] *= 4
        moves[:, better[~is_convex]] = 0
    return Ends(points, values, ~is_moving)
