"""The update, against likelihoods and lives that come from the damage model itself."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from damage.ageing import HyperbolicAgeing
from damage.compound_life import CompoundLife
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.history import Block, History, OperatingState
from damage.part_life import PartLife
from damage.reliability.constant_rate import equivalent_rate
from damage.reliability.data import LifeData
from damage.reliability.distributions import Exponential, Lognormal
from damage.reliability.fits.likelihood import Evidence
from damage.reliability.fits.probability_plot import probability_plot
from damage.reliability.standby import ColdReserve
from damage.reliability.systems import HotReserve, Series
from damage.reliability.update.posterior import Fleet, StrengthPrior, Update
from rubberlife_base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
PRIOR = Fatigue(strength=0.6, strength_cov=0.15, exponent=5.0, base_cycles=1e7)
WIDTHS = StrengthPrior().log_deviations


def update_forecast(fleets, compound=None, prior=None):
    return Update((fleets,) if isinstance(fleets, Fleet) else tuple(fleets), compound, prior or StrengthPrior())


def duty(fatigue=PRIOR, amplitude=0.2, hours_per_week=40.0, ageing=True):
    return CompoundLife.steady(
        amplitude, fatigue, Frequency(4.0), hours_per_week, HyperbolicAgeing() if ageing else None
    )


def part(fatigue=PRIOR, amplitude=0.2):
    return PartLife(
        {"body": duty(fatigue, amplitude), "bond": duty(replace(PRIOR, strength=0.8, strength_cov=0.2), amplitude)}
    )


def lives(life, count, random):
    if isinstance(life, PartLife):
        return np.min([lives(compound, count, random) for compound in life.compounds.values()], axis=0)
    return life.time_at_strength(
        random.lognormal(np.log(life.fatigue.median_strength), life.fatigue.log_deviation, count)
    )


def triple(bounds):
    return [float(bounds.estimate), float(bounds.lower), float(bounds.upper)]


def test_three_parts_against_importance_sampling(as_json):
    """The likelihood is written out here from the closed form of hyperbolic ageing, and shares no code."""
    data = LifeData.from_intervals([21000.0, 15000.0, 30000.0], [21000.0, 26000.0, np.inf])
    update, random = update_forecast(Fleet(part(), data), "body"), np.random.default_rng(0)
    strength, cov = np.array([[0.6], [0.15]]) * random.lognormal(0.0, np.array(WIDTHS)[:, None], (2, 400_000))

    def survival(time, amplitude=0.2):
        cycles = 4 * 3600 * 40 / 168 * ((1 + time / 17520) ** 6 - 1) * 17520 / 6
        critical, total = amplitude * (cycles / 1e7) ** 0.2, 1.0
        for mean, scatter in ((strength, cov), (0.8, 0.2)):
            total = total * stats.lognorm.sf(critical, np.sqrt(np.log1p(scatter**2)), 0, mean / np.hypot(1, scatter))
        return total

    weights = (survival(20999.0) - survival(21001.0)) * (survival(15000.0) - survival(26000.0)) * survival(30000.0)
    weights = np.maximum(weights, 0.0) * (cov < 1.0)

    def sampled(values):
        return np.quantile(values, [0.5, 0.05, 0.95], weights=weights, method="inverted_cdf")

    bounds, new = update.parameter_bounds(), update.forecast(part(amplitude=0.15))
    assert triple(bounds["strength"]) == pytest.approx(sampled(strength), rel=2e-3)
    assert triple(bounds["strength_cov"]) == pytest.approx(sampled(cov), rel=6e-3)
    expected = [np.average(survival(28000.0, 0.15), weights=weights), *sampled(survival(28000.0, 0.15))[1:]]
    assert triple(new.survival_bounds(28000.0)) == pytest.approx(expected, abs=3e-3)
    passed = [np.average(survival(time, 0.15) < 0.9, weights=weights) for time in triple(new.quantile_bounds(0.1))]
    assert passed == pytest.approx([0.5, 0.05, 0.95], abs=4e-3)
    assert new.density(28000.0) == pytest.approx((new.survival(27999.0) - new.survival(28001.0)) / 2.0, rel=1e-5)
    assert as_json(update.summary())["warnings"] == as_json(new.summary(times=[0.0, 1e4]))["warnings"] == []


@pytest.mark.parametrize(
    ("strength", "cov", "build"),
    [pytest.param(0.55, 0.12, part, marks=pytest.mark.slow), (6.0, 0.03, duty)],
    ids=["near", "far out"],
)
def test_a_hundred_thousand_parts_against_the_normal_limit(observe, strength, cov, build):
    random, truth = np.random.default_rng(1), replace(PRIOR, strength=strength, strength_cov=cov)
    true_lives = lives(build(truth), 100_000, random)
    data = observe(true_lives, np.median(true_lives) * random.uniform(0.3, 1.2, true_lives.size))
    update, evidence = update_forecast(Fleet(build(), data), "body"), Evidence.of(data)
    grid = update.grid
    centre = np.array([grid.mean(grid.inner), grid.mean(grid.outer)])
    widths = np.array([grid.deviation(grid.inner), grid.deviation(grid.outer)])

    def height(*step):
        logs = centre + widths * step
        life = build(replace(PRIOR, strength=np.exp(logs[0]), strength_cov=np.exp(logs[1])))
        return evidence.log_likelihood_of(life) - 0.5 * np.sum(((logs - np.log([0.6, 0.15])) / WIDTHS) ** 2)

    middle, right, left, up, down, both = (height(*step) for step in [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1)])
    cross = both - right - up + middle
    covariance = np.linalg.inv(-np.array([[right + left - 2 * middle, cross], [cross, up + down - 2 * middle]]))
    assert np.sqrt(np.diag(covariance)) == pytest.approx([1.0, 1.0], abs=0.02)
    assert covariance @ [right - left, up - down] / 2 == pytest.approx([0.0, 0.0], abs=0.03)
    assert (np.abs(centre - np.log([strength, cov])) < 3.5 * widths).all() and widths[0] < 2e-3
    assert ["conflict" in warning for warning in update.warnings] == [True] * (strength > 1.0)


@pytest.mark.parametrize("strength", [0.02, 0.003])
def test_a_far_peak_is_not_lost_behind_a_competing_compound(strength):
    data = LifeData.from_times(
        lives(duty(replace(PRIOR, strength=strength, strength_cov=0.03)), 300, np.random.default_rng(0))
    )
    beside, alone = (update_forecast(Fleet(life, data), "body").fatigue for life in (part(), duty()))
    assert (beside.strength, beside.strength_cov) == pytest.approx((alone.strength, alone.strength_cov), rel=1e-3)
    assert (beside.strength, beside.strength_cov) == pytest.approx((strength, 0.03), rel=0.1)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [([0.0, 10575.0], [17139.0, np.inf]), ([7.9, 8.5, 10.5], [7.9, np.inf, np.inf])],
    ids=["two peaks", "at the limit"],
)
def test_awkward_posteriors_against_a_brute_force_grid(lower, upper):
    data, prior = LifeData.from_intervals(lower, upper, [1000] * len(lower)), StrengthPrior(1.05, 3.0)
    grid = update_forecast(Fleet(part(), data), "body", prior).grid
    log_cov, log_mean = np.linspace(-7.0, 0.0, 700)[:, None, None], np.linspace(-2.5, 0.0, 1000)[:, None]
    spread, body, bond = np.sqrt(np.log1p(np.exp(2 * log_cov))), *part().compounds.values()

    def spent(times):
        return bond.cumulative_hazard(times) - special.log_ndtr(
            (log_mean - spread**2 / 2 - body.log_critical_strength(times)) / spread
        )

    narrow = replace(data, upper=np.where(data.exact, data.upper * 1.0001, data.upper))
    logs = Evidence.of(narrow).log_likelihood(spent, None)[..., None]
    logs -= sum(
        ((x - np.log(at)) / width) ** 2 / 2
        for x, at, width in zip((log_mean, log_cov), (0.6, 0.15), prior.log_deviations, strict=True)
    )
    weights = special.softmax(logs)
    assert grid.mean(grid.inner) == pytest.approx(np.sum(weights * log_mean), abs=2e-3)
    assert grid.mean(grid.outer) == pytest.approx(np.sum(weights * log_cov), abs=1e-2)


def test_a_fixed_scatter_gives_the_conjugate_normal_answer():
    times, spread = np.array([900.0, 1500.0, 2500.0]), PRIOR.log_deviation
    update = update_forecast(Fleet(duty(ageing=False), LifeData.from_times(times)), prior=StrengthPrior(1.5, 1.0))
    logs = np.log(0.2 * (times * 4 * 3600 * 40 / 168 / 1e7) ** 0.2) + spread**2 / 2
    precision = 3 / spread**2 + WIDTHS[0] ** -2
    exact = stats.norm((logs.sum() / spread**2 + np.log(0.6) / WIDTHS[0] ** 2) / precision, precision**-0.5)
    assert triple(update.parameter_bounds()["strength"]) == pytest.approx(
        np.exp(exact.ppf([0.5, 0.05, 0.95])), rel=2e-4
    )
    assert update.fatigue.strength_cov == 0.15 and "conflict" in update.warnings[0]
    before = update.prior_forecast(duty(ageing=False))
    assert before.b(50) == pytest.approx(duty(ageing=False).b(50), rel=1e-6)
    assert before.quantile_bounds(0.5).upper == pytest.approx(1.5**5 * before.b(50), rel=3e-3)
    assert before.mean() == pytest.approx(duty(ageing=False).mean() * np.exp(12.5 * WIDTHS[0] ** 2), rel=1e-5)


def test_two_duties_forecast_a_third(observe):
    random, truth = np.random.default_rng(2), replace(PRIOR, strength=0.5, strength_cov=0.1)
    duties = [(0.2, 12.0), (0.3, 100.0)]
    update = update_forecast(
        [Fleet(duty(PRIOR, *own), observe(lives(duty(truth, *own), 150, random), 3e4)) for own in duties]
    )
    new, b10 = update.forecast(duty(PRIOR, 0.12, 60.0)), duty(truth, 0.12, 60.0).b(10)
    bounds = new.quantile_bounds(0.1, 0.99)
    assert 0.9 * b10 < bounds.lower < b10 < bounds.upper < 1.1 * b10 and not update.warnings
    assert duty(update.fatigue, 0.12, 60.0).b(10) == pytest.approx(bounds.estimate, rel=2e-3)
    assert Series([new, Exponential(1e5)]).survival(b10) == pytest.approx(0.9 * np.exp(-b10 / 1e5), abs=0.03)


def test_a_wrong_exponent_or_a_second_mode_is_reported(observe):
    random, steeper = np.random.default_rng(3), replace(PRIOR, exponent=8.0)
    fleets = [
        Fleet(
            duty(PRIOR, load, ageing=False), LifeData.from_times(lives(duty(steeper, load, ageing=False), 40, random))
        )
        for load in (0.3, 0.8)
    ]
    infant = np.minimum(lives(duty(), 300, random), random.exponential(2e5, 300))
    for update in (update_forecast(fleets), update_forecast(Fleet(duty(), observe(infant, 3e4)))):
        assert update.misfit_p_value < 1e-3 and any("does not fit" in warning for warning in update.warnings)


def test_no_failures_only_rule_out_weak_rubber():
    update = update_forecast(Fleet(duty(), LifeData.from_times([20000.0], [False], [500])))
    before, after = (life(duty()).quantile_bounds(0.1) for life in (update.prior_forecast, update.forecast))
    assert before.lower < 20000.0 < after.lower and after.upper > before.upper
    assert any("No part has failed" in warning for warning in update.warnings)


def test_seasonal_duty_and_parts_that_survived_a_first_life():
    season = History([Block([OperatingState(0.25, Frequency(4.0))], 4000.0), Block([], 4760.0)], repeat=True)
    used = CompoundLife(PRIOR, season, HyperbolicAgeing(), start=duty().state_at(2e4), survived=True)
    update = update_forecast(Fleet(used, LifeData.from_times([4000.0])), prior=StrengthPrior(1.001, 1.0))
    times = [0.0, 2000.0, 6000.0, 1e4]
    assert update.forecast(used).survival(times) == pytest.approx(used.survival(times), abs=1e-4)
    assert update.forecast(used).quantile_bounds(0.1).estimate == pytest.approx(used.b(10), rel=1e-3)
    with pytest.raises(InputError, match=r"6000 hours.*not in use"):
        update_forecast(Fleet(used, LifeData.from_times([6000.0])))


def test_a_forecast_goes_wherever_a_fit_does():
    life, times = duty(ageing=False), np.array([3e5, 1e6, 4e6])
    same = Lognormal(life.b(50), 5.0 * PRIOR.log_deviation)
    for build in (Series, HotReserve, ColdReserve):
        assert build([life, life]).survival(times) == pytest.approx(build([same, same]).survival(times), abs=1e-7)
    assert equivalent_rate(life).mean_error == pytest.approx(equivalent_rate(same).mean_error, abs=1e-6)
    plot = probability_plot(LifeData.from_times(times), life)
    assert plot.line_probabilities == pytest.approx(same.failure_probability(plot.line_times))


DATA = LifeData.from_times([2e4])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Fleet(duty(), DATA.converted(30.0, "km")), "calendar hours"),
        (lambda: update_forecast([]), "at least one"),
        (lambda: update_forecast(Fleet(part(), DATA)), "body, bond"),
        (lambda: update_forecast(Fleet(duty(replace(PRIOR, strength_cov=0.0)), DATA)), "no scatter"),
        (lambda: update_forecast(Fleet(replace(duty(), closure="gaussian"), DATA)), "lognormal"),
        (lambda: update_forecast([Fleet(duty(), DATA), Fleet(duty(replace(PRIOR, strength=1)), DATA)]), "one prior"),
        (lambda: update_forecast(Fleet(duty(), DATA)).forecast(duty(replace(PRIOR, exponent=6))), "exponent"),
        (lambda: StrengthPrior(0.3), "1.5 means"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.slow
@pytest.mark.parametrize("truths", ["fixed", "from the prior"])
def test_bounds_cover_on_synthetic_fleets(observe, truths):
    """Two duties of 40 parts with a competing compound, withdrawn at random."""
    random, rows = np.random.default_rng(0), []
    for _ in range(300):
        factors = (0.85, 0.8) if truths == "fixed" else random.lognormal(0.0, WIDTHS)
        truth = replace(PRIOR, strength=0.6 * factors[0], strength_cov=0.15 * factors[1])
        fleets = [
            Fleet(part(PRIOR, load), observe(lives(part(truth, load), 40, random), end * random.uniform(0.5, 1.0, 40)))
            for load, end in ((0.2, 27000.0), (0.3, 16000.0))
        ]
        update = update_forecast(fleets, "body")
        bounds = [*update.parameter_bounds().values(), update.forecast(part(PRIOR, 0.15)).quantile_bounds(0.1)]
        values = [truth.strength, truth.strength_cov, part(truth, 0.15).b(10)]
        hits = [ends.lower < value < ends.upper for ends, value in zip(bounds, values, strict=True)]
        error = np.log(update.fatigue.strength / truth.strength)
        rows.append([*hits, update.conflict_p_value < 0.05, update.misfit_p_value < 0.05, error])
    *coverage, conflicts, misfits, bias = np.mean(rows, axis=0)
    print(f"covered {np.round(coverage, 3)}; alarms {conflicts:.3f}, {misfits:.3f}; bias {bias:.4f}")
    assert all(0.85 <= share <= 0.95 for share in coverage)
    assert abs(bias) < 0.015 and conflicts < 0.08 and misfits < 0.08
