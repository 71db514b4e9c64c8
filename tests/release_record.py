"""What a release promises: its interface, its results, and the things that users store.

To pin a release, put that commit first on the path and name a new folder:

    PYTHONPATH=CHECKOUT python tests/release_record.py tests/data/releases/COMMIT

Each release is pinned by the calls that it has. Add to them; never change one.
"""

import contextlib
import gzip
import inspect
import io
import json
import pickle
import re
import shlex
import sys
from pathlib import Path

import mpmath
import numpy as np

import collective as cf
from collective.cli import main

COMMANDS = ["analyze", "reduce", "check", "verify", "fock", "molien", "thermo", "paper"]
COMMANDS += ["spectrum", "large-n"]
CALLS = [
    "analyze -N 3 -d 2",
    "analyze -N 2 -d 3 --degrees 1 --no-cutoffs --method nullspace --jobs 1 --memory-limit 1GiB",
    "analyze -N 0",
    "reduce -N 2 phi(2,2)",
    "reduce -N 2 -d 1 phi(3) --relation",
    "check 'phi(1)^2 - phi(2)' -N 1",
    "check 'phi(1)^2 - phi(2)' -N 2",
    "check phi(2) -d 1",
    "check 'phi(2'",
    "verify ring.json",
    "verify list.txt -N 2 --encoding utf-8 --all",
    "fock -N 2 -d 1 --max-level 4 --potential phi(4)/10 -k 2 --convergence",
    "fock -N 2 --multidegree 1 1 --digits 20",
    "molien -N 3",
    "molien -N 3 --by-degree --method classes",
    "molien -N 3 -d 3 --max-level 3",
    "molien -N 3 --zeros --digits 6",
    "thermo -N 3 -d 3 --beta 0.5 2 --digits 10",
    "analyze -N 2 -d 3 --model SU(N)",
    "reduce -N 2 tr(XXYY) --model SU(N)",
    "check 'tr(X)^2 - tr(X^2)' -N 1",
    "fock -N 2 --model SU(N) --max-level 6 --potential tr(XXYY)/N -k 3 --frequency 2 --parity even",
    "fock -N 3 -d 1 --max-level 4 --contact 1 --pair-potential r^2 --external-potential x^4 -k 2",
    "fock -N 3 --model fermions --max-level 3 --angular-momentum 1 --intrinsic",
    "molien -N 3 --model U(N) --by-degree",
    "thermo -N 2 --model SU(N) --beta 1 --digits 10",
    "analyze -N 2 -d 3 --model O(N)",
    "fock -N 3 --model O(N) --max-level 4 --potential sigma(1,2)^2 -k 2",
    "fock -N 2 -d 1 --model SU(N) --fermions 1 --max-level 4 --potential 'tr(P_X^2)' -k 3",
    "molien -N 2 -d 1 --model U(N) --fermions 1 --max-level 5",
]
# A later release may estimate better, so these are pinned by their keys and their first digits.
ESTIMATING_CALLS = [
    "spectrum -N 2 -d 1 --potential phi(4) -k 2 --tolerance 1e-8 --effort 0.5",
    "large-n --model U(N) --potential tr(X^4)/N -k 2",
    "large-n -d 1 --contact 1/N -k 2 --tolerance 1e-8",
]
FERMIONIC = cf.Matrices("SU(N)", fermions=1)
TABLE = {"psi": "[X, Y]"}, 2, (1, 1, 2), 4


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """{dotted name: its parameters, or None if it is not called}."""
    found = {}
    pictures = {
        f"plots.{name}": value
        for name, value in vars(cf.plots).items()
        if inspect.isfunction(value) and value.__module__.startswith("collective.plots")
        if not name.startswith("_")
    }
    for name, value in ({name: getattr(cf, name) for name in cf.__all__} | pictures).items():
        found[name] = _parameters(value) if inspect.isfunction(value) else None
        if not inspect.isclass(value):
            continue
        if not issubclass(value, Exception | dict):
            found[name] = _parameters(value)
        ours = [base for base in value.__mro__ if base.__module__.startswith("collective")]
        for member in sorted({m for base in ours for m in vars(base) if m[0] != "_"}):
            attribute = inspect.getattr_static(value, member)
            is_method = inspect.isfunction(attribute)
            found[f"{name}.{member}"] = _parameters(attribute) if is_method else None
    return found


def run(call):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        try:
            status = main(shlex.split(call))
        except SystemExit as stop:
            status = stop.code
    return status, output.getvalue()


def flags():
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", run(f"{command} -h")[1])))
        for command in COMMANDS
    }


def reports():
    """The status and the JSON of each call; the working directory takes two files."""
    cf.hironaka(3, 2).save("ring.json")
    Path("list.txt").write_text("1, phi(1,0) phi(0,1), phi(2,2)")
    results = {call: run(f"{call} --json") for call in CALLS}
    return {call: [status, json.loads(text or "null")] for call, (status, text) in results.items()}


