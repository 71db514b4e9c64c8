"""Users' expressions as polynomials in the fields of one model."""

from collections.abc import Iterable
from typing import NamedTuple, SupportsIndex

from collective.algebra.fields import Expr, dimension_of
from collective.algebra.polynomial import Polynomial, as_sympy, is_rational
from collective.engine.model import Model
from collective.models.table import model_for, vocabulary_of
from collective.notation import parsing
from collective.notation.definitions import OwnLetters, with_letters
from collective.notation.reading import ExprLike, Reading, labels_of, members, read_polynomial
from collective.notation.typeset import without_heading
from collective.support.doubts import report


def parse(
    text: str,
    *,
    model: str | None = None,
    d: SupportsIndex | None = None,
    letters: OwnLetters = None,
) -> Expr:
    r"""Read an expression in Python, LaTeX, Mathematica or Unicode spelling.

    Decimals are exact and products may be implicit. docs/input-output.md lists all the forms. Only
    under a `model` with fermions are psi1, psi2, … matrices; otherwise they are plain symbols.
    A repeated index of a matrix is summed from 1 to `d`. `letters` defines your own names of
    matrices and numbers, and a bar or a dagger conjugates them.

    >>> import collective as cf
    >>> cf.parse(r"\frac{1}{2}\phi(2,0) - 0.1 phi[1,1]^2 + 3φ(0,1)²")
    3*phi(0, 1)**2 - phi(1, 1)**2/10 + phi(2, 0)/2
    >>> cf.parse("tr(psi X psi)", model=cf.Matrices("SU(N)", fermions=1))
    -tr(X psi1^2)
    >>> cf.parse("tr(X_I^2)", d=3)
    tr(X^2) + tr(Y^2) + tr(Z^2)
    >>> cf.parse(r"g tr(Z \bar Z)", letters={"Z": "(X + I Y)/sqrt(2)", "g": 2})
    tr(X^2) + tr(Y^2)
    """
    vocabulary = with_letters(vocabulary_of(model, d), letters)
    expr = parsing.parse(without_heading(text, "S"), vocabulary)
    if d is not None:
        dimension_of(labels_of(expr), vocabulary.d)
    if model is not None:
        model_for(model, labels_of(expr))
    return expr


class Input(NamedTuple):
    model: Model
    polynomials: list[Polynomial]
    d: int | None  # None if all are constants and no d was given


def _warn_of_lookalikes(reading: Reading, model: Model) -> None:
    """A single letter beside fields is an ordinary coupling, as the Z of Z·tr(X²) is."""
    coefficients = {as_sympy(c) for c in reading.polynomial.values() if not is_rational(c)}
    for name in sorted({str(symbol) for c in coefficients for symbol in c.free_symbols}):
        if model.kind.spelled_by(name) and (len(name) > 1 or not reading.labels):
            hint = f"the field is written {model.kind.__name__}({name})"
            report(f"{name} is taken for a plain symbol; {hint}", stacklevel=1)


def read(
    values: Iterable[ExprLike], model: str | None, N: int | None, d: int | None = None
) -> Input:
    """Expand expressions of one model and one dimension, with N put in if it is given."""
    vocabulary = vocabulary_of(model, d, N)
    given = (parsing.parse(x, vocabulary) if isinstance(x, str) else x for x in members(values))
    readings = [read_polynomial(value, N) for value in given]
    labels = {label for reading in readings for label in reading.labels}
    chosen = model_for(model, labels, N)
    for reading in readings:
        _warn_of_lookalikes(reading, chosen)
    polynomials = [chosen.normalised(reading.polynomial) for reading in readings]
    return Input(chosen, polynomials, dimension_of(labels, d))
