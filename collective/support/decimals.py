"""Decimal arithmetic that does not depend on the context which the user has set."""

from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, InvalidOperation, localcontext


def own_decimals(
    digits: int = 40, rounding: str = ROUND_HALF_EVEN
) -> AbstractContextManager[Context]:
    """Every field is given, since a missing one would be copied from the user's default."""
    return localcontext(Context(digits, rounding, MIN_EMIN, MAX_EMAX, 1, 0, [], [InvalidOperation]))
