"""Forces between particles, and on them, that are no polynomials."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
import sympy

from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.algebra.polynomial import Polynomial
from collective.engine.classical.forces import ClassicalForce
from collective.engine.forces import Interaction, scaled_term
from collective.linalg.arrays import Floats
from collective.models.particles.fock.functions import Function, SpatialFunction
from collective.models.particles.fock.polynomials import in_fields
from collective.models.particles.species import (
    Composition,
    Kinds,
    choices_of,
    exchange_sign,
    is_among,
)
from collective.notation.functions import read_function
from collective.notation.parsing import parse_with_functions
from collective.notation.reading import (
    ExprLike,
    is_infinity,
    real_in_n,
    real_number,
    with_particles,
)
from collective.support.arguments import one_of, species_numbers
from collective.support.public import PicklesAsCall, Reduced, call

Term: TypeAlias = Any  # a force, a polynomial or a matrix
SpeciesPair: TypeAlias = Iterable[SupportsIndex] | None


def _scaled(term: Term, factor: Expr) -> Term:
    if isinstance(term, list | tuple):
        return ForceSum(_scaled(part, factor) for part in term)
    return scaled_term(term, factor)


class _Linear:
    """Sums and real multiples of the terms of a potential."""

    __array_ufunc__ = None  # so that NumPy's numbers and arrays leave the arithmetic to us
    _op_priority = 100  # and SymPy's

    def _terms(self) -> list[Term]:
        return list(self) if isinstance(self, list) else [self]

    def __mul__(self, factor: ExprLike | SupportsIndex) -> Any:
        return _scaled(self, real_in_n(factor, "the factor of a force"))

    __rmul__ = __imul__ = __mul__

    def __truediv__(self, divisor: ExprLike) -> Any:
        if (number := real_in_n(divisor, "the divisor of a force")) == 0:
            raise ValueError("the divisor of a force must not be zero")
        return _scaled(self, 1 / number)

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __add__(self, other: Term) -> "ForceSum":
        return ForceSum([*self._terms(), *_as_terms(other)])

    def __radd__(self, other: Term) -> "ForceSum":
        return ForceSum([*_as_terms(other), *self._terms()])

    def __sub__(self, other: Term) -> "ForceSum":
        return self.__add__(_scaled(other, sympy.S.NegativeOne))

    def __rsub__(self, other: Term) -> "ForceSum":
        return (-self).__radd__(other)  # type: ignore[no-any-return]


def _as_terms(term: Term) -> Iterable[Term]:
    return term if isinstance(term, list | tuple) else [term]


class ForceSum(_Linear, list[Term]):
    """A sum of forces, polynomials and matrices. It is also the list of its terms.

    Multiplying it scales every term; it does not repeat the list.

    >>> import collective as cf
    >>> -(cf.contact(1) - "phi(4)") / 2
    [contact(-1/2), phi(4)/2]
    """

    def __iadd__(self, other: Term) -> "ForceSum":
        self.extend(_as_terms(other))
        return self

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return ForceSum(item) if isinstance(index, slice) else item

    def copy(self) -> "ForceSum":
        return ForceSum(self)

    def __reduce__(self) -> Reduced:
        return call(ForceSum, list(self))


@dataclass(frozen=True, repr=False)
class Force(_Linear, Interaction, PicklesAsCall):
    """A term of a potential, made by `contact`, `pair_potential` or `external_potential`.

    It can be multiplied by a number or by a function of `N`, and its text may hold N too. Adding
    or subtracting other terms gives a `ForceSum`.

    >>> import collective as cf
    >>> cf.contact(1) / 2 + "phi(4)"
    [contact(1/2), 'phi(4)']
    """

    kind: str
    function: Function | None
    strength: Expr
    is_effective: bool = False
    size: int | Expr | None = None  # the N in its text, once that is known
    species: tuple[int, ...] = ()
    is_zero_range: bool = False  # then the strength is the scattering length

    def __repr__(self) -> str:
        rule = ", effective=True" * (self.is_effective and not self.is_zero_range)
        if self.species:
            rule += f", species={self.species if self.is_pair else self.species[0]}"
        if self.function is None:
            return f"contact({'scattering_length=' * self.is_zero_range}{self.strength}{rule})"
        name = repr(self.function) if isinstance(self.function, str) else "<function>"
        factor = "" if self.strength == 1 else f"{_as_factor(self.strength)}*"
        return f"{factor}{self.kind}_potential({name}{rule})"

    @property
    def is_contact(self) -> bool:
        return self.function is None

    @property
    def is_infinite(self) -> bool:
        return bool(self.strength.is_infinite)

    @property
    def is_pair(self) -> bool:
        return self.kind == "pair"

    def acts_on(self, kinds: Kinds) -> bool:
        """On one particle, or on a pair, of these species."""
        return len(kinds) == 1 + self.is_pair and is_among(kinds, self.species)

    def times(self, factor: Expr) -> "Force":
        strength = self.strength * factor if factor and self.strength else sympy.S.Zero
        if strength.has(sympy.oo, -sympy.oo) and strength.free_symbols:
            raise ValueError("an infinite force cannot depend on N")
        if strength == -sympy.oo and self.is_zero_range:  # both signs are unitarity
            strength = sympy.oo
        if strength == -sympy.oo:
            raise ValueError("an infinite attraction has no ground state")
        if strength == sympy.oo and not self.is_contact:
            raise ValueError("only a contact force can be infinite")
        return replace(self, strength=strength)

    def made_effective(self, is_effective: bool) -> "Force":
        return replace(self, is_effective=is_effective)

    @property
    def _is_waiting_for_size(self) -> bool:
        return "N" in (self.variables or ())

    def at_size(self, N: int) -> "Force":
        strength = self.strength
        if strength.free_symbols:
            name = f"the strength of {self} at N = {N}"
            strength = real_number(with_particles(strength, N), name)
        return replace(self, strength=strength, size=N if self._is_waiting_for_size else self.size)

    def leading_term(self) -> tuple["Force", Expr]:
        if self.is_zero_range:
            raise ValueError(f"{self} has no limit at large N: three bosons collapse under it")
        if self.strength == sympy.oo:
            raise ValueError(f"{self} has no limit at large N: its energy grows as N²")
        strength, power = leading_term(self.strength)
        if isinstance(self.function, str) and self._is_waiting_for_size:
            power += leading_term(parse_with_functions(self.function)).power
            return replace(self, strength=strength, size=sympy.oo), power
        return replace(self, strength=strength), power

    @property
    def variables(self) -> frozenset[str] | None:
        """Those of x, y, z and r that its text holds; None unless it is text."""
        text = self.function
        return read_function(text, self.size).variables if isinstance(text, str) else None

    def in_space(self, d: int) -> SpatialFunction:
        if self.function is None:
            raise ValueError("a contact force has no values")
        given = self.function
        function = read_function(given, self.size) if isinstance(given, str) else given
        return SpatialFunction(function, self.is_pair, d, float(self.strength), repr(self))

    def as_polynomial(self, N: int, d: int) -> Polynomial:
        if isinstance(self.function, str):
            function = self.strength * read_function(self.function, N).expr
            if (found := in_fields(function, self.is_pair, N, d)) is not None:
                return found
        raise ValueError(f"{self} is not given as a polynomial in the coordinates")

    def values(self, points: Floats) -> Floats:
        return self.in_space(points.shape[1])(points)

    def classical(self, d: int, length: float) -> ClassicalForce:
        function = self.in_space(d)
        landmarks = function.landmarks()
        facts = self.is_pair, landmarks, length, function.cost, self.species
        return ClassicalForce(function.uncounted, *facts)


def acting(forces: Sequence[Force], species: Composition, k: int) -> dict[Kinds, list[Force]]:
    """Those on each kind of particle, or of pair, that feels any. Like fermions never touch."""
    found = {}
    for kinds in choices_of(species, k):
        can_touch = k == 1 or exchange_sign(species, kinds) >= 0
        if felt := [f for f in forces if f.acts_on(kinds) and (can_touch or not f.is_contact)]:
            found[kinds] = felt
    return found


def _as_factor(strength: Expr) -> str:
    return f"({strength})" if strength.is_Add or strength.free_symbols else str(strength)


def _force(kind: str, f: Function, variables: str, species: tuple[int, ...]) -> Force:
    if isinstance(f, str):
        read_function(f)(dict.fromkeys([*variables, "N"], np.ones(0)))  # refuses other symbols
    elif not callable(f):
        raise TypeError(f"f must be a function, or text, not {type(f).__name__}")
    return Force(kind, f, sympy.S.One, species=species)


def _pair_of(species: SpeciesPair) -> tuple[int, ...]:
    return tuple(sorted(species_numbers(species, 2)))


def contact(
    g: ExprLike | None = None,
    *,
    effective: bool = False,
    species: SpeciesPair = None,
    scattering_length: ExprLike | None = None,
) -> Force:
    """g Σ_{i<j} δ(x_i − x_j). For d ≥ 2 its energies have no limit as the level grows.

    With `effective`, at d = 1, its elements are replaced by those that give two particles their
    exact levels. The energies then converge much faster, but are no upper bounds. g = inf makes
    the Tonks gas. It has no bare elements, so a `FockSpace` takes it only as an effective force.
    It acts on all pairs, or on those of the two `species`, such as (1, 2) or (1, 1).

    At d = 3, a `scattering_length` a gives the force of zero range, 4πa·δ(r)·∂_r r, which is always
    effective. `math.inf` is unitarity. a is a plain length, whatever the trap's frequency.

    >>> import collective as cf
    >>> cf.FockSpace(2, 1, 0).spectrum(cf.contact("sqrt(2 pi)"))
    array([2.])
    >>> cf.FockSpace(2, 1, 4).spectrum(cf.contact("inf", effective=True), k=3).round(9)
    array([2., 3., 4.])
    >>> cf.FockSpace(2, 3, 0).spectrum(cf.contact(scattering_length="inf")).round(9)
    array([2.])
    """
    name, value = one_of(g=g, scattering_length=scattering_length)
    is_zero_range = g is None
    is_infinite = is_infinity(value) or (is_zero_range and value in (-math.inf, "-inf"))
    strength = sympy.oo if is_infinite else real_in_n(value, name)
    is_effective = bool(effective) or is_zero_range
    return Force("pair", None, strength, is_effective, None, _pair_of(species), is_zero_range)


def pair_potential(f: Function, *, effective: bool = False, species: SpeciesPair = None) -> Force:
    """Σ_{i<j} f(|x_i − x_j|), for a function of the distance, or text in r.

    `species` and `effective` are as for `contact`; the latter works at d ≤ 3 in a round trap.

    >>> import collective as cf
    >>> cf.FockSpace(2, 3, 0).spectrum(cf.pair_potential("sqrt(pi/2)/r"))
    array([4.])
    """
    return _force("pair", f, "r", _pair_of(species)).made_effective(bool(effective))


def external_potential(f: Function, *, species: SupportsIndex | None = None) -> Force:
    """Σ_i f(x_i), for text in x, y, z and r, or a function; over all particles, or one `species`.

    The function takes one array of shape (n, d), or d arrays of coordinates. One that is written
    for a single point is called point by point, which is slower.

    >>> import collective as cf
    >>> cf.FockSpace(1, 1, 0).spectrum(cf.external_potential("exp(1) cos(2 x)"))
    array([1.5])
    """
    return _force("external", f, "xyzr", species_numbers(species, 1))
