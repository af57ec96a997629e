import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from damage.life import Life
from damage.reliability.constant_rate import ExponentialHazard, LinearHazard, equivalent_rate
from damage.reliability.distributions import DiffusionMonotone, Exponential, Gamma, Lognormal, Normal, Weibull
from damage.reliability.drift.laws import Drift, SaturatingLaw
from damage.reliability.drift.life import DriftLife
from damage.reliability.systems import Mixture
from rubberlife_base.errors import AnalysisError, InputError

PAIRS = [
    (Weibull(50.0, 2.5), stats.weibull_min(2.5, scale=50.0)),
    (Weibull(50.0, 0.7, 4.0), stats.weibull_min(0.7, 4.0, 50.0)),
    (Exponential(30.0), stats.expon(scale=30.0)),
    (Lognormal(40.0, 0.8), stats.lognorm(0.8, scale=40.0)),
    (Normal(40.0, 12.0), stats.norm(40.0, 12.0)),
    (Gamma(9.0, 3.3), stats.gamma(3.3, scale=9.0)),
    (DiffusionMonotone(28.0, 0.4), stats.fatiguelife(0.4, scale=28.0)),
    (ExponentialHazard(0.002, 0.02), stats.gompertz(0.1, scale=50.0)),
    (LinearHazard(0.0, 1 / 900), stats.rayleigh(scale=30.0)),
]


@pytest.mark.parametrize(("life", "peer"), PAIRS)
def test_agrees_with_scipy(life, peer):
    times, shares = np.array([[-3.0, 0.5, 10.0], [40.0, 90.0, 250.0]]), [0.0, 1e-9, 0.1, 0.9, 1.0]
    assert life.survival(times) == pytest.approx(peer.sf(times), rel=1e-10, abs=0)
    assert life.failure_probability(times) == pytest.approx(peer.cdf(times), rel=1e-10, abs=0)
    assert life.density(times) == pytest.approx(peer.pdf(times), rel=1e-10, abs=0)
    assert life.hazard(times) == pytest.approx(peer.pdf(times) / peer.sf(times), rel=1e-10, abs=0)
    assert life.quantile(shares) == pytest.approx(peer.ppf(shares), rel=1e-9)
    assert life.mean() == pytest.approx(peer.mean(), rel=1e-8)


@pytest.mark.filterwarnings("error")
@given(st.sampled_from([Weibull, Lognormal, Gamma, DiffusionMonotone]), st.floats(-20, 20), st.floats(-3, 4))
def test_no_time_gives_nonsense(kind, log_scale, log_shape):
    life = kind(np.exp(log_scale), np.exp(log_shape))
    times = np.concatenate([[-np.inf, -1.0, 0.0], np.geomspace(1e-200, 1e200, 81), [np.inf]])
    survival = life.survival(times)
    assert (survival[0], survival[-1]) == (1.0, 0.0)
    assert (np.diff(survival) <= 0.0).all()
    assert (life.density(times) >= 0.0).all() and (life.hazard(times) >= 0.0).all()


def test_gamma_hazard_where_survival_underflows():
    assert Gamma(1.0, 2.0).cumulative_hazard(2000.0) == pytest.approx(2000.0 - np.log(2001.0), abs=1e-5)


def test_mixture_of_distant_populations():
    life = Mixture([Exponential(2.0), Weibull(5e6, 12.0)], [0.3, 0.7])
    assert life.survival(2.0) == pytest.approx(0.7 + 0.3 / np.e)
    assert life.density(2.0) == pytest.approx(0.15 / np.e)
    assert life.quantile([0.15, 0.65]) == pytest.approx([2.0 * np.log(2.0), 5e6 * np.log(2.0) ** (1 / 12)])
    assert Life.mean(life) == pytest.approx(life.mean(), rel=1e-8)


def test_constant_rates_match_their_closed_forms():
    assert equivalent_rate(LinearHazard(2e-5, 3e-9)).rate == pytest.approx(3e-9 / (np.sqrt(4e-10 + 6e-9) - 2e-5))
    assert equivalent_rate(ExponentialHazard(2e-5, 1e-4)).rate == pytest.approx(1e-4 / np.log(6.0))
    steady = equivalent_rate(ExponentialHazard(2e-5, 0.0))
    assert (steady.rate, steady.mean_error, steady.warnings) == (pytest.approx(2e-5), pytest.approx(0, abs=1e-9), ())


def test_constant_rate_of_any_life(as_json):
    life = Mixture([Weibull(100.0, 3.0), Weibull(300.0, 3.0)], [0.5, 0.5])
    result = equivalent_rate(life)
    assert life.cumulative_hazard(1.0 / result.rate) == pytest.approx(1.0)
    assert result.life.b(10) == pytest.approx((1.0 + result.b10_error) * life.b(10))
    assert "B10" in as_json(result.summary())["warnings"][0]
    with pytest.raises(AnalysisError, match="never fail"):
        equivalent_rate(DriftLife(Drift(1.0, 0.0, 0.1, 0.05, SaturatingLaw(10.0)), upper=1.2))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Weibull(-1.0, 2.0), "scale must be positive"),
        (lambda: Normal(np.nan, 2.0), "location must be a finite"),
        (lambda: Weibull(1.0, 2.0).survival(np.nan), "NaN"),
        (lambda: Mixture([Exponential(1.0)] * 2, [0.5, 0.6]), "add up to 1"),
        (lambda: LinearHazard(0.0, 0.0), "zero for ever"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
