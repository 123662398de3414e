"""Likelihood-ratio limits that respect ridges and the boundary at a rate of zero."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from reliabook._checks import Floats
from reliabook.fitting import NoEstimateError
from reliabook.masked._likelihood import Likelihood, climb
from reliabook.masked._shares import interior_maximum
from reliabook.masked.data import Bools


def can_vanish(model: Likelihood, theta: Floats, members: Bools, floor: float) -> bool:
    """Whether the log-likelihood can stay above the floor if these components never fail."""
    if model.sole_causes(members).any():
        return False
    start = theta.copy()
    start[: model.size] = np.where(members, 0, np.maximum(np.abs(theta[: model.size]), 0.5))
    return climb(model, start)[0] >= floor


def failure_limits(model: Likelihood, theta: Floats, members: Bools, floor: float) -> Floats:
    """Least and most expected failures of the members, when every shape is known.

    The problem is concave, so duality applies: charge a price for each of the members' failures,
    and the best charged likelihood bounds their number. The tightest bound is the limit, on flat
    stretches of the profile too.
    """
    design, constant = model.design(model.shapes(theta))
    total = model.counts.sum()

    def bound(price: float) -> float:
        charged = design / (1 + price * members)
        x = interior_maximum(charged, model.counts, gap=1e-10)
        return float((model.counts @ np.log(charged @ x) - x.sum() + constant - floor) / abs(price))

    def tightest(price: Callable[[float], float]) -> float:
        bounds = (-np.log(total) - 12, 25)
        found = minimize_scalar(lambda u: bound(price(u)), bounds=bounds, options={"xatol": 1e-6})
        return float(found.fun)

    most = tightest(lambda u: -1 / (1 + np.exp(-u)))
    least = 0.0 if can_vanish(model, theta, members, floor) else -tightest(np.exp)
    return np.array([max(least, 0.0), most])


def extreme(
    model: Likelihood, theta: Floats, value: Callable[[Floats], float], floor: float
) -> float:
    """The largest value near the estimate at which the log-likelihood is still on the floor."""
    spread, start = model.spread(theta), theta.copy()
    # Zero is a stationary point of a square, so start a little way from it.
    start[: model.size] = np.maximum(theta[: model.size], 0.1)

    def slope(scaled: Floats) -> Floats:
        steps = 1e-5 * np.eye(scaled.size)
        return np.array([at(scaled + step) - at(scaled - step) for step in steps]) / 2e-5

    def at(scaled: Floats) -> float:
        return value(start + spread * scaled)

    origin = np.zeros_like(theta)
    steepness = float(np.linalg.norm(slope(origin)))
    if steepness == 0:
        return at(origin)
    above_floor = {
        "type": "ineq",
        "fun": lambda scaled: model(start + spread * scaled)[0] - floor,
        "jac": lambda scaled: model(start + spread * scaled)[1] * spread,
    }
    reach = np.concatenate([np.full(model.size, np.inf), 8 / spread[model.size :]])
    for caution in (1, 10, 100):
        found = minimize(
            lambda scaled, size: -at(scaled) / size,
            origin,
            args=(caution * steepness,),
            jac=lambda scaled, size: -slope(scaled) / size,
            method="SLSQP",
            bounds=list(zip(-reach, reach, strict=True)),
            constraints=[above_floor],
            options={"ftol": 1e-10 / caution, "maxiter": 300},
        )
        # Status 8 is a line search that rounding has stopped, which happens at the optimum too.
        if found.status in (0, 8) and abs(model(start + spread * found.x)[0] - floor) < 1e-5:
            return at(found.x)
    raise NoEstimateError(
        "the likelihood is too flat to find this limit; fix a doubtful shape with shape=, or use "
        'method="wald"'
    )
