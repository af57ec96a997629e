import numpy as np
import pytest
from scipy import stats

from damage.ageing import ExponentialAgeing, HyperbolicAgeing
from damage.calibration.ageing_fit import fit_ageing
from damage.calibration.fatigue_fit import fit_fatigue
from damage.compound_life import CompoundLife
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.reliability.fits.families import NoEstimateError
from rubberlife_base.errors import InputError

RUBBER = Fatigue(0.6, 0.15, 5.0, 1e6)
LAWS = {"hyperbolic": HyperbolicAgeing(0.5), "exponential": ExponentialAgeing(0.3, 0.3)}


def fatigue_tests(random, each, stop=3e6):
    amplitude = np.repeat([0.5, 0.6, 0.75, 0.95, 1.2], each)
    strength = random.lognormal(np.log(RUBBER.median_strength), RUBBER.log_deviation, amplitude.size)
    cycles = 1e6 * (strength / amplitude) ** 5
    return amplitude, np.minimum(cycles, stop), cycles < stop


def oven_tests(random, ageing, each, scatter=0.06):
    conditions = [(25, 0), *((heat, hours) for heat in (50, 65, 80) for hours in (100, 400, 1200))]
    temperature, hours = np.repeat(conditions, each, axis=0).T
    return temperature, hours, 20 * ageing.retained(hours, temperature) * random.lognormal(0, scatter, hours.size)


def covers(bounds, value):
    return bool(bounds.lower <= value <= bounds.upper)


def test_fatigue_fit_recovers_known_constants_and_feeds_a_forecast():
    fit = fit_fatigue(*fatigue_tests(np.random.default_rng(0), 2000), measure="strain")
    found = fit.fatigue
    assert [found.strength, found.strength_cov, found.exponent] == pytest.approx([0.6, 0.15, 5.0], rel=0.02)
    assert (found.provenance, found.measure, found.tested_amplitudes) == ("measured", "strain", (0.5, 1.2))
    assert fit.run_outs > 500 and fit.warnings == ()
    assert "extrapolated" in CompoundLife.steady(0.2, found, Frequency(4.0)).warnings[0]
    assert CompoundLife.steady(0.8, found, Frequency(4.0)).warnings == ()


def test_without_run_outs_the_bounds_are_students():
    amplitude, cycles, _ = fatigue_tests(np.random.default_rng(1), 2, stop=np.inf)
    line, exponent = stats.linregress(-np.log(amplitude), np.log(cycles)), fit_fatigue(amplitude, cycles).exponent
    assert exponent.estimate == pytest.approx(line.slope)
    half = stats.t.ppf(0.95, 8) * line.stderr
    assert [line.slope - exponent.lower, exponent.upper - line.slope] == pytest.approx([half, half], rel=0.01)


def test_counts_stand_for_repeated_rows():
    tests, counts = fatigue_tests(np.random.default_rng(2), 4), np.arange(20) % 3 + 1
    counted, repeated = fit_fatigue(*tests, counts), fit_fatigue(*(np.repeat(column, counts) for column in tests))
    assert counted.exponent.summary() == pytest.approx(repeated.exponent.summary(), rel=1e-4)
    assert counted.fatigue.strength == pytest.approx(repeated.fatigue.strength, rel=1e-5)


def test_superalloy_agrees_with_lifelines(shared_data):
    lifelines, pandas = pytest.importorskip("lifelines"), pytest.importorskip("pandas")
    table = pandas.read_csv(shared_data / "life" / "superalloy.csv")
    data = pandas.DataFrame(
        {"cycles": 1000 * table.kilocycles, "failed": table.event == "Failure", "log": np.log(table.pstress)}
    )
    peer = lifelines.LogNormalAFTFitter().fit(data, "cycles", "failed").params_
    fit = fit_fatigue(table.pstress, data.cycles, data.failed, table["count"], base_cycles=1e5)
    found = fit.fatigue
    assert found.exponent == pytest.approx(-peer["mu_", "log"], rel=1e-3)
    assert found.exponent * found.log_deviation == pytest.approx(np.exp(peer["sigma_", "Intercept"]), rel=1e-3)
    assert found.median_strength == pytest.approx(
        np.exp((np.log(1e5) - peer["mu_", "Intercept"]) / peer["mu_", "log"]), rel=1e-3
    )
    assert (fit.failures, fit.run_outs) == (22, 4)


def test_a_bent_curve_is_reported():
    amplitude, cycles, _ = fatigue_tests(np.random.default_rng(3), 6, stop=np.inf)
    assert "bend" in fit_fatigue(amplitude, cycles * np.exp(8 * np.log(amplitude / 0.75) ** 2)).warnings[0]


