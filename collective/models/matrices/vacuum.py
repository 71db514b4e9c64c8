"""The lowest energy of fermionic matrices whose bosonic partners are held fixed.

For terms with two fermionic letters that is Bogoliubov's problem. With ψ = Σ f_c T^c, the operator
Σ A_ce f†_c f_e + ½ Σ (B_ce f†_c f†_e + h.c.) has the ground energy ½ tr A − ¼ Σ |ε|, where ε are
the eigenvalues of [[A, B], [B†, −Aᵀ]].
"""

from functools import reduce

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.letters import Role, letter_of
from collective.algebra.polynomial import Polynomial, as_float
from collective.algebra.signs import fermions_in, is_odd
from collective.linalg.arrays import Floats, Values
from collective.models.matrices.classical import axes_of

_CANCELLED = 1e-12


def _product(word: str, matrices: Values, d: int) -> Values:
    unit = np.broadcast_to(np.eye(matrices.shape[-1]), (len(matrices), *matrices.shape[-2:]))
    return reduce(np.matmul, (matrices[:, n] for n in axes_of(word, d)), unit)


def _coefficients(factors: Factors, matrices: Values, d: int, generators: Values) -> Values:
    """The C[point, c, e] in Σ C·f_c·g_e, where f and g are its fermionic letters in their order."""
    scalar, pieces = np.ones(len(matrices)), []
    for loop in factors:
        cuts = [place for place, character in enumerate(loop) if is_odd(character)]
        if not cuts:
            scalar = scalar * np.trace(_product(loop, matrices, d), axis1=1, axis2=2)
        ends = [*cuts[1:], cuts[0] + len(loop)] if cuts else []
        for start, end in zip(cuts, ends, strict=True):
            pieces.append(generators @ _product((loop * 2)[start + 1 : end], matrices, d)[:, None])
    is_one_loop = max(map(fermions_in, factors)) == 2
    subscripts = "pcij,peji->pce" if is_one_loop else "pcii,pejj->pce"
    return np.asarray(scalar[:, None, None] * np.einsum(subscripts, *pieces, optimize=True))


def vacuum_energy(
    terms: Polynomial, matrices: Values, d: int, generators: Values, fermions: int
) -> Floats:
    """Of tr ψ†ψ and the normal-ordered terms, at each of matrices[point, letter, row, column].

    The generators need not be independent: a spare mode has the energy 1, and stays empty.
    """
    count, n = generators.shape[:2]
    hopping, pairing = np.zeros((2, count, fermions, n, fermions, n), dtype=complex)
    for factors, c in terms.items():
        first, second = map(letter_of, filter(is_odd, "".join(factors)))
        block = as_float(c) * _coefficients(factors, matrices, d, generators)
        if first.role == Role.LOWERING:
            first, second, block = second, first, -block.swapaxes(1, 2)
        if first.role != Role.LOWERING:  # the adjoint of a pair comes by itself
            target = hopping if second.role == Role.LOWERING else pairing
            target[:, first.number - 1, :, second.number - 1] += block
    shape = count, fermions * n, fermions * n
    A, half = hopping.reshape(shape) + np.eye(fermions * n), pairing.reshape(shape)
    B = half - half.swapaxes(1, 2)
    whole = np.block([[A, B], [B.conj().swapaxes(1, 2), -A.swapaxes(1, 2)]])
    sizes = abs(np.linalg.eigvalsh(np.nan_to_num(whole, posinf=1e300, neginf=-1e300))).sum(axis=1)
    energies = np.trace(A, axis1=1, axis2=2).real / 2 - sizes / 4
    return np.where(abs(energies) > _CANCELLED * sizes, energies, 0)
