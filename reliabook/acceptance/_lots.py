"""Simulated acceptance tests on a lot of given quality."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliabook._checks import Floats
from reliabook.acceptance.decision import common_failure_time
from reliabook.life import LogLocationScale
from reliabook.plans import HybridCensored
from reliabook.simulation import simulate

_NEVER = 1e-12


@dataclass(frozen=True)
class Outcomes:
    """Every run's (mu - log limit) / sigma, sorted. A run accepts if it exceeds k.

    Runs with no estimate hold an infinity on the side that `decide` gives them.
    """

    scores: Floats
    no_failure: int
    no_estimate: int

    def accepted(self, k: float | Floats) -> Floats:
        return 1 - np.searchsorted(self.scores, k, side="right") / self.scores.size


def lot_with(life: LogLocationScale, limit: float, fraction: float) -> LogLocationScale:
    """Return the life of the same shape that has this fraction below the limit."""
    mu = math.log(limit) - life.sigma * float(life.standard.ppf(fraction))
    return type(life).from_mu_sigma(mu, life.sigma)


def simulate_lot(
    life: LogLocationScale,
    limit: float,
    fraction: float,
    test: tuple[int, int, float],
    runs: int,
    seed: int,
) -> Outcomes:
    """Run the test (n, r, end) on a lot with this fraction below the limit.

    The work is done on the standard scale, so that the unit of time cannot matter and all
    lots that never reach the time limit share one set of runs.
    """
    n, r, end = test
    family = type(life)
    zeta_limit = float(life.standard.ppf(fraction))
    zeta_end = zeta_limit + (math.log(end) - math.log(limit)) / life.sigma
    standard_end = math.exp(round(min(max(zeta_end, -200), 200), 10))
    if (
        HybridCensored(n, r, math.inf).duration_sf(family.from_mu_sigma(0, 1), standard_end)
        < _NEVER
    ):
        standard_end = math.inf
    mu, sigma, no_failure = _estimates(family, n, r, standard_end, runs, seed)
    with np.errstate(divide="ignore"):
        scores = np.sort((mu - zeta_limit) / sigma)
    return Outcomes(scores, no_failure, int(np.sum(sigma == 0)) - no_failure)


@lru_cache(maxsize=8)
def _estimates(
    family: type[LogLocationScale], n: int, r: int, end: float, runs: int, seed: int
) -> tuple[Floats, Floats, int]:
    """Return each run's mu and sigma, or their limits where the run has no estimate."""
    study = simulate(HybridCensored(n, r, end), family.from_mu_sigma(0, 1), runs=runs, seed=seed)
    missing, empty = np.isnan(study.mu), study.failures == 0
    mu, sigma = np.where(empty, np.inf, study.mu), np.where(missing, 0.0, study.sigma)
    for run in np.flatnonzero(missing & ~empty):
        mu[run] = math.log(common_failure_time(study.data(int(run))))
    return mu, sigma, int(empty.sum())
