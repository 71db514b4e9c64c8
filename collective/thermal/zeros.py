"""Lee–Yang zeros: the roots of the Molien numerator."""

from typing import SupportsIndex

import flint
import mpmath

from collective.invariants.molien import molien
from collective.linalg.balls import as_mpf, bits_for, working_bits
from collective.models.table import ModelNames, SpeciesSizes
from collective.support.arguments import precision
from collective.support.limits import require_at_most

MAX_ZEROS = 2500
MAX_ZERO_DIGITS = 10**6


def lee_yang_zeros(
    N: SpeciesSizes, d: SupportsIndex, *, digits: SupportsIndex = 15, model: ModelNames = None
) -> list[mpmath.mpc]:
    """The complex zeros of the numerator in x = e^(−β), repeated by multiplicity.

    FLINT isolates each one in a proved disc; the mpmath number returned is within
    10^−digits·|x| of it. They are ordered by real, then imaginary, part.

    >>> import collective as cf
    >>> [complex(zero) for zero in cf.lee_yang_zeros(2, 2)], cf.lee_yang_zeros(5, 1)
    ([-1j, 1j], [])
    """
    series, bits = molien(N, d, model=model), bits_for(precision(digits))
    if series.d == 1:
        return []
    degree = series._model.numerator_degree(series._size, series.d)
    require_at_most(degree, MAX_ZEROS, "the numerator", "as its degree")
    numerator = flint.fmpz_poly(series.numerator_by_degree)
    total = numerator.degree() * precision(digits)
    require_at_most(total, MAX_ZERO_DIGITS, "the list of zeros", "digits in all")
    with working_bits(bits + 10):
        roots = numerator.complex_roots()
        repeated = [root for root, multiplicity in roots for _ in range(multiplicity)]
        parts = [
            tuple(mpmath.mpf(0) if x.contains(0) else as_mpf(x, bits) for x in (z.real, z.imag))
            for z in repeated
        ]
    # mpmath.mpc would round to the global precision.
    return [mpmath.mp.make_mpc((real._mpf_, imaginary._mpf_)) for real, imaginary in sorted(parts)]
