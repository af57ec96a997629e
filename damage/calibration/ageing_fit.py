"""An ageing law and its activation energy from the strength of specimens aged in ovens."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, fdtri

from damage import array_checks
from damage.ageing import Ageing, ExponentialAgeing, HyperbolicAgeing
from damage.calibration.oven_model import LEAST, OvenGroups
from damage.reliability.bounds import Bounds, check_confidence
from damage.reliability.fits.families import NoEstimateError
from rubberlife_base import checks
from rubberlife_base.arrays import Floats

LAWS = {"hyperbolic": 3, "exponential": 4}  # with the number of constants, the new strength among them


@dataclass(frozen=True, eq=False)
class AgeingFit:
    """The chosen law, with profile bounds.

    rate               a year, at the reference temperature
    activation_energy  kJ/mol
    new_strength       median before ageing, in the unit of the data
    scatter            deviation of ln strength about the law
    aicc               Akaike's corrected criterion of each law that the data can carry; the lowest fits best
    """

    ageing: Ageing
    law: str
    rate: Bounds
    activation_energy: Bounds
    floor: Bounds | None
    new_strength: float
    scatter: float
    aicc: dict[str, float]
    warnings: tuple[str, ...]


def fit_ageing(
    temperature: ArrayLike,
    hours: ArrayLike,
    strength: ArrayLike,
    law: str | None = None,
    reference_temperature: float = 25.0,
    mechanism_limit: float = 80.0,
    confidence: float = 0.9,
) -> AgeingFit:
    """A row a specimen: oven temperature (degrees Celsius), hours in it (0 for unaged), and strength in any unit.

    Both laws are fitted, and the better one is taken unless `law` names one. Fatigue strength is assumed to fall in
    proportion to the strength that was measured. A bound is where the profile sum of squares has risen by
    variance * F(1, degrees of freedom; confidence), as in Bates and Watts (1988).
    """
    check_confidence(confidence)
    if law is not None:
        checks.one_of("ageing law", law, LAWS)
    settings = HyperbolicAgeing(reference_temperature=reference_temperature, mechanism_limit=mechanism_limit)
    groups = _checked_groups(temperature, hours, strength, reference_temperature)
    specimens, fits, aicc = float(groups.size.sum()), {}, {}
    for name, constants in LAWS.items():
        if groups.size.size >= constants and specimens > constants + 2:
            fits[name] = groups.best(with_floor=name == "exponential")
            variance = max((fits[name][1] + groups.squares_within) / specimens, 1e-24)
            aicc[name] = float(specimens * (np.log(variance) + 2 * (constants + 1) / (specimens - constants - 2)))
    chosen = law or min(aicc, key=aicc.__getitem__, default="hyperbolic")
    if chosen not in fits:
        raise NoEstimateError(
            f"the {chosen} law needs at least {LAWS[chosen] + 3} specimens and {LAWS[chosen]} different conditions, "
            f"unaged among them, but there are {specimens:g} and {groups.size.size}"
        )
    (best, squares), freedom = fits[chosen], specimens - LAWS[chosen]
    variance = max((squares + groups.squares_within) / freedom, 1e-24)
    explained = max(float((groups.centred(groups.mean_log) ** 2).sum()) - squares, 0.0)
    if fdtrc(LAWS[chosen] - 1, freedom, explained / (LAWS[chosen] - 1) / variance) > 0.05:
        raise NoEstimateError(
            "the strength does not fall with ageing by more than its scatter; age for longer or hotter"
        )
    if best[1] < 0.01 or best[1] > 499.99:
        raise NoEstimateError(
            "the hotter specimens do not age faster by any believable activation energy (0 to 500 kJ/mol); "
            "check the temperatures, and that each oven ran long enough to lose some strength but not all"
        )
    scatter, notes = float(np.sqrt(variance)), []
    between, within = groups.size.size - LAWS[chosen], specimens - groups.size.size
    pure_error = groups.squares_within / max(within, 1)  # for the lack-of-fit F test
    if between and within and squares > max(fdtri(between, within, 0.99) * between * pure_error, 1e-16):
        variance, freedom = squares / between, between
        notes.append(
            f"the groups stray from the {chosen} law by more than their specimens scatter (batches differ, "
            "or the law does not hold); the bounds are widened to match"
        )
    most_squares = squares + variance * fdtri(1, freedom, confidence)
    limits = [[groups.profile_limit(best, index, side, most_squares) for side in (-1, 1)] for index in range(best.size)]
    triples = np.column_stack([best, limits])
    triples[0] = np.exp(triples[0])
    rate, energy, *floor = (Bounds.of(triple, (), confidence, "profile") for triple in triples)
    log_retained, ovens = groups.log_retained(best)[0], groups.temperature[groups.hours > 0]
    ageing = replace(
        ExponentialAgeing(float(triples[0, 0]), float(best[2])) if floor else HyperbolicAgeing(float(triples[0, 0])),
        activation_energy=float(best[1]),
        reference_temperature=settings.reference_temperature,
        mechanism_limit=settings.mechanism_limit,
        provenance="measured",
        tested_temperatures=(ovens.min(), ovens.max()),
        tested_retention=float(np.exp(log_retained.min())),
    )
    notes += _choice_warnings(chosen, aicc) + _range_warnings(groups, ageing)
    if floor and floor[0].lower <= LEAST[2]:
        notes.append("the tests do not run long enough to show a floor, so long forecasts are uncertain")
    new_strength = float(np.exp(np.average(groups.mean_log - log_retained, weights=groups.size)))
    return AgeingFit(
        ageing, chosen, rate, energy, floor[0] if floor else None, new_strength, scatter, aicc, tuple(notes)
    )


def _choice_warnings(chosen: str, aicc: dict[str, float]) -> list[str]:
    other = next(name for name in LAWS if name != chosen)
    if other not in aicc:
        return [f"there are too few tests to try the {other} law"]
    if aicc[other] < aicc[chosen] - 4:
        return [f"the {other} law fits clearly better than the {chosen} one"]
    if aicc[other] < aicc[chosen] + 4:
        return [f"the {other} law fits about as well; the bounds hold only if the {chosen} law is the true one"]
    return []


def _range_warnings(groups: OvenGroups, ageing: Ageing) -> list[str]:
    ovens, notes = np.unique(groups.temperature[groups.hours > 0]), []
    if not ovens[0] <= ageing.reference_temperature <= ovens[-1]:
        notes.append(
            f"the rate at {ageing.reference_temperature:g} degrees Celsius is extrapolated "
            f"from ovens at {ovens[0]:g} to {ovens[-1]:g}"
        )
    if ovens[-1] > ageing.mechanism_limit:
        notes.append(
            f"ovens reach {ovens[-1]:g} degrees Celsius; above {ageing.mechanism_limit:g} rubber can age by another "
            "mechanism, and ageing in service is then often faster than this law says"
        )
    if ovens.size == 2:
        notes.append("two temperatures cannot show whether the Arrhenius law holds; add a third")
    if groups.hours.all():
        notes.append("there are no unaged specimens (0 hours), so the new strength is extrapolated")
    return notes


def _checked_groups(temperature: ArrayLike, hours: ArrayLike, strength: ArrayLike, reference: float) -> OvenGroups:
    columns: dict[str, Floats] = {
        "temperature": array_checks.celsius("temperature", temperature),
        "hours": array_checks.not_negative("hours", hours),
        "strength": array_checks.positive("strength", strength),
    }
    array_checks.same_rows(columns)
    ovens = np.unique(columns["temperature"][columns["hours"] > 0])
    if ovens.size < 2:
        raise NoEstimateError(
            f"an activation energy needs specimens aged at two or more temperatures, but there are {ovens.size}; "
            "unaged specimens do not count"
        )
    return OvenGroups.of(columns["temperature"], columns["hours"], columns["strength"], reference)
