"""The standard variable Z in log T = mu + sigma Z, and each kind of row's log-likelihood."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from reliabook._checks import Floats

Terms = tuple[Floats, ...]

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_NARROW = 1e-5


class Standard(ABC):
    """The distribution of Z. Its density must be log-concave, so that a maximum is unique.

    Every method works on arrays. The likelihood methods return a log-probability followed by
    its first and second derivatives in ``z``.
    """

    #: The density falls like ``exp(lower_tail_rate * z)`` as z goes to minus infinity.
    lower_tail_rate: float = 1.0

    @abstractmethod
    def exact(self, z: Any) -> Terms:
        """Log-likelihood terms of a failure at z: the log density and two derivatives."""

    @abstractmethod
    def logcdf(self, z: Any) -> Any:
        """Logarithm of P(Z <= z)."""

    @abstractmethod
    def logsf(self, z: Any) -> Any:
        """Logarithm of P(Z > z)."""

    @abstractmethod
    def ppf(self, p: Any) -> Any:
        """The z with P(Z <= z) = p."""

    @abstractmethod
    def isf(self, p: Any) -> Any:
        """The z with P(Z > z) = p."""

    @abstractmethod
    def log_mgf(self, s: Any) -> Any:
        """Logarithm of the mean of exp(s Z)."""

    def cdf(self, z: Any) -> Any:
        """P(Z <= z)."""
        return np.exp(self.logcdf(z))

    def sf(self, z: Any) -> Any:
        """P(Z > z)."""
        return np.exp(self.logsf(z))

    def logpdf(self, z: Any) -> Any:
        """Logarithm of the density."""
        return self.exact(z)[0]

    def log_hazard(self, z: Any) -> Any:
        """Logarithm of the density divided by P(Z > z)."""
        return self.logpdf(z) - self.logsf(z)

    def log_hazard_slope(self, z: Any) -> Any:
        """Derivative of the log hazard."""
        return self.exact(z)[1] + np.exp(self.log_hazard(z))

    def survivor(self, z: Any) -> Terms:
        """Log-likelihood terms of a unit still working at z."""
        log_density, slope, _ = self.exact(z)
        value = self.logsf(z)
        hazard = np.exp(log_density - value)
        return value, -hazard, -hazard * (hazard + slope)

    def early(self, z: Any) -> Terms:
        """Log-likelihood terms of a unit that failed at some time before z."""
        log_density, slope, _ = self.exact(z)
        value = self.logcdf(z)
        ratio = np.exp(log_density - value)
        return value, ratio, ratio * (slope - ratio)

    def between(self, z: Any, w: Any) -> Terms:
        """Terms of a failure between z and z + w: value, then derivatives z, w, zz, zw, ww."""
        # Subtract within the nearer tail, where the probabilities keep their digits.
        upper_tail = z > 0
        larger = np.where(upper_tail, self.logsf(z), self.logcdf(z + w))
        smaller = np.where(upper_tail, self.logsf(z + w), self.logcdf(z))
        value = larger + np.log(-np.expm1(smaller - larger))
        low_density, low_slope, _ = self.exact(z)
        high_density, high_slope, _ = self.exact(z + w)
        low, high = np.exp(low_density - value), np.exp(high_density - value)
        shift = high - low
        terms = (
            value,
            shift,
            high,
            high * high_slope - low * low_slope - shift**2,
            high * (high_slope - shift),
            high * (high_slope - high),
        )
        narrow = w < _NARROW
        if not np.any(narrow):
            return terms
        # The subtraction above loses every digit as w shrinks; the midpoint rule is then exact.
        g, g1, g2 = self.exact(z + w / 2)
        midpoint = (g + np.log(w), g1, g1 / 2 + 1 / w, g2, g2 / 2, g2 / 4 - 1 / w**2)
        return tuple(np.where(narrow, *pair) for pair in zip(midpoint, terms, strict=True))


class SmallestExtremeValue(Standard):
    """P(Z > z) = exp(-exp(z)), which makes T Weibull."""

    def exact(self, z: Any) -> Terms:
        e = np.exp(z)
        return z - e, 1 - e, -e

    def logcdf(self, z: Any) -> Any:
        # Below -40 the answer is z itself, and exp(z) would eventually underflow.
        e = np.exp(np.clip(z, -40, 7))
        near_one = np.log1p(-np.exp(-np.maximum(e, 1)))
        return np.where(e > 1, near_one, np.log(-np.expm1(-e)) + np.minimum(z + 40, 0))

    def logsf(self, z: Any) -> Any:
        return -np.exp(z)

    def ppf(self, p: Any) -> Any:
        return np.log(-np.log1p(-p))

    def isf(self, p: Any) -> Any:
        return np.log(-np.log(p))

    def log_mgf(self, s: Any) -> Any:
        return special.gammaln(1 + s)

    def log_hazard(self, z: Any) -> Any:
        return z

    def log_hazard_slope(self, z: Any) -> Any:
        return np.ones_like(z)

    def survivor(self, z: Any) -> Terms:
        value = -np.exp(z)
        return value, value, value

    def early(self, z: Any) -> Terms:
        floored = np.maximum(z, -40.0)
        e = np.exp(np.minimum(floored, 6.5))
        grown = np.expm1(e)
        ratio = e / grown
        return z - floored - np.log1p(1 / grown), ratio, ratio * (1 - ratio - e)

    def between(self, z: Any, w: Any) -> Terms:
        # Survive to z, then fail within the cumulative hazard that the interval adds.
        share = -np.expm1(-w)
        stretch = 1 / share
        value, first, second = self.early(z + w + np.log(share))
        e = np.exp(z)
        first_w, second_w = first * stretch, second * stretch
        curve_w = first_w + (second_w - first_w) * stretch
        return value - e, first - e, first_w, second - e, second_w, curve_w


class Normal(Standard):
    """The standard normal distribution, which makes T lognormal."""

    lower_tail_rate = np.inf

    def exact(self, z: Any) -> Terms:
        return -0.5 * z * z - LOG_ROOT_TWO_PI, -z, np.full_like(z, -1.0, dtype=float)

    def logcdf(self, z: Any) -> Any:
        return special.log_ndtr(z)

    def logsf(self, z: Any) -> Any:
        return special.log_ndtr(-z)

    def ppf(self, p: Any) -> Any:
        return special.ndtri(p)

    def isf(self, p: Any) -> Any:
        return -special.ndtri(p)

    def log_mgf(self, s: Any) -> Any:
        return 0.5 * s * s


class Logistic(Standard):
    """P(Z <= z) = 1 / (1 + exp(-z)), which makes T loglogistic."""

    def exact(self, z: Any) -> Terms:
        size = -np.abs(z)
        e = np.exp(size)
        share = 1 / (1 + e)
        return size + 2 * np.log(share), np.copysign(2 * share - 1, -z), -2 * e * share * share

    def logcdf(self, z: Any) -> Any:
        return np.minimum(z, 0) - np.log1p(np.exp(-np.abs(z)))

    def logsf(self, z: Any) -> Any:
        return self.logcdf(-z)

    def ppf(self, p: Any) -> Any:
        return np.log(np.divide(p, 1 - p))

    def isf(self, p: Any) -> Any:
        return -self.ppf(p)

    def log_mgf(self, s: Any) -> Any:
        return np.where(s >= 1, np.inf, -np.log(np.abs(np.sinc(s))))

    def log_hazard(self, z: Any) -> Any:
        return self.logcdf(z)

    def log_hazard_slope(self, z: Any) -> Any:
        return self.sf(z)

    def between(self, z: Any, w: Any) -> Terms:
        # F(z + w) - F(z) factors into F(z + w) S(z) (1 - exp(-w)).
        high, high1, high2 = self.early(z + w)
        low, low1, low2 = self.survivor(z)
        share = -np.expm1(-w)
        odds = 1 / share - 1
        value = high + low + np.log(share)
        return value, high1 + low1, high1 + odds, high2 + low2, high2, high2 - odds / share
