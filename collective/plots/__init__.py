"""Pictures. Each function takes an optional Matplotlib `ax`, draws on it, and returns it.

Further keywords, such as `label=`, `color=` and `linestyle=`, go to Matplotlib, so that several
pictures can share one `ax`. Lines differ in their dashes and points in their shapes,
so that all read in greyscale.
"""

from collective.plots.axes import Axes, ParticleNumbers, pyplot
from collective.plots.correlators import correlator, spectral_function
from collective.plots.counts import degeneracies, secondaries, towers
from collective.plots.densities import density
from collective.plots.intervals import bounds
from collective.plots.limits import large_n
from collective.plots.spectra import convergence, spectrum, sweep
from collective.plots.thermal import entropy, heat_capacity, zeros

__all__ = [
    "Axes",
    "ParticleNumbers",
    "bounds",
    "convergence",
    "correlator",
    "degeneracies",
    "density",
    "entropy",
    "heat_capacity",
    "large_n",
    "pyplot",
    "secondaries",
    "spectral_function",
    "spectrum",
    "sweep",
    "towers",
    "zeros",
]
