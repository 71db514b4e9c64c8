"""The U(1) and Z2 charges of letters, and those that some terms conserve."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import flint
import sympy

from collective.algebra.words import Word

# The circular modes Z = (X + iY)/√2 and Z̄ of a plane, and the way back.
TO_CIRCULAR = sympy.ImmutableMatrix([[1, sympy.I], [1, -sympy.I]]) / sympy.sqrt(2)
FROM_CIRCULAR = TO_CIRCULAR.H


class Charge(NamedTuple):
    weights: Word  # of the first letters; any others have none
    modulus: int = 0  # 0 for U(1), and 2 for a change of sign

    def of(self, multidegree: Sequence[int]) -> int:
        total = sum(w * n for w, n in zip(self.weights, multidegree, strict=False))
        return total % self.modulus if self.modulus else total


ANGULAR_MOMENTUM = Charge((1, -1))  # if the first two letters are circular modes


def conserved(changes: Iterable[Word], letters: int, modulus: int = 0) -> list[Charge]:
    """A basis of the charges that stay as they are under these changes of the multidegree."""
    rows = [list(change) for change in sorted({*changes, (0,) * letters})]
    kernel, count = (flint.nmod_mat(rows, modulus) if modulus else flint.fmpz_mat(rows)).nullspace()
    return [Charge(tuple(map(int, row)), modulus) for row in kernel.transpose().tolist()[:count]]


Flip = tuple[int, ...]  # the axes that change their sign together


def sign_flips(multidegrees: Iterable[Word], d: int) -> list[Flip]:
    """The conserved Z2 charges, each as the axes that have it."""
    charges = conserved(multidegrees, d, 2)
    return [tuple(a for a in range(d) if charge.weights[a]) for charge in charges]


def parities(multidegree: Sequence[int], flips: Sequence[Flip]) -> Word:
    return tuple(sum(multidegree[axis] for axis in flip) % 2 for flip in flips)
