"""The elements of an operator, in floats, in balls or exactly."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from collective.algebra.polynomial import Coefficient, as_float, as_sympy
from collective.linalg.arrays import Floats, Integers, Sparse, Values, index_type
from collective.linalg.balls import Ball, enclosure
from collective.support.resources import Resources


class Entries(NamedTuple):
    rows: Integers
    columns: Integers
    values: Values


Matrix: TypeAlias = Entries | Sparse  # the latter in floats


def summed(parts: Iterable[Entries]) -> Entries:
    """Add sparse matrices; works on exact numbers too, which SciPy's do not."""
    rows, columns, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    if not len(rows):
        return Entries(rows, columns, values)
    places = rows.astype(np.int64) * (int(columns.max()) + 1) + columns
    order = np.argsort(places, kind="stable")
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    firsts = order[starts]
    return Entries(rows[firsts], columns[firsts], np.add.reduceat(values[order], starts))


class Numbers(NamedTuple):
    """The arithmetic in which a matrix is built."""

    coefficient: Callable[[Coefficient], Any]
    root: Callable[[Fraction | int], Any]
    dtype: type
    bytes_per_entry: int


def _float_root(square: Fraction | int) -> float:
    """The square may lie far outside the range of floats."""
    halvings = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    try:
        if abs(halvings) < 400:
            return math.sqrt(square)
        return math.ldexp(math.sqrt(square / Fraction(4) ** halvings), halvings)
    except OverflowError:
        raise ValueError("a matrix element is too large for floats; use exact=True") from None


def _ball(coefficient: Coefficient) -> Ball:
    ball = enclosure(as_sympy(coefficient))
    return ball.real if ball.imag.is_zero() else ball


FLOATS = Numbers(as_float, _float_root, np.float64, 30)
EXACT = Numbers(as_sympy, lambda square: sympy.sqrt(as_sympy(square)), object, 1000)
BALLS = Numbers(_ball, lambda square: _ball(square).sqrt(), object, 500)
ROUGH_BALLS = BALLS._replace(bytes_per_entry=300)  # which may be as wide as the rounding of floats


def assembled(
    chunks: Iterable[tuple[float, Entries]],
    size: int,
    numbers: Numbers,
    is_symmetric: bool,
    resources: Resources,
) -> tuple[Matrix, Floats]:
    """Add up terms that come in whole rows, last rows first, with the share of all that is done.

    Each term has its value and its size. A symmetric matrix is made from one triangle, so that
    rounding cannot hide the symmetry.
    """
    from scipy.sparse import csr_array, vstack

    magnitudes, pieces, end = np.zeros(size), [], size
    for done, (rows, columns, values) in chunks:
        if not len(rows):
            continue
        start, kept = int(rows.min()), rows <= columns if is_symmetric else slice(None)
        if numbers.dtype is object:
            pieces.append(summed([Entries(rows[kept], columns[kept], values[kept, 0])]))
        else:
            magnitudes[start:end] = np.bincount(rows - start, abs(values[:, 1]), end - start)
            index = index_type(size)
            places = ((rows[kept] - start).astype(index), columns[kept].astype(index))
            pieces.append(csr_array((values[kept, 0], places), shape=(end - start, size)).copy())
        end = start
        if len(pieces) == 1:
            distinct = len(np.unique(rows.astype(np.int64) * size + columns))
            count = int(distinct / done)
            work = f"a matrix of dimension {size} with about {count} elements"
            resources.require_memory(count * numbers.bytes_per_entry, work)
    if numbers.dtype is object:
        none = np.zeros(0, dtype=int)
        pieces.append(Entries(none, none, none.astype(object)))
        if is_symmetric:
            pieces += [Entries(c[r < c], r[r < c], v[r < c]) for r, c, v in pieces]
        return summed(pieces), magnitudes
    matrix = vstack([csr_array((end, size)), *pieces[::-1]], format="csr")
    del pieces
    if not np.isfinite(matrix.data).all():
        raise ValueError("a matrix element is too large for floats; use exact=True")
    if is_symmetric:
        lower = matrix.T.tocsr()
        # The diagonal is the last element of its row there, and must not count twice.
        filled = np.flatnonzero(np.diff(lower.indptr))
        last = lower.indptr[filled + 1] - 1
        lower.data[last[lower.indices[last] == filled]] = 0
        matrix = matrix + lower
    if np.iscomplexobj(matrix) and not matrix.data.imag.any():
        matrix = matrix.real
    matrix.eliminate_zeros()
    return matrix, magnitudes


def weighted(entries: Entries, weight: object = None) -> Entries:
    """Times a weight, and with the second column of sizes that `assembled` takes."""
    values = entries.values if weight is None else entries.values * weight
    sizes = np.zeros_like(values) if values.dtype == object else abs(values)
    return entries._replace(values=np.column_stack([values, sizes]))


def nonzero_entries(matrix: Values) -> Entries:
    rows, columns = np.nonzero(matrix)
    return Entries(rows, columns, matrix[rows, columns])
