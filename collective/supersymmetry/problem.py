"""A supercharge in a model at one N, as both public calls read it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, SupportsIndex, TypeVar

from collective.algebra.factors import Factors
from collective.algebra.words import Word
from collective.engine.fermions import FermionicMatrices
from collective.engine.model import Model
from collective.engine.rings.invariants import Invariants
from collective.models.table import able, fermions_of, model_for
from collective.supersymmetry.finite import Complex
from collective.supersymmetry.free import FreeCohomology
from collective.supersymmetry.sectors import SectorBases
from collective.supersymmetry.supercharge import Supercharge, read_supercharge
from collective.support.arguments import particles
from collective.support.resources import Resources

Bases = Callable[[Word], Sequence[Factors]]
Result = TypeVar("Result")

_PRIMES = 4  # that are tried


def model_of(Q: Mapping[str, str], name: str | None) -> Model:
    if not isinstance(Q, Mapping):
        raise TypeError(
            f"Q must be a dictionary such as {{'psi1': '[X, Y]'}}, not {type(Q).__name__}"
        )
    if not fermions_of(name):
        raise ValueError(
            "a supercharge needs fermionic matrices; give a model such as "
            'cf.Matrices("SU(N)", fermions=3)'
        )
    return model_for(name)


@lru_cache(maxsize=2)
def _free(charge: Supercharge) -> FreeCohomology:
    return FreeCohomology(charge, SectorBases(charge.shifts, len(charge.letters)))


class CohomologyProblem(NamedTuple):
    charge: Supercharge
    invariants: Invariants

    @classmethod
    def read(
        cls, Q: Mapping[str, str], N: SupportsIndex, model: Model, d: int
    ) -> "CohomologyProblem":
        model.require_size(size := particles(N))
        invariants = able(model, FermionicMatrices).invariants(size, d)
        return cls(read_supercharge(Q, model, d), invariants)

    @property
    def sectors(self) -> SectorBases:
        return _free(self.charge).sectors

    def complex(self, bases: Bases, resources: Resources, attempt: int = 0) -> Complex:
        prime = next(islice(self.charge.primes(), attempt, None))
        free = _free(self.charge)
        return Complex(free, self.invariants, bases, resources, prime)

    def solved(
        self, work: Callable[[Complex], Result], bases: Bases, resources: Resources
    ) -> Result:
        """At an unlucky prime Q loses rank, and the exact checks fail. Then the next one serves."""
        for attempt in range(_PRIMES - 1):
            with suppress(ArithmeticError):
                return work(self.complex(bases, resources, attempt))
        return work(self.complex(bases, resources, _PRIMES - 1))
