"""The mix of orders that estimates the rates most precisely in a given mean search time.

Information is linear in the weights of the mix and the mean relative standard error is convex in
the information, so a barrier method finds the global optimum. Among many sets, it works on a few
at a time and brings in those whose gradient shows that they would help.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from reliabook._checks import Floats
from reliabook.masked._shares import longest_step
from reliabook.masked.data import Bools, Integers

FEW_SETS = 48  # up to this many are optimised all at once


def set_information(checked: Bools, shares: Floats) -> Floats:
    """Information about the log rates from one failure, for each set of checked components."""
    outside = ~checked * shares[..., None, :]
    left = outside.sum(axis=-1)[..., None, None]
    found = np.eye(checked.shape[-1]) * (checked * shares[..., None, :])[..., None]
    return np.asarray(found + outside[..., :, None] * outside[..., None, :] / left)


def _mixed(weights: Floats, information: Floats) -> Floats:
    return np.asarray(np.einsum("...s,...sij->...ij", weights, information))


def _errors(covariance: ArrayLike) -> Floats:
    return np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))


def mean_error(weights: Floats, information: Floats) -> Floats:
    return np.asarray(_errors(np.linalg.inv(_mixed(weights, information))).mean(axis=-1))


def _derivatives(weights: Floats, information: Floats) -> tuple[Floats, Floats]:
    """Gradient and Hessian, in the weights, of the mean error divided by its present value."""
    covariance = np.linalg.inv(_mixed(weights, information))
    errors = _errors(covariance)
    factor = 1 / (errors * errors.sum(axis=-1, keepdims=True))
    right = information @ covariance[:, None]
    both = covariance[:, None] @ right
    fall = np.einsum("bsjj->bsj", both)  # how fast each variance falls with each weight
    flat = (*weights.shape, -1)
    hessian = (right * factor[:, None, None]).reshape(flat) @ both.reshape(flat).swapaxes(1, 2)
    hessian -= (fall * (factor / errors**2)[:, None] / 4) @ fall.swapaxes(1, 2)
    return -np.einsum("bsj,bj->bs", fall, factor) / 2, hessian


def best_weights(information: Floats, excess: Floats, gap: float) -> tuple[Floats, Floats]:
    """Solve a stack of problems, each with ``weights @ excess <= 0``.

    ``excess`` is each set's mean time over the budget, and is negative for at least one set.
    Returns the weights and the price of time: the relative fall in error per unit of excess.
    """
    problems, sets = excess.shape
    room = -excess.min(axis=1, keepdims=True)
    spread = 0.5 * room / np.maximum(excess.mean(axis=1, keepdims=True) + room, room)
    weights = spread / sets + (1 - spread) * np.eye(sets)[excess.argmin(axis=1)]
    # The unused time is one more positive variable, which makes the budget an equation.
    x = np.concatenate([weights, -(weights * excess).sum(axis=1, keepdims=True)], axis=1)
    equations = np.ones((problems, 2, sets + 1))
    equations[:, 0, -1], equations[:, 1, :-1] = 0, excess
    barrier = np.full((problems, 1), 0.1 / sets)
    dual = barrier / x
    for _ in range(500):
        gradient, hessian = _derivatives(x[:, :-1], information)
        # Newton's equations for the relative change in x, which keeps them well scaled.
        system = np.zeros((problems, sets + 3, sets + 3))
        system[:, :sets, :sets] = hessian * x[:, :-1, None] * x[:, None, :-1]
        system[:, range(sets + 1), range(sets + 1)] += x * dual
        system[:, -2:, :-2] = equations * x[:, None]
        system[:, :-2, -2:] = system[:, -2:, :-2].swapaxes(1, 2)
        pull = np.zeros((problems, sets + 3))
        pull[:, :-2] = barrier
        pull[:, :sets] -= gradient * x[:, :-1]
        solution = np.linalg.solve(system, pull[..., None])[..., 0]
        change = solution[:, :-2]
        centred = np.abs(change).max(axis=1, keepdims=True) < 0.5
        done = (barrier <= gap / sets) & (np.abs(change).max(axis=1, keepdims=True) < 1e-3)
        if done.all():
            return x[:, :-1], solution[:, -1]
        dual_change = barrier / x - dual * (1 + change)
        # The error is steep in a small weight, so no step removes more than nine tenths of one.
        x = x * (1 + longest_step(np.full_like(x, 0.9), change) * change)
        dual = dual + longest_step(dual, dual_change) * dual_change
        barrier = np.where(centred, np.maximum(barrier / 20, gap / sets), barrier)
    raise RuntimeError("the best mix of orders was not found in 500 steps")


def _spanning(checked: Bools, excess: Floats) -> list[int]:
    """The quickest set, and the quickest that checks each component: enough to estimate all."""
    chosen = [int(excess.argmin())]
    for column in checked.T:
        if column.any():
            chosen.append(int(np.where(column, excess, np.inf).argmin()))
    return sorted(set(chosen))


def optimal_mix(
    checked: Bools, shares: Floats, excess: Floats, *, gap: float = 1e-7
) -> tuple[Integers, Floats]:
    """The sets in the best mix and their weights, to a relative ``gap`` in the mean error."""
    spanning = _spanning(checked, excess)
    working = np.array(range(excess.size) if excess.size <= FEW_SETS else spanning)
    outside = ~checked * shares
    left = outside.sum(axis=1)
    for _ in range(500):
        information = set_information(checked[working], shares)
        (weights,), (price,) = best_weights(information[None], excess[working][None], gap / 10)
        covariance = np.linalg.inv(_mixed(weights, information))
        errors = _errors(covariance)
        worth = covariance / (2 * errors * errors.sum()) @ covariance
        gain = checked @ (shares * worth.diagonal()) + ((outside @ worth) * outside).sum(1) / left
        gain -= price * excess
        # By convexity no mix at all does better than this one by more than the largest gain.
        gain -= gain[working].max()
        helpful = np.flatnonzero(gain > gap)
        if helpful.size == 0:
            weights = _fewest_orders(weights, information, excess[working])
            return working[weights > 0], weights[weights > 0]
        kept = working[gain[working] > -0.02] if gain.max() > 1e-3 else working
        new = helpful[np.argsort(-gain[helpful])[: 2 * shares.size]]
        working = np.unique([*kept, *working[weights > 1e-6], *new, *spanning])
    raise RuntimeError("the best mix of orders was not found in 500 rounds")


def planned_weights(checked: Bools, shares: Floats, excess: Floats) -> Floats:
    """Weights of the sets for a stack of problems, closely enough for estimated shares."""
    if checked.shape[0] <= FEW_SETS:
        return best_weights(set_information(checked, shares), excess, 1e-4)[0]
    weights = np.zeros_like(excess)
    for row, problem in zip(weights, zip(shares, excess, strict=True), strict=True):
        chosen, values = optimal_mix(checked, *problem, gap=1e-4)
        row[chosen] = values
    return weights


def _fewest_orders(weights: Floats, information: Floats, excess: Floats) -> Floats:
    """An equally good mix without the traces that the barrier leaves on useless sets."""
    allowed = mean_error(weights, information) * (1 + 1e-7)
    rows, columns = np.triu_indices(information.shape[-1])
    for smallest in (1e-5, 1e-7, 1e-9):
        kept = weights > smallest
        trimmed = _within_budget(weights * kept, excess)
        entries = information[kept][:, rows, columns].T
        entries = entries / np.maximum(entries.max(axis=1, keepdims=True), 1e-300)
        # A vertex of the mixes with the same information: the quickest, and with few orders.
        vertex = linprog(excess[kept], A_eq=entries, b_eq=entries @ trimmed[kept])
        candidates = [trimmed]
        if vertex.success:
            sparse = np.zeros_like(weights)
            sparse[kept] = vertex.x * (vertex.x > smallest / 10)
            candidates.insert(0, _within_budget(sparse, excess))
        for candidate in candidates:
            full_rank = np.linalg.matrix_rank(_mixed(candidate, information)) == rows[-1] + 1
            if full_rank and mean_error(candidate, information) <= allowed:
                return candidate
    return weights


def _within_budget(weights: Floats, excess: Floats) -> Floats:
    over = weights @ excess
    if over > 0:
        quickest = np.where(weights > 0, excess, np.inf).argmin()
        quickest = quickest if excess[quickest] < 0 else excess.argmin()
        weights = weights.copy()
        weights[quickest] -= over / excess[quickest]
    return np.asarray(weights / weights.sum())
