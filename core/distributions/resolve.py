"""From a distribution as typed to one with numbers."""

from typing import Any

import numpy as np

from core.batch import single
from core.distributions import families
from core.distributions.base import Distribution
from core.errors import Place, Refusal
from core.project import laws
from core.project.fields import quantities
from core.project.values import Scope


@np.errstate(all="ignore")
def resolve_law(law: laws.BaseLaw, scope: Scope, place: Place | None = None) -> Distribution:
    """Special cases of a family that are exponential come back as `Exponential`, so that chains can take them."""
    v: dict[str, Any] = {}
    try:
        for key, quantity in quantities(type(law)).items():
            if (typed := getattr(law, key)) is not None:
                v[key] = scope.number(typed, quantity)
    except Refusal as refusal:
        raise refusal.placed((place or Place()).at(key)) from None
    if law.one_of and sum(key in v for key in law.one_of) != 1:
        raise Refusal(f"needs exactly one of {' and '.join(law.one_of)}", place)
    if isinstance(law, laws.Uniform) and single(v["low"] >= v["high"]):
        raise Refusal("must be above low", (place or Place()).at("high"))
    if single(v["hazard_factor"] == 0):
        return families.Exponential(0.0)
    distribution = _build(law, v, v["hazard_factor"])
    # Products and squares of such values would overflow.
    if not isinstance(law, laws.Constant) and any(single(abs(value) > 1e150) for value in distribution.values):
        raise Refusal("its values are too large or too small: rates and times must stay below 1e150", place)
    return distribution


def _build(law: laws.BaseLaw, v: dict[str, Any], factor: Any) -> Distribution:
    match law:
        case laws.Exponential():
            return families.Exponential(factor * v["rate"] if "rate" in v else factor / v["mean"])
        case laws.Weibull():
            if single((v["shape"] == 1) & (v["location"] == 0)):
                return families.Exponential(factor / v["scale"])
            return families.Weibull(v["scale"], v["shape"], v["location"], factor)
        case laws.LinearHazard():
            if single(v["slope"] == 0):
                return families.Exponential(factor * v["intercept"])
            return families.LinearHazard(v["slope"], v["intercept"], factor)
        case laws.Uniform():
            return families.Uniform(v["low"], v["high"], factor)
        case laws.Fixed():
            return families.Fixed(v["time"])
        case laws.Constant():
            return families.Constant(-np.log1p(-v["failure_probability"]) * factor)

    from core.distributions import special

    match law:
        case laws.Gamma():
            rate = v["rate"] if "rate" in v else 1 / v["scale"]
            exponential = single(v["shape"] == 1)
            return families.Exponential(factor * rate) if exponential else special.Gamma(v["shape"], rate, factor)
        case laws.Lognormal():
            if "mu" not in v:
                v["mu"] = np.log(v["median"]) if "median" in v else np.log(v["mean"]) - np.square(v["sigma"]) / 2
            return special.Lognormal(v["mu"], v["sigma"], factor)
    return special.Normal(v["mean"], v["sd"], factor)
