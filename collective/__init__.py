"""Collective field theory of trapped particles, matrices and vectors, at finite and infinite N.

Most calls take a size N, a number d of directions, matrices or vectors, and a `model`: "bosons",
"fermions", "U(N)", "SU(N)", "O(N)", or `Matrices` for other groups and for fermionic matrices.
These are the main ones:

- `converged_spectrum` and `large_n` give energies with error bars, at finite and at infinite N.
- `matrix_integral` solves an integral over matrices at N = ∞.
- `bounds` and `integral_bounds` prove intervals, with certificates that can be saved.
- `FockSpace` gives the matrices, states and time evolution of a truncation.
- `trace_relation`, `vanishes` and `hironaka` give the identities of finite N, and solve them.
- `molien` and `thermodynamics` count the states, and `cohomology` finds the supersymmetric ones.
- `parse`, `export` and `plots` take formulas in, and give formulas and pictures out.

The theory is that of de Mello Koch, Jevicki, Kemp and Rudra, arXiv:2510.22525.

>>> import collective as cf
>>> cf.check_eigenstate(cf.trace_relation((1, 0), (1, 0), (0, 1))).energy
N + 3
"""

from collective import _released, plots
from collective.algebra.fields import N, phi
from collective.algebra.loops import tr
from collective.algebra.monomial import Monomial
from collective.algebra.products import sigma
from collective.algebra.reduction import Reduction
from collective.dynamics.eigenstates import EigenstateCheck, check_eigenstate, eigenstate
from collective.dynamics.evaluation import evaluate
from collective.dynamics.hamiltonian import Hamiltonian
from collective.dynamics.joining import joining, splitting
from collective.dynamics.measure import gram_matrix, inner_product
from collective.dynamics.perturbation import perturbation_series
from collective.dynamics.relations import gamma_expansion, trace_relation, trace_relations, vanishes
from collective.dynamics.schur import schur
from collective.hilbert.converged.spectrum import ConvergedSpectrum, converged_spectrum
from collective.hilbert.fock import FockSpace
from collective.hilbert.singlet_states import EmergentState, SingletState
from collective.invariants.molien import MolienSeries, molien
from collective.invariants.ring import InvariantRing, hironaka
from collective.invariants.verification import Verification, verify_secondaries, verify_tower_bases
from collective.loading import load
from collective.models.matrices.names import Matrices
from collective.models.particles.coordinates import (
    coordinate_symbols,
    from_coordinates,
    to_coordinates,
)
from collective.models.particles.descents import DescentBasis, Gamma, descent_basis
from collective.models.particles.fock.forces import (
    Force,
    ForceSum,
    contact,
    external_potential,
    pair_potential,
)
from collective.models.particles.fock.states import FockState, HironakaState
from collective.models.particles.projectors import Projector, physical_projector, projector
from collective.models.particles.secondaries.closed_forms import (
    building_block,
    closed_form_bases,
    duplicate_free_product,
)
from collective.models.particles.secondaries.diagonals import tower_series
from collective.models.particles.secondaries.nullspace import (
    NullRelation,
    RankTest,
    null_relations,
    rank_test,
)
from collective.models.particles.secondaries.towers import Tower
from collective.models.reading import parse
from collective.notation.export import export
from collective.notation.faults import ParseError
from collective.proofs.bounds import bounds, integral_bounds
from collective.proofs.result import Bounds
from collective.saddle.integral import MatrixIntegral, matrix_integral
from collective.saddle.large_n import LargeN, large_n
from collective.supersymmetry.cohomology import Cohomology, cohomology
from collective.supersymmetry.table import cohomology_table
from collective.support.accuracy import ComplexEstimate, Estimate, Estimates
from collective.support.display import Listing
from collective.support.limits import TooLargeError
from collective.support.public import publish
from collective.support.table import Table
from collective.support.version import __version__
from collective.system.correlator import Correlator
from collective.system.operators import Operator, operator
from collective.thermal.inversion import TemperatureInversion, temperature_inversion
from collective.thermal.thermodynamics import Thermodynamics, partition_function, thermodynamics
from collective.thermal.zeros import lee_yang_zeros

__all__ = [
    "Bounds",
    "Cohomology",
    "ComplexEstimate",
    "ConvergedSpectrum",
    "Correlator",
    "DescentBasis",
    "EigenstateCheck",
    "EmergentState",
    "Estimate",
    "Estimates",
    "FockSpace",
    "FockState",
    "Force",
    "ForceSum",
    "Gamma",
    "Hamiltonian",
    "HironakaState",
    "InvariantRing",
    "LargeN",
    "Listing",
    "Matrices",
    "MatrixIntegral",
    "MolienSeries",
    "Monomial",
    "N",
    "NullRelation",
    "Operator",
    "ParseError",
    "Projector",
    "RankTest",
    "Reduction",
    "SingletState",
    "Table",
    "TemperatureInversion",
    "Thermodynamics",
    "TooLargeError",
    "Tower",
    "Verification",
    "__version__",
    "bounds",
    "building_block",
    "check_eigenstate",
    "closed_form_bases",
    "cohomology",
    "cohomology_table",
    "contact",
    "converged_spectrum",
    "coordinate_symbols",
    "descent_basis",
    "duplicate_free_product",
    "eigenstate",
    "evaluate",
    "export",
    "external_potential",
    "from_coordinates",
    "gamma_expansion",
    "gram_matrix",
    "hironaka",
    "inner_product",
    "integral_bounds",
    "joining",
    "large_n",
    "lee_yang_zeros",
    "load",
    "matrix_integral",
    "molien",
    "null_relations",
    "operator",
    "pair_potential",
    "parse",
    "partition_function",
    "perturbation_series",
    "phi",
    "physical_projector",
    "plots",
    "projector",
    "rank_test",
    "schur",
    "sigma",
    "splitting",
    "temperature_inversion",
    "thermodynamics",
    "to_coordinates",
    "tower_series",
    "tr",
    "trace_relation",
    "trace_relations",
    "vanishes",
    "verify_secondaries",
    "verify_tower_bases",
]

publish(globals()[name] for name in __all__ if name != "N")
_released.install()
