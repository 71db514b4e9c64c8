"""The numerator of the Molien series of N particles."""

import math
from collections.abc import Sequence

import flint
from sympy.utilities.iterables import partitions

from collective.algebra.polynomial import MAX_TERMS
from collective.algebra.words import Word, graded, words_in
from collective.engine.rings.series import one_minus_powers
from collective.models.particles.counting import level_counts, multiset_count, multiset_table
from collective.models.particles.species import Composition, Species
from collective.support.limits import require_at_most, require_memory

MAX_NUMERATOR_STEPS = 10**11
_MAX_CLASS_N = 60


def top_degree(N: int) -> int:
    """T = N(N − 1)/2, which no secondary exceeds in any coordinate."""
    return N * (N - 1) // 2


def _in_each_coordinate(factor: flint.fmpz_poly, strides: Sequence[int]) -> flint.fmpz_poly:
    """Π_a factor(t_a), with t_a = x^stride so that FLINT's one-variable products serve."""
    return math.prod(factor.inflate(stride) for stride in strides)


def _by_recursion(N: int, strides: Sequence[int], sign: int) -> flint.fmpz_poly:
    """n·Num_n = Σ_m sign^(m−1) Num_{n−m} Π_a [Π_{n−m<i≤n} (1 − t_a^i)] / (1 − t_a^m)."""
    numerators = [flint.fmpz_poly([1])]
    for n in range(1, N + 1):
        total, falling = flint.fmpz_poly(), flint.fmpz_poly([1])
        for m in range(1, n + 1):
            falling *= one_minus_powers({n - m + 1: 1})
            factor = _in_each_coordinate(falling // one_minus_powers({m: 1}), strides)
            total += sign ** (m - 1) * factor * numerators[n - m]
        numerators.append(total // n)
    return numerators[N]


def _by_classes(N: int, strides: Sequence[int], sign: int) -> flint.fmpz_poly:
    """Σ_λ sign(λ)/z_λ · Π_a [Π_{i≤N} (1 − t_a^i)] / Π_{k∈λ} (1 − t_a^k)."""
    denominator = one_minus_powers(dict.fromkeys(range(1, N + 1), 1))
    total = flint.fmpz_poly()
    for cycles in partitions(N):
        centraliser = math.prod(k**n * math.factorial(n) for k, n in cycles.items())
        determinant = one_minus_powers(cycles)
        weight = sign ** (N - sum(cycles.values())) * (math.factorial(N) // centraliser)
        total += weight * _in_each_coordinate(denominator // determinant, strides)
    return total // math.factorial(N)


def total_top_degree(species: Composition) -> int:
    return sum(top_degree(own.particles) for own in species)


def numerator_coefficients(species: Composition, d: int, refined: bool, method: str) -> list[int]:
    """The numerator by total degree, or if `refined` by multidegree read in base T + 1."""
    if d == 1:  # symmetric polynomials are free over the power sums
        species = tuple(s for s in species if s.is_fermionic or s.particles <= _MAX_CLASS_N)
    base, N = total_top_degree(species) + 1, sum(own.particles for own in species)
    work = f"the Molien numerator for N = {N}, d = {d}"
    require_at_most(d, 10_000, work, "dimensions")
    length = base**d if refined else d * (base - 1) + 1
    bits, most = 64 + d * N * N.bit_length(), max(species, default=Species(1, False)).particles
    products = most**2 // 2 if method == "recursion" else multiset_count(most, (min(most, 100),))
    require_at_most(length * bits * products, MAX_NUMERATOR_STEPS, work, "steps")
    require_memory(length * (bits * 4 + 100), work)
    strides = [base**axis if refined else 1 for axis in range(d)]
    route = _by_recursion if method == "recursion" else _by_classes
    factors = (route(count, strides, -1 if fermions else 1) for count, fermions in species)
    return [int(c) for c in math.prod(factors, start=flint.fmpz_poly([1])).coeffs()]


def secondary_counts(N: int, box: Word) -> dict[Word, int]:
    """The terms of the numerator that fit in the box, found without the rest of it."""
    table = multiset_table(N, box)
    for axis in range(table.ndim):
        front = table.swapaxes(0, axis)
        for power in range(1, min(N + 1, len(front))):
            front[power:] = front[power:] - front[:-power]
    return {m: int(count) for m, count in zip(words_in(box), table.flat, strict=True) if count}


def secondary_counts_by_degree(N: int, d: int, max_degree: int) -> list[int]:
    """The start of the one-variable numerator, found without the rest of it."""
    series = flint.fmpz_poly(level_counts(N, d, max_degree))
    for power in range(1, min(N, max_degree) + 1):
        binomials = [(-1) ** k * math.comb(d, k) for k in range(max_degree // power + 1)]
        series = series.mul_low(flint.fmpz_poly(binomials).inflate(power), max_degree + 1)
    return [int(series[degree]) for degree in range(max_degree + 1)]


def numerator_of(species: Composition, d: int, method: str) -> dict[Word, int]:
    base = total_top_degree(species) + 1
    counts = enumerate(numerator_coefficients(species, d, True, method))
    terms = {tuple(place // base**a % base for a in range(d)): n for place, n in counts if n}
    return {multidegree: terms[multidegree] for multidegree in sorted(terms, key=graded)}


def refined_numerator(N: int, d: int) -> dict[Word, int]:
    """That of N bosons."""
    return numerator_of((Species(N, is_fermionic=False),), d, "recursion")


def denominator(species: Composition, d: int) -> dict[int, int]:
    """The degrees of the primaries."""
    sizes = [own.particles for own in species]
    require_at_most(max(sizes), MAX_TERMS, "the denominator", "factors")
    return {k: d * sum(k <= N for N in sizes) for k in range(1, max(sizes) + 1)}
