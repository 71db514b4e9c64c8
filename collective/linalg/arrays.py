"""Names for the kinds of array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Values: TypeAlias = NDArray[Any]  # real or complex floats, balls, or exact SymPy numbers
Sparse: TypeAlias = Any  # a SciPy sparse array; SciPy is imported only when one is needed


def index_type(bound: int) -> type[np.int32] | type[np.int64]:
    """The narrower integer that holds every index up to `bound`. Products need int64 anyway."""
    return np.int32 if bound < 2**31 else np.int64


Mask: TypeAlias = NDArray[np.bool_]
