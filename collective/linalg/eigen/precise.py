"""The lowest eigenvalues of a small matrix to any number of digits."""

from collections.abc import Callable

import flint
import mpmath
import numpy as np

from collective.linalg.arrays import Values
from collective.linalg.balls import as_mpf, bits_for, working_bits
from collective.linalg.eigen.operator import BallEntries, doubled, sectors
from collective.support.limits import require_at_most

MAX_PRECISE_SECTOR = 200


def lowest_precisely(in_balls: Callable[[], BallEntries], size: int, k: int, digits: int) -> Values:
    """The k lowest eigenvalues, each to within 10^−digits·max(1, |value|)."""
    from scipy.sparse import coo_array

    with working_bits(64):
        entries = in_balls()
        sizes = (abs(x).upper() + 1 for x in entries.values())
        excess = max((float(size.log_base(2).mid()) for size in sizes), default=0)
    if not size:
        return np.zeros(0, dtype=object)
    if any(isinstance(x, flint.acb) for x in entries.values()):
        return lowest_precisely(lambda: doubled(in_balls(), size), 2 * size, 2 * k, digits)[::2]
    places = np.array(list(entries), dtype=int).reshape(-1, 2).T
    blocks = sectors(coo_array((np.ones(len(entries)), tuple(places)), shape=(size, size)))
    require_at_most(max(map(len, blocks)), MAX_PRECISE_SECTOR, "digits=", "states in one sector")
    steps = int(max(map(len, blocks)) ** 3 * (digits / 300) ** 1.6)
    require_at_most(steps, 4 * MAX_PRECISE_SECTOR**3, "digits=", "steps in one sector")
    context = mpmath.MPContext()  # mpmath's global precision belongs to the user
    context.prec = bits_for(digits + 15) + int(excess)
    with working_bits(context.prec + 64):
        exact = {place: context.mpf(as_mpf(x, context.prec)) for place, x in in_balls().items()}
    values = []
    for states in map(np.ndarray.tolist, blocks):
        block = context.matrix([[exact.get((i, j), 0) for j in states] for i in states])
        found = context.eigsy(block, eigvals_only=True)
        # The traces of the matrix and of its square check all the eigenvalues at once.
        moments = (sum(block[i, i] for i in range(len(states))), context.mnorm(block, "F") ** 2)
        for power, moment in enumerate(moments, start=1):
            residual = abs(context.fsum(x**power for x in found) - moment)
            if residual > context.ldexp(1, int(excess) * (power - 1) - bits_for(digits)):
                raise ArithmeticError("the eigenvalues do not add up to the trace")
        values += list(found)
    lowest_values = sorted(values)[:k]
    return np.array([mpmath.mpf(x._mpf_, prec=bits_for(digits)) for x in lowest_values], object)
