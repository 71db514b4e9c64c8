"""The collective Hamiltonian of the oscillator, and its joining and splitting parts."""

from fractions import Fraction
from typing import SupportsIndex

import sympy

from collective.algebra.building import monomial_expr, to_expr
from collective.algebra.factors import Label
from collective.algebra.fields import (
    Expr,
    dimension_of,
    field,
    optional_particles,
    particle_symbol,
    total_degree,
)
from collective.algebra.polynomial import Polynomial, combine, times
from collective.algebra.sizes import require_fields
from collective.engine.contractions import Contracting, GaussianStates
from collective.engine.gaussian.laplacian import Contractions
from collective.engine.model import Model
from collective.models.reading import read
from collective.models.table import able, model_for, named
from collective.notation.reading import (
    ExprLike,
    NotPolynomialError,
    labels_of,
    read_expr,
    with_particles,
)
from collective.notation.vocabulary import Vocabulary
from collective.support.arguments import dimensions, integer
from collective.support.display import brief, display_math
from collective.support.public import Reduced, call

_MAX_FORMULA_FIELDS = 200


def excitation(model: Model, polynomial: Polynomial, N: int | None, above: int = 0) -> Polynomial:
    """(H − E0 − above) on PΨ0, as a polynomial: (degree − above − Δ/2)P."""
    counted = {f: times(total_degree(f) - above, c) for f, c in polynomial.items()}
    laplacian = able(model, GaussianStates).laplacian()
    return combine((1, counted), (Fraction(-1, 2), laplacian(polynomial, N)))


class Hamiltonian:
    """H = −½ Σ_w ω(w) ∂_w − ½ Σ_{v,w} Ω(v, w) ∂_v ∂_w + the trap; see `splitting` and `joining`.

    Call it on any expression in the fields. N = None leaves the particle number symbolic.

    >>> import collective as cf
    >>> H = cf.Hamiltonian(1)
    >>> H.ground_state, H.ground_energy
    (exp(-phi(2)/2), N/2)
    >>> H(cf.phi(1) * H.ground_state)
    (N*phi(1)/2 + phi(1))*exp(-phi(2)/2)
    """

    def __init__(
        self, d: SupportsIndex, N: SupportsIndex | None = None, *, model: str | None = None
    ) -> None:
        self.d, self.N = dimensions(d), optional_particles(N)
        self._model = model_for(model, N=self.N)
        self.model, self._laplacian = self._model.name, able(self._model, Contracting).laplacian()
        self._is_open = model is None  # then the fields that it is called on choose the model

    def __reduce__(self) -> Reduced:
        return call(Hamiltonian, self.d, self.N, model=None if self._is_open else self.model)

    @property
    def potential(self) -> Expr:
        """The trap, ½ Σ_a φ(2e_a) or ½ Σ_a tr X_a²."""
        require_fields(self.d, self.d, "the trap")
        return sympy.Add(*(field(self._model.square(self.d, axis)) / 2 for axis in range(self.d)))

    @property
    def ground_state(self) -> Expr:
        """Ψ0 = exp(−potential)."""
        return sympy.exp(-self.potential)

    @property
    def ground_energy(self) -> Expr:
        """Half the number of oscillators: Nd/2 for bosons."""
        return self._model.ground_energy(self.N, self.d)

    def __call__(self, psi: ExprLike) -> Expr:
        vocabulary = Vocabulary(d=self.d, N=self.N)
        state = with_particles(read_expr(psi, vocabulary=vocabulary), self.N)
        labels, model = labels_of(state), self._model
        if self._is_open and labels and model_for(None, labels) is not model:
            return Hamiltonian(self.d, self.N, model=model_for(None, labels).name)(state)
        model_for(self.model, labels)
        dimension_of(labels, self.d)
        try:
            [polynomial] = read([state / self.ground_state], self.model, self.N).polynomials
        except NotPolynomialError:
            zeros = {field(w): sympy.S.Zero for w in labels if not model.normalised({(w,): 1})}
            return self._differentiate(state.xreplace(zeros), sorted(labels))
        excited = excitation(model, polynomial, self.N)
        image = combine((self.ground_energy, polynomial), (1, excited))
        return to_expr(image) * self.ground_state

    def _differentiate(self, psi: Expr, labels: list[Label], evaluate: bool = True) -> Expr:
        def written(terms: Contractions) -> Expr:
            N = sympy.S.One * particle_symbol(self.N)
            total = sympy.Add(*(weight * N**power * monomial_expr(f) for f, weight, power in terms))
            return total / self._laplacian.denominator

        def derivative(of: Expr, label: Label) -> Expr:
            return sympy.Derivative(of, field(label), evaluate=evaluate)

        terms = [self.potential * psi]
        for place, label in enumerate(labels):
            first = derivative(psi, label)
            terms.append(-written(self._laplacian.splitting(label)) * first / 2)
            for other in labels[place:]:
                if weight := written(self._laplacian.joining(label, other)):
                    terms.append(-weight * derivative(first, other) / (2 if other == label else 1))
        return sympy.Add(*terms)

    def formula(self, max_degree: SupportsIndex = 2) -> Expr:
        """HΨ for a function Ψ of the fields up to this degree, with its derivatives written out.

        >>> import collective as cf
        >>> cf.Hamiltonian(1).formula(1)
        -N*Derivative(Psi, (phi(1), 2))/2 + Psi*phi(2)/2
        """
        degree = integer(max_degree, "max_degree")
        labels = self._model.fields_up_to(degree, self.d, _MAX_FORMULA_FIELDS)
        return self._differentiate(sympy.Symbol("Psi"), labels, evaluate=False)

    def __repr__(self) -> str:
        return f"Hamiltonian(d={self.d}, N={self.N}{named(self._model.name)})"

    def _repr_latex_(self) -> str:
        formula = self.formula(2 if self.d <= 3 else 0)
        return display_math(rf"H\Psi = {brief(formula, latex=True)} + \ldots")
