"""The series and the thermodynamics of several species."""

import itertools
import pickle

import mpmath
import pytest
import sympy

import collective as cf

MIXED = ("fermions", "bosons")


def brute_force(counts, names, d, top):
    """{multidegree: number of states}."""
    modes = [m for m in itertools.product(range(top + 1), repeat=d) if sum(m) <= top]
    ways = {"fermions": itertools.combinations, "bosons": itertools.combinations_with_replacement}
    found = {}
    for parts in itertools.product(
        *(ways[n](modes, c) for c, n in zip(counts, names, strict=True))
    ):
        total = tuple(map(sum, zip(*itertools.chain(*parts), strict=True)))
        found[total] = found.get(total, 0) + 1
    return {m: count for m, count in found.items() if sum(m) <= top}


@pytest.mark.parametrize(
    ("counts", "names", "d"),
    [
        ((2, 1), ("fermions",) * 2, 2),
        ((2, 2), MIXED, 2),
        ((1, 2, 2), ("bosons", "fermions", "fermions"), 1),
        ((2, 0), MIXED, 2),
    ],
)
def test_counts_against_a_list_of_all_states(counts, names, d):
    series, expected = cf.molien(counts, d, model=names), brute_force(counts, names, d, 4)
    assert {m: series.dimension(m) for m in expected} == expected
    lowest = min(map(sum, expected))
    by_level = [sum(n for m, n in expected.items() if sum(m) == k) for k in range(lowest, 5)]
    assert series.degeneracies(4 - lowest) == by_level
    x = sympy.Symbol("x")
    expanded = sympy.Poly(series.as_expr(refined=False).series(x, 0, 5 - lowest).removeO(), x)
    assert expanded.all_coeffs()[::-1] == by_level


@pytest.mark.parametrize("method", ["recursion", "classes"])
def test_the_series_is_a_product(method):
    series = cf.molien((3, 2), 2, model=MIXED, method=method)
    product = cf.molien(3, 2, model="fermions").as_expr() * cf.molien(2, 2).as_expr()
    point = dict(zip(series.variables, (2, 5), strict=True))
    assert series.as_expr().subs(point) == product.subs(point)
    copy = pickle.loads(pickle.dumps(series))
    assert (copy.N, copy.model, copy.numerator) == ((3, 2), MIXED, series.numerator)


def test_thermodynamics_against_a_sum_over_levels():
    found = cf.thermodynamics((2, 3), 2, 3, model=MIXED)
    counts = cf.molien((2, 3), 2, model=MIXED).degeneracies(40)
    Z, E = (
        sum(c * (6 + n) ** k * mpmath.exp(-3 * (6 + n)) for n, c in enumerate(counts))
        for k in (0, 1)
    )
    assert cf.partition_function((2, 3), 2, 3, model=MIXED) / Z == pytest.approx(1, abs=1e-13)
    assert float(found.energy) == pytest.approx(float(E / Z), rel=1e-13)
    assert 0 < found.secondary_share < 1 and 3 < found.ground_occupation < 4
    assert cf.thermodynamics((2, 1), 1, 1, model="fermions").secondary_share == 0


def test_one_species_in_a_tuple_is_that_species():
    assert repr(cf.molien((3,), 2, model=("fermions",))) == repr(cf.molien(3, 2, model="fermions"))


def test_the_limit_on_species():
    assert cf.molien((1,) * 12, 1).degeneracies(1) == [1, 12]
    with pytest.raises(cf.TooLargeError, match="13 species"):
        cf.molien((1,) * 13, 1)


@pytest.mark.parametrize(
    ("N", "model", "cause"),
    [
        ((2, 1), ("fermions",), "one for each of the 2 species"),
        (3, MIXED, "one for each of the 1 species"),
        ((2, 1), "U(N)", "must be bosons or fermions"),
        ((2, -1), None, "must not be negative"),
        ((2, 1.5), None, "must be an integer"),
        ((0, 0), None, "at least one particle"),
        ((), None, "at least one particle"),
    ],
)
def test_bad_species(N, model, cause):
    with pytest.raises(ValueError, match=cause):
        cf.molien(N, 1, model=model)


@pytest.mark.parametrize(
    "call",
    [
        lambda: cf.hironaka((2, 1), 2),
        lambda: cf.trace_relations((2, 1), (2, 2)),
        lambda: cf.perturbation_series("phi(4)", 2, N=(2, 1)),
        lambda: cf.bounds((2, 1), 1, "phi(4)"),
        lambda: cf.temperature_inversion((2, 1), 2),
        lambda: cf.large_n(0, 1, model=MIXED),
        lambda: cf.FockSpace((2, 1), 1, 2).vector("phi(1)"),
        lambda: cf.FockSpace((2, 1), 1, 2).hironaka_states,
    ],
)
def test_what_is_not_built_says_so(call):
    with pytest.raises(ValueError, match="several species"):
        call()