@pytest.mark.parametrize("law", LAWS)
def test_ageing_fit_recovers_the_law_and_its_constants(law):
    fit = fit_ageing(*oven_tests(np.random.default_rng(0), LAWS[law], 50, scatter=0.02))
    assert fit.law == law and type(fit.ageing) is type(LAWS[law])
    assert [fit.ageing.activation_energy, fit.new_strength] == pytest.approx([90, 20], rel=0.01)
    assert [fit.ageing.rate, fit.scatter] == pytest.approx([LAWS[law].rate, 0.02], rel=0.05)
    assert (fit.ageing.provenance, fit.ageing.tested_temperatures) == ("measured", (50, 80))
    assert len(fit.warnings) == 1 and "extrapolated" in fit.warnings[0]
    exact = fit_ageing(*oven_tests(np.random.default_rng(0), LAWS[law], 2, scatter=0.0), reference_temperature=60)
    assert exact.ageing.retained(5000, 30) == pytest.approx(LAWS[law].retained(5000, 30), rel=1e-6)


def test_seal_strength_runs_and_warns(shared_data):
    table = np.genfromtxt(shared_data / "rubber" / "ADDT_SealStrength.csv", delimiter=",", names=True)
    fit = fit_ageing(table["TempC"], table["TimeH"], table["Response"])
    assert 0 < fit.activation_energy.lower < fit.ageing.activation_energy < fit.activation_energy.upper < 500
    assert fit.ageing.tested_temperatures == (200, 350)
    assert all(words in " ".join(fit.warnings) for words in ("mechanism", "extrapolated", "widened"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1] * 5, [1, 2, 3, 4, 5]), "one amplitude"),
        (([1, 1, 2, 2], [9, 9, 9, 9], [0] * 4), "every test is a run-out"),
        (([1, 1, 2, 2], [10, 12, 100, 90]), "rises with amplitude"),
        (([1, 1, 2, 2], [10, 120, 9, 90]), "do not show"),
        (([1, 2, 4, 8], [512, 64, 8, 1]), "no scatter"),
        (([1, 2, 3], [90, 20, 3]), "at least 4"),
    ],
)
def test_degenerate_fatigue_data_have_no_estimate(arguments, words):
    with pytest.raises(NoEstimateError, match=words):
        fit_fatigue(*arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2, 3], [90, 20]), "equal length"),
        (([1, 2], [90, 20], [1, 2]), "run-out"),
        (([1, 2], [90, 0]), "positive"),
    ],
)
def test_wrong_fatigue_data_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        fit_fatigue(*arguments)


def test_degenerate_oven_data_have_no_estimate():
    temperature, hours, strength = oven_tests(np.random.default_rng(0), LAWS["hyperbolic"], 3)
    for arguments, words in [
        ((np.where(hours > 0, 70, 25), hours, strength), "two or more temperatures"),
        ((temperature, hours, 1 / strength), "does not fall"),
        ((temperature, hours, 0 * strength + 5), "does not fall"),
        ((130 - temperature, hours, strength), "do not age faster"),
        (([50, 70, 70], [10, 10, 0], [3, 2, 4]), "at least 6 specimens"),
    ]:
        with pytest.raises(NoEstimateError, match=words):
            fit_ageing(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize(("each", "stop"), [(4, 3e6), (6, 3e6), (4, 1e6), (6, 6e5)])
def test_fatigue_bounds_cover_nine_times_in_ten(each, stop):
    random = np.random.default_rng(11)
    fits = [fit_fatigue(*fatigue_tests(random, each, stop)) for _ in range(1000)]
    for name in ("exponent", "strength", "strength_cov"):
        coverage = np.mean([covers(getattr(fit, name), getattr(RUBBER, name)) for fit in fits])
        print(f"{5 * each} specimens, {np.mean([fit.run_outs for fit in fits]):.1f} run-outs, {name}: {coverage:.3f}")
        assert 0.85 <= coverage <= 0.95


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("each", [2, 3])
def test_ageing_bounds_cover_nine_times_in_ten(law, each):
    random = np.random.default_rng(12)
    fits = [fit_ageing(*oven_tests(random, LAWS[law], each)) for _ in range(300)]
    print(f"{law}, {10 * each} specimens: chosen in {np.mean([fit.law == law for fit in fits]):.3f}")
    for name in ("activation_energy", "rate"):
        coverage = np.mean([covers(getattr(fit, name), getattr(LAWS[law], name)) for fit in fits])
        print(f"{name}: {coverage:.3f}")
        assert 0.85 <= coverage <= 0.95
