"""The Molien series: how many invariants, and how many secondaries, each degree has."""

from collections.abc import Sequence
from functools import cached_property
from typing import SupportsIndex, cast

import sympy

from collective.algebra.fields import Expr
from collective.algebra.sizes import MAX_FACTORS
from collective.algebra.words import Word, WordLike
from collective.engine.adjoint import AdjointStates
from collective.engine.counting import Counting, Index, RefinedSeries, Series, require_positive
from collective.models.table import (
    ModelNames,
    SpeciesSizes,
    able,
    is_adjoint,
    model_for,
    named,
    read_size,
    require,
)
from collective.support.arguments import integer
from collective.support.display import display_math, printable
from collective.support.limits import require_at_most
from collective.support.public import Reduced, call

METHODS = ("recursion", "classes")
_SHOWN_LEVELS = 8


def level_series(series: Series) -> Expr:
    require_at_most(len(series.denominator), MAX_FACTORS, "the denominator", "factors")
    x = sympy.Symbol("x")
    below = sympy.Mul(*((1 - x**k) ** -power for k, power in series.denominator.items()))
    return sympy.Poly(series.numerator[::-1], x).as_expr() * below


def polynomial_expr(terms: dict[Word, int], variables: Sequence[Expr]) -> Expr:
    monomials = (sympy.Mul(count, *map(sympy.Pow, variables, m)) for m, count in terms.items())
    return sympy.Add(*monomials)


