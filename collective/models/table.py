"""The models, and the way from a name or from a user's fields to one of them."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypeVar, cast

from collective.algebra.factors import Label
from collective.algebra.fields import common_kind, field
from collective.algebra.letters import letters_needed
from collective.algebra.loops import tr
from collective.engine.ability import Ability
from collective.engine.adjoint import AdjointStates
from collective.engine.basis import Basis
from collective.engine.fermions import FermionicMatrices
from collective.engine.model import Model
from collective.models.matrices.fermionic import FermionicMatrixModel
from collective.models.matrices.model import MatrixModel
from collective.models.matrices.names import GROUPS
from collective.models.matrices.names import Matrices as Matrices
from collective.models.particles.mixture import Mixture
from collective.models.particles.model import Bosons, Fermions, Particles
from collective.models.vectors.model import VectorModel
from collective.notation.vocabulary import Vocabulary
from collective.support.arguments import ONE_SPECIES, dimensions, integer, is_list, particles
from collective.support.display import in_prose

# The first model of each kind of field is the one that such fields mean.
MODELS: list[Model] = [Bosons(), Fermions(), *map(MatrixModel, GROUPS), VectorModel()]

REPRESENTATIONS = ("singlet", "adjoint")

SpeciesSizes: TypeAlias = SupportsIndex | Iterable[SupportsIndex]  # one for each species
ModelNames: TypeAlias = str | Iterable[str] | None
Wanted = TypeVar("Wanted", bound=Ability)


def _names(models: Iterable[Model]) -> str:
    return in_prose((model.name for model in models), "and")


def has(model: Model, ability: type[Ability]) -> bool:
    return isinstance(model, ability) or issubclass(model.basis_type, ability)


def require(model: Model, ability: type[Ability]) -> None:
    if not has(model, ability):
        names = _names(other for other in MODELS if has(other, ability))
        reason = f", since {cause}" if (cause := model.reason_against(ability)) else ""
        raise ValueError(
            f"the model {model.name} has no {ability.what}{reason}; that is for {names}"
        )


def able(model: Model, ability: type[Wanted], basis: Basis | None = None) -> Wanted:
    """The model, or this basis of it, as one that has the ability."""
    if isinstance(holder := model if basis is None else basis, ability):
        return holder
    require(model, ability)
    raise ValueError((basis or model.basis_type).restriction)


@cache
def with_fermions(model: Model, count: int) -> Model:
    if not count:
        return model
    if not isinstance(model, MatrixModel):
        raise ValueError(
            f"fermionic matrices are added to a model of matrices, not to {model.name}"
        )
    return FermionicMatrixModel(model.group, count)


def _named(name: object) -> Model:
    if isinstance(name, tuple | list):
        raise ValueError(f"model must be one name, not {name!r}: {ONE_SPECIES}")
    text = name.strip().lower() if isinstance(name, str) else ""
    if re.fullmatch(r"[0-9]+ [a-z]+( \+ [0-9]+ [a-z]+)+", text):  # as a `Mixture` calls itself
        counts, names = text.split()[::3], text.split()[1::3]
        return _mixture([*map(int, counts)], names)
    found = re.fullmatch(r"(.*) with ([1-9][0-9]{0,8}) fermions?", text)
    plain, count = found.groups() if found else (text, None)
    for model in MODELS:
        if plain == model.name.lower() and (count is None or isinstance(model, MatrixModel)):
            return with_fermions(model, int(count or 0))
    raise ValueError(f"model must be one of {', '.join(m.name for m in MODELS)}, not {name!r}")


def _mixture(counts: Sequence[int], names: Sequence[str | None]) -> Mixture:
    models = [model_for(name) for name in names]
    for model in models:
        if model not in MODELS or not isinstance(model, Particles):
            raise ValueError(f"several species must be bosons or fermions, not {model.name}")
    return Mixture([*zip(counts, cast(list[Particles], models), strict=True)])


class SizedModel(NamedTuple):
    N: int  # of all species together
    model: str | None  # a name that `model_for` takes


def read_size(N: SpeciesSizes, model: ModelNames) -> SizedModel:
    """From the arguments of a call that takes several species."""
    if not (is_list(N) or is_list(model)):
        return SizedModel(particles(N), cast(str | None, model))
    counts = [integer(count, "each entry of N") for count in (N if is_list(N) else [N])]
    names: list[Any] = list(model) if is_list(model) else [model] * len(counts)
    if len(names) != len(counts):
        raise ValueError(f"model needs one name, or one for each of the {len(counts)} species")
    if not sum(counts):
        raise ValueError(f"there must be at least one particle, but N = {N}")
    return SizedModel(sum(counts), _mixture(counts, names).name if len(counts) > 1 else names[0])


def model_for(name: str | None, labels: Iterable[Label] = (), N: int | None = None) -> Model:
    """The one that is named, or else that of the fields. It must have them, and this N."""
    kind = common_kind(labels := set(labels))
    owners = [model for model in MODELS if kind in (None, model.kind)]
    fermions = letters_needed(labels).fermions if kind is tr else 0
    if name is None:
        return with_fermions(owners[0], fermions)
    model = _named(name)
    if kind not in (None, model.kind):
        raise ValueError(
            f"{field(min(labels))} is not a field of the model {model.name}; "
            f"it belongs to {_names(owners)}"
        )
    if fermions > fermions_of(name):
        raise ValueError(
            f"the model {model.name} has no matrix psi{fermions}; "
            f"give model=cf.Matrices(group, fermions={fermions})"
        )
    if N is not None:
        model.require_size(N)
    return model


def is_adjoint(representation: object, model: Model) -> bool:
    """From a user's keyword. The model must have that representation."""
    if not isinstance(representation, str) or representation not in REPRESENTATIONS:
        raise ValueError(f"representation must be 'singlet' or 'adjoint', not {representation!r}")
    if representation == "adjoint":
        require(model, AdjointStates)
    return representation == "adjoint"


def fermions_of(name: str | None) -> int:
    """How many of the names psi1, psi2, … are matrices in text."""
    model = None if name is None else _named(name)
    return model.fermions if isinstance(model, FermionicMatrices) else 0


def vocabulary_of(
    name: str | None, d: SupportsIndex | None = None, N: int | None = None
) -> Vocabulary:
    """For the text that is given to a call."""
    return Vocabulary(fermions_of(name), None if d is None else dimensions(d, least=0), N)


def named(model: str | tuple[str, ...]) -> str:
    """What a repr adds for any model but the default."""
    return "" if model == MODELS[0].name else f", model={model}"
