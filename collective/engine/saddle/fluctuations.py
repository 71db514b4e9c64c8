"""The frequencies round a saddle, in sectors of even and odd modes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word
from collective.engine.charges import Flip
from collective.engine.saddle.solver import Mode
from collective.linalg.arrays import Integers, Sparse, Values


def parity_text(odd: Word, flips: Sequence[Flip], names: Sequence[str]) -> str:
    """Such as "odd in X, even in (Y, Z)"; of many flips, only the odd ones."""
    groups = [", ".join(names[axis] for axis in flip) for flip in flips]
    groups = [f"({group})" if "," in group else group for group in groups]
    parts = [
        f"{'odd' if is_odd else 'even'} in {group}"
        for is_odd, group in zip(odd, groups, strict=True)
        if is_odd or len(flips) <= 3
    ]
    return ", ".join(parts) or "even" * bool(flips)


def even_and_odd(images: Integers, signs: Values | int = 1) -> tuple[Sparse, Sparse]:
    """Orthonormal columns for both parities of the reflection e_k → sign_k·e_image(k)."""
    from scipy.sparse import eye_array

    unit, places = eye_array(len(images), format="csc"), np.arange(len(images))
    norms = np.where(places == images, 2, math.sqrt(2))

    def frame(parity: int) -> Sparse:
        is_kept = (places < images) | ((places == images) & (signs == parity))
        return ((unit + unit[:, images] * (parity * signs)) / norms).tocsc()[:, places[is_kept]]

    return frame(1), frame(-1)


class Oscillations(NamedTuple):
    """In coordinates whose joining is 1."""

    squared: Values  # a Hermitian matrix with the eigenvalues ω²
    slopes: Values | None = None  # of an operator


def joined(joining: Values, hessian: Values, slopes: Values | None = None) -> Oscillations:
    """Those of Ω·V_eff″, for a positive Ω."""
    lower = np.linalg.cholesky(joining)
    return Oscillations(
        lower.conj().T @ hessian @ lower, None if slopes is None else slopes @ lower
    )


def normal_modes(
    problem: Oscillations, accuracy: float, typical: float, symmetry: str, copies: int = 1
) -> list[Mode]:
    """At a saddle of this accuracy.

    A frequency vanishes where terms cancel whose size is that of a `typical` frequency.
    """
    if problem.slopes is None:
        squares, strengths = np.linalg.eigvalsh(problem.squared), np.zeros(len(problem.squared))
    else:
        squares, vectors = np.linalg.eigh(problem.squared)
        strengths = abs(problem.slopes @ vectors) ** 2
    noises = 10 * accuracy * (abs(squares) + typical**2) + 2.0**-48 * abs(squares).max(initial=0)
    columns = zip(squares.tolist(), noises.tolist(), strengths.tolist(), strict=True)
    return [Mode(square, noise, copies, symmetry or "none", s) for square, noise, s in columns]
