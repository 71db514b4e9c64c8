"""The check of a whole certificate, and the assumptions that it leaves."""

from collections.abc import Iterator
from fractions import Fraction

from collective.algebra.letters import boson
from collective.algebra.loops import word_text
from collective.proofs import records
from collective.proofs.bootstrap.bottom import is_bottom
from collective.proofs.bootstrap.certificate import proves
from collective.proofs.finite.certificate import proves_lower, proves_upper
from collective.proofs.statement import Statement
from collective.storage.records import Record
from collective.support.display import in_prose


def _planar_side(statement: Statement, record: Record, sign: int, bound: Fraction) -> bool:
    d, has_momenta = statement.d, not statement.is_integral
    pieces = [
        records.read_piece(x, d, has_momenta) for x in record["lower" if sign > 0 else "upper"]
    ]
    return proves(statement.measure, statement.objective(sign), sign * bound, pieces)


def is_proof(record: Record, lower: Fraction | None, upper: Fraction | None) -> bool:
    """Of these bounds. A record that cannot be read raises an error."""
    statement = records.read_statement(record)
    if statement.N is not None:
        if lower is not None and not proves_lower(
            statement, lower, records.read_lehmann(record["lower"], statement.d)
        ):
            return False
        return upper is None or proves_upper(
            statement, upper, records.read_rayleigh(record["upper"])
        )
    if record["bottom"] is not None:
        bottom = records.read_bottom(record["bottom"], statement.d)
        is_confining = bottom.stiffness > 0 if statement.is_integral else bottom.stiffness >= 0
        if not (is_confining and is_bottom(statement.fields, bottom)):
            return False
    elif statement.operator is None and lower is not None:
        return False
    sides = [(sign, bound) for sign, bound in ((1, lower), (-1, upper)) if bound is not None]
    return all(_planar_side(statement, record, *side) for side in sides)


def _names(axes: tuple[int, ...]) -> str:
    return in_prose((word_text(boson(axis + 1)) for axis in axes), "and")


def assumptions_of(statement: Statement, has_bottom: bool) -> Iterator[str]:
    """At finite N there are none."""
    if statement.N is not None:
        return
    if not statement.is_integral:
        yield "There is a ground state, and the means of all words in it have finite limits."
    elif has_bottom:
        yield "The means of all words have finite limits."
    else:
        yield "The integral converges, and the means of all words have finite limits."
    yield "At N = ∞ the mean of a product of traces is the product of their means."
    rotations, flips, swaps, mirrors = statement.symmetries
    moves = [f"rotates {_names(plane)} into each other" for plane in rotations]
    moves += [f"changes the sign of {_names(axes)}" for axes in flips]
    moves += [f"exchanges {_names(pair)}" for pair in swaps]
    for axes in mirrors:
        signs = f" and changes the sign of {_names(axes)}" if axes else ""
        moves.append(f"transposes every matrix{signs}")
    yield from (f"The symmetry that {move} is unbroken." for move in moves)
