"""The limit of a sequence of truncations, with an error. docs/methods/errors.md gives the reasons.

What is left beyond the level L is taken to fall as a power L^(−p), with the p that the last steps
show. A sequence that falls exponentially has an ever larger p, so there the estimate is safe.
"""

import math
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats
from collective.support.accuracy import Estimate

WINDOW = 5  # values
_LEAST_POWER = 0.4  # a sequence that falls more slowly shows no limit
_SETTLED_POWER = 4
_SLOWEST_RATIO = 0.8  # steps that fall more slowly may lead to a wrong limit
_SLOWEST_REGULAR_RATIO = 0.55


class Decay(NamedTuple):
    """What is known of a sequence beforehand."""

    power: float  # a part that falls no faster than this may hide below the visible one
    is_monotone: bool  # then no two parts can cancel
    is_regular: bool  # without stairs if it is monotone, and otherwise with just that power


def _remainders(levels: Floats, steps: Floats, power: float) -> Floats:
    """What each step says is left beyond the last level, if that falls as level^(−power)."""
    with np.errstate(over="ignore"):
        return np.asarray(steps / -np.diff(np.minimum((levels[-1] / levels) ** power, 1e300)))


def limit_of(levels: Floats, values: Floats, noise: float, decay: Decay) -> Estimate:
    """From the last values, at rising positive levels; each is known to `noise`."""
    last, noise = float(values[-1]), float(noise)
    if len(values) < WINDOW:
        return Estimate(last, math.inf)
    levels, changes = levels[-WINDOW:], np.diff(values[-WINDOW:])
    steps = np.maximum(abs(changes), noise / 2)
    is_steady = (changes * changes[-1] > 0).all()
    if steps.max() <= 2 * noise:
        # Steps that the noise could explain may still be a drift, if all go one way.
        drift = _remainders(levels[[0, -1]], abs(changes.sum(keepdims=True)), decay.power)[0]
        return Estimate(last, 3 * noise + 3 * float(drift) * bool(is_steady))
    # Two steps are taken together, because one may happen to be small.
    slopes, centres = steps / np.diff(np.log(levels)), np.sqrt(levels[1:] * levels[:-1])
    distance = math.log(centres[2:].prod() / centres[:2].prod()) / 2
    power = math.log(slopes[:2].max() / slopes[2:].max()) / distance
    if steps[2:].max() <= 2 * noise:
        power = max(power, _SETTLED_POWER)
    if power < max(_LEAST_POWER, decay.power / 4):
        return Estimate(last, math.inf)
    slowest = min(power, decay.power)
    if decay.is_monotone:
        hidden = _remainders(levels, steps, slowest)[-1 if decay.is_regular else -2 :].max()
        bound = 2 * max(_remainders(levels, steps, power).max(), hidden)
    else:
        left = _remainders(levels, steps, slowest)
        # Once every step follows the expected power, the extrapolation is worth something.
        is_asymptotic = is_steady and power > 0.9 * decay.power and left.max() < 1.25 * left.min()
        margin = 4 if not (decay.is_regular and is_steady) else 0.8 if is_asymptotic else 2.5
        bound = margin * left.max()
    rest = _remainders(levels, changes, power)[-1] if is_steady else 0
    return Estimate(last + float(rest), float(bound) + 3 * noise)


def early_limit(levels: Floats, values: Floats, noise: float, decay: Decay) -> Estimate:
    """As `limit_of`, and also from three or four values, where each further one costs too much.

    They show no power, so both of the last steps are continued with the slowest that may hide.
    If the last of four steps out of line, the error that the first three gave still holds.
    """
    if not 3 <= len(values) < WINDOW:
        return limit_of(levels, values, noise, decay)
    steps = abs(np.diff(values[-3:]))
    earlier, later = _remainders(levels[-3:], steps, decay.power)
    is_falling = later <= earlier or steps[-1] <= 2 * noise
    if is_falling:
        return Estimate(values[-1], 3 * max(earlier, later) + 3 * noise)
    before = early_limit(levels[:-1], values[:-1], noise, decay)
    return carried(before, Estimate(values[-1], math.inf))


