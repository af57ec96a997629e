"""Likelihood-ratio bounds against profiles and grids that are built here from SciPy's distributions."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from damage.reliability.data import LifeData
from damage.reliability.fits.fit import fit_life
from damage.reliability.fits.modes import fit_modes

DROP = stats.chi2.ppf(0.9, 1) / 2.0


def height(data, law, *arguments):
    times = data.lower
    return np.where(data.failed, law.logpdf(times, *arguments), law.logsf(times, *arguments)) @ data.counts


ONE_FAILURE = LifeData.from_times([40.0, 100.0], [True, False], [1, 30])
# The Weibull scale that gives a quantity its value, at a given shape.
QUESTIONS = {
    "scale": (lambda fit: fit.parameter_bounds()["scale"], lambda value, shape: value),
    "b10": (lambda fit: fit.quantile_bounds(0.1), lambda value, shape: value / (-np.log(0.9)) ** (1 / shape)),
    "mean": (lambda fit: fit.mean_bounds(), lambda value, shape: value / special.gamma(1 + 1 / shape)),
    "survival": (lambda fit: fit.survival_bounds(90.0), lambda value, shape: 90.0 / (-np.log(value)) ** (1 / shape)),
    "hazard": (lambda fit: fit.hazard_bounds(90.0), lambda value, shape: 90.0 * (shape / 90.0 / value) ** (1 / shape)),
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("source", ["conveyor", "one failure"])
def test_weibull_bounds_lie_where_the_profile_drops(table, source, question):
    data = table("conveyor_mounts").converted(0.01, "hectohours") if source == "conveyor" else ONE_FAILURE
    fit, (ask, scale) = fit_life(data), QUESTIONS[question]
    bounds = ask(fit)
    assert bounds.lower < bounds.estimate < bounds.upper
    for value in (bounds.lower, bounds.upper):
        best = optimize.minimize_scalar(
            lambda x, value=value: -height(data, stats.weibull_min, np.exp(x), 0.0, scale(value, np.exp(x))),
            bounds=(-3.5, 2.5),
        )
        assert fit.log_likelihood + best.fun == pytest.approx(DROP, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "law"), [("gamma", stats.gamma), ("dm", stats.fatiguelife), ("lognormal", stats.lognorm)]
)
def test_other_bounds_lie_where_the_profile_drops(table, name, law):
    data = table("ten_parts")
    fit = fit_life(data, name)
    bounds = fit.quantile_bounds(0.05)
    for value in (bounds.lower, bounds.upper):
        best = optimize.minimize_scalar(
            lambda x, value=value: -height(data, law, np.exp(x), 0.0, value / law.ppf(0.05, np.exp(x))), bounds=(-2, 4)
        )
        assert fit.log_likelihood + best.fun == pytest.approx(DROP, abs=1e-4)


@pytest.mark.slow
def test_three_parameter_bounds_enclose_a_grid_of_fixed_locations(table):
    data = table("conveyor_mounts")
    fit, ends = fit_life(data, "weibull3"), []
    for location in 3340.0 - np.geomspace(100.0, 1e4, 7):
        part = fit_life(data, "weibull3", {"location": location})
        left = DROP - (fit.log_likelihood - part.log_likelihood)
        if left > 0.0:
            bounds = part.quantile_bounds(0.1, stats.chi2.cdf(2.0 * left, 1))
            ends += [bounds.lower, bounds.upper]
    bounds = fit.quantile_bounds(0.1)
    assert bounds.upper == pytest.approx(max(ends), rel=3e-3)
    # The lower bound is in another lobe of the region, at the least shape, with the location at the first failure.
    edge = fit_life(data, "weibull3", {"location": 3340.0 - 1e-6, "shape": 1.0})
    left = DROP - (fit.log_likelihood - edge.log_likelihood)
    assert bounds.lower <= 1.0001 * min(*ends, edge.quantile_bounds(0.1, stats.chi2.cdf(2.0 * left, 1)).lower)
    lowest = float(fit.parameter_bounds()["location"].lower)
    assert fit.log_likelihood - fit_life(data, "weibull3", {"location": lowest}).log_likelihood == pytest.approx(
        DROP, abs=1e-3
    )


def test_a_bound_that_the_data_do_not_set_is_infinite(table, as_json):
    fit = fit_life(table("conveyor_mounts"), "dm")
    assert fit.log_likelihood - fit_life(fit.data, "dm", {"scale": 1e14}).log_likelihood < DROP
    summary = as_json(fit.summary())
    assert summary["parameter_bounds"]["scale"]["upper"] is None and summary["life"]["mean"]["upper"] is None
    assert summary["life"]["b10"]["upper"] < 30000 and "no finite bound" in summary["warnings"][-1]


@pytest.mark.parametrize("method", ["delta", "likelihood-ratio"])
def test_survival_bounds_stay_probabilities(method):
    bounds = fit_life(ONE_FAILURE).survival_bounds([[0.0, 1e-3, 1.0], [1e3, 1e9, np.inf]], method=method)
    assert bounds.lower.shape == (2, 3) and (bounds.lower[0, 0], bounds.upper[1, 2]) == (1.0, 0.0)
    assert (
        np.diff([0 * bounds.lower, bounds.lower, bounds.estimate, bounds.upper, 1 + 0 * bounds.lower], axis=0) >= 0
    ).all()


@pytest.mark.slow
def test_mixture_bounds_lie_where_the_profile_drops():
    random = np.random.default_rng(2)
    data = LifeData.from_times(np.append(random.exponential(10.0, 40), 100.0 * random.weibull(5.0, 110)))
    fit = fit_life(data, "exponential+weibull")
    upper = float(fit.parameter_bounds()["weight"].upper)
    held = fit_life(data, "exponential+weibull", {"weight": upper})
    assert fit.log_likelihood - held.log_likelihood == pytest.approx(DROP, abs=1e-4)


def test_exponential_modes_have_the_bounds_of_their_sum(as_json):
    data = LifeData.from_times([3, 5, 8, 13, 21, 30], [1, 1, 1, 1, 1, 0], [1, 2, 1, 1, 1, 4], [*"abaab", None])
    apart, whole = fit_modes(data, "exponential"), fit_life(data, "exponential")
    assert apart.quantile_bounds(0.1).summary() == pytest.approx(whole.quantile_bounds(0.1).summary(), rel=1e-6)
    assert apart.life.failure_shares() == pytest.approx([0.5, 0.5])
    assert as_json(apart.summary(method="delta"))["modes"]["a"]["parameters"]["scale"] == pytest.approx(175.0 / 3.0)


def test_shock_absorber_modes_match_separate_fits_by_scipy(table, shared_data):
    data = table(shared_data / "life" / "shockabsorber.csv")
    fit = fit_modes(data)
    for mode in ("Mode1", "Mode2"):
        own = np.array(data.modes) == mode
        shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(data.lower, ~own), floc=0)
        assert fit.fits[mode].parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.slow
def test_bounds_on_b10_cover(observe):
    random, truth, hits = np.random.default_rng(0), (-np.log(0.9)) ** 0.5, []
    for _ in range(400):
        bounds = fit_life(observe(random.weibull(2.0, 60), random.uniform(0.2, 1.2, 60))).quantile_bounds(0.1)
        hits.append(bounds.lower < truth < bounds.upper)
    print(f"likelihood-ratio coverage {np.mean(hits):.3f}")
    assert 0.86 < np.mean(hits) < 0.94
