"""Sparse matrices on disk, with the labels of their states."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from collective.linalg.arrays import Sparse
from collective.support.files import PathLike, atomic_write, require_writable


def require_matrix_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".npz", ".mtx"):
        raise ValueError(f"cannot tell the format of {path}; end the name in .npz or .mtx")
    require_writable(path)


def write_matrix(path: PathLike, matrix: Sparse, states: Sequence[object]) -> None:
    """Write SciPy's .npz with an added array `labels`, or Matrix Market with comment lines."""
    from scipy.io import mmwrite

    require_matrix_path(path)
    labels = [repr(state) for state in states]
    with atomic_write(path) as stream:
        if Path(path).suffix.lower() == ".mtx":
            comment = "\n".join(f" state {row} {label}" for row, label in enumerate(labels, 1))
            mmwrite(stream, matrix, comment=comment, precision=17)
        else:
            parts = "data", "indices", "indptr", "shape"
            arrays = {name: getattr(matrix, name) for name in parts}
            # Without _is_array, SciPy loads a csr_matrix, whose * is a matrix product.
            arrays |= {"format": b"csr", "_is_array": True, "labels": np.array(labels)}
            np.savez_compressed(stream, **arrays)
