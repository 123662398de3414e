"""The likelihood of masked data for Weibull components, of which exponential is shape 1.

Ages are fractions of the longest, and each scale is replaced by the component's expected number
of failures, so nothing depends on the unit of time and a component that never fails is an
ordinary point. A parameter vector holds the square roots of those numbers, which makes their
errors about equal and removes the bound at zero, and then the logs of the unknown shapes.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from reliabook._checks import Floats
from reliabook.masked._shares import maximum, ridge, tied_groups
from reliabook.masked.data import Bools, MaskedData, indicator

LOG_SHAPES = (-15.0, 40.0)  # beyond these, ages cannot be told apart in floating point


class Likelihood:
    """``known_shapes`` has NaN for each shape that is to be estimated."""

    def __init__(self, data: MaskedData, known_shapes: Floats) -> None:
        self.size, self.known_shapes = known_shapes.size, known_shapes
        self.log_longest = float(np.log(data.times.max()))
        tally = data.tally
        patterns = np.array([indicator(names, data.components) for names in tally])
        if (known_shapes == 1).all():
            self.masks, self.counts = patterns, np.array(list(tally.values()), dtype=float)
            self.log_failures, self.log_ages = np.zeros(len(tally)), np.zeros(1)
            self.systems = np.array([data.times / data.times.max() @ data.count])
        else:
            row = {names: index for index, names in enumerate(tally)}
            failed = np.array([names is not None for names in data.causes])
            self.masks = patterns[[row[names] for names in data.causes if names is not None]]
            self.log_ages = np.log(data.times) - self.log_longest
            self.systems = data.count.astype(float)
            self.log_failures, self.counts = self.log_ages[failed], self.systems[failed]
        self.blocks = _shape_blocks(patterns, np.isnan(known_shapes) & patterns.any(axis=0))

    def shapes(self, theta: Floats) -> Floats:
        free = np.exp(np.clip(theta[self.size :], *LOG_SHAPES)) @ self.blocks
        return np.where(self.blocks.any(axis=0), free, np.nan_to_num(self.known_shapes, nan=1.0))

    def exposure(self, shapes: Floats) -> tuple[Floats, Floats]:
        """The sum of age ** shape over all systems, and the mean log age with those weights."""
        powers = np.exp(np.outer(shapes, self.log_ages)) * self.systems
        total = powers.sum(axis=1)
        return total, powers @ self.log_ages / total

    def log_scales(self, theta: Floats) -> Floats:
        shapes = self.shapes(theta)
        with np.errstate(divide="ignore"):
            ratio = np.log(self.exposure(shapes)[0]) - np.log(theta[: self.size] ** 2)
        return self.log_longest + ratio / shapes

    def design(self, shapes: Floats, exposure: Floats | None = None) -> tuple[Floats, float]:
        """Hazard per expected failure, with rows scaled to 1, and the term that undoes that."""
        exposure = self.exposure(shapes)[0] if exposure is None else exposure
        logs = np.log(shapes / exposure) + np.outer(self.log_failures, shapes)
        logs = np.where(self.masks, logs, -np.inf)
        top = logs.max(axis=1)
        constant = self.counts @ (top - self.log_failures - self.log_longest)
        return np.exp(logs - top[:, None]), float(constant)

    def __call__(self, theta: Floats) -> tuple[float, Floats]:
        """The log-likelihood and its gradient."""
        root, shapes = theta[: self.size], self.shapes(theta)
        exposure, centre = self.exposure(shapes)
        design, constant = self.design(shapes, exposure)
        hazard = np.maximum(design @ root**2, 1e-200)
        weights = self.counts / hazard
        pull = weights @ design
        tilt = pull + shapes * ((weights * self.log_failures) @ design - centre * pull)
        gradient = np.concatenate([2 * root * (pull - 1), self.blocks @ (root**2 * tilt)])
        return float(self.counts @ np.log(hazard) - root @ root + constant), gradient

    def steps(self, theta: Floats) -> Floats:
        """Step sizes for central differences."""
        return 1e-5 * np.concatenate([theta[: self.size], np.ones(len(self.blocks))])

    def information(self, theta: Floats, free: Bools) -> Floats:
        """Observed information about the free parameters, by differencing the gradient."""
        rows = np.array([
            (self(theta - step)[1] - self(theta + step)[1])[free] / (2 * step.sum())
            for step in np.diag(self.steps(theta))[free]
        ])  # fmt: skip
        return (rows + rows.T) / 2

    def spread(self, theta: Floats) -> Floats:
        """Rough standard errors, which put the parameters on one scale for an optimiser."""
        credited = self.blocks @ theta[: self.size] ** 2
        return np.concatenate([np.full(self.size, 0.5), 1 / np.sqrt(1 + credited)])

    def with_shapes(self, log_shapes: Floats) -> Floats:
        """The best parameters that have these shapes."""
        theta = np.concatenate([np.zeros(self.size), log_shapes])
        theta[: self.size] = np.sqrt(maximum(self.design(self.shapes(theta))[0], self.counts))
        return theta

    def determined(self, theta: Floats) -> Bools:
        """Parameters that are off the boundary, with one end of each ridge held still."""
        design, free = self.design(self.shapes(theta))[0], theta[: self.size] > 0
        shapes = self.blocks[:, free].any(axis=1)
        while (freedom := ridge(design, free).diagonal()).max() > 1e-7:
            free[freedom.argmax()] = False
        return np.concatenate([free, shapes])

    def sole_causes(self, members: Bools) -> Bools:
        """Which failures can only have come from these components."""
        return np.asarray(~self.masks[:, ~members].any(axis=1))

    def unbounded(self) -> Bools | None:
        """Components whose hazard can become a spike on the last failure at no other's expense."""
        last = self.log_failures == 0
        for block in self.blocks:
            if self.masks[last][:, block].any() and not self.sole_causes(block)[~last].any():
                return np.asarray(block)
        return None


