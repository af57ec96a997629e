import numpy as np
import pytest
from scipy import special, stats

from damage.life import area_under_survival
from damage.reliability.drift.fit import DriftData, fit_drift
from damage.reliability.drift.laws import Drift, PowerLaw, SaturatingLaw
from damage.reliability.drift.life import DriftLife
from damage.reliability.drift.simulation import simulate_drift
from rubberlife_base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
LIVES = [
    DriftLife(Drift(100.0, 8.0, 0.5, 1.0), upper=112.0),
    DriftLife(Drift(100.0, 8.0, -2.0, 0.5, PowerLaw(0.5)), lower=85.0),
    DriftLife(Drift(100.0, 9.0, 0.1, 0.4, PowerLaw(1.5)), upper=115.0, lower=90.0),
    DriftLife(Drift(100.0, 5.0, 20.0, 12.0, SaturatingLaw(15.0)), upper=120.0, lower=92.0),
    DriftLife(Drift(1.0, 0.0, 0.01, 0.01), upper=1.25, lower=0.8),
    DriftLife(Drift(100.0, 8.0, 0.5, 0.0), upper=112.0, lower=90.0),
]
TIMES = np.array([0.0, 1.0, 8.0, 24.0, 90.0])


@pytest.mark.parametrize("life", LIVES)
def test_closed_form_matches_simulated_paths(life, as_json):
    drift = life.drift

    def paths(random, count, times):
        rates = random.normal(drift.rate_mean, drift.rate_deviation, (count, 1))
        return random.normal(drift.initial_mean, drift.initial_deviation, (count, 1)) + rates * drift.law.progress(
            times
        )

    simulated = simulate_drift(paths, 100.0, life.upper, life.lower, parts=100_000, steps=40)
    assert (
        np.abs(simulated.survival(TIMES) - life.survival(TIMES)) <= 4 * simulated.standard_error(TIMES) + 2e-4
    ).all()
    slope = (life.survival(TIMES[1:] - 1e-4) - life.survival(TIMES[1:] + 1e-4)) / 2e-4
    assert life.density(TIMES[1:]) == pytest.approx(slope, rel=1e-5, abs=1e-10)
    assert life.survival(as_json(life.summary())["life"]["b50"]) == pytest.approx(0.5)


def test_a_saturating_drift_leaves_a_share_that_never_fails(as_json):
    life = DriftLife(Drift(100.0, 3.0, 20.0, 4.0, SaturatingLaw(10.0)), upper=125.0)
    assert life.never_failing == pytest.approx(stats.norm.cdf(1.0))
    summary = as_json(life.summary())
    assert summary["life"]["b50"] is None and summary["life"]["mean"] is None and summary["life"]["b10"] > 0
    assert "never reach" in summary["warnings"][0]


def test_mean_life_of_a_steady_rate():
    assert DriftLife(Drift(100.0, 2.0, 0.5, 0.0), upper=130.0).mean() == pytest.approx(60.0)


def test_simulation_of_a_lognormal_rate():
    life = simulate_drift(
        lambda random, count, times: random.lognormal(0, 0.3, (count, 1)) * times, 60.0, 10.0, steps=9
    )
    exact = stats.lognorm(0.3, scale=10.0)
    assert [life.b(10), life.mean()] == pytest.approx([exact.ppf(0.1), exact.mean()], rel=0.01)
    assert life.density(10.0) == pytest.approx(exact.pdf(10.0), rel=0.1) and not life.warnings


@pytest.mark.parametrize(
    ("name", "law", "rate"),
    [("linear", PowerLaw(), 0.03), ("power", PowerLaw(0.4), 2.0), ("saturating", SaturatingLaw(250.0), 30.0)],
)
def test_fit_finds_the_law_and_its_constants(name, law, rate, as_json):
    random, times = np.random.default_rng(0), np.linspace(0.0, 1000.0, 12)
    initials, rates = random.normal(200.0, 10.0, 15), random.normal(rate, 0.2 * rate, 15)
    values = initials + np.outer(law.progress(times), rates) + random.normal(0.0, 0.1, (12, 15))
    values[8:, 0] = np.nan
    fit = fit_drift(DriftData.from_columns(times, values, value_unit="N/mm"))
    assert fit.law == name and vars(fit.drift.law) == pytest.approx(vars(law), rel=0.01)
    assert [fit.drift.rate_mean, fit.drift.rate_deviation] == pytest.approx([rates.mean(), rates.std(ddof=1)], rel=0.02)
    assert fit.relative().rate_mean == pytest.approx(np.mean(rates / initials), rel=0.02)
    assert as_json(fit.summary(upper=230.0))["to_limit"]["life"]["b10"] == pytest.approx(fit.life(230.0).b(10))


def test_relative_drift_carries_over_to_another_stiffness():
    drift, random = Drift(255.0, 13.0, 0.001, 0.0002), np.random.default_rng(0)
    lives = 0.25 * random.normal(255.0, 13.0, 200_000) / random.normal(0.001, 0.0002, 200_000)
    assert DriftLife(drift.relative(), upper=1.25).b(10) == pytest.approx(np.quantile(lives, 0.1), rel=0.01)
    assert DriftLife(drift.scaled_to(1530.0), upper=1800.0).b(10) == pytest.approx(DriftLife(drift, upper=300.0).b(10))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: DriftLife(Drift(1.0, 0.1, 1.0, 0.1)), "give an upper limit"),
        (lambda: DriftLife(Drift(255.0, 9.0, 1.0, 0.1), upper=1.25), "check their unit"),
        (lambda: DriftLife(Drift(1.0, 0.0, 1.0, 0.0), upper=2.0), "without scatter"),
        (lambda: DriftData.from_columns([0, 1], [[1], [2]]), "two parts"),
        (lambda: DriftData.from_columns([0, 1], [[1, 2], [2, np.nan]]), "part 2 was measured at one time"),
        (lambda: fit_drift(DriftData.from_columns([0, 1], [[1, 2], [2, 4]]), "power"), "three times"),
        (lambda: simulate_drift(lambda random, count, times: times, 1.0, 2.0), "shape"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("exponent", [1.01, 1.2, 1.5, 3.0])
def test_a_heavy_tailed_life_between_two_limits_has_its_finite_mean(exponent):
    life, power = DriftLife(Drift(0.0, 0.0, 0.0, 2e-6, PowerLaw(exponent)), 3.0, -3.0), 1.0 / exponent
    half_normal_moment = 2.0 ** (-power / 2.0) * special.gamma((1.0 - power) / 2.0) / np.sqrt(np.pi)
    assert life.mean() == pytest.approx((3.0 / 2e-6) ** power * half_normal_moment, rel=1e-7)
    assert life.warnings == ()


@pytest.mark.parametrize("start_deviation", [1e-7, 0.01, 0.6])
@pytest.mark.parametrize("rate", [-0.3, 3.9])
def test_the_mean_between_two_limits_is_the_area_under_survival(start_deviation, rate):
    life = DriftLife(Drift(0.0, start_deviation, rate, 0.5, PowerLaw(3.0)), 1.0, -0.7)
    assert life.mean() == pytest.approx(area_under_survival(life), rel=1e-6)
