"""The models, and the way from a name or from a user's fields to one of them."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from collective.algebra.factors import Label
from collective.algebra.fields import common_kind, dimension_of, field
from collective.algebra.polynomial import Polynomial, as_sympy, is_rational
from collective.engine.ability import Ability
from collective.engine.basis import Basis
from collective.engine.model import Model
from collective.models.matrices.model import MatrixModel
from collective.models.particles.model import Bosons, Fermions
from collective.models.vectors.model import VectorModel
from collective.notation.reading import ExprLike, Reading, members, read_polynomial

# The first model of each kind of field is the one that such fields mean.
MODELS: list[Model] = [Bosons(), Fermions(), MatrixModel(False), MatrixModel(True), VectorModel()]

Wanted = TypeVar("Wanted", bound=Ability)


def has(model: Model, ability: type[Ability]) -> bool:
    return isinstance(model, ability) or issubclass(model.basis_type, ability)


def require(model: Model, ability: type[Ability]) -> None:
    if not has(model, ability):
        *others, last = [other.name for other in MODELS if has(other, ability)]
        names = f"{', '.join(others)} and {last}" if others else last
        raise ValueError(f"the model {model.name} has no {ability.what}; that is for {names}")


def able(model: Model, ability: type[Wanted], basis: Basis | None = None) -> Wanted:
    """The model, or this basis of it, as one that has the ability."""
    if isinstance(holder := model if basis is None else basis, ability):
        return holder
    require(model, ability)
    raise ValueError((basis or model.basis_type).restriction)


def model_for(name: str | None, labels: Iterable[Label] = ()) -> Model:
    kind = common_kind(labels := set(labels))
    owners = [model for model in MODELS if kind in (None, model.kind)]
    if name is None:
        return owners[0]
    for model in MODELS:
        if isinstance(name, str) and name.strip().lower() == model.name.lower():
            if model not in owners:
                raise ValueError(
                    f"{field(min(labels))} is not a field of the model {model.name}; "
                    f"it belongs to {' and '.join(m.name for m in owners)}"
                )
            return model
    raise ValueError(f"model must be one of {', '.join(m.name for m in MODELS)}, not {name!r}")


class Input(NamedTuple):
    model: Model
    polynomials: list[Polynomial]
    d: int | None  # None if all are constants and no d was given


def _warn_of_lookalikes(reading: Reading, model: Model) -> None:
    """A single letter beside fields is an ordinary coupling, as the Z of Z·tr(X²) is."""
    coefficients = {as_sympy(c) for c in reading.polynomial.values() if not is_rational(c)}
    for name in sorted({str(symbol) for c in coefficients for symbol in c.free_symbols}):
        if model.kind.spelled_by(name) and (len(name) > 1 or not reading.labels):
            warnings.warn(
                f"{name} is taken for a plain symbol; the field is written "
                f"{model.kind.__name__}({name})",
                RuntimeWarning,
                stacklevel=1,
            )


def read(
    values: Iterable[ExprLike], model: str | None, N: int | None, d: int | None = None
) -> Input:
    """Expand expressions of one model and one dimension, with N put in if it is given."""
    readings = [read_polynomial(value, N) for value in members(values)]
    labels = {label for reading in readings for label in reading.labels}
    chosen = model_for(model, labels)
    for reading in readings:
        _warn_of_lookalikes(reading, chosen)
    polynomials = [chosen.normalised(reading.polynomial) for reading in readings]
    return Input(chosen, polynomials, dimension_of(labels, d))


def named(model: Model) -> str:
    """What a repr adds for any model but the default."""
    return "" if model is MODELS[0] else f", model={model.name}"
