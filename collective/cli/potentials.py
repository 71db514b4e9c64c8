"""The options for a potential, a trap and a sector, which several commands share."""

import argparse
from collections.abc import Callable
from typing import Any

from collective.algebra.fields import Expr
from collective.algebra.loops import tr
from collective.cli import inputs
from collective.cli.options import Options, add_representation, model_name
from collective.models.particles.fock.forces import (
    Force,
    contact,
    external_potential,
    pair_potential,
)
from collective.models.table import model_for, vocabulary_of
from collective.notation.parsing import parse
from collective.notation.reading import labels_of
from collective.system.operators import Operator
from collective.system.potentials import flattened


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parity", choices=("even", "odd"), help="keep only such states")
    parser.add_argument("--angular-momentum", type=int, metavar="M", help="keep only such states")
    parser.add_argument("--total-spin", metavar="S", help="of two species of fermions, such as 1/2")
    parser.add_argument(
        "--frequency", nargs="+", default=["1"], metavar="W", help="of the trap, or of each axis"
    )
    add_terms(parser)
    add_representation(parser)
    parser.add_argument("--intrinsic", action="store_true", help="leave the centre of mass at rest")
    parser.add_argument("-k", type=int, default=6, help="how many energies (default: 6)")


def add_terms(parser: argparse.ArgumentParser) -> None:
    about = 'added to H, such as "phi(4,0)/10"; or for matrices the whole of it, "H = ..."'
    parser.add_argument("--potential", default="0", help=about)
    parser.add_argument("--contact", metavar="G", help="the strength of a contact force")
    parser.add_argument("--scattering-length", metavar="A", help="of a contact force at d = 3")
    parser.add_argument(
        "--pair-potential", metavar="F", help='of the distance, such as "exp(-r)/r"'
    )
    parser.add_argument("--external-potential", metavar="F", help='of x, y, z, such as "cos(2 x)"')


def add_accuracy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tolerance", default="1e-6", help="the error to reach (default: 1e-6)")
    add_effort(parser)


def add_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--effort", default="1", help="the work allowed; 1 is about a minute")


def add_length(parser: argparse.ArgumentParser) -> None:
    about = "of the longest cumulant, in place of a tolerance"
    parser.add_argument("--length", type=int, help=about)


def read_term(options: Options) -> Expr | Operator:
    size = getattr(options, "N", None)
    vocabulary = vocabulary_of(
        model_name(options), options.d, size if isinstance(size, int) else None
    )
    with inputs.in_flag("--potential"):
        [term] = flattened(options.potential, model_name(options), vocabulary)
        return term if isinstance(term, Operator) else parse(term, vocabulary)


def read(options: Options, effective: bool) -> tuple[Expr | Operator, list[Force]]:
    polynomial = read_term(options)
    makers: dict[str, Callable[[str], Force]] = {
        "contact": lambda text: contact(text, effective=effective),
        "scattering_length": lambda text: contact(scattering_length=text),
        "pair_potential": lambda text: pair_potential(text, effective=effective),
        "external_potential": external_potential,
    }
    forces = []
    for name, make in makers.items():
        if (text := getattr(options, name)) is not None:
            with inputs.in_flag("--" + name.replace("_", "-")):
                forces.append(make(text))
    return polynomial, forces


def keywords(options: Options, polynomial: Expr | Operator) -> dict[str, Any]:
    """Those of `FockSpace` and of `converged_spectrum`."""
    frequencies = options.frequency
    labels = labels_of(tr("X") if isinstance(polynomial, Operator) else polynomial)
    return {
        "memory_limit": options.memory_limit,
        "model": model_for(model_name(options), labels).as_given(0).model,
        "frequency": frequencies if len(frequencies) > 1 else frequencies[0],
        "parity": options.parity,
        "angular_momentum": options.angular_momentum,
        "total_spin": options.total_spin,
        "intrinsic": options.intrinsic,
        "representation": options.representation,
    }