def _first_digits(value):
    if isinstance(value, list):
        return [*map(_first_digits, value)]
    return round(value, 6) if isinstance(value, float) else value


def estimating_reports():
    """The status and the JSON of each call, with only the columns of a table."""
    found = {}
    for call in ESTIMATING_CALLS:
        status, text = run(f"{call} --json")
        report = json.loads(text)
        for key, value in report.items():
            is_table = key in ("history", "frequencies")
            report[key] = dict.fromkeys(value[0]) if is_table else _first_digits(value)
        found[call] = [status, report | {"max_level": "max_level" in report}]
    return found


def _error(work):
    try:
        work()
    except ValueError as error:
        return error


def results():
    """One result of each class. Those that compute on demand come both fresh and used."""
    ring, generic = cf.hironaka(3, 2), cf.hironaka(3, 2, method="nullspace", memory_limit="1GiB")
    partial, series, space = cf.hironaka(12, 2), cf.molien(3, 2), cf.FockSpace(2, 2, 2)
    ring.cutoffs(), generic.secondaries, partial.secondaries_at((2, 2)), series.numerator
    space.spectrum("phi(4,0)"), series.numerator_by_degree
    return {
        "expression": cf.trace_relation((1, 0), (0, 1), (0, 0)),
        "ring": ring,
        "fresh ring": cf.hironaka(2, 3),
        "partial ring": partial,
        "null space ring": generic,
        "secondaries": ring.secondaries,
        "monomial": ring.secondaries[-1],
        "irreducible": ring.irreducibles[0],
        "cutoffs": ring.cutoffs(),
        "reduction": ring.reduce("g phi(2,2)"),
        "structure table": cf.hironaka(2, 2).structure_table(),
        "tower": ring.towers()[1],
        "verification": cf.verify_secondaries(2, 2, [1, 1]),
        "rank test": cf.rank_test(2, [1], (1, 1)),
        "null relation": cf.null_relations(["phi(1)^2", "phi(2)"], 1)[0],
        "series": series,
        "fresh series": cf.molien(2, 3, method="classes"),
        "hamiltonian": cf.Hamiltonian(2, 3),
        "check": cf.check_eigenstate("phi(2)"),
        "projector": cf.projector(1, 1),
        "physical projector": cf.physical_projector(1),
        "space": space,
        "sector": cf.FockSpace(2, 2, multidegree=(1, 1), memory_limit="1GiB"),
        "state": space.states[3],
        "emergent state": space.hironaka_states[5],
        "table": space.level_table(),
        "thermodynamics": cf.thermodynamics(2, 2, [1, 2], digits=30),
        "inversion": cf.temperature_inversion(2, 3),
        "zeros": cf.lee_yang_zeros(3, 2, digits=20),
        "parse error": _error(lambda: cf.parse("1 + (")),
        "size error": _error(lambda: cf.parse("phi(1)^20000")),
        **_results_of_other_models(),
        **_results_with_errors(),
        **_results_of_vectors_and_operators(),
    }


def _results_of_other_models():
    """Matrices, fermions and forces, which came with 80cd76f."""
    ring, singlets = cf.hironaka(2, 3, model="U(N)"), cf.FockSpace(2, 3, 5, model="SU(N)")
    own = cf.hironaka(2, 2, model="SU(N)", primaries=["tr(XX)", "tr(XY + YY)", "tr(YY)"])
    fermions = cf.FockSpace(3, 2, 2, model="fermions", angular_momentum=0, frequency=2)
    descents = cf.descent_basis(3)
    return {
        "loops": cf.trace_relation("XY", "Y", "Z"),
        "matrix ring": ring,
        "matrix ring with own primaries": own,
        "matrix secondaries": ring.secondaries,
        "matrix reduction": ring.reduce("g tr(XYZXY)"),
        "matrix series": cf.molien(3, 2, model="SU(N)"),
        "matrix hamiltonian": cf.Hamiltonian(2, model="SU(N)"),
        "matrix thermodynamics": cf.thermodynamics(2, 2, [1, 2], model="U(N)"),
        "singlets": cf.FockSpace(2, 2, 4, model="SU(N)", frequency=[1, 2], parity=1),
        "singlet state": singlets.states[-1],
        "emergent singlet": singlets.hironaka_states[-1],
        "fermions": fermions,
        "fermion state": fermions.states[-1],
        "fermion series": cf.molien(3, 2, model="fermions"),
        "intrinsic space": cf.FockSpace(3, 1, 4, intrinsic=True),
        "contact": cf.contact("sqrt(2)"),
        "pair force": cf.pair_potential("exp(-r^2)") / 3,
        "external force": cf.external_potential(np.cos),
        "descent basis": descents,
        "gamma": cf.descent_basis(40)[-1],
    }


