"""The keywords that choose the states of a `FockSpace`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, SupportsIndex

from collective.algebra.words import WordLike
from collective.engine.basis import Cut
from collective.engine.forces import IntrinsicStates
from collective.models.table import is_adjoint, model_for, require
from collective.notation.reading import ExprLike, real_number
from collective.support.arguments import integer
from collective.system.system import System

_PARITIES = {1: 1, -1: -1, "even": 1, "odd": -1, "+": 1, "-": -1, None: None}


def _read_spin(system: System, given: ExprLike | None) -> Fraction | None:
    if given is None:
        return None
    if not (allowed := system.model.total_spins(system.size)):
        raise ValueError(
            "total_spin needs two species of fermions, as N=(2, 1) with model='fermions'"
        )
    spin = real_number(given, "total_spin")
    if spin not in allowed:
        span = f"from {allowed[0]} to {allowed[-1]} in steps of 1"
        raise ValueError(f"total_spin runs {span} for these particles, and cannot be {spin}")
    return allowed[allowed.index(spin)]


def read_cut(
    system: System,
    max_level: SupportsIndex | None,
    multidegree: WordLike | None,
    parity: Any,
    angular_momentum: SupportsIndex | None,
    intrinsic: bool,
    representation: str,
    total_spin: ExprLike | None = None,
) -> Cut:
    model, is_intrinsic = system.model, bool(intrinsic)
    kinds = is_intrinsic, is_adjoint(representation, model), None, _read_spin(system, total_spin)
    if is_intrinsic:
        require(model, IntrinsicStates)
    if not isinstance(parity, Iterable) or isinstance(parity, str):
        parity = _PARITIES.get(parity, parity)
    if isinstance(parity, Iterable) or parity not in (1, -1, None):
        raise ValueError(f"parity must be 1, -1, 'even' or 'odd', not {parity!r}")
    if angular_momentum is not None:
        angular_momentum = integer(angular_momentum, "angular_momentum", -(10**18))
        if system.d > 1 and not system.has_round_plane:
            raise ValueError("angular_momentum needs the same frequency on the first two axes")
    if multidegree is None:
        if max_level is None:
            raise ValueError("give max_level or multidegree")
        return Cut(integer(max_level, "max_level"), None, parity, angular_momentum, *kinds)
    sector = model.read_word(multidegree, system.d, "the multidegree")
    ground = model.ground_level(system.size, system.d)
    if angular_momentum is not None:
        raise ValueError("a multidegree has no definite angular_momentum; give one of the two")
    if sum(sector) < ground:
        raise ValueError(f"the multidegree {sector} lies below the ground state's {ground} quanta")
    if max_level is not None and integer(max_level, "max_level") < sum(sector) - ground:
        raise ValueError(f"the multidegree {sector} lies above max_level")
    return Cut(sum(sector) - ground, sector, parity, None, *kinds)


def sector_keywords(cut: Cut) -> dict[str, Any]:
    """Those that `read_cut` was given."""
    given = {
        "multidegree": cut.multidegree,
        "parity": cut.parity,
        "angular_momentum": cut.angular_momentum,
        "intrinsic": cut.is_intrinsic or None,
        "total_spin": None if cut.total_spin is None else float(cut.total_spin),
        "representation": "adjoint" if cut.is_adjoint else None,
    }
    return {name: value for name, value in given.items() if value is not None}


def keywords_of(system: System, cut: Cut) -> dict[str, Any]:
    """Those of a `FockSpace` that differ from their defaults."""
    frequency = system.trap if len(set(system.trap)) > 1 else next(iter(system.trap), 1)
    names = system.model.as_given(system.size).model
    model = {} if names == model_for(None).name else {"model": names}
    return model | ({} if frequency == 1 else {"frequency": frequency}) | sector_keywords(cut)
