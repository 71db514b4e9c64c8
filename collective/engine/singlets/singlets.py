"""The singlets of some multidegrees, and the blocks of operators between them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial, collect
from collective.algebra.words import Word, add, graded
from collective.engine.entries import EXACT, FLOATS, Numbers
from collective.engine.rings.points import Sum
from collective.engine.rings.standard import standard_basis
from collective.engine.singlets.elements import (
    ONE,
    Elements,
    SingularPointsError,
    primes_needed,
    require_elements_fit,
)
from collective.engine.singlets.frames import Frame
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Values
from collective.linalg.fields import as_fraction
from collective.support.parallel import blas_threads_for
from collective.support.progress import tracked
from collective.support.resources import Resources

Result = TypeVar("Result")
Blocks = dict[tuple[Word, Word], Values]  # {(target, source): elements}

_ATTEMPTS = 5


class Singlets:
    def __init__(
        self, gaussian: Gaussian, multidegrees: Sequence[Word], resources: Resources
    ) -> None:
        """With each multidegree, the list must hold all that fit in it."""
        self._gaussian, self._multidegrees, self._resources = gaussian, multidegrees, resources
        self.standard = standard_basis(gaussian)
        self.sizes = {m: size for m in multidegrees if (size := gaussian.dimension(m))}
        self._elements: Elements | None = None
        self._frames: dict[Word, Frame] = {}

    @cached_property
    def bases(self) -> dict[Word, list[Factors]]:
        self.standard.cover(self._multidegrees, self._resources)
        return {m: self.standard.pieces[m].basis for m in self.sizes}

    def reserve(self, operators: Sequence[Sum]) -> Elements:
        """Take enough primes for all of these at once."""
        level = max(map(sum, self.sizes))
        choices = (primes_needed(self._gaussian, level, op) for op in (ONE, *operators))
        moduli = max(choices, key=len)
        if self._elements is None or len(self._elements.moduli) < len(moduli):
            self._elements = None
            require_elements_fit(self.sizes.values(), len(moduli), self._resources)
            self._elements = Elements(self._gaussian, self.bases, moduli, seed=0)
        return self._elements

    def _with_elements(self, operator: Sum, work: Callable[[Elements], Result]) -> Result:
        """About one set of points in a million fails for a block; then others are drawn."""
        import scipy.linalg  # noqa: F401  (so that its own BLAS is there to be limited)

        for seed in range(1, _ATTEMPTS + 1):
            elements = self.reserve([operator])
            with suppress(SingularPointsError), blas_threads_for(3 * max(self.sizes.values())):
                return work(elements)
            self._elements = Elements(self._gaussian, self.bases, elements.moduli, seed)
        raise SingularPointsError("no points were found that separate the singlets")

    def frame(self, m: Word) -> Frame:
        if m not in self._frames:
            self._frames[m] = Frame(self._with_elements(ONE, lambda elements: elements.gram(m)))
        return self._frames[m]

    def state(self, m: Word, place: int) -> Polynomial:
        """The polynomial whose completion is this orthonormal state."""
        rows, norms = self.frame(m).exact
        terms = zip(self.bases[m], rows.tolist()[place], strict=True)
        return collect((f, as_fraction(c) / EXACT.root(norms[place])) for f, c in terms)

    def blocks(self, operator: Sum, kept: Sequence[Word], numbers: Numbers) -> Blocks:
        """Of a homogeneous operator, those whose target is not before their source."""

        def work(elements: Elements) -> Blocks:
            raising, inside, found = elements.raising(operator), set(kept), {}
            shifts = [shift for shift in raising.parts if graded(shift) >= (0, (0,) * len(shift))]
            pairs = [(m, shift) for m in kept for shift in shifts if add(m, shift) in inside]
            for m, shift in tracked(pairs, "matrix elements"):
                block = elements.element(raising, m, shift)
                target, source = self.frame(add(m, shift)), self.frame(m)
                found[add(m, shift), m] = (
                    target.in_floats(block, source)
                    if numbers is FLOATS
                    else target.exactly(block, source, numbers)
                )
            return found

        return self._with_elements(operator, work)
