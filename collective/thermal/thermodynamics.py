"""Partition functions and thermal averages, right to the digits asked for."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import SupportsIndex, TypeAlias, cast

import flint
import mpmath
import numpy as np
import sympy
from numpy.typing import ArrayLike

from collective.algebra.constants import is_positive
from collective.algebra.fields import Expr
from collective.engine.ensemble import Functions, InfiniteEnsemble, ThermalGaps
from collective.engine.model import Model
from collective.linalg.arrays import Values
from collective.linalg.balls import (
    MAX_BITS,
    Ball,
    NoEnclosureError,
    as_mpf,
    bits_for,
    enclosure,
    working_bits,
)
from collective.models.table import ModelNames, SpeciesSizes, able, model_for, read_size, require
from collective.notation.reading import ExprLike, is_infinity, real_number
from collective.support.arguments import is_list, one_of, precision
from collective.support.precise import precise
from collective.support.progress import progress
from collective.support.public import PicklesAsCall
from collective.support.table import Table

PreciseValues: TypeAlias = mpmath.mpf | Values  # a number, or an array of them
GivenNumbers: TypeAlias = ArrayLike | ExprLike | None


def as_ball(number: Expr) -> Ball:
    try:
        return enclosure(number).real
    except NoEnclosureError as error:
        warnings.warn(f"{error}, so the digits are not proved", RuntimeWarning, stacklevel=1)
    near = sympy.Rational(number.evalf(flint.ctx.dps + 10, strict=True))
    return as_ball(near) * flint.arb(1, flint.arb(2) ** -flint.ctx.prec)


def _certified(compute: Callable[[], Sequence[Ball]], digits: int) -> list[PreciseValues]:
    """Raise the precision until every ball is narrow enough."""
    bits, extra = bits_for(digits), 64
    while extra <= MAX_BITS:
        with working_bits(bits + extra):
            balls = compute()
            if all(ball is None or ball.rel_accuracy_bits() >= bits for ball in balls):
                return [None if ball is None else precise(as_mpf(ball, bits)) for ball in balls]
        extra *= 2
    raise ValueError(f"{digits} digits cannot be proved here; a result may be exactly zero")


def _over_betas(
    beta: GivenNumbers,
    temperature: GivenNumbers,
    count: int,
    digits: int,
    compute: Callable[[Ball], Sequence[Ball]],
) -> list[PreciseValues]:
    """`count` results, each a number for one beta and an array of its shape for an array."""
    name, values = one_of(beta=beta, temperature=temperature)
    is_numpy = isinstance(values, np.ndarray | np.generic)
    given = np.asarray(values, dtype=None if is_numpy else object)
    numbers = [real_number(value, name) for value in given.flat]
    for value, original in zip(numbers, given.flat, strict=True):
        if not is_positive(value):
            raise ValueError(f"{name} must be positive and finite, not {original}")
    betas = numbers if name == "beta" else [1 / value for value in numbers]
    results = np.empty((count, len(betas)), dtype=object)
    with progress(len(betas), "temperatures") as advance:
        for column, value in enumerate(betas):
            results[:, column] = _certified(lambda: compute(as_ball(value)), digits)  # noqa: B023
            advance(1)
    return [row.reshape(given.shape)[()] for row in results]


def _gaps(mu: ArrayLike | ExprLike, d: int) -> Callable[[Ball], ThermalGaps]:
    """The function from beta to the gaps β(1 − μ_a)."""
    given = list(mu) if is_list(mu) else [mu]
    if is_list(mu) and len(given) != d:
        raise ValueError(f"mu needs one chemical potential for each of d = {d} directions")
    gaps = Counter(1 - real_number(value, "a chemical potential") for value in given)
    for gap in gaps:
        if not is_positive(gap):
            raise ValueError(
                f"the sum diverges at the chemical potential {1 - gap}; it must be below 1"
            )
    return lambda beta: [(beta * as_ball(gap), n * d // len(given)) for gap, n in gaps.items()]


def _sized(N: SpeciesSizes | float | str, model: ModelNames) -> tuple[int | None, Model]:
    """None for an infinite N."""
    if not is_infinity(N):
        count, name = read_size(cast(SpeciesSizes, N), model)
        return count, model_for(name, N=count)
    chosen = model_for(cast(str | None, model))
    require(chosen, InfiniteEnsemble)
    return None, chosen


def partition_function(
    N: SpeciesSizes | float | str,
    d: SupportsIndex,
    beta: GivenNumbers = None,
    *,
    temperature: GivenNumbers = None,
    mu: ArrayLike | ExprLike = 0,
    digits: SupportsIndex = 15,
    model: ModelNames = None,
) -> PreciseValues:
    """Z = Tr e^(−βH), with the ground-state energy, as an mpmath number or an array of them.

    `mu` is one chemical potential, or one for each direction. Then, as in the paper's appendix,
    Z = (t1⋯td)^(N/2)·Z̃(t1, …, td), with t_a = e^(−β(1 − μ_a)). Give either `beta` or the
    `temperature` 1/β. For matrices N may be infinite, as in `thermodynamics`.

    >>> import collective as cf
    >>> print(cf.partition_function(1, 2, "1/2"))
    3.91769808903276
    """
    count, chosen = _sized(N, model)
    gaps = _gaps(mu, chosen.read_dimension(d))

    def compute(ball: Ball) -> list[Ball]:
        if count is not None:
            return [chosen.partition_sum(count, gaps(ball))]
        limit = able(chosen, InfiniteEnsemble).limit_functions(ball, gaps(ball))
        return [(-ball * limit.free_energy).exp()]

    return _over_betas(beta, temperature, 1, precision(digits), compute)[0]


@dataclass(frozen=True, repr=False, eq=False)
class Thermodynamics(PicklesAsCall):
    """Thermal averages with ħ = ω = k_B = 1: mpmath numbers, or arrays shaped like `beta`.

    They take format specifications and functions such as `numpy.log`, also where floats would end.

    The entropy is that of the primaries' free oscillators plus that of the numerator, and
    `secondary_share` is the fraction in the latter. `ground_occupation` is the mean number of
    particles in the lowest single-particle level. Matrix models have None for these two.

    >>> import collective as cf
    >>> cf.thermodynamics(2, 2, [1, 100], digits=4).table().column("ground_occupation")
    ['0.9217', '2.0']
    """

    beta: PreciseValues
    free_energy: PreciseValues
    energy: PreciseValues
    entropy: PreciseValues
    heat_capacity: PreciseValues
    secondary_share: PreciseValues
    ground_occupation: PreciseValues
    digits: int

    def __post_init__(self) -> None:
        for name in ("beta", *Functions._fields):  # a pickle holds plain mpmath numbers
            object.__setattr__(self, name, precise(getattr(self, name)))

    @property
    def temperature(self) -> PreciseValues:
        """1/beta."""
        inverted = np.frompyfunc(lambda beta: mpmath.fdiv(1, beta, dps=self.digits + 3), 1, 1)
        return precise(inverted(self.beta))

    def table(self) -> Table:
        """One row for each beta, as text with the digits that were asked for."""
        names = ("beta", *(name for name in Functions._fields if getattr(self, name) is not None))
        columns = (np.ravel(getattr(self, name)) for name in names)
        rows = zip(*columns, strict=True)
        return Table(names, tuple(tuple(mpmath.nstr(x, self.digits) for x in row) for row in rows))

    def _exported(self) -> object:
        return self.table()

    def __repr__(self) -> str:
        table = self.table()
        if np.ndim(self.beta):
            return repr(table)
        facts = (f"{name}={value}" for name, value in zip(table.columns, table[0], strict=True))
        return f"Thermodynamics({', '.join(facts)})"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def thermodynamics(
    N: SpeciesSizes | float | str,
    d: SupportsIndex,
    beta: GivenNumbers = None,
    *,
    temperature: GivenNumbers = None,
    mu: ArrayLike | ExprLike = 0,
    digits: SupportsIndex = 15,
    model: ModelNames = None,
) -> Thermodynamics:
    """F = −ln Z/β, E = −∂_β ln Z, S = β(E − F) and C = β² ∂_β² ln Z, by analytic derivatives.

    Give `beta` or the `temperature` 1/β, as a number or an array. Interval arithmetic proves the
    digits asked for. `mu` is as for `partition_function`, and the derivatives hold it fixed: E is
    the mean of H − Σ_a μ_a H_a. For matrices below the Hagedorn temperature N may be `math.inf`;
    F and E are then measured from the ground energy. A tuple N stands for several species.

    >>> import collective as cf
    >>> print(cf.thermodynamics(3, 2, 1e-6).heat_capacity)
    6.000000000001
    """
    count, chosen = _sized(N, model)
    places, gaps = precision(digits), _gaps(mu, chosen.read_dimension(d))

    def compute(ball: Ball) -> list[Ball]:
        if count is None:
            return [ball, *able(chosen, InfiniteEnsemble).limit_functions(ball, gaps(ball))]
        return [ball, *chosen.thermal_functions(count, ball, gaps(ball))]

    values = _over_betas(beta, temperature, 1 + len(Functions._fields), places, compute)
    values = [None if np.size(v) and np.ravel(v)[0] is None else v for v in values]
    return Thermodynamics(*values, digits=places)  # type: ignore[misc, arg-type]
