"""The singlets of some multidegrees, and the blocks of operators between them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial, collect
from collective.algebra.words import Word, add, graded
from collective.engine.entries import EXACT, Numbers
from collective.engine.rings.points import Sum
from collective.engine.rings.standard import standard_basis
from collective.engine.singlets.actions import raising_parts
from collective.engine.singlets.blocks import ONE, ExactBlock, Request, block_of, primes_needed
from collective.engine.singlets.elements import Elements, SingularPointsError
from collective.engine.singlets.frames import Frame
from collective.engine.singlets.symmetry import NO_SIGNS, Cell
from collective.engine.singlets.values import require_values_fit
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Values
from collective.linalg.fields import as_fraction
from collective.linalg.residues import StoredResidues
from collective.support.parallel import (
    as_executor,
    blas_threads_for,
    completed,
    cores,
    flint_threads,
    worker_count,
)
from collective.support.progress import tracked
from collective.support.resources import Resources

Blocks = dict[tuple[int, int], Values]  # {(number of the target cell, of the source): elements}

_ATTEMPTS = 5


class _SingletResidues:
    """Elements modulo some primes. About one set of points in a million fails for a block."""

    def __init__(
        self, gaussian: Gaussian, bases: dict[Word, list[Factors]], moduli: Sequence[int]
    ) -> None:
        self._gaussian, self._bases, self.moduli = gaussian, bases, moduli
        self._elements: Elements | None = None

    def of(self, request: Request) -> StoredResidues:
        import scipy.linalg  # noqa: F401  (so that its own BLAS is there to be limited)

        for seed in range(_ATTEMPTS):
            if seed or self._elements is None:
                self._elements = Elements(self._gaussian, self._bases, self.moduli, seed)
            with suppress(SingularPointsError), blas_threads_for(0):
                return self._elements.residues(request)
        raise SingularPointsError("no points were found that separate the singlets")


class _Share(NamedTuple):
    """The work of one worker: all requests, for some of the primes."""

    gaussian: Gaussian
    bases: dict[Word, list[Factors]]
    moduli: Sequence[int]
    requests: Sequence[Request]


def _work_on(share: _Share) -> list[StoredResidues]:
    return [*map(_SingletResidues(*share[:3]).of, share.requests)]


class _Link(NamedTuple):
    """One term of the block between two cells."""

    target: int
    source: int
    sign: int


class Singlets:
    def __init__(
        self, gaussian: Gaussian, multidegrees: Sequence[Word], resources: Resources
    ) -> None:
        """With each multidegree, the list must hold all that fit in it."""
        self._gaussian, self._multidegrees, self._resources = gaussian, multidegrees, resources
        self.standard = standard_basis(gaussian)
        self.sizes = {m: size for m in multidegrees if (size := gaussian.dimension(m))}
        self._residues: _SingletResidues | None = None
        self._frames: dict[Cell, Frame] = {}

    @cached_property
    def bases(self) -> dict[Word, list[Factors]]:
        self.standard.cover(self._multidegrees, self._resources)
        return {m: self.standard.pieces[m].basis for m in self.sizes}

    def whole(self, m: Word) -> Cell:
        return Cell(m, NO_SIGNS, range(self.sizes[m]))

    def reserve(self, operators: Sequence[Sum]) -> _SingletResidues:
        """Take enough primes for all of these at once."""
        level = max(map(sum, self.sizes))
        choices = (primes_needed(self._gaussian, level, op) for op in (ONE, *operators))
        moduli = max(choices, key=len)
        if self._residues is None or len(self._residues.moduli) < len(moduli):
            self._residues = None
            if self._resources.executor is None:
                sizes = self.sizes.values()
                require_values_fit(self._gaussian, sizes, len(moduli), self._resources)
            self._residues = _SingletResidues(self._gaussian, self.bases, moduli)
        return self._residues

    def _from_workers(
        self, requests: Sequence[Request], moduli: Sequence[int]
    ) -> Iterator[StoredResidues]:
        executor = self._resources.executor
        step = -(-len(moduli) // (worker_count(executor) or cores()))
        require_values_fit(self._gaussian, self.sizes.values(), step, self._resources)
        parts = (moduli[start : start + step] for start in range(0, len(moduli), step))
        shares = [_Share(self._gaussian, self.bases, part, requests) for part in parts]
        finished = completed(_work_on, shares, as_executor(executor))
        done = {share.moduli[0]: found for share, found in finished}
        return map(np.concatenate, zip(*(done[share.moduli[0]] for share in shares), strict=True))

    def exact_blocks(self, requests: Sequence[Request]) -> Iterator[ExactBlock]:
        reserved = self.reserve(list({request.operator for request in requests}))
        is_local = self._resources.executor is None or not requests
        if is_local:
            found: Iterable[StoredResidues] = map(reserved.of, requests)
        else:
            found = self._from_workers(requests, reserved.moduli)
        for request, residues in zip(requests, found, strict=True):
            yield block_of(self._gaussian, request, residues, reserved.moduli)

    def frame(self, m: Word) -> Frame:
        if (cell := self.whole(m)) not in self._frames:
            self._frames[cell] = Frame(*self.exact_blocks([Request(ONE, cell, cell)]))
        return self._frames[cell]

    def state(self, m: Word, place: int) -> Polynomial:
        """The polynomial whose completion is this orthonormal state."""
        rows, norms = self.frame(m).exact
        terms = zip(self.bases[m], rows.tolist()[place], strict=True)
        return collect((f, as_fraction(c) / EXACT.root(norms[place])) for f, c in terms)

    def _links(self, operator: Sum, cells: Sequence[Cell]) -> Iterator[tuple[Request, _Link]]:
        """The operator keeps the signs. Targets before their source are left to the adjoint."""
        homes = {
            (move.of_multidegree(cell.multidegree), cell.signs): number
            for number, cell in enumerate(cells)
            for move, _ in cell.signs
        }
        shifts = list(raising_parts(self._gaussian, operator))
        for source, ket in enumerate(cells):
            for image in (add(ket.multidegree, shift) for shift in shifts):
                target = homes.get((image, ket.signs), -1)
                if target >= 0 and graded(cells[target].multidegree) >= graded(ket.multidegree):
                    sign, bra = cells[target].part_in(image)
                    yield Request(operator, bra, ket.own_part), _Link(target, source, sign)

    def blocks(
        self, operators: Sequence[Sum], cells: Sequence[Cell], numbers: Numbers
    ) -> dict[Sum, Blocks]:
        """Of homogeneous operators, those whose target is not before their source."""
        links: dict[Request, list[_Link]] = {}
        for operator in operators:
            for request, link in self._links(operator, cells):
                links.setdefault(request, []).append(link)
        touched = {n for group in links.values() for link in group for n in link[:2]}
        new = {cells[n].own_part: None for n in sorted(touched)}
        requests = [*(Request(ONE, cell, cell) for cell in new if cell not in self._frames), *links]
        found: dict[Sum, Blocks] = {operator: {} for operator in operators}
        exact = self.exact_blocks(requests)
        with flint_threads():
            for request, block in zip(tracked(requests, "matrix elements"), exact, strict=True):
                if request.operator == ONE:
                    self._frames[request.ket] = Frame(block)
                    continue
                bra = self._frames[cells[links[request][0].target].own_part]
                ket, of_operator = self._frames[request.ket], found[request.operator]
                values = bra.elements(block, ket, numbers)
                for target, source, sign in links[request]:
                    earlier = of_operator.get((target, source), 0)
                    of_operator[target, source] = earlier + sign * values
        return found
