"""The classical energy U in one arrangement, with its gradient and its homogeneous parts."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.calculus.downhill import Slopes
from collective.engine.classical.arrangements import Arrangement, Vacuum
from collective.engine.classical.coordinates import Coordinates
from collective.engine.classical.forces import ClassicalForce
from collective.linalg.arrays import Floats, Integers, Mask, Values
from collective.support.work import spend

TraceTerms: TypeAlias = Mapping[tuple[Word, ...], complex]  # products of the traces of words

CANCELLED = 1e-12  # of a sum, beside the sizes of its terms
_STEPS_AT_ONCE = 2 * 10**7
_PER_CALL, _PER_LETTER = 4e5, 1.5e4


class Energy(NamedTuple):
    """A classical energy, with the trap in it."""

    terms: TraceTerms
    letters: int
    length: float = 1  # of the oscillator
    forces: Sequence[ClassicalForce] = ()
    vacuum: Vacuum | None = None
    has_momenta: bool = False  # they are the second half of the letters
    has_no_spin: bool = False  # whether the angular momentum is held fixed


class _WordTable(NamedTuple):
    """All that have one length."""

    numbers: Integers
    letters: Integers  # [place, word]


class Landscape:
    def __init__(self, energy: Energy, arrangement: Arrangement) -> None:
        self.energy, self.coordinates = energy, Coordinates(arrangement, energy.letters)
        words = sorted({word for factors in energy.terms for word in factors})
        numbers, by_length = {word: n for n, word in enumerate(words)}, defaultdict(list)
        for word in words:
            by_length[len(word)].append(word)
        self._groups = [
            _WordTable(np.array([numbers[word] for word in alike]), np.array(alike).T)
            for alike in by_length.values()
        ]
        # [place, term]. Short products are filled up with one more trace, which is 1.
        self._factors = np.full((max([1, *map(len, energy.terms)]), len(energy.terms)), len(words))
        for column, factors in zip(self._factors.T, energy.terms, strict=True):
            column[: len(factors)] = [numbers[word] for word in factors]
        self._count, self._coefficients = len(words), np.array([*energy.terms.values()])[:, None]
        self.term_degrees = np.array([sum(map(len, factors)) for factors in energy.terms], int)
        self.degrees = np.unique(self.term_degrees)
        layout = self.coordinates
        product = 4 * layout.rows if layout.commutes else 150 + 2 * layout.rows**3
        self._cost: float = product * sum(map(len, words)) + 10 * (self._factors.size + layout.size)
        self._overhead = _PER_CALL + _PER_LETTER * sum(by_length)
        self.rest_cost = sum(force.cost(layout.rows) for force in energy.forces)
        self.rest_cost += energy.vacuum.cost if energy.vacuum else 0
        self._is_constrained = energy.has_momenta and (energy.has_no_spin or not layout.commutes)

    @property
    def polynomial_cost(self) -> float:
        """Of its slope at one point."""
        layout = self.coordinates
        constraints = self._is_constrained * (
            2e4 + 40 * layout.unit.size * layout.size * layout.rows
        )
        return float(3 * self._cost + 200 * layout.size + constraints)

    @property
    def slope_cost(self) -> float:
        return self.polynomial_cost + 2 * self.coordinates.size * self.rest_cost

    def _in_pieces(
        self, function: Callable[..., Floats], cost: float, points: Floats, choices: Integers
    ) -> Floats:
        """So that memory stays small. The first axis of the result is that of the points."""
        count = int(np.clip(cost * len(points) // _STEPS_AT_ONCE, 1, max(1, len(points))))
        spend(cost * len(points) + count * self._overhead / 2)
        pieces = zip(np.array_split(points, count), np.array_split(choices, count), strict=True)
        return np.concatenate([function(self.coordinates.matrices(x, c), c) for x, c in pieces])

    # The polynomial

    def _heads(self, matrices: Values, words: _WordTable) -> list[Values]:
        """The products of the first 1, 2, … letters of each word."""
        return [*accumulate(matrices[words.letters], self.coordinates.times)]

    def _factor_values(self, products: Sequence[Values], choices: Integers) -> Values:
        """[place, term, point], from the products of the words."""
        traces = np.ones((self._count + 1, len(choices)), np.result_type(float, *products))
        for words, product in zip(self._groups, products, strict=True):
            traces[words.numbers] = self.coordinates.traces(product, choices)
        return np.asarray(traces[self._factors])

    def _term_values(self, matrices: Values, choices: Integers) -> Values:
        products = [self._heads(matrices, words)[-1] for words in self._groups]
        return np.asarray(self._coefficients * self._factor_values(products, choices).prod(axis=0))

    def terms(self, points: Floats, choices: Integers) -> tuple[Floats, Floats]:
        """[point, term]: their values, and the sizes of all that was added into them."""

        def both(matrices: Values, chosen: Integers) -> Floats:
            values = self._term_values(matrices, chosen).real
            return np.stack([values.T, abs(self._term_values(abs(matrices), chosen)).T], axis=1)

        found = self._in_pieces(both, 2 * self._cost, points, choices)
        return found[:, 0], found[:, 1]

    def _cyclic_derivatives(
        self, matrices: Values, words: _WordTable, heads: list[Values]
    ) -> Iterator[tuple[Integers, Values]]:
        """For each place: its letters, and the rest of each word round the loop."""
        times, tail = self.coordinates.times, None
        for place in reversed(range(1, len(heads))):
            head = heads[place - 1]
            yield words.letters[place], head if tail is None else times(tail, head)
            factor = matrices[words.letters[place]]
            tail = factor if tail is None else times(factor, tail)
        unit = np.broadcast_to(self.coordinates.unit, heads[0].shape)
        yield words.letters[0], unit if tail is None else tail

    def _polynomial_slopes(
        self, points: Floats, choices: Integers, degrees: Integers | None = None
    ) -> tuple[Floats, Floats]:
        """Values and gradients; with `degrees`, of only one homogeneous part at each point."""
        spend(self._overhead + len(points) * self.polynomial_cost)
        matrices = self.coordinates.matrices(points, choices)
        heads = [self._heads(matrices, words) for words in self._groups]
        factors = self._factor_values([head[-1] for head in heads], choices)
        coefficients = self._coefficients
        if degrees is not None:
            coefficients = coefficients * (self.term_degrees[:, None] == degrees)
        couplings = np.zeros((self._count + 1, len(points)), dtype=complex)  # ∂U/∂(trace)
        for place, numbers in enumerate(self._factors):
            np.add.at(couplings, numbers, coefficients * np.delete(factors, place, 0).prod(axis=0))
        couplings = couplings.real if self.coordinates.commutes else couplings
        couplings = couplings.reshape(*couplings.shape, *[1] * self.coordinates.unit.ndim)
        derivatives, alphabet = np.zeros_like(matrices), np.arange(len(matrices))[:, None]
        for words, its_heads in zip(self._groups, heads, strict=True):
            for letters, rest in self._cyclic_derivatives(matrices, words, its_heads):
                derivatives += np.tensordot(alphabet == letters, couplings[words.numbers] * rest, 1)
        values = (coefficients * factors.prod(axis=0)).sum(axis=0).real
        return values, self.coordinates.points(derivatives, choices)

    # All else

    def rest(self, points: Floats, choices: Integers) -> Floats:
        """[point, term]: the energy of each force, and that of the `Vacuum`."""
        forces, vacuum, layout = self.energy.forces, self.energy.vacuum, self.coordinates

        def each(matrices: Values, choices: Integers) -> Floats:
            weights, species = layout.weights[choices], layout.arrangement.species
            found = [force(matrices.real, weights, species) for force in forces]
            if vacuum:
                whole = layout.whole(matrices, choices)
                found.append(vacuum.energy(whole, layout.generators[choices]))
            return np.array(found).T

        if not self.rest_cost:
            return np.zeros((len(points), 0))
        return self._in_pieces(each, self.rest_cost, points, choices)

    def _rest_slopes(self, points: Floats, choices: Integers) -> tuple[Floats, Floats]:
        """By central differences."""
        size, layout = self.coordinates.size, self.coordinates
        steps = 1e-6 * self.energy.length + 1e-10 * abs(points).max(axis=1)
        offsets = np.r_[np.zeros((1, size)), np.eye(size), -np.eye(size)]
        near = points[:, None] + steps[:, None, None] * offsets
        values = self.rest(near.reshape(-1, size), np.repeat(choices, len(offsets))).sum(axis=1)
        here, above, below = np.split(values.reshape(len(points), -1), [1, 1 + size], axis=1)
        slopes = np.nan_to_num((above - below) / (2 * steps[:, None]), posinf=0, neginf=0)
        return here[:, 0], layout.points(layout.matrices(slopes, choices), choices)

    # The whole

    def values(self, points: Floats, choices: Integers) -> Floats:
        """Infinite where U is undefined."""
        polynomial = self._in_pieces(
            lambda x, c: self._term_values(x, c).sum(axis=0).real, self._cost, points, choices
        )
        total = polynomial + self.rest(points, choices).sum(axis=1)
        return np.where(np.isnan(total), np.inf, total)

    def _constraints(self, points: Floats, choices: Integers) -> tuple[Floats, Floats]:
        """The normals, and the pseudo-inverse of their parts in the momenta."""
        normals = self.coordinates.normals(np.nan_to_num(points), choices, self.energy.has_no_spin)
        return normals, np.linalg.pinv(np.split(normals, 2, axis=2)[1], 1e-10).astype(float)

    def allowed(self, points: Floats, choices: Integers) -> Floats:
        """With the nearest momenta that obey Gauss's law."""
        if not self._is_constrained:
            return points
        (normals, inverse), (x, p) = self._constraints(points, choices), np.split(points, 2, axis=1)
        charges = np.einsum("pcx,px->pc", np.split(normals, 2, axis=2)[1], p)
        return np.hstack([x, p - np.einsum("pxc,pc->px", inverse, charges)])

    def is_allowed(self, points: Floats, choices: Integers) -> Mask:
        """Where the components differ by many orders, `allowed` may fail for the small ones."""
        if not self._is_constrained:
            return np.ones(len(points), dtype=bool)
        normals = self.coordinates.normals(points, choices, self.energy.has_no_spin)
        terms = normals * points[:, None]
        is_cancelled = abs(terms.sum(axis=2)) <= CANCELLED * abs(terms).sum(axis=2)
        return np.asarray(is_cancelled.all(axis=1))

    def slopes(self, points: Floats, choices: Integers, degrees: Integers | None = None) -> Slopes:
        """At the allowed points, and along the constraints."""
        layout = self.coordinates
        if layout.arrangement.projection != Projection():  # a descent magnifies what rounding adds
            points = layout.points(layout.matrices(points, choices), choices)
        points = self.allowed(points, choices)
        values, gradients = self._polynomial_slopes(points, choices, degrees)
        if self.rest_cost and degrees is None:
            rest, its_gradients = self._rest_slopes(points, choices)
            values, gradients = values + rest, gradients + its_gradients
        if degrees is not None:  # of the part over |point|^degree, times that power
            gradients -= (degrees * values / (points**2).sum(axis=1))[:, None] * points
        if self._is_constrained:
            normals, inverse = self._constraints(points, choices)
            multipliers = np.einsum("px,pxc->pc", np.split(gradients, 2, axis=1)[1], inverse)
            gradients = gradients - np.einsum("pc,pcx->px", multipliers, normals)
        return Slopes(points, np.where(np.isnan(values), np.inf, values), gradients)