class MolienSeries:
    """Z̃(t) = Σ_m dim(m) t^m, as a numerator over the primaries' 1 − t^degree. Made by `molien`.

    >>> import collective as cf
    >>> cf.molien(3, 1).as_expr()
    1/((1 - t1)*(1 - t1**2)*(1 - t1**3))
    """

    def __init__(
        self,
        N: SpeciesSizes,
        d: SupportsIndex,
        method: str = "recursion",
        *,
        model: ModelNames = None,
        representation: str = "singlet",
    ) -> None:
        self._size, name = read_size(N, model)
        self._model = model_for(name, N=self._size)
        self.N, self.model = self._model.as_given(self._size)
        self.d = self._model.read_dimension(d)
        if method not in METHODS:
            raise ValueError(f"method must be 'recursion' or 'classes', not {method!r}")
        self.method, self.representation = method, representation
        self._counting: Counting = self._model
        self._sector = {}
        if is_adjoint(representation, self._model):
            self._counting = able(self._model, AdjointStates).adjoint_counting()
            self._sector = {"representation": representation}

    def __reduce__(self) -> Reduced:
        return call(MolienSeries, self.N, self.d, self.method, model=self.model, **self._sector)

    @cached_property
    def _refined(self) -> RefinedSeries:
        return self._counting.refined_series(self._size, self.d, self.method)

    @cached_property
    def _function(self) -> RefinedSeries:
        if self._counting.has_refined_series(self._size, self.d):
            return self._refined
        return self._counting.refined_function(self._size, self.d)

    @cached_property
    def _series(self) -> Series:
        return self._counting.series(self._size, self.d, self.method)

    @property
    def numerator(self) -> dict[Word, int]:
        """{multidegree: number of secondaries}; for particles they add up to (N!)^(d−1).

        >>> import collective as cf
        >>> cf.molien(2, 2).numerator
        {(0, 0): 1, (1, 1): 1}
        """
        return dict(self._refined.numerator)

    @property
    def numerator_by_degree(self) -> list[int]:
        """The numerator at t_a = x, from the ground state up; computed directly in one variable.

        >>> import collective as cf
        >>> cf.molien(3, 2).numerator_by_degree
        [1, 0, 1, 2, 1, 0, 1]
        """
        return list(map(printable, self._series.numerator))

    @property
    def denominator(self) -> dict[int, int]:
        """{k: the power of 1 − x^k} under `numerator_by_degree`.

        >>> import collective as cf
        >>> cf.molien(3, 2).denominator
        {1: 2, 2: 2, 3: 2}
        """
        return dict(self._series.denominator)

    @property
    def is_palindromic(self) -> bool:
        """Whether the numerator reads the same from its own top degree down.

        By Stanley's theorem the answer is the same in one variable as in d.

        >>> import collective as cf
        >>> [cf.molien(3, d).is_palindromic for d in (1, 2, 3, 4)]
        [True, True, False, True]
        """
        return self._series.numerator == self._series.numerator[::-1]

    def dimension(self, multidegree: WordLike) -> int:
        """The number of independent invariants of this multidegree.

        >>> import collective as cf
        >>> cf.molien(3, 2).dimension((8, 8))
        350
        """
        return self._counting.dimension(self._size, self._by_letter(multidegree, "the multidegree"))

    def _by_letter(self, numbers: WordLike, name: str) -> Word:
        return self._model.read_word(numbers, self.d, name)

    def index(self, weights: WordLike, max_weight: SupportsIndex) -> list[int]:
        """Σ (−1)^F over the singlets of each weight from 0, where F counts the fermionic letters.

        `weights` has a positive integer for each matrix, in the order of a multidegree.

        >>> import collective as cf
        >>> series = cf.molien(2, 4, model=cf.Matrices("SU(N)", fermions=3))
        >>> series.index((1, 1, 1, 3, 2, 2, 2), 6)
        [1, 0, 6, -8, 18, -30, 56]
        """
        require(self._model, Index)
        model, given = cast(Index, self._counting), self._by_letter(weights, "weights")
        require_positive(given)
        return list(
            map(printable, model.index(self._size, given, integer(max_weight, "max_weight")))
        )

    def degeneracies(self, max_level: SupportsIndex) -> list[int]:
        """The number of states of each level above the ground state, for level = 0, …, max_level.

        >>> import collective as cf
        >>> cf.molien(1000, 2).degeneracies(5)
        [1, 2, 6, 14, 33, 70]
        """
        counts = self._counting.level_counts(self._size, self.d, integer(max_level, "max_level"))
        return list(map(printable, counts or []))

    @property
    def variables(self) -> tuple[Expr, ...]:
        """The symbols t1, …, td of `as_expr`, and then one for each fermionic matrix."""
        letters = self._model.letter_frequencies([1] * self.d)
        return tuple(sympy.Symbol(f"t{n + 1}") for n in range(len(letters)))

    def as_expr(self, *, refined: bool = True, ground_state: bool = False) -> Expr:
        """Z̃ in t1, …, td, or in x unless `refined`. With `ground_state`, Z, with the zero point.

        Where primaries mix multidegrees, the denominator has more factors than there are primaries.

        >>> import collective as cf
        >>> cf.molien(2, 2).as_expr()
        (t1*t2 + 1)/((1 - t1)*(1 - t1**2)*(1 - t2)*(1 - t2**2))
        >>> cf.molien(2, 2).as_expr(refined=False, ground_state=True)
        x**2*(x**2 + 1)/((1 - x)**2*(1 - x**2)**2)
        """
        if not refined:
            energy = self._model.ground_energy(self._size, self.d) if ground_state else 0
            return sympy.Symbol("x") ** energy * level_series(self._series)
        require_at_most(self._size * self.d, MAX_FACTORS, "the denominator", "factors")
        (numerator, denominator), t = self._function, self.variables
        below = ((1 - polynomial_expr({m: 1}, t)) ** -power for m, power in denominator.items())
        zero_point = sympy.Rational(self._model.oscillators(self._size), 2) if ground_state else 0
        of_ground = (x**zero_point for x in t[: self.d])
        return sympy.Mul(polynomial_expr(numerator, t), *below, *of_ground)

    def _sympy_(self) -> Expr:
        return self.as_expr(refined=self._counting.has_refined_series(self._size, self.d))

    def __repr__(self) -> str:
        sector = "".join(f", {name}={value}" for name, value in self._sector.items())
        return f"MolienSeries(N={self.N}, d={self.d}{named(self.model)}{sector})"

    def _repr_latex_(self) -> str:
        counts = self.degeneracies(_SHOWN_LEVELS)
        start = sympy.latex(sympy.Poly(counts[::-1], sympy.Symbol("x")).as_expr(), order="rev-lex")
        return display_math(rf"\tilde Z(x) = {start} + O(x^{{{len(counts)}}})")


def molien(
    N: SpeciesSizes,
    d: SupportsIndex,
    *,
    method: str = "recursion",
    model: ModelNames = None,
    representation: str = "singlet",
) -> MolienSeries:
    """The Molien series, Z̃ = the mean of Π_a 1/det(1 − t_a g) over the group of the model.

    With `representation="adjoint"` it counts the adjoint multiplets of matrices, not the singlets.
    A tuple N stands for several species, whose series multiply.

    For particles the numerator comes from the paper's recursion in N, or with `method="classes"`
    from the sum over conjugacy classes. Nothing is computed until it is asked for.

    >>> import collective as cf
    >>> cf.molien(3, 2).numerator
    {(0, 0): 1, (1, 1): 1, (1, 2): 1, (2, 1): 1, (2, 2): 1, (3, 3): 1}
    >>> cf.molien(5, 3, method="classes").numerator == cf.molien(5, 3).numerator
    True
    """
    return MolienSeries(N, d, method, model=model, representation=representation)
