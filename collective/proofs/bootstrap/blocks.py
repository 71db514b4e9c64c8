"""The matrices of means that must be positive."""

from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from collective.linalg.fields import as_fmpq
from collective.proofs.bootstrap import forms
from collective.proofs.bootstrap.forms import ONE, I, MeanPolynomial, Ratio, add_to, product
from collective.proofs.bootstrap.means import Means
from collective.support.work import spend


class BlockRow(NamedTuple):
    """A tensor product of open words, times the means of some more."""

    open: tuple[str, ...]
    closed: tuple[str, ...] = ()
    is_imaginary: bool = False  # then it has a factor i
    power: int = 0  # of the inner margin of the `Region`, as a further factor


Vector = dict[BlockRow, Ratio]
Triangle = dict[tuple[int, int], MeanPolynomial]  # the entries on and above the diagonal


class PositiveBlock(NamedTuple):
    """Re τ(u†·v) between some vectors, or Re τ(u†·[H, v]), times powers of a `Region`'s margins."""

    vectors: list[Vector]
    is_ground: bool = False
    powers: tuple[int, int] = (0, 0)  # of the inner and of the outer one


class Region(NamedTuple):
    """low ≤ r ≤ high, where r² = Σ_a τ(X_a²).

    Its margins r² − low² and high² − r² are positive in it. Without an end, it has only r − low.
    """

    low: Fraction = Fraction(0)
    high: Fraction | None = None

    @property
    def needs_radius(self) -> bool:
        return self.high is None and self.low > 0


class Overlaps:
    def __init__(self, means: Means, region: Region) -> None:
        self._means, self._of_rows = means, cache(self._overlap)
        low, size = as_fmpq(region.low), means.size()
        self._inner, self._outer = add_to(dict(size), ONE, -(low**2)), ONE
        if region.high is not None:
            self._outer = add_to({(): as_fmpq(region.high) ** 2}, size, -1)
        elif means.radius is not None:
            self._inner = add_to(dict(means.radius), ONE, -low)

    def _factor(self, row: BlockRow) -> MeanPolynomial:
        numbers = [*map(self._means.mean, row.closed), *[self._inner] * row.power]
        return product(*numbers, I if row.is_imaginary else ONE)

    def _of_words(self, left: str, right: str, is_ground: bool) -> MeanPolynomial:
        sign, adjoint = self._means.alphabet.adjoint(left)
        words = self._means.commutator(right) if is_ground else {right: ONE}
        return add_to({}, self._means.of_words(words, adjoint), sign)

    def _overlap(self, u: BlockRow, v: BlockRow, is_ground: bool) -> MeanPolynomial:
        means = self._means
        if is_ground and not (means.is_quantum and len(u.open) == 1):
            raise ValueError("only one open word of a ground state has a positive energy")
        slots = [self._of_words(*pair, is_ground) for pair in zip(u.open, v.open, strict=True)]
        overlap = product(forms.conjugate(self._factor(u)), self._factor(v), *slots)
        return means.elimination.reduced(forms.real_part(overlap))

    def entries(self, block: PositiveBlock) -> Triangle:
        inner, outer = block.powers
        factor, found = product(*[self._inner] * inner, *[self._outer] * outer), {}
        for (i, left), (j, right) in combinations_with_replacement(enumerate(block.vectors), 2):
            total: MeanPolynomial = {}
            for u, a in left.items():
                for v, b in right.items():
                    add_to(total, self._of_rows(u, v, block.is_ground), a * b)
            spend(400 * len(left) * len(right) * (5 + len(total)))
            if any(block.powers):
                total = self._means.elimination.reduced(product(factor, total))
            found[i, j] = total
        return found
