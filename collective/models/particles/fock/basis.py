"""The occupation states of N particles up to a level, or in a sector."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import repeat

import numpy as np

from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, Words, as_word, degree_of, multidegree_of
from collective.engine.basis import Basis, Cut
from collective.engine.entries import FLOATS, Entries, Matrix, Numbers, assembled, weighted
from collective.engine.forces import (
    Applier,
    Forces,
    Interaction,
    IntrinsicStates,
    Observed,
    OneBody,
    PairOperator,
    Spins,
    Unstored,
)
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.particles import counting
from collective.models.particles.fock import defects, observables, spin, zero_range
from collective.models.particles.fock.effective import EffectivePairs, PairSum, TwoBody
from collective.models.particles.fock.forces import Force, acting
from collective.models.particles.fock.kernels import Kernel, external_kernel, pair_kernel
from collective.models.particles.fock.listing import list_states
from collective.models.particles.fock.occupations import Occupations, Removal
from collective.models.particles.fock.operators import Embedding, GammaBuilder, row_chunks
from collective.models.particles.fock.orbitals import Orbitals, to_circular
from collective.models.particles.fock.refusals import at_origin
from collective.models.particles.fock.transformed import Transformed, along_separation
from collective.models.particles.fock.waves import wave_functions
from collective.models.particles.gamma import to_gamma
from collective.models.particles.species import (
    Composition,
    Kinds,
    Species,
    choices_of,
    exchange_sign,
    is_among,
)
from collective.support.doubts import report
from collective.support.limits import count_text, require_at_most
from collective.support.resources import Resources

MAX_OPERATOR_DEGREE = 200
_QUICK_STEPS = 10**7
_BYTES_PER_REMOVAL = 130


def _own(interactions: Sequence[Interaction]) -> list[Force]:
    return [force for force in interactions if isinstance(force, Force)]


class ParticleBasis(Basis, IntrinsicStates, Forces, Unstored, OneBody, Spins):
    def __init__(self, species: Composition, d: int, cut: Cut, resources: Resources) -> None:
        self.species, self.d, self.cut = species, d, cut
        self.N = sum(own.particles for own in species)
        self._resources, self._is_circular = resources, cut.angular_momentum is not None
        if self._is_circular and d not in (2, 3):
            raise ValueError(f"angular_momentum needs d = 2 or 3, not d = {d}")
        self._has_fermions = any(own.is_fermionic for own in species)
        self._ground = counting.ground_quanta(species, d)
        self._shell = max(counting.sea_of(own, d).shell for own in species)
        self._top = self._ground + cut.max_level
        self._box = cut.multidegree or (self._top,) * d
        if (m := cut.angular_momentum) is not None:
            self._box = (*(max(0, self._top + n) // 2 for n in (m, -m)), *self._box[2:])

    def _counts(self, species: Composition) -> dict[int, int]:
        cut, levels = self.cut, range(self.cut.max_level + 1)
        if cut.multidegree:
            count = counting.states_count(species, cut.multidegree)
            return {cut.max_level: count * cut.keeps(cut.multidegree)}
        counts = dict.fromkeys(levels, 0) if self._is_circular else {}
        if self._is_circular:
            table = counting.states_table(species, self._box)
            for multidegree, count in np.ndenumerate(table.reshape([n + 1 for n in self._box])):
                if (level := sum(multidegree) - self._ground) in levels:
                    counts[level] += count * cut.keeps(multidegree)
            return counts
        found = enumerate(counting.states_by_level(species, self.d, cut.max_level))
        return {n: count for n, count in found if cut.keeps((self._ground + n,))}

    @cached_property
    def _own_counts(self) -> dict[int, int]:
        return self._counts(self.species)

    def counts(self) -> Mapping[int, int]:
        return self._own_counts

    def free_counts(self) -> Mapping[int, int] | None:
        many = Species(max(1, self.cut.max_level), False)
        return None if self._has_fermions else self._counts((many,) * len(self.species))

    @property
    def is_quick_to_count(self) -> bool:
        by_box = self.cut.multidegree or self._is_circular
        size = math.prod(side + 1 for side in (self._box if by_box else [self.cut.max_level]))
        return min(self.N, self._top if by_box else self.cut.max_level) ** 2 * size <= _QUICK_STEPS

    def require_fits(self, bytes_per_state: int) -> None:
        """Refuse at once, even where counting the states exactly would itself take long."""
        if not (self.is_quick_to_count or self._has_fermions or self._is_circular):
            # The states of a few excited particles are a part of the space, and quick to count.
            few = min(max(self.species).particles, 40)
            if self.cut.multidegree:
                corner = tuple(min(side, int(1000 ** (1 / self.d))) for side in self._box)
                count = counting.multiset_count(few, corner)
            else:
                count = sum(counting.level_counts(few, self.d, min(self._top, 2000 // self.d)))
            work = f"a space of at least {count_text(count)} states"
            self._resources.require_memory(count * bytes_per_state, work)
        work = f"a space of dimension {count_text(self.dim)}"
        self._resources.require_memory(self.dim * bytes_per_state, work)

    @cached_property
    def _listed(self) -> tuple[Occupations, Integers]:
        size = 100 + 40 * self.d + 8 * min(self.N, self._top + 1)
        self.require_fits(size)
        if self.cut.multidegree or self._is_circular:
            below = int(sum(counting.states_table((own,), self._box).sum() for own in self.species))
            work = f"a sector of dimension {self.dim}, with the {below} states up to it,"
            self._resources.require_memory(below * size // (1 + 5 * (self.d > 2)), work)
        orbitals = Orbitals(self._shell + self.cut.max_level, self._box, self._is_circular)
        return list_states(self.species, orbitals, self.cut, self._box)

    @property
    def occupations(self) -> Occupations:
        return self._listed[0]

    def quanta(self) -> Integers:
        return self._listed[1]

    def _gammas(self, polynomial: Polynomial) -> Polynomial:
        return to_gamma(to_circular(polynomial) if self._is_circular else polynomial, self.N)

    def is_left_by(self, polynomial: Polynomial) -> bool:
        changes = [multidegree_of(words, self.d) for words in self._gammas(polynomial) if words]
        return any(map(self.cut.is_left_by, changes))

    def _removal(self, kinds: Kinds, numbers: Numbers = FLOATS) -> Removal:
        states = self.occupations
        work = f"taking {len(kinds)} of the particles out of each of {len(states)} states"
        self._resources.require_memory(_BYTES_PER_REMOVAL * states.removal_size(kinds), work)
        return states.removal(kinds, numbers)

    def _removals(self, k: int, numbers: Numbers = FLOATS) -> Iterator[Removal]:
        return (self._removal(kinds, numbers) for kinds in choices_of(self.species, k))

    def embeddings(self, polynomial: Polynomial, numbers: Numbers) -> list[Embedding]:
        gammas = {words: numbers.coefficient(c) for words, c in self._gammas(polynomial).items()}
        degree = max(map(degree_of, gammas), default=0)
        require_at_most(degree, MAX_OPERATOR_DEGREE, "the operator", "as its degree")
        self.require_fits(300)
        states = self.occupations
        builder = GammaBuilder(cache(lambda word: states.orbitals.position(word, numbers)), numbers)
        by_size: dict[int, list[Words]] = defaultdict(list)
        for words in gammas if self.dim else ():
            by_size[len(words)].append(words)
        of_all = by_size.pop(self.N, [])
        found = [part for w in of_all for part in builder.embeddings(states, w, gammas[w])]
        origin = np.zeros(1, dtype=int)
        one = Entries(origin, origin, np.array([numbers.root(1)], dtype=numbers.dtype))
        for size, group in by_size.items():
            self.require_fits(80 * math.comb(min(self.N, math.isqrt(4 * self._top) + size), size))
            for removal in self._removals(size, numbers):
                of_words = {w: builder.entries(removal.parts, w) if w else one for w in group}
                parts = [weighted(entries, gammas[w]) for w, entries in of_words.items()]
                joined = Entries(*map(np.concatenate, zip(*parts, strict=True)))
                found.append(Embedding(removal, joined))
        return found

    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        # x^n takes a level to n + 1 others.
        gammas = self._gammas(polynomial)
        reach = sum(math.prod(n + 1 for w in words for n in w) for words in gammas)
        self.require_fits(1)  # a space that is too large even to count
        self.require_fits(min(reach, self.dim) * numbers.bytes_per_entry)
        embeddings = self.embeddings(polynomial, numbers)
        chunks = row_chunks(embeddings, self.dim) if embeddings else ()
        del embeddings
        # In circular modes a real potential has complex terms, and a mirror image is a conjugate.
        is_symmetric = not self._is_circular
        return assembled(chunks, self.dim, numbers, is_symmetric, self._resources)

    def creation(self, word: object, numbers: Numbers) -> Matrix:
        label, states = as_word(word, self.d), self.occupations
        require_at_most(sum(label), MAX_OPERATOR_DEGREE, "the operator", "as its degree")
        return self.one_body(states.orbitals.raising(label, numbers), numbers)

    def one_body(self, entries: Entries, numbers: Numbers) -> Matrix:
        parts = [Embedding(removal, weighted(entries)) for removal in self._removals(1, numbers)]
        chunks = row_chunks(parts, self.dim)
        return assembled(chunks, self.dim, numbers, False, self._resources)[0]

    def is_left_by_force(self, force: Interaction) -> bool:
        """An external potential is tried at a few points, their mirror images and their turns."""
        if self.cut.multidegree or not isinstance(force, Force) or force.kind == "pair":
            return bool(self.cut.multidegree)
        radii = np.geomspace(0.01, 10, 200)[:, None]
        points = np.random.default_rng(0).normal(size=(200, self.d)) * radii
        images = [-points] if self.cut.parity else []
        if self._is_circular:
            turned = points[:, :2] @ [[0.6, 0.8], [-0.8, 0.6]]
            images.append(np.column_stack([turned, points[:, 2:]]))
        f = force.in_space(self.d)
        return not all(np.allclose(f(x), f(points), 1e-9, 1e-12, equal_nan=True) for x in images)

    def _embedded(self, removal: Removal, kernel: Kernel) -> Embedding:
        """A force may diverge in some states of one particle or of a pair, if none occurs here."""
        for force, projector in kernel.divergent:
            generic = self.in_occupations(np.random.default_rng(0).normal(size=self.dim))
            apply = Embedding(removal, weighted(projector)).applier(len(generic))
            if generic @ apply(generic) > 1e-10:
                raise ValueError(at_origin(force))
        return Embedding(removal, kernel.finite)

    def _acting(self, forces: Sequence[Interaction], k: int) -> dict[Kinds, list[Force]]:
        """The forces on each kind of particle, or of pair, that feels any."""
        return acting(_own(forces), self.species, k) if self.dim else {}

    def _force_embeddings(
        self, interactions: Sequence[Interaction], frequencies: Floats
    ) -> list[Embedding]:
        forces = [force for force in _own(interactions) if self.dim and not force.is_effective]
        self.require_fits(300 + 80 * min(self.N, self._top + 2) ** 2 // 2)
        orbitals, found = self.occupations.orbitals, []
        for force in (force for force in forces if not force.is_pair):
            work = f"a force between {len(orbitals)} modes"
            self._resources.require_memory(200 * len(orbitals) ** 2, work)
            kernel = external_kernel(force, orbitals, frequencies)
            found += [self._embedded(self._removal(s), kernel) for s in self._acting([force], 1)]
        if any(force.is_zero_range for force in forces):
            raise ValueError("a force of zero range has no bare elements")
        if any(force.is_infinite for force in forces):
            raise ValueError(
                "a bare force must be finite in a truncation; the Tonks gas needs effective=True"
            )
        pairs = self._acting(forces, 2)
        if self.d > 1 and any(force.is_contact for felt in pairs.values() for force in felt):
            report("for d ≥ 2 a bare contact force has no limit as the level grows")
        for kinds, felt in pairs.items():
            removal = self._removal(kinds)
            kernel = pair_kernel(felt, removal.parts, frequencies, self._resources)
            found.append(self._embedded(removal, kernel))
        return found

    def interaction(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> tuple[Sparse, Floats]:
        embeddings, size = self._force_embeddings(forces, frequencies), len(self.occupations)
        is_real = not any(part.is_complex for part in embeddings)
        chunks = row_chunks(embeddings, size) if embeddings else ()
        del embeddings
        matrix, magnitudes = assembled(chunks, size, FLOATS, is_real, self._resources)
        for pairs in self._effective_pairs(self._effective_among(forces), frequencies):
            more = pairs.matrix(self.cut.max_level, self._resources)
            matrix, magnitudes = matrix + more, magnitudes + abs(more).sum(axis=1)
        return matrix, magnitudes

    def _effective_among(self, forces: Sequence[Interaction]) -> list[Interaction]:
        return [force for force in forces if force.is_effective and self.dim and self.N > 1]

    def _effective_pairs(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> Iterator[EffectivePairs]:
        """Kinds of pairs that feel the same forces share their problem of two bodies."""
        felt = self._acting(forces, 2)
        zero_range.require_no_collapse(felt, self.species)
        lists = [*felt.values()]
        problems = [TwoBody(own, frequencies, self._top) for own in lists]
        return (self._on_pairs(kinds, problems[lists.index(own)]) for kinds, own in felt.items())

    def _on_pairs(self, kinds: Kinds, two_body: TwoBody) -> EffectivePairs:
        removal, size = self._removal(kinds), len(self.occupations)
        return EffectivePairs(removal, size, self._ground, two_body, self._top, self._resources)

    def effective(self, forces: Sequence[Interaction], frequencies: Floats) -> PairOperator:
        return PairSum([*self._effective_pairs(forces, frequencies)])

    def transformed(
        self, observed: Observed, forces: Sequence[Interaction], frequencies: Floats
    ) -> PairOperator:
        felt, seen = self._acting(forces, 2), self._acting(observed.pairs, 2)
        series, parts = along_separation(observed.polynomial, self.N, self.d), []
        for kinds in sorted({*felt, *seen}):
            tail = observed.tail_of
            share = 0 if tail is None else sum(is_among((s,), tail) for s in kinds) / 2
            operator = seen.get(kinds, []), series, share
            two_body = Transformed(felt.get(kinds, []), frequencies, self._top, *operator)
            parts.append(self._on_pairs(kinds, two_body))
        return PairSum(parts)

    def has_tails(self, forces: Sequence[Interaction]) -> bool:
        felt = acting(_own(forces), self.species, 2)
        is_pure = all(force.is_zero_range for force in forces)
        return is_pure and zero_range.touch_one_at_a_time(felt, self.species)

    def pair_defects(self, forces: Sequence[Interaction], frequencies: Floats) -> Floats:
        felt = acting(_own(forces), self.species, 2)
        waves = (int(exchange_sign(self.species, kinds) < 0) for kinds in felt)
        return defects.of_pairs([*zip(felt.values(), waves, strict=True)], frequencies)

    def escape(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> Callable[[int, Values], float]:
        each = [defects.Escape(f, self.occupations.orbitals, frequencies) for f in _own(forces)]

        def gain(level: int, vector: Values) -> float:
            column = np.pad(vector, (0, self.dim - len(vector)))[:, None]
            matrices = (self.density_matrices(column, force.species)[0] for force in forces)
            weights = map(defects.Escape.weight, each, repeat(self._shell + level), matrices)
            amplitude = sum(map(math.sqrt, weights))
            return float(amplitude**2 / ((level + 1) * frequencies.min()))

        return gain

    def applier(
        self, polynomial: Polynomial, forces: Sequence[Interaction], frequencies: Floats
    ) -> Applier | None:
        parts = self.embeddings(polynomial, FLOATS) + self._force_embeddings(forces, frequencies)
        if not all(part.is_plain and not part.is_complex for part in parts):
            return None
        zero = np.zeros(self.dim)
        magnitudes = sum((part.applier(self.dim, column=1)(zero + 1) for part in parts), zero)
        appliers = [part.applier(self.dim) for part in parts]
        if effective := self._effective_among(forces):
            pairs = self.effective(effective, frequencies)
            appliers.append(pairs.applier(self.cut.max_level, self.dim, "room"))
            # Lanczos needs a bound on the norm; a few powers give its size.
            probe = np.random.default_rng(0).normal(size=self.dim)
            for _ in range(20):
                probe = appliers[-1](probe / (np.linalg.norm(probe) or 1))
            magnitudes += 2 * np.linalg.norm(probe)
        return Applier(lambda vector: sum((apply(vector) for apply in appliers), zero), magnitudes)

    def conserves_spin(self, forces: Sequence[Interaction]) -> bool:
        return spin.is_blind_to_spin(_own(forces), self.species)

    def spin_parts(self, vectors: Values) -> dict[Fraction, Values]:
        parts = {}
        for total in spin.total_spins(self.species):
            states, _ = spin.spin_isometry(*self._listed, total, self._resources)
            parts[total] = states @ (states.T @ vectors)
        return parts

    def orbitals(self) -> Sequence[Word]:
        return self.occupations.orbitals.modes

    def orbital_values(self, points: Floats) -> Values:
        return wave_functions(self.occupations.orbitals.vectors, self._is_circular, points)

    def in_occupations(self, vector: Values) -> Values:
        return vector

    def density_matrices(self, vectors: Values, species: tuple[int, ...]) -> Values:
        states, size = self.in_occupations(vectors).T, len(self.occupations.orbitals)
        work = f"the density matrix of {size} orbitals"
        self._resources.require_memory(3 * states.itemsize * len(states) * size**2, work)
        total = np.zeros((len(states), size, size), states.dtype)
        for kinds in choices_of(self.species, 1):
            if is_among(kinds, species):
                removal = self._removal(kinds)
                total += [observables.density_matrix(removal, state) for state in states]
        return total

    def densities(
        self, vectors: Values, positions: Sequence[Floats], species: tuple[int, ...]
    ) -> Floats:
        states = self.in_occupations(vectors).T
        total = np.zeros((len(states), len(positions[0])))
        for kinds in choices_of(self.species, len(positions)):
            if is_among(kinds, species):
                removal = self._removal(kinds)
                # Two unlike particles may stand at the two positions in either order.
                for order, places in {kinds[::-1]: positions[::-1], kinds: positions}.items():
                    if species in ((), tuple(s + 1 for s in order)):
                        total += observables.densities(removal, states, *places)
        return total
