"""The system that every method takes, and the one reader of a user's potential."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

import sympy

from collective.algebra.building import to_expr
from collective.algebra.constants import is_positive
from collective.algebra.factors import Factors
from collective.algebra.fields import Expr, total_degree
from collective.algebra.letters import Role, has_momenta, letters_of
from collective.algebra.polynomial import Polynomial, as_sympy, collect, combine, times
from collective.engine.forces import Forces, Interaction, is_matrix
from collective.engine.model import Model
from collective.engine.momenta import Momenta
from collective.engine.rings.invariants import free_size
from collective.linalg.arrays import Sparse
from collective.models.reading import read
from collective.models.table import has, model_for, require, vocabulary_of
from collective.notation.reading import ExprLike, real_number, with_particles
from collective.support.arguments import is_list
from collective.system.operators import Operator, operator
from collective.system.potentials import Potential, flattened, scalable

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


def is_in_fields(loops: Factors) -> bool:
    """Whether a term of a symbol has neither momenta nor fermions."""
    return all(x.role == Role.FIELD and not x.is_odd for x in letters_of("".join(loops)))


def unit_of(word: str, inverse_masses: Sequence[Expr]) -> Expr:
    """√κ for each X in the word, and 1/√κ for each P."""
    bosonic = (letter for letter in letters_of(word) if not letter.is_odd)
    half = {Role.FIELD: sympy.S.Half, Role.MOMENTUM: -sympy.S.Half}
    return sympy.Mul(*(inverse_masses[x.number - 1] ** half[x.role] for x in bosonic))


@dataclass(frozen=True)
class System:
    """H = Σ_a (P_a² + trap_a²·X_a²)/2, plus the terms of four kinds."""

    model: Model
    N: int | None  # None leaves it a symbol in the terms, as at N = ∞
    d: int
    trap: Frequencies
    polynomial: Polynomial = field(default_factory=dict)
    operators: tuple[Operator, ...] = ()  # as they were given
    forces: tuple[Interaction, ...] = ()
    matrices: tuple[Sparse, ...] = ()  # in the states of one truncation
    symbol: Polynomial = field(default_factory=dict)  # Weyl's, of the operators
    whole: Operator | None = None  # all of the terms, if they were given as H = …
    inverse_masses: tuple[Expr, ...] = ()  # κ_a, where the user's X_a is √κ_a times this one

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
        terms = list(flattened(potential, model, vocabulary_of(model, d, N)))
        operators = tuple(term for term in terms if isinstance(term, Operator))
        forces = tuple(term for term in terms if isinstance(term, Interaction))
        matrices = tuple(filter(is_matrix, terms))
        plain = [t for t in terms if not (isinstance(t, Operator | Interaction) or is_matrix(t))]
        for kind, refusal in ((forces, refusals.forces), (matrices, refusals.matrices)):
            if kind and refusal:
                raise ValueError(refusal)
        name = operators[0]._own_model.name if operators and model is None else model
        given_d = None if d is None else model_for(name).read_dimension(d)
        chosen, parts, width = read(plain, name, N, given_d)
        if operators and given_d is None:
            width = max(width or 0, *(term._d for term in operators)) or None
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
        system = cls(chosen, N, width, trap, polynomial, operators, forces, matrices)
        return system._with_symbol(refusals.operators) if operators else system

    def _with_symbol(self, refusal: str) -> "System":
        """Operators that hold only bosonic fields join the polynomial."""
        if refusal and not has(self.model, Momenta):
            raise ValueError(refusal)
        symbol = self.at_size(combine(*((1, x._symbol(self.model)) for x in self.operators)))
        if (needed := max(term._d for term in self.operators)) > self.d:
            raise ValueError(f"the operator needs {needed} matrices, but d = {self.d}")
        is_whole = any(term._is_whole for term in self.operators)
        if not is_whole and all(map(is_in_fields, symbol)):
            return replace(
                self, polynomial=combine((1, self.polynomial), (1, symbol)), operators=()
            )
        if refusal:
            raise ValueError(refusal)
        whole = sum(self.operators, operator(to_expr(self.polynomial))) if is_whole else None
        return replace(self, symbol=symbol, whole=whole)

    def with_potential(self, potential: Potential, refusals: Refusals = NO_REFUSALS) -> "System":
        """The same model and trap, with these terms in place of its own."""
        other = System.read(potential, self.model.name, self.N, self.d, refusals=refusals)
        return replace(other, trap=self.trap).in_units(self.inverse_masses)

    def terms_to_scale(self, potential: Potential) -> list[Any]:
        """Those that a sweep multiplies by its coupling."""
        vocabulary = vocabulary_of(self.model.name, self.d, self.N)
        return scalable(flattened(potential, self.model.name, vocabulary), vocabulary)

    @property
    def size(self) -> int:
        """N, in a method that has given it."""
        assert self.N is not None
        return self.N

    def at_size(self, polynomial: Polynomial) -> Polynomial:
        """With the number put in for the symbol N."""
        return collect((f, with_particles(as_sympy(c), self.N)) for f, c in polynomial.items())

    def in_units(self, inverse_masses: Sequence[Expr]) -> "System":
        """The same terms, with X_a replaced by √κ_a·X_a and P_a by P_a/√κ_a."""

        def scaled(polynomial: Polynomial) -> Polynomial:
            return collect(
                (f, times(c, unit_of("".join(f), inverse_masses))) for f, c in polynomial.items()
            )

        if not inverse_masses:
            return self
        polynomial, symbol = scaled(self.polynomial), scaled(self.symbol)
        return replace(
            self, polynomial=polynomial, symbol=symbol, inverse_masses=tuple(inverse_masses)
        )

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
        return self.model.has_nodeless_ground(self.size, self.d) and not self.symbol

    def require_hermitian(self) -> None:
        """Without an N, no relation may hide a part that is not."""
        self.model.require_hermitian(self.whole_symbol, self.N or free_size(self.degree))
