import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from damage.reliability.data import LifeData
from damage.reliability.distributions import Gamma, Weibull
from damage.reliability.fits.families import NoEstimateError, family_named
from damage.reliability.fits.fit import fit_life
from damage.reliability.fits.likelihood import Evidence
from damage.reliability.fits.zero_failures import zero_failure_bound
from rubberlife_base.errors import InputError

PEERS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull3": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
    "lognormal": lambda shape, scale: stats.lognorm(shape, scale=scale),
    "normal": lambda location, scale: stats.norm(location, scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "dm": lambda shape, scale: stats.fatiguelife(shape, scale=scale),
}


@pytest.fixture(scope="module")
def every_censoring():
    random = np.random.default_rng(3)
    lives = 30.0 + 100.0 * random.weibull(2.2, 120)
    lower, upper = lives.copy(), lives.copy()
    lower[:40], upper[:40] = 25.0 * np.floor(lives[:40] / 25.0), 25.0 * np.ceil(lives[:40] / 25.0)
    early, late = (lives < 80.0) & (np.arange(120) >= 80), lives > 160.0
    lower[early], upper[early], lower[late], upper[late] = 0.0, 80.0, 160.0, np.inf
    return LifeData.from_intervals(lower, upper, random.integers(1, 4, 120))


@pytest.mark.parametrize(
    ("name", "fixed"),
    [(name, {}) for name in PEERS]
    + [
        (name, {key: value})
        for name in ("weibull", "lognormal", "gamma", "dm")
        for key, value in (("shape", 1.5), ("scale", 90))
    ]
    + [("weibull3", {key: value}) for key, value in (("location", 35.0), ("shape", 2.0), ("scale", 110.0))]
    + [("normal", {"scale": 30.0}), ("normal", {"location": 100.0})],
)
def test_no_general_optimizer_finds_a_better_fit(every_censoring, name, fixed):
    data = every_censoring
    fit = fit_life(data, name, fixed)

    def height(values):
        peer = PEERS[name](**fixed, **dict(zip(fit.free_parameters, values, strict=True)))
        chance = np.where(data.lower > 0, peer.sf(data.lower), 1.0) - peer.sf(data.upper)
        return data.counts @ np.log(np.where(data.exact, peer.pdf(data.lower), chance))

    found = np.array([fit.parameters[key] for key in fit.free_parameters])
    assert fit.log_likelihood == pytest.approx(height(found), abs=1e-8)
    best = optimize.minimize(lambda x: -height(found * (1 + x / 100)), np.ones(found.size), method="BFGS")
    assert np.abs(best.x).max() < 1e-2 and -best.fun < fit.log_likelihood + 1e-8
    assert fit.parameters.items() >= fixed.items()


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_lifelines(observe, seed):
    lifelines = pytest.importorskip("lifelines")
    random = np.random.default_rng(seed)
    size = (40, 200, 1000, 5000)[seed]
    data = observe(8.0 * random.weibull(random.uniform(0.7, 4.0), size), random.uniform(0.0, 15.0, size))
    weibull, lognormal = lifelines.WeibullFitter(), lifelines.LogNormalFitter()
    for peer in (weibull, lognormal):
        peer.fit(data.lower, data.failed)
    assert fit_life(data).parameters == pytest.approx({"shape": weibull.rho_, "scale": weibull.lambda_}, rel=1e-4)
    expected = {"shape": lognormal.sigma_, "scale": np.exp(lognormal.mu_)}
    assert fit_life(data, "lognormal").parameters == pytest.approx(expected, rel=1e-4)
    margin = fit_life(data).parameter_bounds(0.95, "delta")["shape"]
    assert margin.upper - margin.estimate == pytest.approx(1.959964 * weibull.summary["se(coef)"]["rho_"], rel=1e-3)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("factor", [1e-9, 3.6e12])
def test_the_unit_of_time_is_immaterial(every_censoring, name, factor):
    fit, other = fit_life(every_censoring, name), fit_life(every_censoring.converted(factor, "ticks"), name)
    assert other.life.time_unit == "ticks"
    assert other.life.quantile([0.01, 0.9]) / factor == pytest.approx(fit.life.quantile([0.01, 0.9]), rel=1e-6)
    if name in ("weibull", "normal"):
        assert other.quantile_bounds(0.1).lower / factor == pytest.approx(fit.quantile_bounds(0.1).lower, rel=1e-5)


