"""Vectors that remember the effective force whose eigenvectors they are."""

from typing import Any

import numpy as np

from collective.hilbert.truncated import BasisTerms
from collective.linalg.arrays import Values
from collective.support.doubts import report
from collective.support.public import Reduced

BIASED = (
    "this is taken in a state of an effective force, which has the right energy but the wrong wave "
    "function at short distances, so it is biased"
)


class _Effective(np.ndarray[Any, Any]):
    """Its columns, multiples and sums are marked too. It prints and pickles as a plain array."""

    def __array_wrap__(
        self, array: Values, context: Any = None, return_scalar: bool = False
    ) -> Any:
        return array[()] if return_scalar else array.view(_Effective)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce__(self) -> Reduced:
        return np.array, (np.asarray(self),)


def marked(vectors: Values, potential: BasisTerms) -> Values:
    return vectors.view(_Effective) if potential.is_effective else vectors


def warn_if_effective(vector: object) -> None:
    if isinstance(vector, _Effective):
        report(BIASED, stacklevel=3)
