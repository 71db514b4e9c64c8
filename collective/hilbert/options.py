"""Reading the keywords of a `FockSpace`."""

from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

from collective.algebra.constants import is_positive
from collective.algebra.fields import Expr
from collective.algebra.words import WordLike
from collective.engine.basis import Cut
from collective.engine.model import Model
from collective.notation.reading import ExprLike, real_number
from collective.support.arguments import integer, is_list

Frequency: TypeAlias = ExprLike | Iterable[ExprLike]

_PARITIES = {1: 1, -1: -1, "even": 1, "odd": -1, "+": 1, "-": -1, None: None}


def read_cut(
    model: Model,
    N: int,
    d: int,
    max_level: SupportsIndex | None,
    multidegree: WordLike | None,
    parity: Any,
    angular_momentum: SupportsIndex | None,
) -> Cut:
    if not isinstance(parity, Iterable) or isinstance(parity, str):
        parity = _PARITIES.get(parity, parity)
    if isinstance(parity, Iterable) or parity not in (1, -1, None):
        raise ValueError(f"parity must be 1, -1, 'even' or 'odd', not {parity!r}")
    if angular_momentum is not None:
        angular_momentum = integer(angular_momentum, "angular_momentum", -(10**18))
    if multidegree is None:
        if max_level is None:
            raise ValueError("give max_level or multidegree")
        return Cut(integer(max_level, "max_level"), None, parity, angular_momentum)
    sector, ground = model.read_word(multidegree, d, "the multidegree"), model.ground_level(N, d)
    if angular_momentum is not None:
        raise ValueError("a multidegree has no definite angular_momentum; give one of the two")
    if sum(sector) < ground:
        raise ValueError(f"the multidegree {sector} lies below the ground state's {ground} quanta")
    if max_level is not None and integer(max_level, "max_level") < sum(sector) - ground:
        raise ValueError(f"the multidegree {sector} lies above max_level")
    return Cut(sum(sector) - ground, sector, parity)


def read_frequencies(frequency: Frequency, d: int, cut: Cut) -> tuple[Expr, ...]:
    given = list(frequency) if is_list(frequency) else [frequency]
    if is_list(frequency) and len(given) != d:
        raise ValueError(f"frequency needs one number, or one for each of d = {d} directions")
    numbers = [real_number(value, "frequency") for value in given]
    if not all(map(is_positive, numbers)):
        raise ValueError(f"frequency must be positive, not {frequency}")
    if cut.angular_momentum is not None and len(set(numbers[:2])) > 1:
        raise ValueError("angular_momentum needs the same frequency on the first two axes")
    return tuple(numbers * (d // max(1, len(numbers))))
