"""One cheap case at the edge of each row of the limits table, and a refusal just beyond it.

Small cases hide overflow. Each check is a closed form, a sum rule or a norm.
"""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

import collective as cf
from collective import phi, tr

F = cf.FockSpace


def refused(work):
    with pytest.raises(cf.TooLargeError, match="limit"):
        work()


def odd_factorial(n):
    """(n − 1)!!, the pairings of n things."""
    return math.prod(range(n - 1, 0, -2))


def test_polynomials_and_text():
    assert cf.vanishes("phi(1)^10000 - phi(10000)", 1)
    refused(lambda: cf.parse("phi(1)^10001"))
    assert cf.parse("(" * 49 + "phi(1)" + ")" * 49) == phi(1)
    assert cf.parse("9" * 4000) == 10**4000 - 1
    with pytest.raises(ValueError, match="4000"):
        cf.parse("9" * 4001)


def test_a_million_dimensions():
    assert cf.molien(1, 10**6).degeneracies(3)[-1] == math.comb(10**6 + 2, 3)
    refused(lambda: cf.molien(1, 10**6 + 1))


def test_a_relation_of_a_thousand_zero_words():
    gamma = cf.trace_relation(*[0] * 1000)
    assert gamma.xreplace({cf.N: sympy.Integer(1000)}) == math.factorial(1000)
    refused(lambda: cf.trace_relation(*[0] * 1001))


def test_the_longest_formula():
    # Only the joining of φ(e_a) with itself is there: −N/2 on each axis.
    formula = cf.Hamiltonian(40).formula(1)
    assert [formula.coeff(term) for term in formula.atoms(sympy.Derivative)] == [-cf.N / 2] * 40
    refused(lambda: cf.Hamiltonian(1).formula(201))


def test_a_value_of_a_million_bits():
    assert cf.evaluate(phi(10**6), [[2], [-2]]) == 2 ** (10**6 + 1)
    refused(lambda: cf.evaluate(phi(10**9), [[2]]))


def test_completions_and_inner_products_of_high_degree():
    assert cf.inner_product(phi(2500), phi(2500), 1) == Fraction(odd_factorial(5000), 2**2500)
    refused(lambda: cf.eigenstate(phi(5001)))
    assert cf.inner_product("tr(X^2)^100", "tr(X^2)^100", 3) == sympy.rf(sympy.Rational(9, 2), 200)
    refused(lambda: cf.inner_product("tr(X^2)^101", "tr(X^2)^100"))


def test_a_high_order_of_a_series():
    # E = √(1 + 2g)/2 for one oscillator with g·x².
    series = cf.perturbation_series("phi(2)", 60, N=1)
    assert series[-1] == sympy.binomial(sympy.S.Half, 60) * 2**59


@pytest.mark.slow
def test_secondaries_of_many_particles():
    # Below degree N nothing is removed, so they are the products of mixed fields.
    assert len(cf.hironaka(1000, 2).secondaries_at((3, 3))) == 4
    assert cf.closed_form_bases(40, 30)
    refused(lambda: cf.closed_form_bases(40, 31))


def test_a_reduction_of_degree_1000():
    reduced = cf.hironaka(2, 1).reduce(phi(1000)).as_expr()
    assert reduced.subs({phi(1): 5, phi(2): 13}) == 2**1000 + 3**1000
    refused(lambda: cf.hironaka(2, 1).reduce(phi(1001)))


def test_relations_of_many_secondaries():
    # Two particles: any product of two mixed fields of degree 2 reduces, or is a secondary.
    assert len(cf.hironaka(2, 7).secondaries) == 64
    assert cf.hironaka(2, 7).coinvariant_relations()
    refused(lambda: cf.hironaka(8, 2).coinvariant_relations())
    refused(lambda: cf.hironaka(6, 2, method="nullspace").secondaries)


def test_the_largest_numerator_in_one_variable():
    assert sum(cf.molien(60, 2).numerator_by_degree) == math.factorial(60)
    refused(lambda: cf.molien(107, 2).numerator_by_degree)