def _results_with_errors():
    """Physical energies and large N, which came with 21ecd5c."""
    commutator, solve = "-tr([X,Y]^2)/(2 N)", cf.converged_spectrum
    used = cf.large_n("tr(X^4)/N + tr(X^2)^2/N^2", model="SU(N)")
    used.table(2)
    return {
        "estimate": cf.Estimate(5.297603, 9e-5),
        "complex estimate": cf.ComplexEstimate(0.25 - 1.5j, 0.003),
        "levels": solve(2, 1, "phi(4)", k=3, tolerance=1e-10),
        "levels with forces": solve(2, 1, cf.external_potential("cos(x)"), k=2, tolerance=1e-8),
        "levels with an effective force": solve(2, 1, cf.contact(2), k=2),
        "levels of singlets": solve(2, 2, commutator, k=1, tolerance=1e-5, model="SU(N)"),
        "levels with momenta": solve(2, 1, "tr(P_X^2 + X^4)/10", k=2, tolerance=1e-9),
        "one matrix": used,
        "two matrices": cf.large_n(commutator, model="SU(N)", length=8),
        "three matrices": cf.large_n("-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/(2 N)", length=6),
        "vectors at large N": cf.large_n("sigma(1,1) sigma(2,2)/N"),
        "condensate": cf.large_n(cf.contact(1 / cf.N), 1, tolerance=1e-9),
    }


def _results_of_vectors_and_operators():
    """Vectors, momenta and fermionic matrices, which came with 21ecd5c."""
    model = FERMIONIC
    vectors, mixed = cf.FockSpace(2, 3, 4, model="O(N)"), cf.FockSpace(2, 1, 4, model=model)
    return {
        "scalar products": cf.sigma(1, 2) ** 2 - cf.sigma(1, 1),
        "vector ring": cf.hironaka(2, 3, model="O(N)"),
        "vector series": cf.molien(3, 2, model="O(N)"),
        "vector space": vectors,
        "vector state": vectors.states[-1],
        "model": model,
        "odd loops": cf.parse("tr(X psi) tr(Y psi) + tr(X psi^2)", model=model),
        "space with fermionic matrices": mixed,
        "state with fermionic matrices": mixed.states[-1],
        "singlets without rotation": cf.FockSpace(2, 2, 4, model="SU(N)", angular_momentum=0),
        "operator": cf.operator("g tr(X P_X A_Y†) + normal(tr(A_X A_X†)) + tr(A_Y X)"),
        "fermionic operator": cf.operator("tr(psi† X psi)", model=model),
        "cohomology": cf.cohomology({"psi": "[X, Y]"}, 2, (2, 2, 0), model=model),
        "cohomology table": cf.cohomology_table(*TABLE, model=model),
        "sum of forces": cf.contact("inf", effective=True) + cf.pair_potential("r^2/N") + "phi(4)",
    }


def _levels(found):
    square = "phi(2)" if found.space.model == "bosons" else "tr(X^2)"
    is_effective = any(getattr(term, "is_effective", False) for term in found.potential)
    mean = None if is_effective else round(found.expectation(square).value, 3)
    size = found.space.N, found.space.d, found.space.model, found.vectors.shape[1]
    return [size, found.energies.round(4).tolist(), found.is_converged, mean]


def _saddle(found):
    square = {"bosons": "phi(2)/N", "O(N)": "sigma(1,1)/N"}.get(found.model, "tr(X^2)/N^2")
    numbers = [found.energy, found.expectation(square), *found.table(1).column("frequency")]
    return [found.model, found.d, found.length, [round(float(x), 5) for x in numbers]]


def stored_numbers(result):
    """What a pickle keeps to the last digit, although a fresh run may differ."""
    if isinstance(result, cf.ConvergedSpectrum):
        return [result.energies.tolist(), result.errors.tolist(), repr(result.history.rows)]
    if isinstance(result, cf.LargeN):
        return [result.energy, repr(result.error), repr(result.history.rows)]
    return None


def _ring(ring):
    if ring.model == "O(N)":
        return [ring.N, ring.d, ring.primaries, ring.secondaries, ring.reduce("sigma(1,3)^2")]
    if ring.model != "bosons":
        return [
            ring.N,
            ring.d,
            ring.model,
            ring.primaries,
            ring.secondaries,
            ring.reduce("tr(X^4)"),
        ]
    return [
        (ring.N, ring.d, ring.primaries, ring.secondaries_at((1,) * ring.d)),
        ring.reduce(cf.phi(*[2] * ring.d)),
        ring.secondaries if ring.N < 5 else (),
    ]


