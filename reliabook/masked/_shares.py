"""Share failures among components: the concave problem at the heart of every masked fit.

With ``x[j]`` the expected number of failures of component j, the log-likelihood is
``sum(counts * log(design @ x)) - sum(x)`` over ``x >= 0``. For constant rates a row of the design
marks one set of possible causes. Arrays may carry leading axes, one problem to each index.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from reliabook._checks import Floats
from reliabook.masked.data import Bools

NEGLIGIBLE = 1e-4  # failures; a component credited with fewer is on the boundary
ROUNDING = 1e-7  # an entry of a projector that is smaller than this is zero
MOST_PASSES = 200_000


def _times(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray((matrix @ vector[..., None])[..., 0])


def longest_step(values: Floats, change: Floats) -> Floats:
    """The multiple of ``change``, at most 1, that keeps positive ``values`` positive."""
    worst = (-change / np.maximum(values, 1e-300)).max(axis=-1, keepdims=True)
    return np.asarray(0.995 / np.maximum(worst, 0.995))


def interior_maximum(
    design: Floats, counts: Floats, *, gap: float = 1e-13, start: Floats | None = None
) -> Floats:
    """Maximise by primal-dual Newton steps, to within about ``gap`` in log-likelihood.

    Where the maximum is a ridge the steps end well inside it, so an entry comes out near zero
    only if it is zero at every maximum.
    """
    size = design.shape[-1]
    across = np.swapaxes(design, -1, -2)
    padding = counts == 0
    total = counts.sum(axis=-1, keepdims=True)
    floor = gap / np.maximum(total, 1)
    x = np.repeat(np.maximum(total, 1) / size, size, axis=-1) if start is None else start + 0.02
    price = counts / (_times(design, x) + padding)
    slack = np.ones_like(x) if start is None else np.maximum(1 - _times(across, price), 0) + 1e-3
    step = np.zeros_like(total)
    diagonal = np.arange(size)
    for _ in range(300):
        fitted = _times(design, x) + padding
        score = _times(across, counts / fitted) - 1
        product = x * slack
        if (product < 10 * floor).all() and np.abs(score + slack).max() < gap:
            return x
        target = np.maximum(
            np.where(step > 0.9, 0.01, 0.2) * product.mean(-1, keepdims=True), floor
        )
        curvature = (across * (price / fitted)[..., None, :]) @ design
        # The tiny inflation keeps a ridge from making the matrix singular.
        curvature[..., diagonal, diagonal] *= 1 + 1e-13
        curvature[..., diagonal, diagonal] += slack / x
        dx = np.linalg.solve(curvature, (score + target / x)[..., None])[..., 0]
        dslack = (target - product - slack * dx) / x
        dprice = (counts - price * (fitted + _times(design, dx))) / fitted
        step = longest_step(
            np.concatenate([x, slack, price], -1), np.concatenate([dx, dslack, dprice], -1)
        )
        x, slack, price = x + step * dx, slack + step * dslack, price + step * dprice
    raise RuntimeError("the failures could not be shared among the components in 300 steps")


def maximum(design: Floats, counts: Floats) -> Floats:
    """A maximum with exact zeros, in the entries that are zero at every maximum."""
    x = interior_maximum(design, counts)
    positive = x > NEGLIGIBLE
    if positive.all():
        return x
    return np.asarray(interior_maximum(design * positive[..., None, :], counts) * positive)


def fixed_point(design: Floats, counts: Floats, *, sequential: bool) -> tuple[Floats, int]:
    """Iterate the likelihood equations (Gupta and Gastaldi's 4.4 and 4.5) and count the passes."""
    x = np.full(design.shape[1], counts.sum() / design.shape[1])
    for passes in range(1, MOST_PASSES + 1):
        before = x.copy()
        if sequential:
            for j, column in enumerate(design.T):
                x[j] *= column @ (counts / (design @ x))
        else:
            x *= design.T @ (counts / (design @ x))
        if np.abs(x / before - 1).max() < 1e-12:
            return x, passes
    raise ValueError(
        f"the fixed-point iteration has not settled after {MOST_PASSES:,} passes, because nearly "
        'every failure is masked; use method="newton"'
    )


def ridge(design: Floats, free: Bools) -> Floats:
    """Projector onto the changes in the free entries that leave every row's total as it is."""
    size = design.shape[-1]
    held = np.eye(size) * ~free[..., None, :]
    rows = np.concatenate([design * free[..., None, :], held], axis=-2)
    _, singular, directions = np.linalg.svd(rows, full_matrices=False)
    flat = directions * (singular < 1e-10 * singular[..., :1])[..., None]
    return np.asarray(np.swapaxes(flat, -1, -2) @ flat)


def estimable(projector: Floats, members: Bools) -> Bools:
    """Whether the sum over the members is the same all along the ridge."""
    return np.asarray(np.abs(projector @ members.astype(float)).max(axis=-1) < ROUNDING)


def tied_groups(projector: Floats) -> list[Bools]:
    """The smallest groups within which the ridge moves failures about."""
    count, labels = connected_components(np.abs(projector) > ROUNDING, directed=False)
    return [labels == label for label in range(count) if (labels == label).sum() > 1]
