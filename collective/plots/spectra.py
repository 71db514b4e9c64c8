"""Pictures of energy levels and of states."""

from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.fields import phi
from collective.dynamics.potentials import Potential
from collective.hilbert.fock import FockSpace
from collective.linalg.arrays import Floats
from collective.plots.axes import Axes, dashes, labelled, marks, of_model
from collective.support.display import Table


def _title(what: str, space: FockSpace) -> str:
    return f"{what}, N = {space.N}, d = {space.d}{of_model(space.model)}"


def _energies(table: Table) -> list[Floats]:
    names = [name for name in table.columns if name[0] == "E" and name[1:].isdigit()]
    return [np.array(table.column(name), dtype=float) for name in names]


def spectrum(
    space: FockSpace, potential: Potential = 0, k: SupportsIndex = 6, *, ax: Axes = None
) -> Axes:
    """The lowest k levels, with degenerate copies side by side.

    >>> import collective as cf
    >>> cf.plots.spectrum(cf.FockSpace(2, 2, 6), "phi(4,0)/10").get_ylabel()
    'energy'
    """
    return draw_levels(space, space.spectrum(potential, k), ax)


def draw_levels(space: FockSpace, energies: ArrayLike, ax: Axes) -> Axes:
    ax = labelled(
        ax, _title(f"Levels up to {space.max_level} quanta", space), "number of the level", "energy"
    )
    places = np.arange(np.size(energies))
    ax.hlines(np.array(energies, dtype=float), places - 0.4, places + 0.4, color="k")
    ax.locator_params(axis="x", integer=True)
    return ax


def convergence(
    space: FockSpace,
    potential: Potential = 0,
    k: SupportsIndex = 3,
    *,
    levels: Iterable[SupportsIndex] | None = None,
    ax: Axes = None,
) -> Axes:
    """How far each of the lowest k energies lies above its value in the largest truncation.

    >>> import collective as cf
    >>> cf.plots.convergence(cf.FockSpace(2, 1, 12), "phi(4)/10").get_yscale()
    'log'
    """
    return draw_convergence(space, space.convergence(potential, k, levels=levels), ax)


def draw_convergence(space: FockSpace, table: Table, ax: Axes) -> Axes:
    cuts = np.array(table.column("max_level"))
    ylabel = f"energy above that with {cuts.max()} quanta"
    ax = labelled(ax, _title("Convergence", space), "most quanta in a state", ylabel)
    for number, energies in enumerate(_energies(table)):
        excess = energies - (best := energies[cuts.argmax()])
        shown = excess > 1e-13 * abs(best)
        ax.semilogy(
            cuts[shown],
            excess[shown],
            linewidth=1,
            label=f"$E_{{{number}}}$ = {best:.8g}",
            **marks(number),
        )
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
) -> Axes:
    """The lowest k energies of H + fixed + g·potential against the coupling g.

    >>> import collective as cf
    >>> len(cf.plots.sweep(cf.FockSpace(2, 1, 8), "phi(4)", [0, 0.1, 0.2], k=3).lines)
    3
    """
    table = space.sweep(potential, couplings, k, fixed=fixed)
    ax = labelled(ax, _title("Spectrum", space), "coupling $g$", "energy")
    for number, energies in enumerate(_energies(table)):
        ax.plot(table.column("coupling"), energies, label=f"$E_{{{number}}}$", **dashes(number))
    if len(table.columns) <= 9:
        ax.legend(reverse=True, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def density(
    space: FockSpace, vector: ArrayLike, *, extent: float | None = None, ax: Axes = None
) -> Axes:
    """The density along the line at d = 1, and otherwise in the plane of the first two axes.

    >>> import collective as cf
    >>> cf.plots.density(cf.FockSpace(3, 1, 0), [1]).get_ylabel()
    'density $n(x)$'
    """
    if extent is None:
        squares = [[2 * (a == axis) for a in range(space.d)] for axis in range(min(2, space.d))]
        space.density(vector, np.zeros((1, space.d)))  # a model without one says so first
        extent = 3.5 * max(abs(space.expectation(phi(w), vector)) / space.N for w in squares) ** 0.5
    x = np.linspace(-extent, extent, 301 if space.d == 1 else 81)
    if space.d == 1:
        ax = labelled(ax, _title("Density", space), "$x$", "density $n(x)$")
        ax.plot(x, space.density(vector, x), **dashes(len(ax.lines)))
        return ax
    points = np.zeros((len(x), len(x), space.d))
    points[..., 0], points[..., 1] = np.meshgrid(x, x)
    ax = labelled(ax, _title("Density", space), "$x$", "$y$")
    image = ax.contourf(x, x, space.density(vector, points), levels=20, cmap="viridis")
    ax.figure.colorbar(image, ax=ax, label="density $n$")
    ax.set_aspect("equal")
    return ax