def _space(s):
    if "model=" in repr(s) or "intrinsic" in repr(s):
        return [s, s.level_table().rows, s.spectrum().round(9).tolist()]
    return [
        (s.N, s.d, s.max_level, s.multidegree, s.dim, s.states, s.hironaka_states),
        s.matrix("phi(1,1)", exact=True).tolist(),
    ]


def _force(force):
    elements = cf.FockSpace(2, 1, 2).matrix(force).toarray().round(9) + 0
    return [force, force.kind, force.strength, force.is_contact, elements.tolist()]


_SHOWN = {
    cf.InvariantRing: _ring,
    cf.MolienSeries: lambda s: [s.N, s.d, s.method, s.numerator, s.degeneracies(3), s.as_expr()],
    cf.Monomial: lambda m: [m.words, m.multidegree, m.degree, m.as_expr()],
    cf.Reduction: lambda r: [r.as_expr(), [(s.words, c) for s, c in r.items()]],
    cf.Tower: lambda t: [t.base, t.length, t.expected_length, t.members],
    cf.Verification: lambda v: [v.is_basis, v.dependent, v.relations, v.missing, v.surplus],
    cf.NullRelation: lambda r: [r.coefficients, r.expr],
    cf.Hamiltonian: lambda H: [H.d, H.N, H("phi(2,0)" if H.model == "bosons" else "tr(X^4)")],
    cf.Projector: lambda p: [p.words, p.N, p("phi(1)^2")],
    cf.FockSpace: _space,
    cf.FockState: lambda s: [s.words, s.N, s.d, s.occupations, s.is_fermionic or s.eigenstate()],
    cf.SingletState: lambda s: [s.monomial, s.N, s.d, s.is_traceless, s.eigenstate()],
    cf.EmergentState: lambda s: [s.primaries, s.secondary, s.is_traceless, s.eigenstate()],
    cf.Force: _force,
    cf.DescentBasis: lambda basis: [basis, basis.size, basis[3], basis.reduce("phi(2,2)")],
    cf.HironakaState: lambda s: [s.primary_words, s.secondary, s.N, s.eigenstate()],
    cf.Thermodynamics: lambda t: [t.digits, t.table().rows, np.shape(t.energy)],
    cf.TemperatureInversion: lambda t: [t.sign, t.statistics, t.partition_function, t.inverted],
    cf.ConvergedSpectrum: _levels,
    cf.LargeN: _saddle,
    cf.Estimate: lambda e: [e, e.value, e.error],
    cf.ComplexEstimate: lambda e: [e, e.value, e.error],
    cf.Operator: lambda op: [str(op), op.model, str(op.normal_ordered())],
    cf.Cohomology: lambda c: [c, c.sector, c.representatives, c.proved, c.image("tr(X psi)")],
    cf.ForceSum: list,
    cf.ParseError: lambda error: error.position,
    cf.TooLargeError: lambda error: "too large" in str(error),
    list: lambda zeros: [mpmath.nstr(zero, 20) for zero in zeros],
}


def content(result):
    """All that a result holds, as text."""
    shown = next((show for kind, show in _SHOWN.items() if isinstance(result, kind)), None)
    return repr(shown(result) if shown else result)


def write(folder):
    folder.mkdir(parents=True)
    stored = results()
    pickles = {name: pickle.dumps(result) for name, result in stored.items()}
    (folder / "pickles.gz").write_bytes(gzip.compress(pickle.dumps(pickles), mtime=0))
    cf.hironaka(3, 3).save(folder / "ring.json.gz")
    cf.hironaka(4, 2, checkpoint=folder / "checkpoint")
    for piece in sorted((folder / "checkpoint").glob("degree-[456]-*")):
        piece.unlink()  # as if the run had been killed
    cf.hironaka(2, 4, model="U(N)").save(folder / "matrices.json")
    cf.hironaka(3, 2, model="SU(N)", checkpoint=folder / "matrix-checkpoint")
    cf.hironaka(5, 2, checkpoint=folder / "tower-checkpoint")
    cf.hironaka(2, 3, model="O(N)").save(folder / "vectors.json")
    cf.cohomology_table(*TABLE, model=FERMIONIC, checkpoint=folder / "cohomology-checkpoint")
    for name in ("H.npz", "H.mtx"):
        run(f"fock -N 2 -d 1 --max-level 3 --potential phi(4) --save {folder / name}")
    with contextlib.chdir(folder):
        record = {
            "interface": interface(),
            "flags": flags(),
            "reports": reports(),
            "estimating reports": estimating_reports(),
            "contents": {name: content(result) for name, result in stored.items()},
            "stored numbers": {
                name: numbers for name in stored if (numbers := stored_numbers(stored[name]))
            },
        }
        Path("list.txt").unlink()
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n }"
        for section, entries in record.items()
    )
    (folder / "record.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]).resolve())
