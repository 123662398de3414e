"""Maximise the likelihood of every run together, by Newton's method with step halving."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliabook._checks import Floats
from reliabook._samples import Samples
from reliabook.fitting.existence import Extent, Outcome, classify, extent
from reliabook.fitting.likelihood import Likelihood
from reliabook.life import Life, Weibull

# The last step is still taken, which squares this error in the estimates.
_TOLERANCE = 1e-7
_MAX_STEPS = 200
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Solution:
    """The maxima of a batch. Every array has one entry for each run, NaN without a maximum."""

    likelihood: Likelihood
    reach: Extent
    outcome: Any
    a: Floats
    b: Floats
    peak: Floats
    """The likelihood's evaluation at the maximum."""
    known_sigma: bool

    def mu_sigma(self) -> tuple[Floats, Floats]:
        return self.likelihood.mu_sigma(self.a, self.b)

    def covariance(self) -> Floats:
        """Variance of mu, covariance, and variance of sigma, from the observed information."""
        aa, ab, bb = -self.peak[3:]
        variance = (self.likelihood.scale / self.b) ** 2
        if self.known_sigma:
            return np.array([variance / aa, 0 * aa, 0 * aa])
        # Given b, the best a moves by -ab / aa; what is left of bb is the profile's curvature.
        variance_sigma = variance / (self.b**2 * (bb - ab * ab / aa))
        slope = -(self.a + self.b * ab / aa)
        cross = slope * variance_sigma
        return np.array([variance / aa + slope * cross, cross, variance_sigma])


def solve(samples: Samples, family: type[Life], sigma: float | None) -> Solution:
    """Fit every run; ``sigma`` is its known value, if any."""
    known = sigma is not None
    with np.errstate(all="ignore"):
        reach = extent(samples)
        outcome = classify(samples, reach, known_sigma=known)
        # Failures begin and survival ends at -1/2 and +1/2, so b = 1 leaves no row far in a tail.
        gap = reach.last_alive - reach.first_dead
        scale = gap if sigma is None else np.full(gap.shape, sigma)
        centre = reach.last_alive - (0 if known else gap / 2)
        likelihood = Likelihood.of(samples, family, centre, scale)
        a, b = _start(likelihood, known)
        found = _climb(likelihood, a, b, outcome == Outcome.ESTIMATED, known)
    outcome[np.isnan(found[0]) & (outcome == Outcome.ESTIMATED)] = Outcome.TOO_FLAT
    return Solution(likelihood, reach, outcome, found[0], found[1], found[2:], known)


def _start(likelihood: Likelihood, known_sigma: bool) -> tuple[Floats, Floats]:
    """A line on probability paper through two rough points."""
    standard = getattr(likelihood.family, "standard", Weibull.standard)
    blocks = likelihood.blocks
    units = {kind: block.totals[0] for kind, block in blocks.items()}
    zero = np.zeros(likelihood.scale.shape)
    n = sum(units.values(), zero) + 0.5
    failed = sum((count for kind, count in units.items() if kind != "survivor"), zero) / n
    last = standard.ppf(failed)
    if known_sigma:
        return last, zero + 1
    if list(blocks) in (["exact"], ["exact", "survivor"]):
        # The mean log failure time sits about 0.4 of the way up the fraction failed.
        mean = blocks["exact"].totals[1] / units["exact"]
        b = (last - standard.ppf(0.4 * failed)) / (0.5 - mean)
    else:
        b = last - standard.ppf(np.maximum(units.get("early", zero), 0.5) / n)
    b = np.minimum(np.maximum(b, 0.1), 20.0)
    return last - b / 2, b


def _climb(likelihood: Likelihood, a: Floats, b: Floats, live: Any, known_sigma: bool) -> Floats:
    """Return a, b and the evaluation at each live run's maximum."""
    found = np.full((8, a.size), np.nan)
    runs: Any = np.arange(a.size)
    best: Floats = np.full(a.size, -np.inf)
    da, db = np.zeros_like(a), np.zeros_like(b)
    remaining = np.count_nonzero(live)
    for _ in range(_MAX_STEPS if remaining else 0):
        if remaining <= live.size // 2:
            keep = np.flatnonzero(live)
            likelihood = likelihood.take(keep)
            runs, live, best = runs[keep], live[keep], best[keep]
            a, b, da, db = a[keep], b[keep], da[keep], db[keep]

        here = likelihood.evaluate(a, b)
        step_a, step_b, concave = _newton_step(here, known_sigma)
        size = np.abs(step_a) + np.abs(step_b)
        better = (here[0] >= best - _ROUNDING * (1 + np.abs(best))) & np.isfinite(size)
        # Where b is huge, rounding alone moves it by more than the tolerance.
        done = size < _TOLERANCE + 1e-10 * b
        if np.count_nonzero(done):
            done &= live & better & concave & (np.abs(step_b) < _TOLERANCE * b + 1e-14)
            index = done.nonzero()[0]
            found[:, runs[index]] = np.vstack([a + step_a, b + step_b, here]).take(index, axis=1)
            live, remaining = live & ~done, remaining - index.size
            if not remaining:
                break

        # Shorten a step that would leap far or take b to zero.
        excess = np.maximum(np.maximum(size / (4 * (1 + np.abs(a) + b)), step_b / (-0.9 * b)), 1)
        step_a /= excess
        step_b /= excess
        worse = (live > better).nonzero()[0]
        if worse.size:
            # Go back half of the last step, which then counts as the step from the better point.
            step_a[worse], step_b[worse] = -da[worse] / 2, -db[worse] / 2
            here[0, worse] = best[worse]
        a, b, da, db, best = a + step_a, b + step_b, step_a, step_b, here[0]
        if worse.size:
            da[worse], db[worse] = -da[worse], -db[worse]
    return found


def _newton_step(here: Floats, known_sigma: bool) -> tuple[Floats, Floats, Any]:
    _, ga, gb, aa, ab, bb = here
    if known_sigma:
        return ga / np.abs(aa), np.zeros(ga.size), aa < 0
    tilt = ab / aa
    profile = bb - tilt * ab
    # Absolute curvatures keep the step uphill where a family's likelihood is not concave.
    step_b = (gb - tilt * ga) / np.maximum(np.abs(profile), 1e-15 * np.abs(bb))
    return ga / np.abs(aa) - tilt * step_b, step_b, (aa < 0) & (profile < 0)
