"""The system that every method takes, and the one reader of a user's potential."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, SupportsIndex, TypeAlias

from collective.algebra.constants import is_positive
from collective.algebra.fields import Expr, total_degree
from collective.algebra.letters import has_momenta
from collective.algebra.polynomial import Polynomial, as_sympy, collect, combine
from collective.engine.forces import Forces, Interaction, is_matrix
from collective.engine.model import Model
from collective.engine.rings.invariants import free_size
from collective.linalg.arrays import Sparse
from collective.models.reading import read
from collective.models.table import model_for, require, vocabulary_of
from collective.notation.reading import ExprLike, real_number, with_particles
from collective.support.arguments import is_list
from collective.system.operators import Operator
from collective.system.potentials import Potential, flattened

Frequency: TypeAlias = ExprLike | Iterable[ExprLike]
Frequencies = tuple[Expr, ...]  # one for each axis


class Refusals(NamedTuple):
    """What a method says to each kind of term that it cannot take."""

    operators: str = ""
    forces: str = ""
    matrices: str = ""


NO_REFUSALS = Refusals()


def _read_trap(frequency: Frequency, d: int) -> Frequencies:
    given = list(frequency) if is_list(frequency) else [frequency]
    if is_list(frequency) and len(given) != d:
        raise ValueError(f"frequency needs one number, or one for each of d = {d} directions")
    numbers = [real_number(value, "frequency") for value in given]
    if not all(map(is_positive, numbers)):
        raise ValueError(f"frequency must be positive, not {frequency}")
    return tuple(numbers * (d // max(1, len(numbers))))


@dataclass(frozen=True)
class System:
    """H = Σ_a (P_a² + trap_a²·X_a²)/2, plus the terms of four kinds."""

    model: Model
    N: int | None  # None leaves it a symbol in the terms, as at N = ∞
    d: int
    trap: Frequencies
    polynomial: Polynomial = field(default_factory=dict)
    operators: tuple[Operator, ...] = ()
    forces: tuple[Interaction, ...] = ()
    matrices: tuple[Sparse, ...] = ()  # in the states of one truncation

    @classmethod
    def read(
        cls,
        potential: Potential,
        model: str | None,
        N: int | None,
        d: SupportsIndex | None,
        frequency: Frequency = 1,
        refusals: Refusals = NO_REFUSALS,
    ) -> "System":
        """The terms tell the model and d, if those are None."""
        terms = list(flattened(potential, model, vocabulary_of(model, d).d))
        operators = tuple(term for term in terms if isinstance(term, Operator))
        forces = tuple(term for term in terms if isinstance(term, Interaction))
        matrices = tuple(filter(is_matrix, terms))
        plain = [t for t in terms if not (isinstance(t, Operator | Interaction) or is_matrix(t))]
        for kind, refusal in zip((operators, forces, matrices), refusals, strict=True):
            if kind and refusal:
                raise ValueError(refusal)
        name = operators[0]._own_model.name if operators and model is None else model
        given_d = None if d is None else model_for(name).read_dimension(d)
        chosen, parts, width = read(plain, name, N, given_d)
        if forces:
            require(chosen, Forces)
            chosen.require_species([number for force in forces for number in force.species])
        if width is None:
            raise ValueError("a constant or a force does not tell the dimension; give d")
        if width != 3 and any(force.is_zero_range for force in forces):
            raise ValueError(
                f"a scattering_length is for d = 3, not d = {width}; on a line, give g"
            )
        polynomial = combine(*((1, part) for part in parts))
        forces = tuple(force if N is None else force.at_size(N) for force in forces)
        trap = _read_trap(frequency, width)
        return cls(chosen, N, width, trap, polynomial, operators, forces, matrices)

    def with_potential(self, potential: Potential, refusals: Refusals = NO_REFUSALS) -> "System":
        """The same model and trap, with these terms in place of its own."""
        other = System.read(potential, self.model.name, self.N, self.d, refusals=refusals)
        return replace(other, trap=self.trap)

    @property
    def size(self) -> int:
        """N, in a method that has given it."""
        assert self.N is not None
        return self.N

    def at_size(self, polynomial: Polynomial) -> Polynomial:
        """With the number put in for the symbol N."""
        return collect((f, with_particles(as_sympy(c), self.N)) for f, c in polynomial.items())

    @cached_property
    def symbol(self) -> Polynomial:
        """Weyl's, of the operators."""
        symbol = combine(*((1, operator._symbol(self.model)) for operator in self.operators))
        if (needed := max((operator._d for operator in self.operators), default=0)) > self.d:
            raise ValueError(f"the operator needs {needed} matrices, but d = {self.d}")
        return self.at_size(symbol)

    @property
    def whole_symbol(self) -> Polynomial:
        """A polynomial in the fields is its own symbol."""
        return combine((1, self.polynomial), (1, self.symbol)) if self.symbol else self.polynomial

    @property
    def trap_potential(self) -> Polynomial:
        return collect(((self.model.square(self.d, a),), w**2 / 2) for a, w in enumerate(self.trap))

    @property
    def has_round_plane(self) -> bool:
        """Whether the trap is the same on the first two axes."""
        return self.d > 1 and self.trap[0] == self.trap[1]

    @property
    def degree(self) -> int:
        return max(map(total_degree, [*self.polynomial, *self.symbol]), default=0)

    @property
    def has_momenta(self) -> bool:
        return any(map(has_momenta, self.symbol))

    @property
    def has_nodeless_ground(self) -> bool:
        """That state is single, and so symmetric."""
        return self.model.has_nodeless_ground(self.size, self.d) and not self.operators

    def require_hermitian(self) -> None:
        """Without an N, no relation may hide a part that is not."""
        self.model.require_hermitian(self.whole_symbol, self.N or free_size(self.degree))
