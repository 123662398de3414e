"""Orders of search as arrays of component positions, and what each one leads to.

All that an order teaches depends on the set of components it has time to check, and the quickest
way through a set is in falling ratio of probability to check time. So questions about J! orders
become questions about at most 2**J sets.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from reliabook._checks import Floats
from reliabook.masked.data import Bools, Integers


def fits(elapsed: ArrayLike, limit: ArrayLike) -> Bools:
    """Allows for rounding, so that 0.1 + 0.2 fits in 0.3 in any unit of time."""
    return np.asarray(np.asarray(elapsed) <= np.asarray(limit) * (1 + 1e-12))


def ranking(shares: Floats, checks: Floats) -> Integers:
    """Positions by falling share per unit of check time; on a tie, the larger share first."""
    ratio = shares / checks
    ratio = np.round(ratio / np.maximum(ratio.max(axis=-1, keepdims=True), 1e-300), 12)
    return np.lexsort((-np.broadcast_to(shares, ratio.shape), -ratio), axis=-1).astype(np.int64)


def greedy(shares: Floats, checks: Floats, limit: ArrayLike) -> Integers:
    """Algorithm 3.1: go down the ranking, passing over any check that no longer fits."""
    ranked = ranking(shares, checks)
    lengths = np.take_along_axis(np.broadcast_to(checks, ranked.shape), ranked, axis=-1)
    elapsed = np.zeros(ranked.shape[:-1])
    passed_over = np.zeros(ranked.shape, dtype=bool)
    for place in range(ranked.shape[-1]):
        taken = fits(elapsed + lengths[..., place], limit)
        elapsed = elapsed + taken * lengths[..., place]
        passed_over[..., place] = ~taken
    return np.take_along_axis(ranked, np.argsort(passed_over, axis=-1, kind="stable"), axis=-1)


def schedule(orders: Integers, checks: Floats, limit: ArrayLike) -> tuple[Bools, Floats]:
    """By component: whether the search can reach it, and the time spent if it is the cause."""
    lengths = np.take_along_axis(np.broadcast_to(checks, orders.shape), orders, axis=-1)
    reached = fits(lengths.cumsum(axis=-1), np.asarray(limit)[..., None])
    reached[..., -1] = False  # the last component is known by elimination
    places = np.argsort(orders, axis=-1)
    spent = (lengths * reached).cumsum(axis=-1)
    return np.take_along_axis(reached, places, -1), np.take_along_axis(spent, places, -1)


class Sets(NamedTuple):
    """Sets of components that fit in the limit, each searched in the order of the ranking."""

    code: Integers  # bit j is set if component j is checked
    size: Integers
    elapsed: Floats  # time to check them all
    left: Floats  # probability that the cause lies outside the set
    mean_time: Floats
    ends: Bools  # some order stops here: one component is left, or the next one does not fit

    def members(self, components: int) -> Bools:
        return np.asarray(self.code[:, None] >> np.arange(components) & 1, dtype=bool)

    def finished(self) -> Sets:
        return Sets._make(column[self.ends] for column in self)


def checkable_sets(shares: Floats, checks: Floats, limit: float) -> Sets:
    """Grow every set that fits, by taking or leaving each component in turn."""
    code, size = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int8)
    elapsed, left, mean_time, slowest_left = np.zeros((4, 1))
    ranked = ranking(shares, checks)
    to_come = shares[ranked][::-1].cumsum()[::-1]
    for j, later in zip(ranked, to_come, strict=True):
        take = fits(elapsed + checks[j], limit) & (size < checks.size - 1)
        code = np.concatenate([code, code[take] | 1 << j])
        size = np.concatenate([size, size[take] + 1])
        elapsed = np.concatenate([elapsed, elapsed[take] + checks[j]])
        mean_time = np.concatenate([mean_time, mean_time[take] + checks[j] * (left[take] + later)])
        left = np.concatenate([left + shares[j], left[take]])
        slowest_left = np.concatenate([np.maximum(slowest_left, checks[j]), slowest_left[take]])
    ends = (size == checks.size - 1) | ~fits(elapsed + slowest_left, limit)
    return Sets(code, size, elapsed, left, mean_time, ends)  # type: ignore[arg-type]


def order_through(checked: Bools, shares: Floats, checks: Floats, limit: float) -> Integers:
    """The quickest order that checks just these components, for a set at which a search ends."""
    ranked = ranking(shares, checks)
    still_fits = fits((checked @ checks)[..., None] + checks, limit)
    # After the set comes a check that does not fit, which ends the search.
    stage = np.where(checked, 0, 1 + still_fits)
    ranked, stage = np.broadcast_arrays(ranked, stage)
    staged = np.argsort(np.take_along_axis(stage, ranked, -1), axis=-1, kind="stable")
    return np.take_along_axis(ranked, staged, -1)


def best(shares: Floats, checks: Floats, limit: float, loss: str) -> Integers:
    """The order with the least risk under one loss, and among those under the other."""
    sets = checkable_sets(shares, checks, limit).finished()
    miss = sets.left * (sets.size < checks.size - 1)
    first, second = (miss, sets.mean_time) if loss == "miss" else (sets.mean_time, miss)
    winner = np.where(first <= first.min() * (1 + 1e-13), second, np.inf).argmin()
    checked = (sets.code[winner] >> np.arange(checks.size) & 1).astype(bool)
    return order_through(checked, shares, checks, limit)


def random_search(shares: Floats, checks: Floats, limit: float) -> tuple[Bools, Floats, float]:
    """The sets at which a random order stops, the probability of each, and the mean time."""
    sets = checkable_sets(shares, checks, limit)
    checked = sets.members(checks.size)
    more = (sets.size < checks.size - 1)[:, None]
    can_follow = ~checked & more & fits(sets.elapsed[:, None] + checks, limit)
    # The first k checks are any one set with probability 1 / C(J, k), then each other is next.
    each_next = 1 / comb(checks.size, sets.size) / (checks.size - sets.size)
    stops = each_next * (~checked & ~can_follow).sum(axis=1)
    mean_time = float((each_next * sets.left) @ (can_follow @ checks))
    return checked[stops > 0], stops[stops > 0], mean_time
