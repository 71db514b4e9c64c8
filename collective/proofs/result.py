"""A proved interval, with its certificate."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cached_property
from typing import Any

from collective.algebra.fields import Expr
from collective.algebra.letters import boson
from collective.algebra.loops import word_text
from collective.algebra.polynomial import as_sympy
from collective.notation.reading import real_number
from collective.proofs import records
from collective.proofs.statement import Statement
from collective.proofs.verifier import assumptions_of, is_proof
from collective.storage.records import Record, write_record
from collective.support.accuracy import Estimate
from collective.support.files import PathLike
from collective.support.limits import TooLargeError
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised, Table

KIND = "collective-bounds"
End = Fraction | float  # a float only if it is infinite
_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


def outwards(bound: End, direction: int) -> float:
    """The nearest float on this side of it."""
    near = float(bound)
    return (
        math.nextafter(near, direction * math.inf) if direction * near < direction * bound else near
    )


def _finite(bound: End, direction: int) -> Fraction | None:
    return None if bound == direction * math.inf else Fraction(bound)


@dataclass(frozen=True, repr=False, eq=False)
class Bounds(Summarised, PicklesAsCall):
    """lower ≤ quantity ≤ upper, proved under its `assumptions`. Made by `bounds`.

    `exact` has both ends as fractions. A side without a certificate is infinite, and `doubts` says
    why. `history` has the best bounds up to each level. `estimate` is an unproved value that guided
    the search, or None.

    >>> import collective as cf, math
    >>> found = cf.bounds(math.inf, 2, "-tr([X,Y]^2)/(2 N)", level=7)
    >>> found
    Bounds(1.168 ≤ E/N² ≤ 1.193, level=7)
    >>> 1.172 in found, found.verify()
    (True, True)
    """

    exact: tuple[End, End]
    history: Table
    estimate: Estimate | None
    _certificate: Record
    doubts: tuple[str, ...] = ()
    _inverse_masses: tuple[Expr, ...] = ()  # of a whole Hamiltonian; the certificate has none

    @property
    def lower(self) -> float:
        """Rounded down."""
        return outwards(self.exact[0], -1)

    @property
    def upper(self) -> float:
        """Rounded up."""
        return outwards(self.exact[1], 1)

    @property
    def level(self) -> int:
        """The last that was solved."""
        return int(self.history.rows[-1][0])

    def __contains__(self, number: object) -> bool:
        value = real_number(number, "a number between bounds")
        lower, upper = _finite(self.exact[0], -1), _finite(self.exact[1], 1)
        is_above = lower is None or as_sympy(lower) <= value
        return bool(is_above and (upper is None or value <= as_sympy(upper)))

    @cached_property
    def _statement(self) -> Statement:
        return records.read_statement(self._certificate)

    @property
    def model(self) -> str:
        """Its name."""
        return self._statement.model.name

    @property
    def N(self) -> float:
        """An integer, or `math.inf`."""
        return self._statement.N or math.inf

    @property
    def d(self) -> int:
        """The number of directions, matrices or vectors."""
        return self._statement.d

    @property
    def potential(self) -> Expr:
        """As the certificate states it: without the trap, and at N = ∞ only its leading terms.

        For an integral it is the action.
        """
        return self._statement.in_users_form(self._statement.without_trap, 2)

    @property
    def operator(self) -> Expr | None:
        """As the certificate states it; None for the energy."""
        operator = self._statement.operator
        return None if operator is None else self._statement.in_users_form(operator, 0)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each thing that the proof takes for granted."""
        return tuple(assumptions_of(self._statement, self._certificate["bottom"] is not None))

    def verify(self) -> bool:
        """Check the certificate again, in exact arithmetic and without a solver."""
        try:
            return is_proof(
                self._certificate, _finite(self.exact[0], -1), _finite(self.exact[1], 1)
            )
        except TooLargeError:
            raise
        except _MALFORMED:
            return False

    def save(self, path: PathLike) -> None:
        """Write it for `load` and `collective verify`. A name that ends in .gz compresses it."""

        def texts(numbers: Any) -> list[str | None]:
            return [str(x) if math.isfinite(x) else None for x in numbers]

        unproved = {
            "history": [[level, size, *texts(ends)] for level, size, *ends in self.history.rows],
            "estimate": None if self.estimate is None else texts(self.estimate),
            "doubts": self.doubts,
        }
        write_record(path, KIND, {"bounds": texts(self.exact), **self._certificate, **unproved})

    def _exported(self) -> object:
        return self.history

    @property
    def _quantity(self) -> str:
        if self.operator is not None:
            return f"⟨{self.operator}⟩"
        return "E/N²" if math.inf == self.N else "E"

    def _ends(self) -> list[str]:
        """Rounded outwards, two places after they begin to differ."""
        width, texts = self.exact[1] - self.exact[0], []
        for bound, rounding in zip(self.exact, (ROUND_FLOOR, ROUND_CEILING), strict=True):
            if isinstance(bound, float):
                texts.append(str(bound))
                continue
            places = (
                math.floor(math.log10(abs(float(x)) or 1)) for x in (bound, min(width, 1e300))
            )
            digits = next(places) - next(places) + 2 if 0 < width < math.inf else 9
            context = Context(prec=min(15, max(2, digits)), rounding=rounding)
            texts.append(f"{context.divide(bound.numerator, bound.denominator):g}")
        return texts

    def _facts(self) -> dict[str, object]:
        interval = f" ≤ {self._quantity} ≤ ".join(self._ends())
        units = {"units": self._units} if self._units and self.operator is not None else {}
        doubts = {"doubts": self.doubts} if self.doubts else {}
        return {"proved": interval, "level": self.level} | units | doubts

    @property
    def _units(self) -> str:
        """The certificate is written for matrices of unit mass."""
        masses = ((word_text(boson(a)), kappa) for a, kappa in enumerate(self._inverse_masses, 1))
        return ", ".join(f"{x} stands for {x}/sqrt({kappa})" for x, kappa in masses if kappa != 1)

    def __repr__(self) -> str:
        return super().__repr__().replace("proved=", "", 1)


def history_of(rows: Any, is_finite: bool) -> Table:
    return Table(("level", "states" if is_finite else "words", "lower", "upper"), tuple(rows))


def decode_bounds(record: Record, path: PathLike) -> Bounds:
    """Only the form is checked."""

    def ends(texts: Any, number: Any) -> Any:
        pairs = zip(texts, (-math.inf, math.inf), strict=True)
        return tuple(infinity if text is None else number(text) for text, infinity in pairs)

    try:
        exact, estimate = ends(record.pop("bounds"), records.read_fraction), record.pop("estimate")
        rows = [(int(n), int(size), *ends(rest, float)) for n, size, *rest in record.pop("history")]
        doubts = tuple(map(str, record.pop("doubts")))
        certificate = {name: record[name] for name in record.keys() - {"format", "version"}}
        history = history_of(rows, record["N"] is not None)
        found = Bounds(
            exact, history, estimate and Estimate(*ends(estimate, float)), certificate, doubts
        )
        found._facts(), found.assumptions  # a malformed statement fails here, and not later
    except _MALFORMED as error:
        raise ValueError(f"{path} is malformed ({error!r})") from None
    return found