def envelope_errors(levels: Floats, values: Floats, power: float) -> Floats:
    """Of the last of values[level, neighbour, …], where neighbour 0 is the quantity itself.

    A density at one point swings as the level grows, and may pause by chance. So no power is read
    off: the largest of the last three steps, at any neighbour, is continued with the slowest.
    """
    if len(levels) < WINDOW - 1:
        return np.full(values.shape[2:], math.inf)
    steps = abs(np.diff(values[-4:], axis=0)).max(axis=1)
    return np.asarray(3 * _remainders(levels[-4:], np.moveaxis(steps, 0, -1), power).max(axis=-1))


def limits_of_levels(
    levels: Floats, spectra: Floats, noise: Floats, decay: Decay
) -> list[Estimate]:
    """For each column of sorted energies. A higher level that still falls may pass a lower one."""
    columns = zip(spectra.T, noise, strict=True)
    found = [limit_of(levels, energies, size, decay) for energies, size in columns]
    falls = 3 * np.ptp(spectra[-WINDOW:], axis=0)
    values, errors = np.array([*map(tuple, found)]).T
    floors = values - np.where(errors < math.inf, errors, falls)
    lowest_above = np.minimum.accumulate(floors[::-1])[::-1]
    return [*map(Estimate, values, np.maximum(errors, values - lowest_above))]


def agreed(first: Estimate, second: Estimate) -> Estimate:
    """The better of two estimates of one number, widened by as much as they contradict.

    One that shows no limit excuses no difference.
    """
    better, worse = sorted((first, second), key=lambda estimate: estimate.error)
    excess = abs(better.value - worse.value) - (worse.error if worse.error < math.inf else 0)
    return Estimate(better.value, better.error + max(0, excess))


def carried(earlier: Estimate, later: Estimate) -> Estimate:
    """Where a sequence turns, its steps show no limit, but what was known before still holds."""
    moved = abs(later.value - earlier.value)
    is_kept = later.error == math.inf and moved < earlier.error
    return Estimate(later.value, earlier.error + moved) if is_kept else later


def _regular_rest(steps: Floats) -> Estimate | None:
    """If the ratios of the last steps settle as r − c/n does, where n counts the steps."""
    ratios, n = steps[-3:] / steps[-4:-1], len(steps)
    before, rise = np.diff(ratios)
    is_settling = 0.4 * before <= rise <= min(before, ratios[-1] / 8) and ratios[0] > 0
    if not is_settling or (final := ratios[-1] + n * rise) > _SLOWEST_REGULAR_RATIO:
        return None
    later = final - (final - ratios[-1]) * n / np.arange(n + 1, n + 100)
    rest, most = np.cumprod(later).sum(), final / (1 - final)
    return Estimate(steps[-1] * rest, abs(steps[-1]) * (most - rest + rest / 4))


def geometric_rest(steps: Floats, noise: float) -> Estimate:
    """What is left after these steps, if they fall about as a geometric sequence does.

    Any one step may be small by chance, and later ones may fall more slowly. So unless the steps
    are regular, each of the last three is continued, with the root of the ratio that they show.
    """
    sizes = np.maximum(abs(steps[-4:]), noise / 2)
    if len(steps) >= 2 and sizes[-2:].max() <= 2 * noise:
        return Estimate(0, 3 * noise)
    if len(steps) < 3:
        return Estimate(0, math.inf)
    if len(steps) > 5 and sizes.min() > noise and (regular := _regular_rest(steps)) is not None:
        return Estimate(regular.value, regular.error + 3 * noise)
    envelope = np.maximum.accumulate(sizes[::-1])[::-1]
    earlier = (envelope[-2] / envelope[0]) ** (1 / (len(sizes) - 2))
    shown = max(envelope[-1] / envelope[-2], earlier)
    if (ratio := math.sqrt(shown)) > _SLOWEST_RATIO:
        return Estimate(0, math.inf)
    signs = np.sign(steps[-4:][sizes > 2 * noise])
    may_turn = np.ptp(signs) or sizes[-1] * sizes[-3] < 0.7 * sizes[-2] ** 2
    last = (sizes[-3:] * (ratio if may_turn else shown) ** np.array([2, 1, 0])).max()
    return Estimate(0, 3 * last * ratio / (1 - ratio) + 3 * noise)


def staircase_rests(
    lengths: Floats, orders: Floats, values: Floats, noise: float
) -> tuple[Estimate, Estimate]:
    """What is left beyond the last length and beyond the last order, where they rise in turns."""
    steps = np.diff(values)
    of_length, of_order = (steps[np.diff(sizes) > 0] for sizes in (lengths, orders))
    return geometric_rest(of_length, noise), geometric_rest(of_order, noise)
