"""The kinetic energy Φ/8, where Φ = Σ_a G⁻¹[a, a] and G[u, v] = τ(A_u† A_v).

G is a sum over ladders of cumulants, and so follows from a recursion. Run backwards from
ξ = G⁻¹e_a, the same recursion gives the gradient. An `Ansatz` says what its blocks are made of.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from collective.algebra.loops import Loop
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.matrices.planar.alphabet import Alphabet

Key: TypeAlias = Any  # names a block
Blocks: TypeAlias = dict[Hashable, Values]


class PlanarRung(Protocol):
    """One term of a block, linear both in the cumulants and in an earlier block."""

    @property
    def source(self) -> Key: ...

    def add(self, cumulants: Values, source: Values, target: Values) -> None: ...

    def is_changed_by(self, change: Values) -> bool:
        """Whether it holds any of these cumulants."""

    def pull(self, cumulants: Values, source: Values, slopes: "FisherSlopes") -> None:
        """Add to the slopes of the cumulants and of the source what the target's brings."""


class FisherSlopes(NamedTuple):
    """dΦ = Re Σ conj(slope)·d(value)."""

    cumulants: Values
    source: Values
    target: Values


class Recipe(NamedTuple):
    shape: tuple[int, int]
    rungs: list[PlanarRung]
    is_identity: bool = False  # as it is between empty words


class Recursion:
    def __init__(self, recipe: Callable[[Key], Recipe]) -> None:
        self._recipe = recipe
        self._recipes: dict[Hashable, Recipe] = {}  # each after its sources

    def plan(self, key: Key) -> None:
        if key not in self._recipes:
            recipe = self._recipe(key)
            for rung in recipe.rungs:
                self.plan(rung.source)
            self._recipes[key] = recipe

    def extend(self, blocks: Blocks, cumulants: Values) -> Blocks:
        """By all that are planned."""
        for key, (shape, rungs, is_identity) in self._recipes.items():
            if key not in blocks:
                dtype = cumulants.dtype
                blocks[key] = np.eye(*shape, dtype=dtype) if is_identity else np.zeros(shape, dtype)
                for rung in rungs:
                    rung.add(cumulants, blocks[rung.source], blocks[key])
        return blocks

    def push(self, blocks: Blocks, cumulants: Values, change: Values) -> Blocks:
        """The derivatives of all blocks, along a change of the cumulants."""
        slopes: Blocks = {}
        for key, (shape, rungs, _) in self._recipes.items():
            slopes[key] = np.zeros(shape, cumulants.dtype)
            for rung in rungs:
                rung.add(cumulants, slopes[rung.source], slopes[key])
                if rung.is_changed_by(change):
                    rung.add(change, blocks[rung.source], slopes[key])
        return slopes

    def pull(self, blocks: Blocks, cumulants: Values, slopes: Blocks) -> Values:
        """The slopes of the cumulants, from those of some blocks."""
        total = np.zeros_like(cumulants)
        for key, (_, rungs, _) in reversed(self._recipes.items()):
            if (target := slopes.pop(key, None)) is None:
                continue
            for rung in rungs:
                source = blocks[rung.source]
                if rung.source not in slopes:
                    slopes[rung.source] = np.zeros_like(source)
                rung.pull(cumulants, source, FisherSlopes(total, slopes[rung.source], target))
        return total


