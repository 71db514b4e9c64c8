"""Blocks and an objective as a semidefinite program, in which each term is one unknown."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import flint
import numpy as np

from collective.linalg.arrays import Floats, Sparse
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues, modulo, primes, residue
from collective.linalg.semidefinite import Pencil
from collective.proofs.bootstrap.alphabet import level_of
from collective.proofs.bootstrap.blocks import BlockRow, Overlaps, PositiveBlock, Triangle, Vector
from collective.proofs.bootstrap.forms import MeanPolynomial, MeanProduct, Ratio, add_to
from collective.proofs.bootstrap.means import Means
from collective.support.limits import require_memory
from collective.support.work import spend

_BYTES_PER_ELEMENT = 40  # of a pencil, with the copies that a solver makes


class BlockEntry(NamedTuple):
    block: int
    row: int
    column: int


class Setting(NamedTuple):
    """What the programs of one search share."""

    means: Means
    overlaps: Overlaps
    objective: MeanPolynomial
    octaves: int = 0  # X is about 2^octaves, and Π about the inverse of that

    def unit(self, words: Sequence[str]) -> int:
        """The power of two that is about the size of their product."""
        return self.octaves * (3 * len(joined := "".join(words)) - 2 * level_of(joined))


def _prime_for(forms: Sequence[MeanPolynomial]) -> int:
    denominators = {c.denominator for form in forms for c in form.values()}
    return next(p for p in primes() if all(n % p for n in denominators))


def _without_null_rows(block: PositiveBlock, entries: Triangle) -> tuple[PositiveBlock, Triangle]:
    """Those that are zero for all values of the terms, as the Gauss law is."""
    size, random = len(block.vectors), np.random.default_rng(0)
    p = _prime_for([*entries.values()])
    terms = sorted({term for form in entries.values() for term in form})
    samples = np.zeros((size, size, 3), dtype=np.int64)
    values = dict(zip(terms, random.integers(p, size=(len(terms), 3)).tolist(), strict=True))
    for (i, j), form in entries.items():
        residues = np.array([residue(c, p) for c in form.values()], dtype=np.int64)
        samples[i, j] = samples[j, i] = residues @ np.reshape([*map(values.get, form)], (-1, 3)) % p
    kept = independent_rows(modulo(p).of(samples.reshape(size, -1)), p)
    new = {old: n for n, old in enumerate(kept)}
    left = {(new[i], new[j]): form for (i, j), form in entries.items() if i in new and j in new}
    return block._replace(vectors=[block.vectors[n] for n in kept]), left


class Program:
    """Its floats are scaled by powers of two, so that rows and terms are near 1."""

    def __init__(self, setting: Setting, blocks: Sequence[PositiveBlock]) -> None:
        self.setting = setting
        pairs = (_without_null_rows(b, setting.overlaps.entries(b)) for b in blocks if b.vectors)
        kept = [(block, entries) for block, entries in pairs if block.vectors]
        self.blocks, self.entries = [b for b, _ in kept], [entries for _, entries in kept]
        self.sizes = [len(block.vectors) for block in self.blocks]
        self.forms = {
            BlockEntry(number, *place): form
            for number, entries in enumerate(self.entries)
            for place, form in entries.items()
        }
        used = {term for form in [*self.forms.values(), setting.objective] for term in form}
        self.terms = sorted(used - {()}, key=lambda t: (setting.means.elimination.level_of(t), t))

    def term_unit(self, term: MeanProduct) -> int:
        return self.setting.unit([self.setting.means.words[n] for n in term])

    def _row_unit(self, block: PositiveBlock, vector: Vector) -> int:
        def of_row(row: BlockRow, c: Ratio) -> int:
            of_words = self.setting.unit(row.open + row.closed) + self.setting.octaves * row.power
            return of_words + round(math.log2(abs(float(c))))

        of_block = self.setting.octaves * (sum(block.powers) - block.is_ground)
        return of_block + max(of_row(row, c) for row, c in vector.items())

    @cached_property
    def row_units(self) -> list[list[int]]:
        return [[self._row_unit(b, vector) for vector in b.vectors] for b in self.blocks]

    def in_floats(self, form: MeanPolynomial, terms: Sequence[MeanProduct]) -> Floats:
        """The coefficients of these terms."""
        return np.array([math.ldexp(float(form.get(t, 0)), self.term_unit(t)) for t in terms])

    def rows_of(self, terms: Sequence[MeanProduct]) -> list[Sparse]:
        """For each block, [row·size + column, term]."""
        from scipy.sparse import csr_array

        columns, found = {term: (n, self.term_unit(term)) for n, term in enumerate(terms)}, []
        for entries, units in zip(self.entries, self.row_units, strict=True):
            cells, size = [], len(units)
            for (i, j), form in entries.items():
                for term in form.keys() & columns.keys():
                    column, unit = columns[term]
                    value = math.ldexp(float(form[term]), unit - units[i] - units[j])
                    cells += [(row, column, value) for row in {i * size + j, j * size + i}]
            spend(1000 * len(cells))
            rows, places, values = np.reshape(cells, (-1, 3)).T
            indices = rows.astype(int), places.astype(int)
            found.append(csr_array((values, indices), shape=(size * size, len(terms))))
        return found

    def pencils(self, terms: Sequence[MeanProduct]) -> list[Pencil]:
        elements = (len(terms) + 1) * sum(n * n for n in self.sizes)
        require_memory(_BYTES_PER_ELEMENT * elements, "the semidefinite program")
        pairs = zip(self.rows_of([(), *terms]), self.sizes, strict=True)
        return [rows.T.toarray().reshape(-1, size, size) for rows, size in pairs]

    def _residues(self, forms: Sequence[MeanPolynomial], p: int) -> Residues:
        require_memory(24 * len(forms) * len(self.terms), "the semidefinite program")
        spend(len(forms) * len(self.terms) * (10 + len(self.terms) / 30))
        columns = {term: n for n, term in enumerate(self.terms)}
        matrix = np.zeros((len(forms), len(columns)), dtype=np.int64)
        for row, form in zip(matrix, forms, strict=True):
            for term in form.keys() - {()}:
                row[columns[term]] = residue(form[term], p)
        return modulo(p).of(matrix)

    @cached_property
    def pivots(self) -> tuple[list[BlockEntry], list[MeanProduct]] | None:
        """Short entries that span all others, and as many terms that tell them apart.

        None if the objective is not in their span, and so has no bound.
        """
        distinct = {frozenset(form.items()): place for place, form in self.forms.items()}
        places = sorted(distinct.values(), key=lambda place: len(self.forms[place]))
        forms = [*map(self.forms.__getitem__, places), self.setting.objective]
        matrix = self._residues(forms, p := _prime_for(forms))
        if len(places) in (rows := independent_rows(matrix, p)):
            return None
        columns = independent_rows(np.ascontiguousarray(matrix[rows].T), p)
        return [places[n] for n in rows], [self.terms[n] for n in columns]

    def restricted(self, bases: Sequence[Sequence[dict[int, flint.fmpq]]]) -> "Program":
        """To these combinations of the scaled rows of each block."""
        blocks = []
        for block, units, basis in zip(self.blocks, self.row_units, bases, strict=True):
            vectors: list[Vector] = []
            for combination in basis:
                vectors.append({})
                first = units[min(combination)]
                for n, c in combination.items():
                    add_to(vectors[-1], block.vectors[n], c * flint.fmpq(2) ** (first - units[n]))
            blocks.append(block._replace(vectors=vectors))
        return Program(self.setting, blocks)
