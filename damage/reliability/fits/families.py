"""The distributions that can be fitted, by name."""

from collections.abc import Mapping
from dataclasses import dataclass

from damage.life import Life
from damage.reliability import distributions
from damage.reliability.distributions import Distribution, check_parameter
from damage.reliability.mixture import Mixture
from rubberlife_base import checks
from rubberlife_base.errors import InputError

Parameters = dict[str, float]


@dataclass(frozen=True)
class Family:
    """`distribution` is None for a mixture, in which `weight` is the share of the first population."""

    name: str
    parameters: tuple[str, ...]
    distribution: type[Distribution] | None
    formula: str

    def life(self, values: Mapping[str, float], time_unit: str) -> Life:
        if self.distribution is not None:
            return self.distribution(**values, time_unit=time_unit)
        first = distributions.Weibull(values["scale_1"], values.get("shape_1", 1.0), time_unit=time_unit)
        second = distributions.Weibull(values["scale_2"], values["shape_2"], time_unit=time_unit)
        return Mixture((first, second), (values["weight"], 1.0 - values["weight"]))

    def checked(self, fixed: Mapping[str, float] | None) -> Parameters:
        if fixed is not None and not isinstance(fixed, Mapping):
            raise InputError(f"fixed must map names to values, such as {{'shape': 2.0}}, not {fixed!r}")
        for name, value in (fixed or {}).items():
            checks.one_of(f"{self.name} parameter", name, self.parameters)
            check_parameter(name, value)
        return {name: float(value) for name, value in (fixed or {}).items()}


_FAMILIES = (
    Family("weibull", ("shape", "scale"), distributions.Weibull, "S = exp(-(t / scale)^shape)"),
    Family(
        "weibull3", ("shape", "scale", "location"), distributions.Weibull, "S = exp(-((t - location) / scale)^shape)"
    ),
    Family("lognormal", ("shape", "scale"), distributions.Lognormal, "F = Phi(ln(t / scale) / shape)"),
    Family("normal", ("location", "scale"), distributions.Normal, "F = Phi((t - location) / scale)"),
    Family("exponential", ("scale",), distributions.Exponential, "S = exp(-t / scale)"),
    Family("gamma", ("shape", "scale"), distributions.Gamma, "f ~ t^(shape - 1) exp(-t / scale)"),
    Family("dm", ("shape", "scale"), distributions.DiffusionMonotone, "F = Phi((t - scale) / (shape sqrt(t scale)))"),
    Family(
        "exponential+weibull",
        ("weight", "scale_1", "shape_2", "scale_2"),
        None,
        "S = weight exp(-t / scale_1) + (1 - weight) exp(-(t / scale_2)^shape_2)",
    ),
    Family(
        "weibull+weibull",
        ("weight", "shape_1", "scale_1", "shape_2", "scale_2"),
        None,
        "S = weight exp(-(t / scale_1)^shape_1) + (1 - weight) exp(-(t / scale_2)^shape_2)",
    ),
)
DISTRIBUTIONS = tuple(entry.name for entry in _FAMILIES)


def family_named(name: str) -> Family:
    checks.one_of("distribution", name, DISTRIBUTIONS)
    return _FAMILIES[DISTRIBUTIONS.index(name)]
