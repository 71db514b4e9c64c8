"""The tables of models in docs/reference.md and in the README say what the code does."""

import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import collective as cf
from collective.algebra.fields import field
from collective.models.matrices.names import GROUPS
from collective.models.table import MODELS, fermions_of, model_for

PAGE = (Path(__file__).parents[2] / "docs" / "reference.md").read_text("utf-8")
HEADER, _, *ROWS = (
    row.strip("|").split("|")
    for row in re.search(r"\| Calls.*?\n\n", PAGE, re.S)[0].split("\n")[:-2]
)
FERMIONIC = [model_for(cf.Matrices(group.name, fermions=1)) for group in GROUPS]
CELLS = [
    (name, model, bool(cell.strip()))
    for calls, *cells in ROWS
    for name in re.findall("`(.*?)`", calls)
    for models, cell in zip(HEADER[1:], cells, strict=True)
    for model in re.findall('"(.*?)"', models) or [own.name for own in FERMIONIC]
    if name != "FockSpace"
]


def calls(model):
    P, keyword = field(model.square(2, 0)), {"model": model.name}
    N = 2 if model.has_size(2) else 3
    point = np.zeros((2, N, N) if model.kind is cf.tr else (2, 2))

    def space(**options):
        return cf.FockSpace(N, 2, 2, **keyword, **options)

    def on(function, *arguments):
        return lambda: function(*arguments, **keyword)

    sized = ("molien", "temperature_inversion", "lee_yang_zeros", "hironaka")
    return {
        **{name: on(getattr(cf, name), N, 2) for name in sized},
        **{n: on(getattr(cf, n), N, 2, 1) for n in ("partition_function", "thermodynamics")},
        **{n: on(getattr(cf, n), P, N) for n in ("vanishes", "perturbation_series", "eigenstate")},
        **{n: on(getattr(cf, n), P) for n in ("splitting", "check_eigenstate", "gamma_expansion")},
        **{name: on(getattr(cf, name), P, P) for name in ("joining", "inner_product")},
        "converged_spectrum": on(cf.converged_spectrum, N, 1, 0, 1),
        "operator": on(cf.operator, "tr(P_X)"),
        "large_n": on(cf.large_n, 0, 1),
        "matrix_integral": on(cf.matrix_integral, cf.N * field(model.square(1, 0))),
        "integral_bounds": lambda: cf.integral_bounds(
            cf.N * field(model.square(1, 0)), 1, level=2, **keyword
        ),
        "bounds": lambda: cf.bounds(N, 1, 0, level=2, **keyword),
        "cohomology": on(cf.cohomology, {"psi": "[X, Y]"}, N, (1, 1, 0)),
        "evaluate": on(cf.evaluate, P, point),
        "trace_relation": on(cf.trace_relation, P.word, P.word),
        "trace_relations": on(cf.trace_relations, N, (2, 2) + (1,) * fermions_of(model.name)),
        "Hamiltonian": on(cf.Hamiltonian, 2),
        "gram_matrix": on(cf.gram_matrix, [P]),
        "verify_secondaries": on(cf.verify_secondaries, N, 2, [1]),
        "matrix": lambda: space().matrix(P),
        "spectrum": lambda: space().spectrum(P),
        "frequency": lambda: space(frequency=2).spectrum(),
        "parity": lambda: space(parity=1).spectrum(),
        "vector": lambda: space().vector(P),
        "polynomial": lambda: space().polynomial([1] * space().dim),
        "hironaka_states": lambda: space().hironaka_states,
        "contact": lambda: space().matrix(cf.contact(1)),
        "density": lambda: space().density([1] * space().dim, [0, 0]),
        "angular_momentum": lambda: space(angular_momentum=1).spectrum(),
        "representation": lambda: space(representation="adjoint").spectrum(),
        "intrinsic": lambda: space(intrinsic=True).spectrum(),
    }


@pytest.mark.filterwarnings("ignore:for d ≥ 2")
@pytest.mark.parametrize("model", MODELS + FERMIONIC, ids=lambda model: model.name)
def test_each_cell_of_the_table(model):
    own = {name: works for name, column, works in CELLS if column == model.name}
    assert own.keys() == calls(model).keys()
    for name, call in calls(model).items():
        if own[name]:
            call()
            continue
        with pytest.raises(ValueError, match=r"that is for|fermionic") as refusal:
            call()
        if name in ("bounds", "cohomology"):  # these say why, and list no models
            continue
        named = re.split(", | and ", str(refusal.value).partition("that is for ")[2])
        able = [column for other, column, works in CELLS if other == name and works]
        assert named == [column for column in able if "fermion" not in column.split()]


README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
SYSTEMS = {
    "Bosons": "bosons",
    "Fermions": "fermions",
    "Matrices": "U(N)",
    "With fermions": FERMIONIC[0].name,
    "Vectors": "O(N)",
}


def test_the_table_of_the_readme():
    """It repeats a part of the table above, and adds mixtures."""
    header, _, *rows = (
        [cell.strip() for cell in row.strip("|").split("|")]
        for row in re.search(r"\| Question.*?\n\n", README, re.S)[0].split("\n")[:-2]
    )
    works = {(name, model): cell for name, model, cell in CELLS}
    of_mixtures = {
        "vanishes": ("phi(1)", (2, 1)),
        "thermodynamics": ((2, 1), 1, 1),
        "perturbation_series": ("phi(2)", 1, (2, 1)),
        "bounds": ((2, 1), 1, 0),
        "FockSpace": ((2, 1), 1, 2),
        "large_n": (0, 1),
        "matrix_integral": (0, 1),
        "cohomology": ({}, (2, 1), (1,)),
    }
    assert set(header[2:]) == {*SYSTEMS, "Mixture"}
    for row in (dict(zip(header, cells, strict=True)) for cells in rows):
        name = row["Call"].strip("`")
        for system, model in SYSTEMS.items():
            assert bool(row[system]) == works[name.replace("FockSpace", "spectrum"), model]
        arguments = of_mixtures.get(name, ((2, 1), 1))
        with nullcontext() if row["Mixture"] else pytest.raises(ValueError, match="species"):
            getattr(cf, name)(*arguments, model=("bosons", "fermions"))
