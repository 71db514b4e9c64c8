"""The states whose centre of mass is not excited. A cut by level separates them exactly."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from collective.algebra.polynomial import Polynomial, combine, multiply
from collective.algebra.words import axis_word, subtract
from collective.engine.entries import FLOATS, Entries, Matrix, Numbers
from collective.engine.forces import Interaction, PairOperator, Rule
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.linalg.eigen.operator import Apply
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.fock.basis import ParticleBasis
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.listing import multidegree_starts
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.gamma import to_gamma
from collective.models.particles.species import Composition
from collective.support.limits import require_at_most

MAX_INTRINSIC_D = 6


@dataclass(frozen=True)
class _Projected(PairOperator):
    """The isometry keeps the level, so each lower truncation has a corner of it."""

    pairs: PairOperator
    isometry: Sparse
    whole: ParticleBasis

    def applier(self, level: int, size: int, rule: Rule) -> Apply:
        corner = self.isometry[: self.whole.size_up_to(level), :size]
        apply = self.pairs.applier(level, corner.shape[0], rule)
        return lambda vectors: np.asarray(corner.T @ apply(corner @ vectors))

    def cost(self, size: int) -> int:
        return self.pairs.cost(self.whole.dim) + 2 * int(self.isometry.nnz)

    @property
    def error(self) -> float:
        return self.pairs.error


class IntrinsicBasis(ParticleBasis):
    """In each multidegree, an orthonormal basis of the states with no quanta in the centre."""

    restriction = (
        "intrinsic states are mixtures in floats; exact work and labels need intrinsic=False"
    )

    @cached_property
    def _whole(self) -> ParticleBasis:
        return ParticleBasis(self.species, self.d, self.cut, self._resources)

    def _counts(self, species: Composition) -> dict[int, int]:
        """The centre is d free oscillators, so the series loses a factor 1/(1 − t_a) for each."""
        require_at_most(self.d, MAX_INTRINSIC_D, "a space of intrinsic states", "dimensions")
        cut, total = self.cut, Counter[int]()
        for step in itertools.product((0, 1), repeat=self.d):
            lower = cut._replace(
                max_level=cut.max_level - sum(step),
                multidegree=cut.multidegree and subtract(cut.multidegree, step),
                parity=cut.parity and cut.parity * (-1) ** sum(step),
                angular_momentum=None
                if cut.angular_momentum is None
                else cut.angular_momentum - step[0] + step[1],
            )
            if min(lower.max_level, *lower.multidegree or (0,)) >= 0:
                basis = ParticleBasis(species, self.d, lower, self._resources)
                counts = basis.counts()
                total.update({n + sum(step): (-1) ** sum(step) * c for n, c in counts.items()})
        return dict(sorted(total.items()))

    @property
    def _listed(self) -> tuple[Occupations, Integers]:
        return self._whole._listed

    @cached_property
    def _isometry(self) -> tuple[Sparse, Integers]:
        from scipy.sparse import block_diag, csr_array

        # Within a multidegree, Σ_a φ(e_a)²/N is d/2 plus the quanta of the centre.
        squares: Polynomial = {(axis_word(self.d, axis, 1),) * 2: 1 for axis in range(self.d)}
        quanta, blocks = self._whole.quanta(), [np.zeros((0, 0))]
        starts = multidegree_starts(quanta)
        sizes = np.diff([*starts, len(quanta)])
        work = f"separating the centre of mass of {len(quanta)} states"
        self._resources.require_memory(40 * int(sizes @ sizes) + 50 * self.dim**2, work)
        matrix: Sparse = self._whole.operator(squares, FLOATS)[0]
        for start, size in zip(starts, sizes, strict=True):
            span = slice(start, start + size)
            values, vectors = np.linalg.eigh(matrix[span, span].toarray().real)
            blocks.append(vectors[:, values / self.N < self.d / 2 + 0.5])
        kept = np.repeat(starts, [block.shape[1] for block in blocks[1:]])
        return block_diag([*map(csr_array, blocks)], format="csr"), quanta[kept]

    def quanta(self) -> Integers:
        return self._isometry[1]

    def in_occupations(self, vector: Values) -> Values:
        return np.asarray(self._isometry[0] @ vector)

    def _projected(self, matrix: Matrix, numbers: Numbers = FLOATS) -> Sparse:
        from scipy.sparse import csr_array

        if numbers is not FLOATS:
            raise ValueError(self.restriction)
        isometry = self._isometry[0]
        return csr_array(isometry.T @ (matrix @ isometry))

    def _with_sizes(self, matrix: Matrix, magnitudes: Floats) -> tuple[Sparse, Floats]:
        return self._projected(matrix), self._isometry[0].power(2).T @ magnitudes

    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        if numbers is not FLOATS:
            raise ValueError(self.restriction)
        return self._with_sizes(*self._whole.operator(polynomial, numbers))

    def interaction(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> tuple[Sparse, Floats]:
        return self._with_sizes(*super().interaction(forces, frequencies))

    def one_body(self, entries: Entries, numbers: Numbers) -> Matrix:
        return self._projected(self._whole.one_body(entries, numbers), numbers)

    def effective(self, forces: Sequence[Interaction], frequencies: Floats) -> PairOperator:
        of_whole = self._whole.effective(forces, frequencies)
        return _Projected(of_whole, self._isometry[0], self._whole)

    def applier(self, *_: object) -> None:
        return None

    def is_left_by(self, polynomial: Polynomial) -> bool:
        """Also if it changes under a translation, which is joining with φ(e_a)."""
        for axis in range(self.d):
            centre: Polynomial = {(axis_word(self.d, axis, 1),): 1}
            whole = LAPLACIAN(multiply(centre, polynomial), self.N)
            lowered = LAPLACIAN(polynomial, self.N)
            if to_gamma(combine((1, whole), (-1, multiply(centre, lowered))), self.N):
                return True
        return super().is_left_by(polynomial)

    def is_left_by_force(self, force: Interaction) -> bool:
        is_external = isinstance(force, Force) and force.kind == "external"
        return is_external or super().is_left_by_force(force)
