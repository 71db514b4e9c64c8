"""Statements and proofs as JSON, in which a `Bounds` holds them. See docs/file-format.md."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

import flint
import numpy as np
import sympy

from collective.algebra.fields import field
from collective.algebra.polynomial import Polynomial, as_sympy, collect
from collective.linalg.fields import as_fraction
from collective.models.table import MODELS, model_for
from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.blocks import BlockRow, PositiveBlock, Region
from collective.proofs.bootstrap.bottom import Bottom
from collective.proofs.bootstrap.certificate import RegionProof, Square
from collective.proofs.bootstrap.means import MAX_LEVEL, numbered, spelled
from collective.proofs.finite.certificate import Lehmann, LehmannStep, Rayleigh, TrialStates
from collective.proofs.finite.space import GroundSector
from collective.proofs.statement import Statement, exact_parts
from collective.storage.records import Record, decode_word

_FRACTION = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def _rational(text: str) -> flint.fmpq:
    if not _FRACTION.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is no fraction")
    return flint.fmpq(text)


def read_fraction(text: str) -> Fraction:
    return as_fraction(_rational(text))


def _integer(value: object, least: int, most: float) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{value!r} is no integer from {least} to {most}")
    return value


def _flag(value: object) -> bool:
    if type(value) is not bool:
        raise ValueError(f"{value!r} is neither true nor false")
    return value


def _terms_record(polynomial: Polynomial) -> list[Any]:
    terms = polynomial.items()
    return [[*map(str, exact_parts(c)), [[*field(x).word] for x in f]] for f, c in terms]


def _symmetries_record(symmetries: Symmetries) -> Record:
    parts = symmetries._asdict().items()
    return {name: [[axis + 1 for axis in axes] for axes in part] for name, part in parts}


def _read_symmetries(record: Record, d: int) -> Symmetries:
    def axes(numbers: Sequence[object]) -> Any:
        return tuple(_integer(n, 1, d) - 1 for n in numbers)

    found = Symmetries(*(tuple(map(axes, record[name])) for name in Symmetries._fields))
    if any(len(pair) != 2 or pair[0] == pair[1] for pair in found.rotations + found.swaps):
        raise ValueError("a rotation or a swap needs two different matrices")
    return found


def statement_record(statement: Statement) -> Record:
    model, N, d, potential, operator, is_integral, symmetries = statement
    return {
        "model": model.name,
        "N": N,
        "d": d,
        "is_integral": is_integral,
        "potential": _terms_record(potential),
        "operator": None if operator is None else _terms_record(operator),
        "symmetries": _symmetries_record(symmetries),
    }


def read_statement(record: Record) -> Statement:
    N = None if record["N"] is None else _integer(record["N"], 1, np.inf)
    model = model_for(record["model"], N=N)
    d, is_integral = model.read_dimension(record["d"]), _flag(record["is_integral"])
    kind = None if model.kind is MODELS[0].kind else model.name

    def polynomial(terms: list[Any]) -> Polynomial:
        return collect(
            (
                tuple(sorted(decode_word(word, d, kind) for word in words)),
                as_sympy(read_fraction(real)) + sympy.I * as_sympy(read_fraction(imaginary)),
            )
            for real, imaginary, words in terms
        )

    operator = None if record["operator"] is None else polynomial(record["operator"])
    symmetries = _read_symmetries(record["symmetries"], d)
    return Statement(
        model, N, d, polynomial(record["potential"]), operator, is_integral, symmetries
    ).checked()


def _square_record(square: Square) -> Record:
    def term(row: BlockRow, c: flint.fmpq) -> list[Any]:
        words = ([[*numbered(word)] for word in part] for part in (row.open, row.closed))
        return [str(c), *words, row.is_imaginary, row.power]

    (vectors, is_ground, powers), gram = square
    places = combinations_with_replacement(range(len(vectors)), 2)
    return {
        "is_ground": is_ground,
        "powers": [*powers],
        "vectors": [[term(*item) for item in vector.items()] for vector in vectors],
        "gram": [str(gram[place]) for place in places],
    }


def _read_square(record: Record, d: int, has_momenta: bool) -> Square:
    def word(numbers: Sequence[object]) -> str:
        if 0 in numbers:
            raise ValueError("letters are counted from 1")
        _integer(len(numbers), 0, MAX_LEVEL)
        return spelled(tuple(_integer(n, -d * has_momenta, d) for n in numbers))

    def row(open_words: Any, closed: Any, is_imaginary: object, power: object) -> BlockRow:
        words = tuple(map(word, open_words)), tuple(map(word, closed))
        return BlockRow(*words, _flag(is_imaginary), _integer(power, 0, MAX_LEVEL))

    vectors = [{row(*rest): _rational(c) for c, *rest in terms} for terms in record["vectors"]]
    size = len(vectors)
    _integer(len(record["gram"]), *[size * (size + 1) // 2] * 2)
    gram, places = flint.fmpq_mat(size, size), combinations_with_replacement(range(size), 2)
    for (i, j), text in zip(places, record["gram"], strict=True):
        gram[i, j] = gram[j, i] = _rational(text)
    inner, outer = (_integer(n, 0, MAX_LEVEL) for n in record["powers"])
    return Square(PositiveBlock(vectors, _flag(record["is_ground"]), (inner, outer)), gram)


def piece_record(piece: RegionProof) -> Record:
    low, high = piece.region
    radii = [str(low), None if high is None else str(high)]
    return {"level": piece.level, "radii": radii, "squares": [*map(_square_record, piece.squares)]}


def read_piece(record: Record, d: int, has_momenta: bool) -> RegionProof:
    low, high = record["radii"]
    region = Region(read_fraction(low), None if high is None else read_fraction(high))
    squares = [_read_square(square, d, has_momenta) for square in record["squares"]]
    return RegionProof(_integer(record["level"], 0, MAX_LEVEL), region, squares)


def bottom_record(bottom: Bottom) -> Record:
    numbers = {"least": str(bottom.least), "stiffness": str(bottom.stiffness)}
    return numbers | {
        "symmetries": _symmetries_record(bottom.symmetries),
        **piece_record(bottom.piece),
    }


def read_bottom(record: Record, d: int) -> Bottom:
    numbers = read_fraction(record["least"]), read_fraction(record["stiffness"])
    return Bottom(*numbers, _read_symmetries(record["symmetries"], d), read_piece(record, d, False))


def _trial_record(trial: TrialStates) -> Record:
    return {"level": trial.level, "states": trial.vectors.T.tolist()}


def _read_trial(record: Record) -> TrialStates:
    vectors = np.array(record["states"]).T
    if vectors.ndim != 2 or vectors.dtype.kind not in "if" or not np.isfinite(vectors).all():
        raise ValueError("trial states must be lists of finite numbers")
    return TrialStates(_integer(record["level"], 0, np.inf), vectors.astype(float))


def _read_basis(record: Record) -> tuple[GroundSector, Fraction]:
    if (frequency := read_fraction(record["frequency"])) <= 0:
        raise ValueError("a frequency must be positive")
    return GroundSector(*(_flag(record[name]) for name in GroundSector._fields)), frequency


def rayleigh_record(proof: Rayleigh) -> Record:
    return {
        **proof.sector._asdict(),
        "frequency": str(proof.frequency),
        **_trial_record(proof.trial),
    }


def read_rayleigh(record: Record) -> Rayleigh:
    return Rayleigh(*_read_basis(record), _read_trial(record))


def lehmann_record(proof: Lehmann) -> Record:
    steps = [{"t": str(t), "floor": str(x), **_trial_record(trial)} for t, x, trial in proof.steps]
    return {
        **proof.sector._asdict(),
        "frequency": str(proof.frequency),
        "free_frequency": str(proof.free_frequency),
        "free_level": proof.free_level,
        "bottom": bottom_record(proof.bottom),
        "steps": steps,
    }


def read_lehmann(record: Record, d: int) -> Lehmann:
    steps = [
        LehmannStep(read_fraction(step["t"]), read_fraction(step["floor"]), _read_trial(step))
        for step in record["steps"]
    ]
    free = read_fraction(record["free_frequency"]), _integer(record["free_level"], 0, np.inf)
    return Lehmann(*_read_basis(record), read_bottom(record["bottom"], d), *free, steps)
