"""Temperature inversion, x → 1/x, of the partition function."""

from dataclasses import dataclass
from typing import SupportsIndex

import sympy

from collective.algebra.fields import Expr
from collective.invariants.molien import level_series
from collective.models.table import MODELS, model_for
from collective.support.arguments import particles
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised


@dataclass(frozen=True, repr=False)
class TemperatureInversion(Summarised, PicklesAsCall):
    """Z(1/x) = `inverted`, which is `sign` times the Z of the model `statistics`.

    >>> import collective as cf
    >>> cf.temperature_inversion(1, 1).inverted
    -sqrt(x)/(1 - x)
    """

    is_symmetric: bool
    sign: int
    statistics: str
    partition_function: Expr
    inverted: Expr

    def __bool__(self) -> bool:
        return self.is_symmetric

    def _exported(self) -> object:
        return {"Z": self.partition_function, "inverted": self.inverted}

    def _facts(self) -> dict[str, object]:
        return {"is_symmetric": self.is_symmetric, "sign": self.sign, "statistics": self.statistics}


def temperature_inversion(
    N: SupportsIndex, d: SupportsIndex, *, model: str | None = None
) -> TemperatureInversion:
    """Decide from the exact series whether Z(1/x) = Z(x), and find what Z(1/x) is.

    Inversion mirrors the numerator, and moves the ground state. The result is compared with the
    Z of each model. A palindrome is not enough: for bosons at d = 1 the numerator is 1, but the
    ground state moves to that of fermions.

    >>> import collective as cf
    >>> cf.temperature_inversion(3, 2).is_symmetric
    True
    >>> cf.temperature_inversion(3, 1)
    TemperatureInversion(is_symmetric=False, sign=-1, statistics=fermions)
    """
    chosen = model_for(model, N=(count := particles(N)))
    width = chosen.read_dimension(d)
    series, ground = chosen.series(count, width), chosen.ground_energy(count, width)
    mirrored = series._replace(numerator=series.numerator[::-1])
    degree = sum(k * power for k, power in series.denominator.items())
    moved = degree - (len(series.numerator) - 1) - ground
    sign = (-1) ** sum(series.denominator.values())
    models = (other for other in (chosen, *MODELS * (width > 0)) if other.has_size(count))
    alike = (other for other in models if other.ground_energy(count, width) == moved)
    matches = (other.name for other in alike if other.series(count, width) == mirrored)
    statistics, x = next(matches, "none"), sympy.Symbol("x")
    lowest = min(ground, moved)
    raised = mirrored._replace(numerator=[0] * int(moved - lowest) + mirrored.numerator)
    Z, inverted = x**ground * level_series(series), sign * (x**lowest * level_series(raised))
    is_symmetric = sign == 1 and statistics == chosen.name
    return TemperatureInversion(is_symmetric, sign, statistics, Z, inverted)
