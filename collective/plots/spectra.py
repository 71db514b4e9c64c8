"""Pictures of energy levels."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.engine.forces import Interaction
from collective.hilbert.converged.spectrum import ConvergedSpectrum, converged_spectrum
from collective.hilbert.fock import FockSpace
from collective.linalg.arrays import Floats
from collective.plots.axes import (
    Axes,
    dashes,
    labelled,
    marks,
    of_model,
    styled,
    with_labels_shown,
)
from collective.support.accuracy import Estimate
from collective.support.arguments import integer, listed
from collective.support.display import in_prose
from collective.support.doubts import keeping_doubts
from collective.support.progress import tracked
from collective.support.table import Table
from collective.system.potentials import Potential, read_coupling, scaled

_PLOT_EFFORT = 0.1


def title_of(what: str, space: FockSpace) -> str:
    model = (
        of_model(space.model)
        if isinstance(space.model, str)
        else f", {in_prose(space.model, 'and')}"
    )
    return f"{what}, N = {space.N}, d = {space.d}{model}"


def require_space(space: object) -> None:
    if not isinstance(space, FockSpace):
        raise TypeError(f"the picture needs a FockSpace, not {type(space).__name__}")


def _energies(table: Table) -> list[Floats]:
    names = [name for name in table.columns if name[0] == "E" and name[1:].isdigit()]
    return [np.array(table.column(name), dtype=float) for name in names]


def spectrum(
    space: FockSpace,
    potential: Potential = 0,
    k: SupportsIndex = 6,
    *,
    ax: Axes = None,
    **style: Any,
) -> Axes:
    """The lowest k levels, with degenerate copies side by side.

    >>> import collective as cf
    >>> cf.plots.spectrum(cf.FockSpace(2, 2, 6), "phi(4,0)/10").get_ylabel()
    'energy'
    """
    require_space(space)
    return draw_levels(space, space.spectrum(potential, k), ax, **style)


def draw_levels(space: FockSpace, energies: ArrayLike, ax: Axes, **style: Any) -> Axes:
    title = title_of(f"Levels up to {space.max_level} quanta", space)
    ax = labelled(ax, title, "number of the level", "energy")
    places = np.arange(np.size(energies))
    look = styled(style, color="k", **dashes(len(ax.collections)))
    ax.hlines(np.array(energies, dtype=float), places - 0.4, places + 0.4, **look)
    ax.locator_params(axis="x", integer=True)
    return with_labels_shown(ax, style, "upper left")


def convergence(
    space: FockSpace | ConvergedSpectrum,
    potential: Potential = 0,
    k: SupportsIndex = 3,
    *,
    levels: Iterable[SupportsIndex] | None = None,
    ax: Axes = None,
    **style: Any,
) -> Axes:
    """How far each of the lowest k energies lies from the best estimate, whose error is a band.

    For a space, the estimate is a short run of `converged_spectrum`. Its result may be given
    instead of the space and the potential.

    >>> import collective as cf
    >>> cf.plots.convergence(cf.FockSpace(2, 1, 12), "phi(4)/10").get_yscale()
    'log'
    """
    if isinstance(space, ConvergedSpectrum):
        lowest = space.estimates[: integer(k, "k", 1)]
        return draw_convergence(space.space, space.history, lowest, ax, **style)
    require_space(space)
    table = space.convergence(potential, k, levels=levels)
    return draw_convergence(space, table, best_estimates(space, potential, table), ax, **style)


def _converged(
    space: FockSpace, potential: Potential, k: SupportsIndex, **more: Any
) -> ConvergedSpectrum:
    """For the trap and the sector of a space."""
    limit = space._resources.memory_limit
    keywords = space._options | more
    return converged_spectrum(space.N, space.d, potential, k, memory_limit=limit, **keywords)


def best_estimates(space: FockSpace, potential: Potential, table: Table) -> Sequence[Estimate]:
    """A little better than the table; where nothing better is known, its own last row."""
    cuts, columns = np.array(table.column("max_level")), _energies(table)
    last = [Estimate(float(energies[cuts.argmax()]), math.inf) for energies in columns]
    steps = abs(np.diff(columns[0][np.argsort(cuts)][-2:]))
    tolerance = max(1e-10, float(np.nan_to_num(steps).sum()) / 100)
    with keeping_doubts(), suppress(ValueError):  # the band shows what is known
        found = _converged(space, potential, len(last), tolerance=tolerance, effort=_PLOT_EFFORT)
        pairs = zip(found.estimates, last, strict=False)
        return [new if new.error < math.inf else old for new, old in pairs]
    return last


def draw_convergence(
    space: FockSpace, table: Table, best: Sequence[Estimate], ax: Axes, **style: Any
) -> Axes:
    cuts, is_known = np.array(table.column("max_level")), all(e.error < math.inf for e in best)
    origin = "the best estimate" if is_known else "the last value; no limit is known"
    ylabel = f"distance from {origin}"
    ax = labelled(ax, title_of("Convergence", space), "most quanta in a state", ylabel)
    for number, (energies, estimate) in enumerate(zip(_energies(table), best, strict=False)):
        distance = abs(energies - estimate.value)
        shown, label = distance > 1e-14 * abs(estimate.value), f"$E_{{{number}}}$ = {estimate}"
        look = styled(style, False, linewidth=1, label=label, **marks(number))
        [line] = ax.semilogy(cuts[shown], distance[shown], **look)
        if estimate.error < math.inf:
            low, high = distance[shown] - estimate.error, distance[shown] + estimate.error
            low = np.maximum(low, np.minimum(distance[shown], estimate.error) / 10)
            ax.fill_between(cuts[shown], low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax


def sweep(
    space: FockSpace,
    potential: Potential,
    couplings: Iterable[float],
    k: SupportsIndex = 6,
    *,
    fixed: Potential = 0,
    ax: Axes = None,
    converged: bool = False,
    tolerance: float = 1e-2,
    effort: float = 1,
    **style: Any,
) -> Axes:
    """The lowest k energies of H + fixed + g·potential against the coupling g.

    With `converged` they are those of `converged_spectrum`, with error bars, and the space gives
    only N, d, the trap and the sector. If a coupling is infinite, the axis is squeezed to hold it.

    >>> import collective as cf
    >>> len(cf.plots.sweep(cf.FockSpace(2, 1, 8), "phi(4)", [0, 0.1, 0.2], k=3).lines)
    3
    """
    require_space(space)
    given, errors = listed(couplings, "couplings", "[0, 0.5, 1]"), None
    if converged:
        flat = space._system.terms_to_scale(potential)
        terms = [t.made_effective(t.is_pair) if isinstance(t, Interaction) else t for t in flat]
        values = list(map(read_coupling, given))
        potentials = ([fixed, scaled(terms, g)] for g in tracked(values, "couplings"))
        found = [_converged(space, V, k, tolerance=tolerance, effort=effort) for V in potentials]
        x, levels = np.array(values, dtype=float), list(np.transpose([f.energies for f in found]))
        errors = np.transpose([f.errors for f in found])
    else:
        table = space.sweep(potential, given, k, fixed=fixed)
        x, levels = np.array(table.column("coupling")), _energies(table)
    ax = labelled(ax, title_of("Spectrum", space), "coupling $g$", "energy")
    x = _with_infinity(x, ax) if np.isinf(x).any() else x
    for number, energies in enumerate(levels):
        look = styled(style, len(levels) == 1, label=f"$E_{{{number}}}$", **dashes(number))
        [line] = ax.plot(x, energies, **look)
        if errors is not None:
            is_known, colour = np.isfinite(errors[number]), line.get_color()
            known = x[is_known], energies[is_known], errors[number][is_known]
            ax.errorbar(*known, fmt=".", color=colour, capsize=2)
            if not is_known.all():
                unknown = x[~is_known], energies[~is_known]
                ax.plot(*unknown, "x", color=colour, label="no error known")
    if len(levels) <= 8:
        ax.legend(reverse=True, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _with_infinity(couplings: Floats, ax: Axes) -> Floats:
    """Their places on the axis g/(g0 + |g|), on which infinity is at 1."""
    finite = abs(couplings[np.isfinite(couplings) & (couplings != 0)])
    middle = float(np.median(finite)) if finite.size else 1
    bounded = np.nan_to_num(couplings)
    places = np.where(np.isinf(couplings), 1, bounded / (middle + abs(bounded)))
    shown = np.unique(np.round(places * 10), return_index=True)[1].tolist()
    shown[-1] = int(couplings.argmax())
    ax.set_xticks(places[shown], [f"{g:g}".replace("inf", "∞") for g in couplings[shown]])
    return places
