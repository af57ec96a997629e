"""Published data, to the digits of their independently recomputed answers."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from damage.reliability.bayes.priors import UniformPrior
from damage.reliability.constant_rate import LinearHazard, equivalent_rate
from damage.reliability.distributions import Exponential
from damage.reliability.drift.fit import DriftData, fit_drift
from damage.reliability.drift.laws import Drift
from damage.reliability.drift.life import DriftLife
from damage.reliability.fits.fit import fit_life
from damage.reliability.systems import HotReserve
from rubberlife import bayes_estimate

# The reference bounds use the table score 1.645. With 1.64485, the pelletizer's upper bound is 39746.2, not 39747.
TABLE_NINETY = 2.0 * stats.norm.cdf(1.645) - 1.0
TIMES = [10.0, 12.7, 15.6, 20.3, 25.5]


def rounded(bounds, digits=0):
    return tuple(round(float(value), digits) for value in (bounds.estimate, bounds.lower, bounds.upper))


@pytest.mark.parametrize(
    ("name", "scale", "shape", "mean", "b10", "time", "survival"),
    [
        ("conveyor_mounts", 53455, 2.0729, 47350, (18051, 14345, 21757), 21000, 0.8657),
        ("pelletizer_mounts", 81060, 2.4083, 71863, (31841, 23935, 39747), 29280, 0.9175),
    ],
)
def test_mounts(table, name, scale, shape, mean, b10, time, survival):
    fit = fit_life(table(name))
    assert (round(fit.parameters["scale"]), round(fit.parameters["shape"], 4)) == (scale, shape)
    assert round(fit.life.mean()) == mean
    assert rounded(fit.quantile_bounds(0.1, TABLE_NINETY, "delta")) == b10
    assert round(fit.life.gamma_percent(90)) == b10[0]
    assert round(float(fit.life.survival(time)), 4) == survival


def test_conveyor_bounds(table):
    fit = fit_life(table("conveyor_mounts"))
    assert rounded(fit.survival_bounds(21000, method="delta"), 4) == (0.8657, 0.8144, 0.9171)
    assert rounded(fit.quantile_bounds(0.1, 0.95, "delta")) == (18051, 13635, 22467)


@pytest.mark.parametrize(
    ("name", "units", "failures", "scale", "shape"),
    [("fan", 70, 12, 26296.8, 1.05845), ("shockabsorber", 38, 11, 27718.7, 3.16047)],
)
def test_textbook_data(table, shared_data, name, units, failures, scale, shape):
    fit = fit_life(table(shared_data / "life" / f"{name}.csv"))
    assert (fit.data.units, fit.data.failures) == (units, failures)
    assert (round(fit.parameters["scale"], 1), round(fit.parameters["shape"], 5)) == (scale, shape)


def test_two_parts_in_hot_reserve():
    part = Exponential(-1.0 / np.log(0.99))
    assert HotReserve([part, part]).survival(1.0) == pytest.approx(0.9999, abs=1e-14)


def test_bayes_with_the_dm_law(table):
    data, law, scale = table("ten_parts"), stats.fatiguelife, 1 / 0.035
    estimate = bayes_estimate(data, "dm", {"shape": UniformPrior(0.2, 0.4)}, {"scale": scale})
    means, lower = [0.9989, 0.9911, 0.9619, 0.8429, 0.6316], [0.9975, 0.9835, 0.9420, 0.8103, 0.6145]

    def weight(shape, time=0.0):
        terms = np.where(data.failed, law.pdf(data.lower, shape, 0, scale), law.sf(data.lower, shape, 0, scale))
        return 1e12 * terms.prod() * law.sf(time, shape, 0, scale)

    # The reference is, to every digit, a plain sum over 1001 shapes, whose error shows in four of its last digits.
    shapes = np.linspace(0.2, 0.4, 1001)
    weights, curves = np.vectorize(weight)(shapes), law.sf(np.c_[TIMES], shapes, 0, scale)
    assert np.average(curves, axis=1, weights=weights).round(4).tolist() == means
    assert curves[:, np.searchsorted(weights.cumsum(), 0.9 * weights.sum())].round(4).tolist() == lower
    assert [*estimate.survival(TIMES), *estimate.lower_survival(TIMES)] == pytest.approx(means + lower, abs=1.5e-4)

    # So the sharp test is against adaptive quadrature.
    total = integrate.quad(weight, 0.2, 0.4)[0]
    shape = optimize.brentq(lambda end: integrate.quad(weight, 0.2, end)[0] / total - 0.9, 0.2, 0.4)
    expected = [integrate.quad(weight, 0.2, 0.4, (time,))[0] / total for time in TIMES]
    assert estimate.survival(TIMES) == pytest.approx(expected, abs=1e-7)
    assert estimate.lower_survival(TIMES) == pytest.approx(law.sf(TIMES, shape, 0, scale), abs=1e-7)


def test_bayes_with_a_three_parameter_weibull(table):
    fixed = {"location": -18.178383, "scale": 44.8435125}
    estimate = bayes_estimate(table("ten_parts"), "weibull3", {"shape": UniformPrior(3.0, 4.0)}, fixed)
    assert estimate.survival(TIMES).round(4).tolist() == [0.8125, 0.7539, 0.6821, 0.5517, 0.4007]
    assert any("before time zero" in warning for warning in estimate.warnings)


def test_stiffness_drift():
    life = DriftLife(Drift(254.98, 13.44, 0.00096, 0.000212), upper=312.5)
    assert round(float(life.survival(20000)), 4) == 0.9967
    assert round(life.b(10)) == 38871
    assert life.safety_factor(20000) == pytest.approx(312.5 / (254.98 + 19.2))


def test_lines_through_the_stiffness_table(stiffness_table):
    data = DriftData.from_columns(stiffness_table[:, 0], stiffness_table[:, 1:])
    fit = fit_drift(data, "linear")
    assert (round(fit.drift.initial_mean, 2), round(fit.drift.rate_mean, 6)) == (255.01, 0.000967)
    assert round(fit.drift.initial_deviation, 1) == 28.5
    assert fit.best_law == fit_drift(data).law == "saturating"
    assert "saturating law fits these data better" in fit.warnings[0]


@pytest.mark.parametrize(("ratio", "percent"), [(0.25, 14.37), (1.0, 9.31), (2.0, 4.30), (3.0, 2.30)])
def test_error_of_the_constant_rate(ratio, percent):
    growth = 3e-9
    assert round(100 * equivalent_rate(LinearHazard(ratio * np.sqrt(2 * growth), growth)).mean_error, 2) == percent
