"""The discriminant of N numbers, in their power sums."""

from collections.abc import Sequence
from functools import lru_cache

import flint

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial
from collective.engine.ring import Discriminant
from collective.linalg.fields import as_fraction
from collective.support.limits import require_at_most

MAX_DISCRIMINANT_N = 8


@lru_cache(maxsize=4)
def _in_power_sums(N: int, step: int) -> list[tuple[flint.fmpq_mpoly, flint.fmpq_mpoly]]:
    """D(y) and Π y_i, each with half its Laplacian Σ ∂²/∂x_i²/step, where y = x^step."""
    context = flint.fmpq_mpoly_ctx.get(("p", N + 1), "lex")
    x, *sums = context.gens()
    p = [context.constant(N), *sums]
    # Newton's identities give Π (x − x_i) = Σ_k c_k x^(N−k), and then the higher power sums.
    c = [context.constant(1)]
    for k in range(1, N + 1):
        c.append(-sum(c[k - i] * p[i] for i in range(1, k + 1)) / k)
    for k in range(N + 1, 2 * N):
        p.append(-sum(c[i] * p[k - i] for i in range(1, N + 1)))
    general = x**N + sum(a * x ** (N - k) for k, a in enumerate(sums, start=1))
    D = general.discriminant("p0").compose(x, *c[1:])
    lost = 2 // step  # powers of y, by two derivatives in x

    def half_laplacian(f: flint.fmpq_mpoly) -> flint.fmpq_mpoly:
        total = context.constant(0)
        for i in range(1, N + 1):
            slope = f.derivative(i)
            total += i * (step * i - 1) * p[max(0, i - lost)] * slope
            by_j = (j * p[i + j - lost] * slope.derivative(j) for j in range(1, N + 1))
            total += step * i * sum(by_j)
        return total / 2

    return [(f, half_laplacian(f)) for f in [D, (-1) ** N * c[N]][:step]]


def discriminants(power_sums: Sequence[Label | None], step: int = 1) -> list[Discriminant]:
    """D = Π_{i<j} (x_i − x_j)², and D·Σ_{i≠j} 1/(x_i − x_j)², which is half its Laplacian.

    The power sums are listed from the first; None is zero. With `step` 2 they are the even ones of
    the numbers ±x_i. Then D is that of the x_i², and Π x_i² follows it.
    """
    unit = "as its N" if step == 1 else "pairs of eigenvalues"
    require_at_most(len(power_sums), MAX_DISCRIMINANT_N, "the discriminant", unit)

    def written(value: flint.fmpq_mpoly) -> Polynomial:
        terms = (
            ([label for label, n in zip(power_sums, powers[1:], strict=True) for _ in range(n)], c)
            for powers, c in value.terms()
        )
        kept = ((tuple(sorted(filter(None, f))), as_fraction(c)) for f, c in terms if None not in f)
        return {factors: c / step ** len(factors) for factors, c in kept}

    return [Discriminant(written(D), written(S)) for D, S in _in_power_sums(len(power_sums), step)]
