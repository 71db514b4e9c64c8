"""The states of one total spin, or whose centre of mass is not excited, or both.

A cut by level separates them exactly.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from collective.algebra.polynomial import Polynomial, combine, multiply
from collective.algebra.words import axis_word, subtract
from collective.engine.basis import Cut
from collective.engine.entries import FLOATS, Entries, Matrix, Numbers
from collective.engine.forces import Interaction, Observed, PairOperator, Rule
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.linalg.eigen.operator import Apply
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.counting import ground_quanta
from collective.models.particles.fock.basis import ParticleBasis
from collective.models.particles.fock.listing import multidegree_starts
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.fock.spin import spin_isometry
from collective.models.particles.gamma import to_gamma
from collective.models.particles.species import Composition, Species
from collective.support.limits import require_at_most
from collective.support.work import spend

MAX_INTRINSIC_D = 6


@dataclass(frozen=True)
class _Projected(PairOperator):
    """The isometry keeps the level, so each lower truncation has a corner of it."""

    pairs: PairOperator
    isometry: Sparse
    whole: ParticleBasis

    def applier(self, level: int, size: int, rule: Rule, energy: float = 0) -> Apply:
        corner = self.isometry[: self.whole.size_up_to(level), :size]
        apply = self.pairs.applier(level, corner.shape[0], rule, energy)
        return lambda vectors: np.asarray(corner.T @ apply(corner @ vectors))

    def cost(self, size: int) -> int:
        return self.pairs.cost(self.whole.dim) + 2 * int(self.isometry.nnz)

    @property
    def error(self) -> float:
        return self.pairs.error


def _without_centre(cut: Cut, d: int) -> Iterator[tuple[int, Cut]]:
    """The centre is d free oscillators, so the series loses a factor 1/(1 − t_a) for each."""
    require_at_most(d, MAX_INTRINSIC_D, "a space of intrinsic states", "dimensions")
    for step in itertools.product((0, 1), repeat=d):
        turned = None if cut.angular_momentum is None else cut.angular_momentum - step[0] + step[1]
        lower = cut._replace(
            max_level=cut.max_level - sum(step),
            multidegree=cut.multidegree and subtract(cut.multidegree, step),
            parity=cut.parity and cut.parity * (-1) ** sum(step),
            angular_momentum=turned,
        )
        yield (-1) ** sum(step), lower


def _of_one_spin(N: int, spin: Fraction) -> Iterator[tuple[int, Composition]]:
    """The multiplets of spin S are the states of S_z = S, less those of S_z = S + 1."""
    up = int(Fraction(N, 2) + spin)
    for sign, count in ((1, up), (-1, up + 1)):
        if count <= N:
            yield sign, (Species(count, True), Species(N - count, True))


class ProjectedBasis(ParticleBasis):
    """In each multidegree, an orthonormal basis of those states."""

    restriction = (
        "these states are mixtures in floats; exact work and labels need intrinsic=False, and no "
        "total_spin"
    )

    @cached_property
    def _whole(self) -> ParticleBasis:
        return ParticleBasis(self.species, self.d, self.cut, self._resources)

    def _counts(self, species: Composition) -> dict[int, int]:
        cut, total = self.cut, Counter[int]()
        cuts = _without_centre(cut, self.d) if cut.is_intrinsic else [(1, cut)]
        kinds = [(1, species)] if cut.total_spin is None else _of_one_spin(self.N, cut.total_spin)
        for (sign, lower), (other_sign, others) in itertools.product(cuts, kinds):
            level = lower.max_level + self._ground - ground_quanta(others, self.d)
            if min(level, *lower.multidegree or (0,)) >= 0:
                basis = ParticleBasis(
                    others, self.d, lower._replace(max_level=level), self._resources
                )
                shift, counts = cut.max_level - level, basis.counts()
                total.update({n + shift: sign * other_sign * c for n, c in counts.items()})
        return dict(sorted(total.items()))

    @property
    def _listed(self) -> tuple[Occupations, Integers]:
        return self._whole._listed

    @cached_property
    def _isometry(self) -> tuple[Sparse, Integers]:
        """With the multidegree of each column."""
        from scipy.sparse import csr_array, identity

        quanta = self._whole.quanta()
        isometry = csr_array(identity(len(quanta)))
        if (spin := self.cut.total_spin) is not None:
            isometry, quanta = spin_isometry(self.occupations, quanta, spin, self._resources)
        return self._at_rest(isometry, quanta) if self.cut.is_intrinsic else (isometry, quanta)

    def _at_rest(self, states: Sparse, quanta: Integers) -> tuple[Sparse, Integers]:
        from scipy.sparse import block_diag, csr_array

        # Within a multidegree, Σ_a φ(e_a)²/N is d/2 plus the quanta of the centre.
        squares: Polynomial = {(axis_word(self.d, axis, 1),) * 2: 1 for axis in range(self.d)}
        blocks = [np.zeros((0, 0))]
        starts = multidegree_starts(quanta)
        sizes = np.diff([*starts, len(quanta)])
        work = f"separating the centre of mass of {len(quanta)} states"
        self._resources.require_memory(40 * int(sizes @ sizes) + 50 * self.dim**2, work)
        spend(float((sizes**3.0).sum()) / 2)
        matrix: Sparse = self._whole.operator(squares, FLOATS)[0]
        matrix = csr_array(states.T @ matrix @ states)
        for start, size in zip(starts, sizes, strict=True):
            span = slice(start, start + size)
            values, vectors = np.linalg.eigh(matrix[span, span].toarray().real)
            blocks.append(vectors[:, values / self.N < self.d / 2 + 0.5])
        kept = np.repeat(starts, [block.shape[1] for block in blocks[1:]])
        return states @ block_diag([*map(csr_array, blocks)], format="csr"), quanta[kept]

    def quanta(self) -> Integers:
        return self._isometry[1]

    def in_occupations(self, vector: Values) -> Values:
        return np.asarray(self._isometry[0] @ vector)

    def spin_parts(self, vectors: Values) -> dict[Fraction, Values]:
        if self.cut.total_spin is not None:
            return {self.cut.total_spin: vectors}
        parts = self._whole.spin_parts(self.in_occupations(vectors))
        return {spin: self._isometry[0].T @ part for spin, part in parts.items()}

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

    def transformed(
        self, observed: Observed, forces: Sequence[Interaction], frequencies: Floats
    ) -> PairOperator:
        of_whole = self._whole.transformed(observed, forces, frequencies)
        return _Projected(of_whole, self._isometry[0], self._whole)

    def applier(self, *_: object) -> None:
        return None

    def is_left_by(self, polynomial: Polynomial) -> bool:
        """Intrinsic states are left by a change under translation, which is joining with φ(e_a)."""
        for axis in range(self.d * self.cut.is_intrinsic):
            centre: Polynomial = {(axis_word(self.d, axis, 1),): 1}
            whole = LAPLACIAN(multiply(centre, polynomial), self.N)
            lowered = LAPLACIAN(polynomial, self.N)
            if to_gamma(combine((1, whole), (-1, multiply(centre, lowered))), self.N):
                return True
        return super().is_left_by(polynomial)

    def is_left_by_force(self, force: Interaction) -> bool:
        return (self.cut.is_intrinsic and not force.is_pair) or super().is_left_by_force(force)