class GramSector(NamedTuple):
    """A part of G that holds ξ of some letters, which come first in it."""

    copies: int  # how many parts give the same
    letters: int
    sizes: dict[int, int]  # for each length of words
    key: Callable[[int, int], Key]  # of the block between two lengths
    first_columns: Sparse  # G[u, a] is its row (u, a) times the unknowns
    frames: dict[int, tuple[Floats, Floats]] | None = None  # G is left·block·right

    def spans(self) -> dict[int, slice]:
        ends = np.cumsum([*self.sizes.values()]).tolist()
        sizes = zip(self.sizes.items(), ends, strict=True)
        return {n: slice(end - size, end) for (n, size), end in sizes}

    def lower_blocks(self) -> Iterator[tuple[int, int]]:
        return ((n, m) for n in self.sizes for m in self.sizes if m <= n)

    def lower(self, blocks: Blocks) -> Values:
        """Only the blocks on and below the diagonal."""
        spans, side = self.spans(), sum(self.sizes.values())
        lower = np.zeros((side, side), next(iter(blocks.values())).dtype)
        for n, m in self.lower_blocks():
            block = blocks[self.key(n, m)]
            if self.frames is not None:
                block = self.frames[n][0] @ block @ self.frames[m][1]
            lower[spans[n], spans[m]] = block
        return lower

    def factor(self, blocks: Blocks) -> Values | None:
        """Cholesky's, or None where G is not positive."""
        from scipy.linalg import cholesky

        lower = self.lower(blocks)
        try:  # the transpose has LAPACK's order, so nothing is copied
            upper: Values = cholesky(lower.T, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            return None
        return upper.T if np.isfinite(upper.diagonal()).all() else None

    def slopes(self, xi: Values) -> Blocks:
        """dΦ = −ξ†·dG·ξ. A block below the diagonal stands for its adjoint too."""
        left = right = {n: xi[span] for n, span in self.spans().items()}
        if self.frames is not None:
            left = {n: self.frames[n][0].T @ part for n, part in left.items()}
            right = {n: self.frames[n][1] @ part for n, part in right.items()}
        return {
            self.key(n, m): -self.copies * (1 + (m < n)) * left[n] @ right[m].conj().T
            for n, m in self.lower_blocks()
        }


def solved(lower: Values, right: Values, is_adjoint: bool = False) -> Values:
    """L⁻¹·right, or L⁻†·right."""
    from scipy.linalg import solve_triangular

    given = right.conj() if is_adjoint else right
    found: Values = solve_triangular(lower.T, given, trans=int(not is_adjoint), check_finite=False)
    return found.conj() if is_adjoint else found


class Fisher(NamedTuple):
    value: float
    gradient: Floats
    hessian: Callable[[], Floats]  # positive, and exact at a Gaussian


TensorStarts: TypeAlias = dict[int, int]  # in one flat array, by their numbers of letters


class Exchange(NamedTuple):
    """Rungs K[x, u] that take the letters x off the front of a word, and put u at its end."""

    sources: Integers  # [x, the rest of the word]
    kernel: Integers  # [x, u]: the numbers of the cumulants
    targets: Integers  # [the rest of the word, u]
    weights: Floats | None = None  # of the targets


class Ansatz(ABC):
    """Real unknowns for the cumulants of some symmetry up to a length, the shortest first."""

    length: int
    lengths: Integers  # of the unknowns
    embedding: Sparse  # from the unknowns to the cumulants that the rungs take
    recursion: Recursion

    @abstractmethod
    def sectors(self) -> Sequence[GramSector]:
        """With their blocks planned."""

    @abstractmethod
    def of_matrices(self, loops: Sequence[Loop]) -> Sparse:
        """From the unknowns to the cumulants of these loops."""

    @abstractmethod
    def of_letters(self, alphabet: Alphabet, codes: Integers, n: int) -> Sparse:
        """The same, for words of n letters in the alphabet of its symmetry."""

    @abstractmethod
    def gaussian(self, means: Floats, covariance: Floats) -> Floats:
        """The unknowns of a Gaussian that has the symmetry."""

    @abstractmethod
    def tensor_size(self, n: int) -> int:
        """The components of a tensor of n letters that has the symmetry, but is not cyclic."""

    @abstractmethod
    def tensor(self, n: int) -> Sparse:
        """From the unknowns to those components of the cumulants of n letters."""

    @abstractmethod
    def exchanges(self, rest: int, taken: TensorStarts, given: TensorStarts) -> Iterator[Exchange]:
        """For words with a rest of so many letters, and x and u of these lengths."""

    @abstractmethod
    def inverse_metric(self, n: int) -> Sparse:
        """The metric is Σ_words |κ(w)|²/n, between the unknowns of n letters."""

    @abstractmethod
    def variances(self, unknowns: Floats) -> Floats:
        """κ(a†a) of each letter."""

    @abstractmethod
    def over_letters(self, of_letters: Floats) -> Floats:
        """For each unknown, the sum of these numbers over the letters of its loop."""

    def fisher(self, unknowns: Floats) -> Fisher | None:
        sectors, cumulants = self.sectors(), self.embedding @ unknowns
        blocks = self.recursion.extend({}, cumulants)
        value, slopes, solutions = 0.0, {}, []
        for sector in sectors:
            if (lower := sector.factor(blocks)) is None:
                return None
            xi = solved(lower, solved(lower, np.eye(len(lower), sector.letters)), is_adjoint=True)
            value += sector.copies * xi[: sector.letters].trace().real
            slopes.update(sector.slopes(xi))
            solutions.append((sector, lower, xi[: sector.letters]))
        gradient = self.embedding.conj().T @ self.recursion.pull(blocks, cumulants, slopes)

        def hessian() -> Floats:
            """2 (dG·ξ)† G⁻¹ (dG·ξ), with only the single letters of ξ."""
            total = np.zeros((len(unknowns),) * 2)
            for sector, lower, leading in solutions:
                columns = sector.first_columns
                for weights in leading.T:
                    moved: Sparse = sum(
                        w * columns[b :: sector.letters] for b, w in enumerate(weights) if w
                    )
                    whitened = solved(lower, moved.toarray())
                    total += 2 * sector.copies * (whitened.conj().T @ whitened).real
            return total

        return Fisher(float(value), gradient.real, hessian)