@pytest.mark.slow
def test_exact_matrices_at_high_levels():
    assert F(1, 1, multidegree=4999).matrix("phi(4)", exact=True)[0] == Fraction(
        3 * (2 * 4999**2 + 2 * 4999 + 1), 4
    )
    refused(lambda: F(1, 1, 5000).matrix("phi(1)", exact=True))


@pytest.mark.slow
def test_the_largest_space_with_digits():
    [energy] = F(1, 1, 398, parity=1).spectrum("3 phi(2)/2", k=1, digits=17)
    assert abs(energy - 1) < 1e-16
    refused(lambda: F(1, 1, 402, parity=1).spectrum("phi(4)", k=1, digits=30))


def test_an_operator_of_degree_200():
    mean = F(3, 1, 0).matrix(phi(200))[0, 0]
    assert mean == pytest.approx(3 * odd_factorial(200) / 2**100, rel=1e-13)
    refused(lambda: F(3, 1, 0).matrix(phi(202)))
    for size in ("1e299", "1e-299"):
        assert F(1, 1, 0).matrix(f"{size} phi(2)")[0, 0] == pytest.approx(float(size) / 2, abs=0)


@pytest.mark.slow
def test_many_directions():
    # Only the centre of mass of one direction feels φ(e)², so its level is that of one oscillator.
    energy = F(3, 215, 2).spectrum(phi(1, *[0] * 214) ** 2 / 10, k=1)[0]
    alone = F(1, 1, 2).spectrum("3 phi(2)/10", k=1)[0]
    assert energy == pytest.approx(322 + alone, rel=1e-12)
    assert energy == pytest.approx(322.6328, abs=5e-5)


@pytest.mark.slow
def test_more_pairs_of_states_than_32_bits_hold():
    space = F(3, 3, 17)
    square = space.matrix("phi(1,0,0)^2")
    assert square.nnz == 5179651
    assert square[0, 0] == pytest.approx(1.5)


def test_many_particles():
    N = 10**12
    assert F(N, 1, 4).matrix("phi(2)")[0, 0] == pytest.approx(N / 2, rel=1e-14)
    assert F(800, 1, 0, model="fermions").density([1], [39.6]) == pytest.approx(1.974977, abs=1e-6)
    squares = F(10**9, 2, 4, model="U(N)").matrix("tr(X^2)")
    assert squares[0, 0] == pytest.approx(10**18 / 2, rel=1e-14)


def test_forces_at_600_quanta():
    force = F(1, 1, 600).matrix(cf.external_potential("x^2"))
    assert force.diagonal() == pytest.approx(np.arange(601) + 0.5, rel=1e-9)
    refused(lambda: F(1, 1, 601).matrix(cf.external_potential("x^2")))
    assert F(2, 6, 2, intrinsic=True).dim == 1 + 21
    refused(lambda: F(2, 7, 2, intrinsic=True).dim)


def test_loops_of_the_last_matrix_and_of_the_most_letters():
    assert cf.inner_product(tr(1000, 1000), 1) == cf.N**2 / 2
    assert cf.evaluate(tr("X" * 10_000), [[[2, 0], [0, 1]]]) == 2**10_000 + 1
    assert cf.vanishes(cf.trace_relation(*"X" * 20, model="U(N)"), 19)
    refused(lambda: cf.trace_relation(*"X" * 21, model="U(N)"))


def test_the_ring_of_the_largest_single_matrix():
    ring = cf.hironaka(60, 1, model="U(N)")
    assert (len(ring.primaries), len(ring.secondaries)) == (60, 1)
    refused(lambda: cf.hironaka(61, 1, model="U(N)"))
    refused(lambda: cf.molien(8, 2, model="U(N)").numerator_by_degree)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("N", "level", "model", "potential", "energy"),
    [(1, 44, "U(N)", "tr(X)^24", 1.34610736), (2, 88, "SU(N)", "tr(X^2)^12", 4.04749497)],
)
def test_singlet_operators_of_degree_24(N, level, model, potential, energy):
    assert F(N, 1, level, model=model).spectrum(potential, k=1)[0] == pytest.approx(
        energy, abs=1e-8
    )
    refused(lambda: F(N, 1, 2, model=model).matrix("tr(X^2)^13"))


