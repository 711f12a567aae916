"""The families whose cumulative hazard is elementary. Each takes its values, then the hazard factor."""

import math
from typing import Any

import numpy as np

from core.batch import Array, Number
from core.distributions.base import Distribution


class Exponential(Distribution):
    """Rate. The hazard factor is part of it."""

    family = "exponential"
    factor = 1.0

    @property
    def rate(self) -> Any:
        return self.values[0]

    def _cumulative(self, t: Array) -> Array:
        return self.rate * np.minimum(t, 1.7e308)  # so that 0 · ∞ is 0

    def _hazard(self, t: Array) -> Array:
        return self.rate + np.zeros_like(t)

    def _inverse(self, cumulative: Array) -> Array:
        return cumulative / self.rate

    def _mean(self) -> Number:
        return np.divide(1.0, self.rate)


class Weibull(Distribution):
    """Scale, shape, location."""

    family = "Weibull"

    def _cumulative(self, t: Array) -> Array:
        scale, shape, location, _ = self.values
        return ((np.maximum(t - location, 0) if np.any(location) else t) / scale) ** shape

    def _hazard(self, t: Array) -> Array:
        scale, shape, location, _ = self.values
        return np.where(t < location, 0.0, shape / scale * (np.maximum(t - location, 0) / scale) ** (shape - 1))

    def _inverse(self, cumulative: Array) -> Array:
        scale, shape, location, _ = self.values
        return location + scale * cumulative ** (1 / shape)

    def _mean(self) -> Number:
        scale, shape, location, factor = self.values
        return location + scale * np.exp(np.vectorize(math.lgamma)(1 + 1 / shape) - np.log(factor) / shape)

    def kinks(self) -> tuple[Number, ...]:
        return (self.values[2],)


class LinearHazard(Distribution):
    """Slope (above 0), intercept."""

    family = "linear hazard"

    def _cumulative(self, t: Array) -> Array:
        slope, intercept, _ = self.values
        return t * (slope * t / 2 + intercept)

    def _hazard(self, t: Array) -> Array:
        slope, intercept, _ = self.values
        return slope * t + intercept

    def _inverse(self, cumulative: Array) -> Array:
        slope, intercept, _ = self.values
        time = 2 * cumulative / (intercept + np.sqrt(intercept**2 + 2 * slope * cumulative))
        return np.where(np.isnan(time), cumulative, time)  # at 0 and at ∞

    def _mean(self) -> Number:
        from scipy.special import erfcx

        slope, intercept, factor = self.values
        return np.sqrt(np.pi / (2 * slope * factor)) * erfcx(intercept * np.sqrt(factor / (2 * slope)))


class Uniform(Distribution):
    """Low, high."""

    family = "uniform"
    bounded = True

    def _cumulative(self, t: Array) -> Array:
        low, high, _ = self.values
        return np.log1p(np.maximum(t - low, 0) / np.maximum(high - t, 0))

    def _hazard(self, t: Array) -> Array:
        low, high, _ = self.values
        return np.where((t >= low) & (t < high), 1 / (high - t), 0.0)

    def _inverse(self, cumulative: Array) -> Array:
        low, high, _ = self.values
        return low - (high - low) * np.expm1(-cumulative)

    def _mean(self) -> Number:
        low, high, factor = self.values
        return low + (high - low) / (1 + factor)

    def kinks(self) -> tuple[Number, ...]:
        return self.values[:2]


class Fixed(Distribution):
    """Time. No hazard factor changes it."""

    family = "fixed"
    bounded = True
    factor = 1.0

    def _cumulative(self, t: Array) -> Array:
        return np.where(t < self.values[0], 0.0, np.inf)

    def _hazard(self, t: Array) -> Array:
        return np.zeros(np.broadcast(t, self.values[0]).shape)

    def _inverse(self, cumulative: Array) -> Array:
        return self.values[0] + np.zeros_like(cumulative)

    def _mean(self) -> Number:
        return self.values[0]

    def kinks(self) -> tuple[Number, ...]:
        return self.values

    def atom(self) -> tuple[Number, Number]:
        return self.values[0], 1.0


class Constant(Distribution):
    """The cumulative hazard, all of it spent at time 0. The hazard factor is part of it."""

    family = "constant"
    bounded = True
    factor = 1.0

    @property
    def probability(self) -> Any:
        return -np.expm1(-self.values[0])

    def _cumulative(self, t: Array) -> Array:
        return self.values[0] + np.zeros_like(t)

    def _hazard(self, t: Array) -> Array:
        return np.zeros(np.broadcast(t, self.values[0]).shape)

    def _inverse(self, cumulative: Array) -> Array:
        return np.where(cumulative <= self.values[0], 0.0, np.inf)

    def _mean(self) -> Number:
        return np.where(np.isinf(self.values[0]), 0.0, np.inf)[()]

    def atom(self) -> tuple[Number, Number]:
        return 0.0, self.probability
