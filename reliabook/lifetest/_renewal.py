"""The renewal function: mean failures on a stand whose failed units are replaced at once."""

from __future__ import annotations

import numpy as np
from scipy import fft

from reliabook._checks import Floats
from reliabook.life import Life
from reliabook.plans.quadrature import panels

_FEWEST_CELLS, _MOST_CELLS = 2**12, 2**17
_CELLS_PER_SPREAD = 200


def replacement_failures(life: Life, end: float, fractions: Floats) -> Floats:
    """Mean failures of replacements, M(t) - F(t), by each time ``t = fractions * end``.

    M solves M(t) = F(t) + integral of M(t - a) dF(a). Taking M as linear between grid points
    turns this into a convolution with the cell averages of the reliability. That keeps the mean
    life exact, and so the slope of M, however coarse the grid.
    """
    low, high = life.quantile([0.25, 0.75])
    cells = int(np.clip(_CELLS_PER_SPREAD * end / (high - low), _FEWEST_CELLS, _MOST_CELLS))
    grid = np.linspace(0, 1, cells + 1)
    failed = life.cdf(grid * end)

    # Simpson's rule, except in the first cell, where the cdf may rise with infinite slope.
    surviving = life.sf(np.arange(2 * cells + 3) / (2 * cells) * end)
    averages = (surviving[:-2:2] + 4 * surviving[1::2] + surviving[2::2]) / 6
    log_age, weights = panels(np.arange(-40.0, 0.5))
    averages[0] = weights @ (np.exp(log_age) * life.sf(np.exp(log_age) * end / cells))

    # Divide the two power series by FFT. Damping stops the far end from wrapping round.
    size = fft.next_fast_len(4 * cells, real=True)
    damping = 1e-3**grid
    ratio = fft.rfft(failed.cumsum() * damping, size) / fft.rfft(averages * damping, size)
    renewals = fft.irfft(ratio, size)[: cells + 1] / damping
    return np.asarray(np.interp(fractions, grid, np.maximum(renewals - failed, 0)))