@given(st.integers(0, 10_000), st.floats(-1.5, 6.0))
def test_weibull_solves_its_likelihood_equation(observe, seed, log_shape):
    random = np.random.default_rng(seed)
    lives = random.weibull(np.exp(log_shape), 25)
    data = observe(lives, np.sort(lives)[random.integers(2, 25)])
    shape, scale = fit_life(data).parameters.values()
    powers, logs = (data.lower / scale) ** shape, np.log(data.lower / scale)
    assert powers.sum() == pytest.approx(data.failures, rel=1e-8)
    assert shape * (powers @ logs - logs[data.failed].sum()) == pytest.approx(data.failures, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        pytest.param(
            "weibull+weibull",
            {"weight": 0.3, "shape_1": 1.5, "scale_1": 20.0, "shape_2": 5.0, "scale_2": 100.0},
            marks=pytest.mark.slow,
        ),
        ("exponential+weibull", {"weight": 0.25, "scale_1": 15.0, "shape_2": 4.0, "scale_2": 100.0}),
    ],
)
def test_mixtures_recover_their_populations(observe, name, truth):
    random, life = np.random.default_rng(0), family_named(name).life(truth, "hours")
    data = observe(life.quantile(random.random(3000)), random.uniform(50.0, 250.0, 3000))
    fit = fit_life(data, name)
    assert fit.log_likelihood > Evidence.of(data).log_likelihood_of(life)
    for key, bounds in fit.parameter_bounds(0.999, "delta").items():
        assert 0.6 * truth[key] < bounds.lower < truth[key] < bounds.upper < 1.5 * truth[key]


def test_condensed_rows_keep_the_likelihood(observe):
    random = np.random.default_rng(5)
    full = Evidence.of(observe(random.weibull(2.0, 100_000), random.uniform(0.0, 2.0, 100_000)))
    small = full.condensed()
    assert small.exact.times.size + small.running.times.size < 2500
    for life in (Weibull(1.0, 2.0), Weibull(1.3, 4.0), Gamma(0.3, 3.0)):
        assert small.log_likelihood_of(life) == pytest.approx(full.log_likelihood_of(life), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "weibull3"])
def test_a_million_rows(observe, name):
    random, truth = np.random.default_rng(1), {"shape": 2.5, "scale": 5e4}
    life = family_named(name).life(truth, "hours")
    fit = fit_life(observe(life.quantile(random.random(1_000_000)), random.uniform(0.0, 2e5, 1_000_000)), name)
    ratio, delta = fit.quantile_bounds(0.1, 0.999), fit.quantile_bounds(0.1, 0.999, "delta")
    assert ratio.lower < life.b(10) < ratio.upper
    assert ratio.upper - ratio.lower == pytest.approx(delta.upper - delta.lower, rel=2e-3)


def test_no_failures_give_a_bound_but_no_estimate(as_json):
    data = LifeData.from_times([500.0, 1000.0], [False, False], [4, 22])
    with pytest.raises(NoEstimateError, match=r"Fix the shape.*give a prior"):
        fit_life(data)
    with pytest.raises(InputError, match="fix shape"):
        zero_failure_bound(data)
    bound = zero_failure_bound(data, fixed={"shape": 2.0})
    assert bound.parameters["scale"] == pytest.approx(np.sqrt(23e6 / np.log(10.0)))
    assert as_json(bound.summary([100.0]))["life_lower"]["b10"] == pytest.approx(bound.life.b(10))


