"""Saying why the integral of a force does not exist, in the user's own coordinates."""

import numpy as np

from collective.calculus.quadrature.domain import NoIntegralError
from collective.linalg.arrays import Floats
from collective.models.particles.fock.forces import Force


def at_origin(force: Force) -> str:
    return f"the integral of {force} diverges at the origin for these particles"


def _number(x: float) -> str:
    return f"{round(x, 9) + 0:.6g}"


def _interval(force: Force, point: Floats, variable: str) -> str:
    """The stretch of the line through the origin on which the force stays as it is at a point."""
    function, radius = force.in_space(len(point)), float(np.linalg.norm(point))
    direction, place = (np.ones(1), point[0]) if variable == "x" else (point / radius, radius)

    def is_bad(x: float) -> bool:
        return not np.isfinite(function(x * direction[None])[0])

    def end(side: int) -> float | None:
        outside = (place + side * step for step in np.geomspace(1e-6, 1e3, 200))
        good = next((x for x in outside if (variable == "x" or x > 0) and not is_bad(x)), None)
        if good is None:
            return None
        bad = place
        for _ in range(60):
            middle = (bad + good) / 2
            bad, good = (middle, good) if is_bad(middle) else (bad, middle)
        return float(good)

    low, high = end(-1), end(1)
    if low is None:
        return "everywhere" if high is None else f"for {variable} < {_number(high)}"
    if high is None:
        return f"for {variable} > {_number(low)}"
    return f"for {_number(low)} < {variable} < {_number(high)}"


def explained(force: Force, error: NoIntegralError, lengths: Floats) -> str:
    # A function of some axes alone is integrated without the others, so the point may be short.
    is_whole = len(error.point) == len(lengths)
    point = error.point * (lengths if is_whole else lengths[0])
    variable = "r" if force.kind == "pair" else "x" if len(lengths) == 1 else None
    if error.cause == "growing":
        cause = "the function grows about as fast as the states fall off, or faster"
        return f"the integral of {force} diverges at large distances: {cause}"
    if variable:
        value = point[0] if variable == "x" else np.hypot.reduce(point)
        where = f"at {variable} = {_number(value)}"
    else:
        where = f"at ({', '.join(map(_number, point))})" if is_whole else "in a part of space"
    if error.cause == "singular":
        if is_whole and abs(point).max() < 1e-9:
            return at_origin(force)
        return f"the integral of {force} diverges {where}, as 1/distance^{error.power:.2g}"
    where = _interval(force, point, variable) if variable else where
    if error.cause == "undefined":
        return f"{force} is undefined {where}: it gives no real number there"
    return f"the integral of {force} diverges: the function is infinite {where}"
