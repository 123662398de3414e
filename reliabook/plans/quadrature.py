"""Fixed Gauss-Legendre panels: quick, and smooth in their limits, which optimisers need."""

from __future__ import annotations

import numpy as np

from reliabook._checks import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def panels(edges: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights for an integral over consecutive panels."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def around_failure(n: int, r: int) -> Floats:
    """Panel edges, in log odds of failure, that resolve the time of the r-th failure of n."""
    spread = np.sqrt(1 / r + 1 / (n - r + 1))
    return np.asarray(np.log(r / (n - r + 1)) + spread * np.arange(-9.0, 10.0))
