"""The perturbation series of the ground energy, in the free algebra, where N may be a symbol."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import SupportsIndex

import flint
import sympy

from collective.algebra import fields
from collective.algebra.factors import Factors, merged
from collective.algebra.fields import Expr, optional_particles, total_degree
from collective.algebra.polynomial import Polynomial, as_sympy, normal, rational_parts
from collective.engine.contractions import Contracting
from collective.engine.gaussian.laplacian import work_ahead
from collective.engine.gaussian.moments import MAX_MOMENT_DEGREE, Moments
from collective.models.table import able
from collective.support.arguments import integer
from collective.support.display import PowerSeries
from collective.support.limits import require_at_most
from collective.support.progress import tracked
from collective.system.potentials import Potential
from collective.system.system import Refusals, System

MAX_PRODUCTS = 2 * 10**6
_NO_POLYNOMIAL = (
    "an exact series needs a polynomial in the fields, and neither a force nor a matrix is one; "
    "FockSpace.sweep takes those"
)
_REFUSALS = Refusals(
    operators="an exact series needs a polynomial in the fields, without momenta or fermions",
    forces=_NO_POLYNOMIAL,
    matrices=_NO_POLYNOMIAL,
)

_State = dict[Factors, flint.fmpq_mpoly]  # polynomials in N, 1/N and the couplings


def _total(terms: Iterable[tuple[Factors, flint.fmpq_mpoly]]) -> _State:
    total: _State = defaultdict(int)
    for factors, c in terms:
        total[factors] += c
    return {factors: c for factors, c in total.items() if c}


def _require_within_reach(sizes: list[int], order: int) -> None:
    """The last order multiplies two states, whose terms grow with k at least as a power does."""
    k = len(sizes) - 1
    if k > 1 and sizes[k] > sizes[k - 1] > 0:
        exponent = math.log(sizes[k] / sizes[k - 1]) / math.log(k / (k - 1))
        bra, ket = (sizes[k] * (n // 2 / k) ** exponent for n in (order, order - 1))
        work = f"the series to order {order}"
        require_at_most(int(min(bra * ket, 1e50)), MAX_PRODUCTS, work, "products of terms or more")


class _Expansion:
    """ψ = Σ g^k P_k Ψ0, with ⟨P_k⟩ = 0 for k > 0."""

    def __init__(self, model: Contracting, potential: Polynomial, N: int | None) -> None:
        self._model, self._N, self._laplacian = model, N, model.laplacian()
        self._moments, parts = Moments(self._laplacian, N), rational_parts(potential)
        self._constants = [constant for constant in parts if constant != 1]
        context = flint.fmpq_mpoly_ctx.get(("c", 2 + len(self._constants)), "lex")
        self._one, (self._size, self._inverse, *couplings) = context.constant(1), context.gens()
        weights = {1: self._one} | dict(zip(self._constants, couplings, strict=True))
        self._potential = _total(
            (factors, weights[constant] * c.numerator / c.denominator)
            for constant, part in parts.items()
            for factors, c in part.items()
        )
        self._mean_of = cache(self._monomial_mean)
        self._shortened = cache(lambda f: {f: 1} if N is None else model.shortened(f, N))

    def _power(self, power: int) -> flint.fmpq_mpoly:
        return self._size**power if power >= 0 else self._inverse**-power

    def _monomial_mean(self, factors: Factors) -> flint.fmpq_mpoly:
        terms = self._moments.by_power(factors).items()
        return sum((self._power(power) * c for power, c in terms), self._one * 0)

    def _mean(self, state: _State) -> flint.fmpq_mpoly:
        return sum((c * self._mean_of(factors) for factors, c in state.items()), self._one * 0)

    def _times(self, left: _State, right: _State) -> _State:
        require_at_most(len(left) * len(right), MAX_PRODUCTS, "this order", "products of terms")
        products = _total((merged(u, v), a * b) for u, a in left.items() for v, b in right.items())
        return _total(
            (short, c * weight.numerator / weight.denominator)
            for factors, c in products.items()
            for short, weight in self._shortened(factors).items()
        )

    def _solved(self, source: _State, max_terms: int) -> _State:
        """The P with (degree − Δ/2)P = source − ⟨source⟩ and ⟨P⟩ = 0, from the top degree down."""
        waiting: dict[int, list[tuple[Factors, flint.fmpq_mpoly]]] = defaultdict(list)
        for factors, c in source.items():
            waiting[total_degree(factors)].append((factors, c))
        state: _State = {}
        top, before = max(waiting, default=0), 1
        for degree in range(top, 0, -1):
            if not (terms := _total(waiting.pop(degree, ()))):
                continue
            ahead = work_ahead(len(terms), len(terms) / before, degree - top // 2)
            work, before = "a correction of the state", len(terms)
            require_at_most(len(state) + len(terms), max_terms, work, "terms or more")
            require_at_most(ahead if state else 0, MAX_PRODUCTS, work, "terms or more")
            for factors, c in terms.items():
                state[factors] = c = c / degree
                for (lower, power), weight in self._laplacian.step(
                    {(factors, 0): 1}, self._N
                ).items():
                    term = c * self._power(power) * weight.numerator / (2 * weight.denominator)
                    waiting[degree - 2].append((lower, term))
        return _total([*state.items(), ((), -self._mean(state))])

    def corrections(self, order: int) -> list[flint.fmpq_mpoly]:
        """E_1, …, E_order. By Wigner's rule, P_k gives them up to order 2k + 1.

        Each state is found as early as it can be, since its size tells what is out of reach.
        """
        states: list[_State] = [{(): self._one}]
        energies = [self._one * 0]

        @cache
        def image(k: int) -> _State:
            return self._times(self._potential, states[k]) if k else self._potential

        # V is real, so each P_k is, and no conjugate is needed.
        @cache
        def overlap(i: int, j: int) -> flint.fmpq_mpoly:
            return self._mean(self._times(states[i], states[j])) if i <= j else overlap(j, i)

        for n in tracked(range(1, order + 1), "orders"):
            if n <= order // 2:
                earlier = ((energies[j], states[n - j]) for j in range(1, n))
                known = ((f, E * c) for E, state in earlier for f, c in state.items())
                source = _total([*known, *((f, -c) for f, c in image(n - 1).items())])
                is_squared = 2 * n < order
                most = math.isqrt(MAX_PRODUCTS) if is_squared else MAX_PRODUCTS
                states.append(self._solved(source, most))
                _require_within_reach([len(state) for state in states], order)
            bra, ket = n // 2, (n - 1) // 2
            energy = self._mean(self._times(states[bra], image(ket)))
            for i in range(1, bra + 1):
                for j in range(1, ket + 1):
                    energy -= energies[n - i - j] * overlap(i, j)
            energies.append(energy)
        return energies[1:]

    def written(self, value: flint.fmpq_mpoly) -> Expr:
        variables = (fields.N, 1 / fields.N, *self._constants)
        terms = (
            sympy.Mul(
                sympy.Rational(int(c.p), int(c.q)), *map(sympy.Pow, variables, map(int, powers))
            )
            for powers, c in value.terms()
        )
        return as_sympy(normal(sympy.Add(*terms)))


def perturbation_series(
    potential: Potential,
    order: SupportsIndex,
    N: SupportsIndex | None = None,
    d: SupportsIndex | None = None,
    *,
    model: str | None = None,
) -> list[Expr]:
    """The exact [E0, E1, …, E_order] in the ground energy Σ g^k E_k of H + g·potential.

    With N = None each is a function of N, from which the planar limit can be read. A list of
    polynomials means their sum.

    >>> import collective as cf
    >>> cf.perturbation_series("phi(4)", 3, N=1)
    [1/2, 3/4, -21/8, 333/16]
    >>> cf.perturbation_series("tr(X^4)/N", 1)
    [N**2/2, N**2/2 + 1/4]
    """
    count, last = optional_particles(N), integer(order, "order")
    system = System.read(potential, model, count, d, refusals=_REFUSALS)
    reach = max(1, system.degree) * last
    require_at_most(reach, MAX_MOMENT_DEGREE, "the series", "as its order times the degree")
    system.require_hermitian()
    expansion = _Expansion(able(system.model, Contracting), system.polynomial, count)
    corrections = map(expansion.written, expansion.corrections(last))
    return PowerSeries([system.model.ground_energy(count, system.d), *corrections])