def _shape_blocks(patterns: Bools, free: Bools) -> Bools:
    """One row for each shape to estimate: components that the masks confound share a row."""
    groups = tied_groups(ridge(np.vstack([patterns, np.ones(free.size)]), free))
    alone = free & ~np.any([np.zeros_like(free), *groups], axis=0)
    return np.array([*groups, *np.eye(free.size, dtype=bool)[alone]]).reshape(-1, free.size) > 0


def maximise(model: Likelihood) -> Floats:
    """The highest of the maxima reached from several starts, for a bounded likelihood."""
    common = _common_log_shape(model)
    best, theta = climb(model, _start(model, np.full(len(model.blocks), common)))
    for _ in range(10):
        climbs = [climb(model, start) for start in _other_starts(model, theta, common)]
        height, found = max(climbs, key=lambda result: result[0], default=(best, theta))
        if height < best + 1e-7:
            break
        best, theta = height, found
    # The climb stops short of exact zeros and of full precision; a Newton step supplies both.
    theta = model.with_shapes(theta[model.size :])
    free, stepped = model.determined(theta), theta.copy()
    stepped[free] += np.linalg.lstsq(model.information(theta, free), model(theta)[1][free], None)[0]
    stepped = model.with_shapes(stepped[model.size :])
    return stepped if model(stepped)[0] > model(theta)[0] - 1e-9 else theta


def _common_log_shape(model: Likelihood) -> float:
    mean_log_failure = np.average(model.log_failures, weights=model.counts)

    def fall(log_shape: float) -> float:
        shape = np.exp([log_shape])
        return float(np.log(model.exposure(shape)[0][0]) - shape[0] * mean_log_failure - log_shape)

    return float(minimize_scalar(fall, bounds=LOG_SHAPES, options={"xatol": 0.01}).x)


def _start(model: Likelihood, log_shapes: Floats) -> Floats:
    theta = np.concatenate([np.ones(model.size), log_shapes])
    design, credited = model.design(model.shapes(theta))[0], np.ones(model.size)
    for _ in range(5):
        credited *= (model.counts / (design @ credited)) @ design
    return np.concatenate([np.sqrt(credited), log_shapes])


def _other_starts(model: Likelihood, theta: Floats, common: float) -> Iterator[Floats]:
    """Masked failures can often be explained in several ways, each with its own maximum."""
    log_shapes, doubtful = theta[model.size :], []
    for index, block in enumerate(model.blocks):
        own = model.counts[model.sole_causes(block)].sum()
        suspected = model.masks[:, block].any(axis=1)
        total = model.counts[suspected].sum()
        if own == total or own >= np.clip(total / 5, 30, 60):  # its own failures fix its shape
            continue
        doubtful.append(index)
        # The steepest hazard worth trying accounts for just the last failure that it could cause.
        latest = model.log_failures[suspected].max()
        steepest = -np.log(-latest) if latest < 0 and own == 0 else common
        for value in np.arange(common - 2, max(common + 2.5, steepest + 1)):
            yield _start(model, np.where(np.arange(log_shapes.size) == index, value, log_shapes))
        if (theta[: model.size][block] ** 2).sum() < 1e-3:
            yield from _revived(
                model, theta, index, np.arange(common - 4, max(common + 4, steepest + 2), 0.1)
            )
    for pair in combinations(doubtful, 2):
        swapped = log_shapes.copy()
        swapped[list(pair)] = log_shapes[list(pair[::-1])]
        yield _start(model, swapped)


def _revived(model: Likelihood, theta: Floats, index: int, grid: Floats) -> Iterator[Floats]:
    """A component with no failures has no slope in its shape, so scan for a shape that helps."""
    trials = np.tile(theta, (grid.size, 1))
    trials[:, : model.size][:, model.blocks[index]] = 0.01
    trials[:, model.size + index] = grid
    slopes = [model(trial)[1][: model.size][model.blocks[index]].max() for trial in trials]
    if max(slopes) > 0:
        yield trials[np.argmax(slopes)]


def climb(model: Likelihood, start: Floats) -> tuple[float, Floats]:
    spread = model.spread(start)

    def depth(scaled: Floats) -> tuple[float, Floats]:
        value, gradient = model(start + spread * scaled)
        return -value, -gradient * spread

    options = {"gtol": 1e-6, "ftol": 1e-15, "maxcor": 20}
    found = minimize(depth, np.zeros_like(start), jac=True, method="L-BFGS-B", options=options)
    return -float(found.fun), start + spread * found.x
