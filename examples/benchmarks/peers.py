"""Compare with the usual truncation by modes, in QuSpin and QuTiP (`pip install quspin qutip`).

    python examples/benchmarks/peers.py [SECONDS [five | six]] [--write]

Each side raises its cutoff until it is within the tolerance of the reference, or until a run would
pass the time limit. Only that last run is timed: building the Hamiltonian, and its ground energy.
"""

import itertools
import time
from collections.abc import Callable, Iterable

import numpy as np
import qutip
from manual import ARGUMENTS, Table, duration
from quspin.basis import boson_basis_1d, spinful_fermion_basis_1d
from quspin.operators import hamiltonian
from scipy.sparse.linalg import eigsh

import collective as cf
from collective.models.particles.fock.waves import wave_functions

BOSONS = 6
CHECKS = {"check_symm": False, "check_herm": False, "check_pcon": False}


def in_quspin(modes: int, one_body: np.ndarray, two_body: list, bosons: int = BOSONS) -> float:
    hopping = [[value, i, j] for (i, j), value in np.ndenumerate(one_body) if abs(value) > 1e-12]
    static = [["+-", hopping], ["++--", two_body]] if two_body else [["+-", hopping]]
    H = hamiltonian(static, [], basis=boson_basis_1d(modes, Nb=bosons), dtype=np.float64, **CHECKS)
    return H.eigsh(k=1, which="SA", return_eigenvectors=False)[0]


def quartic_in_quspin(modes: int) -> float:
    x = qutip.position(modes + 4).full().real
    one_body = np.diag(np.arange(modes) + 0.5) + np.linalg.matrix_power(x, 4)[:modes, :modes] / 10
    return in_quspin(modes, one_body, [])


def quadrature(modes: int) -> tuple[np.ndarray, np.ndarray]:
    """The modes at nodes, and the weights that integrate a product of four exactly."""
    nodes, weights = np.polynomial.hermite.hermgauss(2 * modes)
    waves = wave_functions(np.arange(modes)[:, None], False, nodes[:, None] / 2**0.5)
    return waves, weights * np.exp(nodes**2) / 2**0.5


def fermions_in_quspin(modes: int) -> float:
    waves, weights = quadrature(modes)
    four = (n for n in itertools.product(range(modes), repeat=4) if sum(n) % 2 == 0)
    unlike = [[weights @ waves[list(n)].prod(axis=0), *n] for n in four]
    trap = [[n + 0.5, n] for n in range(modes)]
    basis = spinful_fermion_basis_1d(modes, Nf=(3, 3))
    static = [["n|", trap], ["|n", trap], ["+-|+-", unlike]]
    H = hamiltonian(static, [], basis=basis, dtype=np.float64, **CHECKS)
    return H.eigsh(k=1, which="SA", return_eigenvectors=False)[0]


def contact_in_quspin(modes: int, bosons: int = BOSONS) -> float:
    waves, weights = quadrature(modes)
    pairs = list(itertools.combinations_with_replacement(range(modes), 2))
    two_body = [
        [
            (2 - (i == j)) * (2 - (k == m)) / 2 * weights @ waves[[i, j, k, m]].prod(axis=0),
            i,
            j,
            k,
            m,
        ]
        for (i, j), (k, m) in itertools.product(pairs, repeat=2)
        if (i + j + k + m) % 2 == 0
    ]
    return in_quspin(modes, np.diag(np.arange(modes) + 0.5), two_body, bosons)


def su2_in_qutip(cutoff: int) -> float:
    """Six oscillators with V = ½|x × y|². The ground state is a singlet without any penalty."""
    powers = [(qutip.position(cutoff + 2) ** n).full().real[:cutoff, :cutoff] for n in range(3)]

    def product(factors: dict[int, qutip.Qobj]) -> qutip.Qobj:
        return qutip.tensor([factors.get(n, qutip.qeye(cutoff)).to("csr") for n in range(6)])

    x, square = qutip.Qobj(powers[1]), qutip.Qobj(powers[2])
    H = sum(product({n: qutip.num(cutoff) + 0.5}) for n in range(6))
    for a, b in itertools.permutations(range(3), 2):
        H += (
            product({a: square, 3 + b: square}) - product(dict.fromkeys((a, b, 3 + a, 3 + b), x))
        ) / 2
    return eigsh(H.to("csr").data_as("csr_matrix").real, 1, which="SA")[0][0]


def race(solve: Callable[[int], float], cutoffs: Iterable[int], goal: float, limit: float) -> tuple:
    for cutoff in cutoffs:
        start = time.perf_counter()
        energy = solve(cutoff)
        seconds = time.perf_counter() - start
        if energy <= goal or 3 * seconds > limit:
            break
    return cutoff, energy, seconds


def physical(
    name: str, peer: Callable[[int], float], limit: float, N: object, **options: object
) -> None:
    """How near the peer gets to the physical energy, which we give with its error."""
    start = time.perf_counter()
    [ours] = cf.converged_spectrum(N, 1, cf.contact(1), k=1, **options).estimates
    table = Table(name, ("Program", "Energy", "Time"))
    table.add("Collective", ours, duration(time.perf_counter() - start))
    modes, energy, seconds = race(peer, itertools.count(10), 0, limit)
    table.add("QuSpin", f"{energy:.4f}, with {modes} modes", duration(seconds))


def main() -> None:
    limit, only = float(ARGUMENTS[0]) if ARGUMENTS else 300, ARGUMENTS[1:]
    if only != ["six"]:
        physical("five bosons", lambda n: contact_in_quspin(n, 5), limit, 5, tolerance=1e-3)
    if only != ["five"]:
        physical(
            "six fermions", fermions_in_quspin, limit, (3, 3), tolerance=1e-2, model="fermions"
        )
    if only:
        return

    def bosons(potential: object) -> Callable[[int], float]:
        return lambda level: cf.FockSpace(BOSONS, 1, level, parity=1).spectrum(potential, 1)[0]

    def singlets(level: int) -> float:
        return cf.FockSpace(2, 2, level, model="SU(N)").spectrum("(tr(XXYY) - tr(XYXY))/2", 1)[0]

    quartic, contact = bosons("phi(4)/10"), bosons(cf.contact(1))
    problems = [
        (
            "Six bosons, φ(4)/10, in QuSpin",
            quartic,
            quartic(40) + 1e-7,
            quartic_in_quspin,
            range(7, 99, 2),
        ),
        (
            "Six bosons, `contact(1)`, in QuSpin",
            contact,
            contact(30),
            contact_in_quspin,
            range(7, 99, 2),
        ),
        (
            "Two SU(2) matrices, in QuTiP",
            singlets,
            singlets(40) + 5e-10,
            su2_in_qutip,
            range(5, 16, 2),
        ),
    ]
    columns = "Problem", "Its cutoff", "Its energy", "Its time", "Our level", "Our time", "Ratio"
    table = Table("peers", columns)
    for name, ours, goal, theirs, cutoffs in problems:
        cutoff, energy, its_time = race(theirs, cutoffs, goal, limit)
        level, _, our_time = race(ours, range(2, 99, 2), max(goal, energy), limit)
        ratio = f"{its_time / our_time:.0f}"
        table.add(
            name, cutoff, f"{energy:.7f}", duration(its_time), level, duration(our_time), ratio
        )


if __name__ == "__main__":
    main()
