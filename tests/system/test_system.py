"""A potential is read once, and every method takes the same system."""

import pytest

import collective as cf
from collective.system.system import Refusals, System


@pytest.fixture
def readings(monkeypatch):
    seen, read = [], System.read

    def counted(potential, *arguments, **keywords):
        seen.extend([potential] * (potential != ()))
        return read(potential, *arguments, **keywords)

    monkeypatch.setattr(System, "read", counted)
    return seen


@pytest.mark.parametrize(
    "call",
    [
        lambda V: cf.converged_spectrum(2, 1, V, 1, model="SU(N)"),
        lambda V: cf.FockSpace(2, 1, 6, model="SU(N)").convergence(V),
        lambda V: cf.large_n(V),
        lambda V: cf.perturbation_series(V, 2),
    ],
)
def test_a_call_reads_its_potential_once(call, readings):
    call("tr(X^4)/N")
    assert readings == ["tr(X^4)/N"]


def test_terms_are_sorted_by_kind_and_tell_the_model():
    system = System.read(["tr(X^2)/N", ["tr(Y P_X)", 3]], None, 4, 2, [1, "1/2"])
    assert (system.model.name, system.degree, system.has_momenta) == ("U(N)", 2, True)
    assert sorted(system.polynomial.values()) == [0.25, 3] and len(system.operators) == 1
    assert system.with_potential("tr(Y)").trap == system.trap != System.read(0, None, 4, 2).trap
    with pytest.raises(ValueError, match="no forces here"):
        System.read(cf.contact(1), None, 2, None, refusals=Refusals(forces="no forces here"))
