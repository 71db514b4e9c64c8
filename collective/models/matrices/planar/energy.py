"""V_eff = Φ/8 + U in the cumulants up to one length, and its minimum."""

import numpy as np

from collective.calculus.descent import Minimum, Slope, Solve, descend, positive_solver
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.fisher import Ansatz
from collective.models.matrices.planar.moments import in_cumulants
from collective.models.matrices.planar.pairings import PairingAnsatz
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.matrices.planar.words import WordAnsatz
from collective.support.work import spend


def has_pairings(symmetry: PlanarSymmetry) -> bool:
    """Two matrices have fewer words than pairings."""
    return symmetry.is_round and symmetry.d > 2


def ansatz_for(symmetry: PlanarSymmetry, length: int) -> Ansatz:
    if has_pairings(symmetry):
        return PairingAnsatz(symmetry.d, length)
    return WordAnsatz(Alphabet(symmetry), length)


class PlanarEnergy:
    def __init__(
        self, potential: Numerical, symmetry: PlanarSymmetry, length: int, cost: float = 0
    ) -> None:
        """`cost` is the work of one evaluation."""
        self.ansatz, self._d, self._cost = ansatz_for(symmetry, length), symmetry.d, cost
        self._potential = Evaluator(in_cumulants(potential, length, symmetry.projection))
        self._to_loops = self.ansatz.of_matrices(self._potential.labels)

    def slope(self, unknowns: Floats) -> Slope | None:
        spend(self._cost)
        if (fisher := self.ansatz.fisher(unknowns)) is None:
            return None
        to_loops, cumulants = self._to_loops, self._to_loops @ unknowns
        potential, size = self._potential.value(cumulants)

        def solver() -> Solve:
            kinetic = fisher.hessian() / 8
            hessian = kinetic + (to_loops.T @ self._potential.hessian(cumulants) @ to_loops).real
            of_means = (fisher.value / self._d) ** 2 / 4  # Φ does not hold them
            stiffness = np.where(self.ansatz.lengths > 1, kinetic.diagonal(), of_means)
            return positive_solver(hessian, stiffness)

        gradient = fisher.gradient / 8 + (self._potential.gradient(cumulants) @ to_loops).real
        return Slope(fisher.value / 8 + potential.real, gradient, fisher.value / 8 + size, solver)

    def minimum(self, start: Floats, precision: float) -> Minimum:
        """From the unknowns of a shorter length, shrunk towards a Gaussian until G is positive."""
        lengths = self.ansatz.lengths
        padded = np.pad(start, (0, len(lengths) - len(start)))
        for share in (1, 0.95, 0.85, 0.7, 0.5, 0):
            shrunk = padded * share ** np.maximum(0, lengths - 2)
            with np.errstate(all="ignore"):
                found = descend(
                    self.slope, shrunk, precision=precision, max_calls=100, max_fall=2, renewal=5
                )
            if found.value < np.inf:
                break
        return found


def in_words(ansatz: Ansatz, unknowns: Floats, words: WordAnsatz) -> Floats:
    """The same cumulants as unknowns of an ansatz in words, of the same symmetry."""
    parts = [ansatz.of_letters(words.alphabet, codes, n) for n, codes in words.loops.codes.items()]
    return words.unknowns(np.concatenate([part @ unknowns for part in parts]))