@pytest.mark.slow
def test_singlets_at_the_highest_level():
    # One 1 × 1 matrix is one oscillator.
    squares = F(1, 1, 200, model="U(N)").matrix("tr(X^2)")
    assert squares.diagonal() == pytest.approx(np.arange(201) + 0.5, rel=1e-13)
    refused(lambda: F(1, 1, 201, model="U(N)").matrix("tr(X^2)"))


def test_the_largest_descent_basis_and_jacobian():
    assert cf.descent_basis(10**4).size == math.factorial(10**4)
    refused(lambda: cf.descent_basis(10**4 + 1))
    refused(lambda: cf.hironaka(9, 1).jacobian)


def test_thermodynamics_of_the_most_particles_and_digits():
    import mpmath

    # A cold gas in one dimension is N oscillators of frequencies 1, 2, 3, …
    excess = sum(n / math.expm1(3 * n) for n in range(1, 30))
    assert float(cf.thermodynamics(10**5, 1, 3).energy - 50_000) == pytest.approx(excess, rel=1e-8)
    with mpmath.workdps(4010):
        Z = cf.partition_function(1, 1, 2, digits=4000)
        assert abs(2 * Z * mpmath.sinh(1) - 1) < mpmath.mpf(10) ** -3999
    refused(lambda: cf.thermodynamics(10**5 + 1, 1, 3))


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "work",
    [
        lambda: cf.perturbation_series("-tr([X,Y]^2)/(2 N)", 50, model="SU(N)"),
        lambda: cf.perturbation_series("phi(4)", 90),
        lambda: cf.inner_product("tr(X^200)", "tr(X^200)"),
        lambda: cf.inner_product(tr("XXYXYYY" * 4), tr("XXYXYYY" * 4)),
        lambda: cf.eigenstate(tr("XXYXYYY" * 8)),
        lambda: cf.eigenstate("tr(X^100)"),
        lambda: cf.perturbation_series("tr(X^100)", 3),
        lambda: cf.perturbation_series("tr((X Y)^20)", 2, N=3),
        lambda: cf.cohomology({"psi": "[X,Y]"}, 2, (200, 200, 1), model=cf.Matrices("SU(N)", 1)),
        lambda: cf.cohomology({"psi": "[X,Y]"}, 2, (3000, 1, 1), model=cf.Matrices("SU(N)", 1)),
    ],
)
def test_long_loops_and_high_orders_are_refused(work):
    refused(work)


def test_forces_and_pair_correlations_ask_for_their_memory():
    space = F(30, 1, 30, memory_limit="32MiB")
    with pytest.raises(cf.TooLargeError, match="taking 2 of the particles"):
        space.pair_correlation(np.ones(space.dim), [0.0], [1.0])
    refused(lambda: F(3, 1, 100, memory_limit="100MiB").spectrum(cf.contact(1), k=1))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address space limit")
def test_memory_that_ends_against_the_estimate_is_a_refusal():
    code = (
        "import collective as cf, psutil, resource, scipy.sparse.linalg;"
        "space = cf.FockSpace(3, 1, 60, memory_limit='100GiB'); space.states;"
        "size = psutil.Process().memory_info().vms + 2**24;"
        "resource.setrlimit(resource.RLIMIT_AS, (size, size));"
        "space.matrix('phi(3)^3')"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "TooLargeError" in result.stderr.splitlines()[-1]


@pytest.mark.slow
def test_the_limit_of_large_n():
    vectors = cf.large_n("3 sigma(30,30)/2")
    assert vectors.energy == pytest.approx(15.5) and vectors.spectrum(465)[-1] == pytest.approx(4)
    refused(lambda: cf.large_n("sigma(31,31)"))
    matrix = cf.large_n(0, 1, model="U(N)")
    assert matrix.spectrum(2000)[-1] == pytest.approx(2000)
    refused(lambda: matrix.spectrum(2001))


def test_an_operator_with_the_most_ladders():
    """At N = 1 it is a†⁴a⁴, which gives n!/(n − 4)! on n quanta."""
    matrix = F(1, 1, 5, model="U(N)").matrix("tr(A_X†^4 A_X^4)", exact=True)
    assert matrix == sympy.diag(*[0] * 4, 24, 120)
    refused(lambda: cf.operator("tr(P_X^9)").normal_ordered())
