"""The adjoint sector of several matrices, from the cumulants of a stage."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from collective.algebra.loops import Loop
from collective.engine.saddle.fluctuations import even_and_odd
from collective.engine.saddle.solver import AdjointSector, AdjointSolver, Poles, Stage
from collective.linalg.arrays import Values
from collective.models.matrices.planar import open_words
from collective.models.matrices.planar.alphabet import Alphabet, Charges
from collective.models.matrices.planar.costs import cost_of_open_words
from collective.models.matrices.planar.energy import ansatz_for, has_pairings, in_words
from collective.models.matrices.planar.fluctuations import charge_classes, charge_text
from collective.models.matrices.planar.hagedorn import Spectrum, hagedorn_temperature
from collective.models.matrices.planar.ladders import padded
from collective.models.matrices.planar.open_words import OUTSIDE, WordHamiltonian
from collective.models.matrices.planar.pairings import PairingAnsatz
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.matrices.planar.words import WordAnsatz
from collective.support.accuracy import Estimate
from collective.support.limits import require_at_most, require_memory
from collective.support.parallel import blas_threads_for

_MAX_SPELLED = 2**20  # words of the longest cumulant, if they come from pairings
_MAX_LETTERS, _MAX_PAIRED_LETTERS = 15, 7


class _Reach(NamedTuple):
    letters: int  # of the longest state
    length: int  # of the longest cumulant
    is_cut: bool  # whether the stage has longer cumulants, which would count

    @property
    def counts(self) -> range:
        """Of letters, at which results are wanted."""
        return range(self.letters, 0, -2)


class _Block(NamedTuple):
    charge: Charges
    reversal: str
    copies: int
    hamiltonian: WordHamiltonian
    operator: Values  # the coefficients of an operator, on the words of this charge


class WordAdjoint(AdjointSolver):
    def __init__(
        self,
        symmetry_of: Callable[[Stage], PlanarSymmetry],
        moments_of: Callable[[Stage], Callable[[Loop], complex]],
    ) -> None:
        self._symmetry_of, self._moments_of = symmetry_of, moments_of

    def _reach(self, stage: Stage, last: Stage, work: float) -> _Reach:
        """Earlier stages only show how far the saddle still moves, so shorter words will do."""
        symmetry, most = self._symmetry_of(stage), last.size
        while has_pairings(symmetry) and symmetry.d**most > _MAX_SPELLED and most > 2:
            most -= 2
        letters, allowed = 1, work if stage is last else work / 8
        while letters + 2 < min(most, _MAX_LETTERS + 1):
            if cost_of_open_words(symmetry, letters + 2).work > allowed:
                break
            letters += 2
        require_memory(int(cost_of_open_words(symmetry, letters).memory), "the adjoint sector")
        needed = min(stage.size, 2 * letters)
        return _Reach(letters, min(most, needed), most < needed and stage is last)

    def _blocks(
        self, stage: Stage, reach: _Reach, terms: Mapping[str, complex] | None = None
    ) -> Iterator[_Block]:
        """All of them; or with the terms of an operator, those that it leads to."""
        symmetry = self._symmetry_of(stage)
        alphabet, own = Alphabet(symmetry), ansatz_for(symmetry, reach.length)
        words = own if isinstance(own, WordAnsatz) else WordAnsatz(alphabet, reach.length)
        unknowns = in_words(own, padded(stage.state[1], len(own.lengths)), words)
        classes = charge_classes(alphabet, range(1, reach.letters + 1))
        if terms is not None:
            classes = Counter(open_words.charges_in(alphabet, terms, reach.letters))
        sectors = {q: words.sector(q, copies, reach.letters) for q, copies in classes.items()}
        matrices = open_words.gram_and_energy(words, unknowns, symmetry.d, [*sectors.values()])
        for (charge, sector), (G, D) in zip(sectors.items(), matrices, strict=True):
            operator = open_words.coefficients(alphabet, charge, sector, terms or {})
            for reversal, frame in open_words.frames(alphabet, charge, sector).items():
                with blas_threads_for(len(G)):
                    hamiltonian = open_words.hamiltonian(G, D, sector, frame, reach.letters)
                yield _Block(charge, reversal, sector.copies, hamiltonian, operator)

    def _by_letters(
        self, stage: Stage, reach: _Reach, terms: Mapping[str, complex] | None = None
    ) -> Iterator[tuple[int, _Block]]:
        """Shorter states are corners. Cut cumulants shorten with them, to show their error."""
        whole = [*self._blocks(stage, reach, terms)]
        for letters in reach.counts:
            shorter = _Reach(letters, reach.length - reach.letters + letters, True)
            is_anew = reach.is_cut and letters < reach.letters
            for block in self._blocks(stage, shorter, terms) if is_anew else whole:
                if block.reversal != OUTSIDE and block.hamiltonian.is_positive_to >= letters:
                    yield letters, block

    def _vector_gaps(self, stage: Stage, last: Stage) -> dict[int, Values]:
        """Of the states that are vectors of O(d), from pairings with all their cumulants."""
        d, letters = self._symmetry_of(stage).d, min(last.size - 1, _MAX_PAIRED_LETTERS)
        ansatz = PairingAnsatz(d, min(stage.size, 2 * letters))
        sector, unknowns = ansatz.sector(letters), padded(stage.state[1], len(ansatz.lengths))
        with blas_threads_for(0):
            [(G, D)] = open_words.gram_and_energy(ansatz, unknowns, d, [sector])
            found = open_words.hamiltonian(
                G, D, sector, even_and_odd(np.arange(len(G)))[0], letters
            )
        counts = range(1, found.is_positive_to + 1, 2)
        return {n: np.linalg.eigvalsh(found.corner(n))[:1] for n in counts}

    def sectors(self, stage: Stage, count: int, work: float, last: Stage) -> list[AdjointSector]:
        alphabet, reach = Alphabet(self._symmetry_of(stage)), self._reach(stage, last, work)
        is_paired, found = (
            has_pairings(alphabet.symmetry),
            dict[tuple[Charges, str], AdjointSector](),
        )
        for letters, (charge, reversal, copies, hamiltonian, _) in self._by_letters(stage, reach):
            text = ", ".join(filter(None, [*charge_text(alphabet, charge), reversal]))
            sector = found.setdefault(
                (charge, reversal), AdjointSector(text or "none", copies, {}, charge)
            )
            # The lowest state with a letter's charge is the vector, which pairings know better.
            is_vector = is_paired and charge in alphabet.charges and "odd" not in reversal
            with blas_threads_for(len(corner := hamiltonian.corner(letters))):
                sector.gaps[letters] = np.linalg.eigvalsh(corner)[int(is_vector) :]
        if not is_paired:
            return [*found.values()]
        d = alphabet.d
        return [
            AdjointSector(f"a vector of O({d})", d, self._vector_gaps(stage, last)),
            *found.values(),
        ]

    def poles(
        self, stage: Stage, words: Mapping[str, complex], work: float, last: Stage
    ) -> dict[int, Poles]:
        reach, longest = self._reach(stage, last, work), max(map(len, words), default=0)
        if stage is last:
            work_text = "the operator, for this saddle and effort,"
            require_at_most(longest, reach.letters, work_text, "letters in a word")
        terms = open_words.in_appell_terms(words, self._moments_of(stage))
        parts: dict[int, list[Poles]] = {n: [] for n in reach.counts}
        for letters, block in self._by_letters(stage, reach, terms):
            gaps, states = np.linalg.eigh(block.hamiltonian.corner(letters))
            components = (block.hamiltonian.to_words @ block.operator)[: len(gaps)]
            parts[letters].append(Poles(gaps, abs(components.conj() @ states) ** 2))
        # A length counts only if G is positive in all sectors.
        most, nothing = max(map(len, parts.values())), Poles(np.zeros(0), np.zeros(0))
        whole = {n: [nothing, *found] for n, found in parts.items() if len(found) == most}
        return {n: Poles(*map(np.concatenate, zip(*x, strict=True))) for n, x in whole.items()}

    def _spectra(self, stage: Stage, reach: _Reach) -> list[Spectrum]:
        return [Spectrum(block.copies, block.hamiltonian) for block in self._blocks(stage, reach)]

    def hagedorn_temperature(self, stage: Stage, earlier: Stage, work: float) -> Estimate:
        if self._symmetry_of(stage).d == 1:
            return Estimate(math.inf, 0)
        reach = self._reach(stage, stage, work)
        if reach.is_cut:  # then both stages would be cut alike
            earlier, reach_before = stage, reach._replace(length=reach.length - 2)
        else:
            reach_before = reach._replace(length=min(reach.length, earlier.size))
        return hagedorn_temperature(
            self._spectra(stage, reach), self._spectra(earlier, reach_before)
        )
