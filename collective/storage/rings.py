"""The file that holds the secondaries of a ring."""

from fractions import Fraction
from typing import Any, NamedTuple

from collective.algebra.factors import Factors
from collective.algebra.fields import field
from collective.algebra.polynomial import Polynomial, collect
from collective.storage.records import (
    Record,
    decode_monomials,
    decode_word,
    encode_monomials,
    write_record,
)
from collective.support.files import PathLike

KIND = "collective-hironaka"


class SavedRing(NamedTuple):
    N: int
    d: int
    secondaries: list[Factors]
    model: str | None = None  # None for the first model, whose primaries are fixed
    primaries: list[Polynomial] | None = None


def write_ring(ring: SavedRing, path: PathLike) -> None:
    body: Record = {"N": ring.N, "d": ring.d, **encode_monomials(ring.secondaries)}
    if ring.primaries is not None:
        body["model"] = ring.model
        body["primaries"] = [
            [[c.numerator, c.denominator, [field(w).word for w in f]] for f, c in primary.items()]
            for primary in ring.primaries
        ]
    write_record(path, KIND, body)


def decode_ring(record: Record, path: PathLike) -> SavedRing:
    """Only the form is checked."""
    N, d = record.get("N"), record.get("d")
    if type(N) is not int or type(d) is not int or min(N, d) < 1:
        raise ValueError(f"{path} is malformed: N and d must be positive integers")
    ring = SavedRing(N, d, decode_monomials(record, d, path))
    if "model" not in record:
        return ring
    try:

        def term(above: int, below: int, words: list[Any]) -> tuple[Factors, Fraction]:
            labels = (decode_word(word, d, record["model"]) for word in words)
            return tuple(sorted(labels)), Fraction(above, below)

        primaries = [collect(term(*given) for given in terms) for terms in record["primaries"]]
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise ValueError(f"{path} has a malformed list of primaries ({error!r})") from None
    return ring._replace(model=record["model"], primaries=primaries)
