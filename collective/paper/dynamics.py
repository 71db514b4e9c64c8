"""Section 2: the Hamiltonian and the constraints."""

import itertools
from collections.abc import Iterator

import sympy

from collective.algebra.building import monomial_expr
from collective.algebra.fields import Expr, phi
from collective.dynamics.eigenstates import check_eigenstate, eigenstate
from collective.dynamics.hamiltonian import Hamiltonian
from collective.dynamics.relations import trace_relation, vanishes
from collective.models.particles.coordinates import coordinate_symbols, to_coordinates
from collective.models.particles.counting import multisets
from collective.models.particles.projectors import projector
from collective.notation.parsing import parse
from collective.paper import printed
from collective.paper.finding import Finding, whether


def _is_the_particle_operator(N: int, d: int, psi: Expr) -> bool:
    wave = to_coordinates(psi, N)
    flat = itertools.chain(*coordinate_symbols(N, d))
    direct = sum(x**2 * wave - wave.diff(x, 2) for x in flat) / 2
    return bool(sympy.expand(to_coordinates(Hamiltonian(d)(psi), N) - direct) == 0)


def _projectors() -> Finding:
    H, labels = Hamiltonian(1), list(multisets((4,), 1, 4))
    operators = [projector(*words) for words in labels]

    def energy(P: Expr) -> Expr:
        return H(P * H.ground_state) / H.ground_state

    holds: dict[object, object] = {
        P: all(sympy.expand(p(energy(P)) - energy(p(P))) == 0 for p in operators)
        and all(p(q(P)) == (p(P) if p == q else 0) for p in operators for q in operators)
        for P in map(monomial_expr, labels)
    }
    claim = "The projectors on the constraints commute with H and with each other."
    return whether("2", claim, "the completed constraints on all of degree 4, d = 1", holds)


def _every_constraint() -> Finding:
    gamma = trace_relation(1, 3)
    check = check_eigenstate(gamma, 1)
    completion = eigenstate(gamma, 1)
    found = (
        f"At N = 1 the constraint {gamma} leaves the residual {check.residual}, which is "
        f"{'another' if vanishes(check.residual, 1) else 'no'} relation. Its completion "
        f"{completion} is {'an' if check_eigenstate(completion, 1) else 'no'} eigenstate."
    )
    return Finding("2.2", "Every constraint gives an eigenstate.", check.is_eigenstate, found)


def _misprinted_ground_state() -> Finding:
    H = Hamiltonian(2)
    full = sympy.expand(H(H.ground_state) / H.ground_state)
    as_printed = full - H.potential + phi(2, 0) / 2
    found = f"With phi(2,0)/2 alone the factor is {as_printed}; with both directions it is {full}."
    claim = "At d = 2, (H_2 + phi(2)/2) Psi_0 = N Psi_0."
    return Finding("2.3", claim, as_printed == H.ground_energy, found)


def findings() -> Iterator[Finding]:
    yield _projectors()
    gammas = {words: trace_relation(*words) for words in multisets((3, 2), 2, 4)}
    holds = {w: sympy.expand(to_coordinates(gamma, len(w) - 1)) == 0 for w, gamma in gammas.items()}
    scope = "all words of total bidegree (3, 2) and N = 1..3, in particle coordinates"
    yield whether("2.1", "Antisymmetrising N + 1 words gives zero.", scope, holds)
    for d, section, psi in ((1, "2.2", "phi(1) phi(3)^2"), (2, "2.3", "phi(1,2) phi(2,1)^2")):
        claim = f"The collective Hamiltonian at d = {d} is that of N oscillators."
        scope = f"{psi} at N = 2, 3, by differentiation in particle coordinates"
        by_size = {N: _is_the_particle_operator(N, d, parse(psi)) for N in (2, 3)}
        yield whether(section, claim, scope, by_size)
        H = Hamiltonian(d)
        constraints = {w: parse(text) for w, text in printed.CONSTRAINTS.items() if len(w[0]) == d}
        claim = f"The {len(constraints)} printed constraints at d = {d} are trace relations."
        agrees = {gamma: gamma == trace_relation(*words) for words, gamma in constraints.items()}
        yield whether(section, claim, "each, term by term", agrees)
        states = {sympy.S.One: 0} | {gamma: len(words) for words, gamma in constraints.items()}
        claim = f"Psi_0 and these constraints are eigenstates of energy {H.ground_energy} + degree."
        images = {P: H(P * H.ground_state) / H.ground_state for P in states}
        rests = {P: sympy.expand(images[P] - (H.ground_energy + n) * P) for P, n in states.items()}
        yield whether(section, claim, "symbolic N", {P: rest == 0 for P, rest in rests.items()})
    yield _every_constraint()
    yield _misprinted_ground_state()
