"""The loop equations in free cumulants: Σ_x t[a·x]·G[x, u] is 1 if u = a†, and otherwise 0.

The couplings t are the coefficients of the action's cyclic derivatives on the Appell polynomials.
They form a cyclic tensor, with the unknowns of an `Ansatz` up to the action's degree, or order.
Averaged over the rotations of a·u, there is one equation for each unknown cumulant.

G is never stored. A ladder is applied to t rung by rung, and a tensor on the way has the words
(the k letters left of x)·a·(the n letters made of u). All of them lie in one flat array.
"""

from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats, Sparse, Values
from collective.models.matrices.planar.fisher import Ansatz, Exchange
from collective.support.work import spend

_PER_EXCHANGE, _PER_TARGET = 10_000, 5  # steps of work


def padded(values: Floats, size: int) -> Floats:
    """The unknowns of another length."""
    return np.pad(values[:size], (0, max(0, size - len(values))))


class Place(NamedTuple):
    made: int  # letters of u
    left: int  # letters of x


def places(length: int, order: int) -> list[Place]:
    """Each rung takes and gives a letter at least, and the last ends both words."""
    first = [Place(0, left) for left in range(order)]
    later = (Place(made, left) for made in range(1, length) for left in range(order - 1))
    return first + [place for place in later if place.made + bool(place.left) < length]


class LoopSlopes(NamedTuple):
    cumulants: Floats
    couplings: Floats


class Units(NamedTuple):
    cumulants: Floats
    couplings: Floats
    residual: Floats


class Linearised(NamedTuple):
    """The equations near one point."""

    residual: Floats
    push: Callable[[Floats, Floats], Floats]  # from changes of κ and t to that of the residual
    pull: Callable[[Floats], LoopSlopes]  # its transpose


def _add(exchange: Exchange, products: Values, tensors: Values) -> None:
    weighted = products if exchange.weights is None else products * exchange.weights
    np.add.at(tensors, exchange.targets.ravel(), weighted.ravel())


class LoopEquations:
    def __init__(self, ansatz: Ansatz, d: int, order: int, longest: int | None = None) -> None:
        """With `longest`, only the equations of so many letters and fewer."""
        from scipy.sparse import diags_array, vstack

        self.ansatz, all_places = ansatz, places(longest or ansatz.length, order)
        self.couplings = int((ansatz.lengths <= order).sum())  # how many unknowns t has
        count = int((ansatz.lengths <= (longest or ansatz.length)).sum())
        sizes = {place: ansatz.tensor_size(1 + sum(place)) for place in all_places}
        # Those with no letter made come first, and those with none left last.
        ordered = sorted(filter(sizes.get, sizes), key=lambda p: (p.made > 0, -p.left, p.made))
        *starts, self._size = accumulate(map(sizes.__getitem__, ordered), initial=0)
        start_of = dict(zip(ordered, starts, strict=True))
        self._exchanges: list[Exchange] = []
        for made, left in all_places:
            taken = {k - left: at for (n, k), at in start_of.items() if n == made and k > left}
            given = {n - made: at for (n, k), at in start_of.items() if k == left and n > made}
            self._exchanges += ansatz.exchanges(1 + made + left, taken, given)
        firsts, lasts = ([p for p in ordered if not p[side]] for side in (0, 1))
        into = vstack([ansatz.tensor(1 + p.left) for p in firsts], "csr")
        self._into: Sparse = into[:, : self.couplings]
        self._ends = np.concatenate([start_of[p] + np.arange(sizes[p]) for p in lasts])
        words = vstack([ansatz.tensor(1 + p.made) for p in lasts], "csr")[:, :count]
        self._average: Sparse = (diags_array(1 / (abs(words) ** 2).sum(0)) @ words.conj().T).tocsr()
        self._unit = ansatz.gaussian(np.zeros(d), np.eye(d))[:count]
        targets = sum(exchange.targets.size for exchange in self._exchanges)
        width = self._into.dtype.itemsize // 8
        self.cost = _PER_EXCHANGE * (20 + len(self._exchanges)) + _PER_TARGET * width * targets

    def inverse_metric(self) -> Sparse:
        """It takes the gradient of an action by the cumulants to its couplings."""
        from scipy.sparse import block_diag

        lengths = np.unique(self.ansatz.lengths[: self.couplings]).tolist()
        return block_diag([*map(self.ansatz.inverse_metric, lengths)], "csr")

    def units(self, unknowns: Floats) -> Units:
        """In which the equations near this point are about those of a Gaussian of width 1."""
        variances = self.ansatz.variances(unknowns)
        widths = np.exp(self.ansatz.over_letters(np.log(variances) / 2))
        stiffness = self.ansatz.over_letters(1 / variances) / self.ansatz.lengths
        return Units(widths, 1 / widths[: self.couplings], widths * stiffness)

    def _started(self, couplings: Floats) -> Values:
        tensors = np.zeros(self._size, self._into.dtype)
        tensors[: self._into.shape[0]] = self._into @ couplings
        return tensors

    def at(self, unknowns: Floats, couplings: Floats) -> Linearised:
        spend(self.cost)
        embedding = self.ansatz.embedding
        cumulants, tensors, factors = embedding @ unknowns, self._started(couplings), []
        for exchange in self._exchanges:
            source, kernel = tensors[exchange.sources], cumulants[exchange.kernel]
            _add(exchange, source.T @ kernel, tensors)
            factors.append((exchange, source, kernel))

        def push(of_unknowns: Floats, of_couplings: Floats) -> Floats:
            spend(1.3 * self.cost)
            of_cumulants, changes = embedding @ of_unknowns, self._started(of_couplings)
            for exchange, source, kernel in factors:
                left = np.concatenate([changes[exchange.sources], source])
                right = np.concatenate([kernel, of_cumulants[exchange.kernel]])
                _add(exchange, left.T @ right, changes)
            return np.asarray((self._average @ changes[self._ends]).real)

        def pull(multipliers: Floats) -> LoopSlopes:
            spend(1.3 * self.cost)
            slopes, of_cumulants = np.zeros(self._size, self._into.dtype), np.zeros_like(cumulants)
            slopes[self._ends] = multipliers @ self._average
            for exchange, source, kernel in reversed(factors):
                later = slopes[exchange.targets]
                later = later if exchange.weights is None else later * exchange.weights
                slopes[exchange.sources] += kernel @ later.T
                np.add.at(of_cumulants, exchange.kernel.ravel(), (source @ later).ravel())
            of_couplings = slopes[: self._into.shape[0]] @ self._into
            return LoopSlopes((of_cumulants @ embedding).real, of_couplings.real)

        return Linearised((self._average @ tensors[self._ends]).real - self._unit, push, pull)