@pytest.mark.parametrize(
    ("name", "fixed"),
    [("exponential", {}), ("normal", {"scale": 9.0}), ("dm", {"shape": 0.3}), ("gamma", {"shape": 3})],
)
def test_zero_failure_bound_is_the_success_run_at_the_test_time(name, fixed):
    bound = zero_failure_bound(LifeData.from_times([100.0], [False], [22]), name, fixed)
    assert bound.life.survival(100.0) == pytest.approx(0.1 ** (1 / 22))


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "gamma", "dm"])
@pytest.mark.parametrize(
    "data",
    [
        LifeData.from_times([70.0, 100.0], [False, True], [5, 1]),
        LifeData.from_times([100.0], counts=[8]),
        LifeData.from_intervals([50.0, 80.0], [100.0, 120.0]),
    ],
    ids=["one failure, last", "all ties", "overlapping intervals"],
)
def test_data_without_scatter_need_a_fixed_shape(data, name, as_json):
    with pytest.raises(NoEstimateError, match=r"no scatter.*Fix the"):
        fit_life(data, name)
    fit = fit_life(data, name, {"scale": 20.0} if name == "normal" else {"shape": 1.5})
    b50 = as_json(fit.summary())["life"]["b50"]
    assert b50["lower"] < b50["estimate"] < b50["upper"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("failures", [[230.0], [230.0, 334.0, 423.0, 990.0, 1009.0, 1510.0]])
def test_few_failures_among_very_many(name, failures, as_json):
    running = np.linspace(50.0, 2050.0, 11)
    counts = [1] * len(failures) + [154] * 11
    fit = fit_life(LifeData.from_times([*failures, *running], np.arange(len(counts)) < len(failures), counts), name)
    summary = as_json(fit.summary(times=[1000.0]))
    survival, b10 = summary["at_times"][0]["survival"], summary["life"]["b10"]
    assert 0.99 < survival["lower"] < survival["estimate"] < survival["upper"] < 1.0
    assert 2050.0 < b10["lower"] < b10["estimate"]
    assert "Few failures" in summary["warnings"][0] and "data end at 2050" in summary["warnings"][1]


def test_three_parameter_weibull_without_a_maximum_says_why():
    shares = (np.arange(20) + 0.5) / 20
    with pytest.raises(NoEstimateError, match=r"unbounded.*Fix the location"):
        fit_life(LifeData.from_times(Weibull(100.0, 0.6, 50.0).quantile(shares)), "weibull3")
    with pytest.raises(NoEstimateError, match="recedes"):
        fit_life(LifeData.from_times(100.0 - Weibull(5.0, 0.8).quantile(shares)), "weibull3")


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "gamma", "dm"])
def test_inspections_that_find_fewer_failures_later_have_no_fit(name):
    data = LifeData.from_intervals([0, 10, 0, 20], [10, np.inf, 20, np.inf], [6, 4, 3, 7])
    with pytest.raises(NoEstimateError, match="Fix the"):
        fit_life(data, name)


@pytest.mark.slow
def test_one_population_is_not_passed_off_as_two():
    data = LifeData.from_times(Weibull(100.0, 3.0).quantile((np.arange(30) + 0.5) / 30))
    with pytest.raises(NoEstimateError, match="two populations"):
        fit_life(data, "exponential+weibull")


def test_summary(table, as_json):
    summary = as_json(fit_life(table("pelletizer_mounts")).summary())
    assert (summary["failures"], summary["censored"], summary["time_unit"]) == (16, 40, "hours")
    assert summary["parameters"] == pytest.approx({"shape": 2.4083, "scale": 81060}, rel=1e-4)
    assert summary["bounds_method"] == "likelihood-ratio" and "inspections" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: LifeData.from_times([]), "no rows"),
        (lambda: LifeData.from_times([1.0, np.nan]), "row 2 has nan"),
        (lambda: LifeData.from_times([1.0, 0.0]), "after time zero"),
        (lambda: LifeData.from_times([1.0, 2.0], [1, 2]), "true or false"),
        (lambda: LifeData.from_times([1.0, 2.0], ["failed", "censored"]), "true or false"),
        (lambda: LifeData.from_times([1.0, 2.0], counts=[1]), "one for each row"),
        (lambda: LifeData.from_times([1.0], counts=[0.5]), "whole number"),
        (lambda: LifeData.from_intervals([2.0], [1.0]), "end before it starts"),
        (lambda: LifeData.from_times([1.0], modes=[None]), "no mode"),
        (lambda: fit_life(LifeData.from_times([1.0, 2.0]), "weibul"), "did you mean"),
        (lambda: fit_life(LifeData.from_times([1.0, 2.0]), fixed={"beta": 2}), "unknown weibull parameter"),
        (lambda: fit_life(LifeData.from_times([1.0, 2.0]), "weibull3", {"location": 1.5}), "precede"),
        (lambda: fit_life(LifeData.from_times([1.0, 2.0])).mean_bounds(90), "0.9 for 90%"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
