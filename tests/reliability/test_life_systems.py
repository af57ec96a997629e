import numpy as np
import pytest
from scipy import stats

from damage.life import Life
from damage.reliability.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from damage.reliability.drift.laws import Drift, SaturatingLaw
from damage.reliability.drift.life import DriftLife
from damage.reliability.standby import ColdReserve, WarmReserve
from damage.reliability.systems import HotReserve, Rescaled, Series
from rubberlife_base.errors import InputError

TIMES = np.array([0.0, 0.3, 2.0, 9.0, 40.0])
pytestmark = pytest.mark.filterwarnings("error")


def test_series_of_weibulls_of_one_shape_is_weibull():
    system, same = Series([Weibull(4.0, 2.0), Weibull(3.0, 2.0)]), Weibull(2.4, 2.0)
    assert system.density(TIMES) == pytest.approx(same.density(TIMES))
    assert (system.b(10), system.mean()) == pytest.approx((same.b(10), same.mean()))
    assert system.failure_shares() == pytest.approx([0.36, 0.64])
    assert system.failure_shares(2.0).sum() == pytest.approx(same.failure_probability(2.0))


def test_shares_of_sudden_and_gradual_failure():
    shares = Series([Exponential(50.0), Gamma(4.0, 6.0)]).failure_shares()
    assert shares[1] == pytest.approx((1.0 + 4.0 / 50.0) ** -6.0, abs=1e-5)


def test_two_of_four_in_hot_reserve():
    part = Weibull(10.0, 1.7)
    system, third = HotReserve([part] * 4, needed=2), stats.beta(3, 2)
    assert system.failure_probability(TIMES) == pytest.approx(third.cdf(part.failure_probability(TIMES)))
    assert system.density(TIMES) == pytest.approx(third.pdf(part.failure_probability(TIMES)) * part.density(TIMES))


@pytest.mark.parametrize("shapes", [(1.0, 1.0), (0.5, 0.7), (400.0, 2.0), (1.0, 2.0, 0.5, 3.0)])
def test_gamma_lives_add_in_cold_reserve(shapes):
    system, same = ColdReserve([Gamma(3.0, shape) for shape in shapes]), Gamma(3.0, sum(shapes))
    times = same.quantile([1e-6, 0.1, 0.5, 0.9999])
    assert system.cumulative_hazard(times) == pytest.approx(same.cumulative_hazard(times), rel=2e-5)
    assert system.density(times) == pytest.approx(same.density(times), rel=1e-4)
    assert system.b(10) == pytest.approx(times[1], rel=1e-6)


def test_warm_reserve_of_exponential_parts_has_the_textbook_form():
    system = WarmReserve([Exponential(10.0)] * 2, standby_wear=0.25)
    assert system.survival(TIMES) == pytest.approx(np.exp(-TIMES / 10) * (1 + 4 * (1 - np.exp(-TIMES / 40))), rel=1e-7)
    assert system.mean() == pytest.approx(10.0 + 8.0, rel=1e-7)


def test_warm_reserve_at_full_wear_is_hot():
    parts = [Weibull(10.0, 2.0), Lognormal(6.0, 0.5), Exponential(4.0)]
    assert WarmReserve(parts, 1.0).survival(TIMES) == pytest.approx(HotReserve(parts).survival(TIMES), abs=1e-7)
    assert WarmReserve(parts, 1.0).density(TIMES) == pytest.approx(HotReserve(parts).density(TIMES), abs=1e-6)


def test_warm_reserve_of_awkward_parts_matches_a_simulation():
    lasting = DriftLife(Drift(1.0, 0.0, 0.3, 0.1, SaturatingLaw(5.0)), upper=1.2)
    parts, random = [Normal(3.0, 2.0), lasting, Weibull(8.0, 0.6, 1.0)], np.random.default_rng(0)
    rates = random.normal(0.3, 0.1, 200_000)
    spares = [np.where(rates > 0.2, -5.0 * np.log(1.0 - 0.2 / np.maximum(rates, 0.2000001)), np.inf)]
    spares.append(1.0 + 8.0 * random.weibull(0.6, rates.size))
    end = np.maximum(random.normal(3.0, 2.0, rates.size), 0.0)
    for life in spares:
        with np.errstate(invalid="ignore"):
            end = np.where(life > 0.4 * end, end + life - 0.4 * end, end)
    system = WarmReserve(parts, 0.4)
    assert system.survival(TIMES) == pytest.approx((end[:, None] > TIMES).mean(axis=0), abs=4e-3)
    assert system.survival(np.inf) == pytest.approx(lasting.never_failing, abs=1e-6)


def test_mixed_units_are_refused_until_rescaled():
    tire, mount = Weibull(6e4, 3.0, time_unit="km"), Weibull(2e3, 3.0)
    for build in (Series, HotReserve, ColdReserve):
        with pytest.raises(InputError, match="hours and km"):
            build([tire, mount])
    in_km = Rescaled(mount, 30.0, "km")
    assert Series([tire, in_km]).survival(6e4) == pytest.approx(np.exp(-2.0))
    assert (in_km.density(5e4), in_km.hazard(5e4)) == pytest.approx((tire.density(5e4), tire.hazard(5e4)))
    assert Life.mean(in_km) == pytest.approx(in_km.mean())
