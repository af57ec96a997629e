"""Kaplan-Meier and Turnbull, probability plots, ranking and goodness of fit."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from damage.reliability.data import LifeData
from damage.reliability.distributions import Lognormal, Weibull
from damage.reliability.fits.fit import fit_life
from damage.reliability.fits.goodness import Replay, goodness_of_fit, misfit
from damage.reliability.fits.kaplan_meier import Turnbull, kaplan_meier, observed_survival
from damage.reliability.fits.probability_plot import probability_plot
from damage.reliability.fits.ranking import rank_distributions
from rubberlife_base.errors import InputError

PELLETIZER_INTERVALS = LifeData.from_intervals([0, 2e4, 2e4, 5.4e4], [2e4, np.inf, 4e4, np.inf], [4, 4, 12, 36])


def test_kaplan_meier_and_its_bounds_match_scipy(table):
    data = table("conveyor_mounts")
    rows = np.repeat(np.arange(data.lower.size), data.counts.astype(int))
    peer = stats.ecdf(stats.CensoredData.right_censored(data.lower[rows], ~data.failed[rows])).sf
    steps, band = kaplan_meier(data), peer.confidence_interval(0.9, method="log-log")
    assert steps.at([100.0, 18410.0, 21000.0]) == pytest.approx(peer.evaluate([100.0, 18410.0, 21000.0]))
    assert steps.lower == pytest.approx(band.low.evaluate(steps.times))
    assert steps.upper == pytest.approx(band.high.evaluate(steps.times))
    with pytest.raises(InputError, match="data end at 21000"):
        steps.at(3e4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("failed", "last"), [([1, 1], [0.0]), ([0, 0], []), ([0, 1], [0.0])])
def test_kaplan_meier_at_its_extremes(failed, last, as_json):
    summary = as_json(kaplan_meier(LifeData.from_times([1.0, 2.0], failed)).summary())
    assert summary["survival"][-1:] == last and all(0.0 < value <= 1.0 for value in summary["upper"])


def test_turnbull_is_kaplan_meier_without_intervals(table):
    data = table("conveyor_mounts")
    assert Turnbull(data).survival(data.counts)[:-1] == pytest.approx(kaplan_meier(data).survival, abs=1e-6)


def test_turnbull_is_isotonic_regression_for_single_inspections():
    random = np.random.default_rng(0)
    seen = np.sort(random.uniform(0.1, 2.0, 400))
    failed = random.weibull(2.0, 400) < seen
    times, survival = observed_survival(LifeData.from_intervals(seen * ~failed, np.where(failed, seen, np.inf)))
    assert 1.0 - survival == pytest.approx(optimize.isotonic_regression(failed * 1.0).x[np.isin(seen, times)], abs=1e-5)


def test_turnbull_of_grouped_data_has_binomial_bounds():
    steps = kaplan_meier(PELLETIZER_INTERVALS)
    assert (steps.method, steps.starts.tolist(), steps.times.tolist()) == ("turnbull", [0, 2e4], [2e4, 4e4])
    assert steps.survival == pytest.approx([52 / 56, 52 / 56 * 36 / 48], abs=1e-6)
    assert [steps.lower[0], steps.upper[0]] == pytest.approx(stats.binom.ppf([0.05, 0.95], 56, 52 / 56) / 56, abs=0.02)


@pytest.mark.parametrize(
    ("name", "life", "slope"), [("weibull", Weibull(9.0, 2.5), 2.5), ("lognormal", Lognormal(9.0, 0.5), 2.0)]
)
def test_the_right_paper_makes_a_straight_line(name, life, slope):
    data = LifeData.from_times(life.quantile((np.arange(20) + 0.5) / 20))
    plot = probability_plot(data, fit_life(data, name), line_points=5)
    assert np.diff(plot.ordinate(plot.point_probabilities)) == pytest.approx(slope * np.diff(np.log(plot.point_times)))
    assert (plot.band_lower < plot.line_probabilities).all() and (plot.line_probabilities < plot.band_upper).all()
    assert plot.paper == name and plot.tick_probabilities[0] <= 0.025 <= 0.975 <= plot.tick_probabilities[-1]
    assert probability_plot(data, life).band_lower is None


@pytest.mark.parametrize(("name", "life"), [("weibull", Weibull(9.0, 2.0)), ("lognormal", Lognormal(9.0, 1.0))])
def test_ranking_finds_the_true_family(observe, name, life):
    data = observe(life.quantile(np.random.default_rng(1).random(2000)), 30.0)
    ranking = rank_distributions(data, ["exponential", "weibull", "lognormal", "normal", "gamma", "dm"])
    assert ranking.best.distribution == name and ranking.weights[0] > 0.9 and not ranking.warnings


def test_ranking_reports_draws_and_refusals(table, as_json):
    summary = as_json(rank_distributions(table("pelletizer_mounts")).summary())
    assert "distinct failure times" in summary["refused"]["weibull+weibull"]
    assert "cannot choose" in summary["warnings"][0]
    assert sum(model["weight"] for model in summary["models"]) == pytest.approx(1.0)


def test_misfit_is_the_cramer_von_mises_statistic(table):
    lives, life = np.random.default_rng(0).weibull(2.0, 30), Weibull(1.1, 1.8)
    assert misfit(LifeData.from_times(lives), life) == pytest.approx(
        stats.cramervonmises(lives, life.failure_probability).statistic
    )
    data, life, times = table("ten_parts"), Weibull(30.0, 2.0), np.linspace(0.0, 300.0, 300_001)
    squares = (kaplan_meier(data).at(times) - life.survival(times)) ** 2 * life.density(times)
    assert misfit(data, life) == pytest.approx(10 * integrate.trapezoid(squares, times), rel=1e-3)


def test_replays_keep_the_way_of_observing(table):
    random, life = np.random.default_rng(0), Weibull(3e4, 2.0)
    again = Replay(table("conveyor_mounts")).draw(life, random)
    assert again.units == 120 and set(again.lower[~again.failed]) <= {18410.0, 21000.0} and again.last_time == 21000.0
    again = Replay(PELLETIZER_INTERVALS).draw(life, random)
    assert set(again.upper) == {2e4, 4e4, 5.4e4, np.inf} and not again.exact.any()
    with pytest.raises(InputError, match="overlap"):
        Replay(LifeData.from_intervals([1.0, 2.0], [3.0, 4.0]))


def test_goodness_accepts_weibull_for_the_conveyor_and_not_the_pelletizer(table, as_json):
    assert as_json(goodness_of_fit(fit_life(table("conveyor_mounts")), 99).summary())["p_value"] > 0.2
    result = goodness_of_fit(fit_life(PELLETIZER_INTERVALS), 99)
    assert result.p_value < 0.05 and "does not fit" in result.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("grouped", [False, True])
def test_p_values_are_uniform_under_the_true_law(observe, grouped):
    random, values = np.random.default_rng(0), []
    for seed in range(150):
        lives = random.weibull(2.0, 60)
        data = observe(lives, random.uniform(0.3, 1.6, 60))
        if grouped:
            lower = np.minimum(np.floor(lives * 4), 5) / 4
            data = LifeData.from_intervals(lower, np.where(lives > 1.25, np.inf, lower + 0.25))
        values.append(goodness_of_fit(fit_life(data), 39, seed).p_value)
    print(f"rejected at 10%: {np.mean(np.array(values) <= 0.1):.3f}, mean p {np.mean(values):.3f}")
    assert 0.04 < np.mean(np.array(values) <= 0.1) < 0.16 and 0.44 < np.mean(values) < 0.58
