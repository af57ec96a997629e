import numpy as np
import pytest
from scipy import integrate, stats

from damage.reliability.bayes.priors import NormalPrior, UniformPrior
from damage.reliability.data import LifeData
from damage.reliability.fits.fit import fit_life
from rubberlife import bayes_estimate
from rubberlife_base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def test_normal_prior_against_adaptive_quadrature(table, as_json):
    data = table("ten_parts")
    estimate = bayes_estimate(data, "dm", {"shape": NormalPrior(0.3, 0.2)}, {"scale": 28.0})

    def weight(shape, time=0.0):
        law = stats.fatiguelife
        terms = np.where(data.failed, law.pdf(data.lower, shape, 0, 28.0), law.sf(data.lower, shape, 0, 28.0))
        return 1e9 * terms.prod() * stats.norm.pdf(shape, 0.3, 0.2) * law.sf(time, shape, 0, 28.0)

    total = integrate.quad(weight, 0.02, 2.0)[0]
    assert estimate.survival(15.0) == pytest.approx(integrate.quad(weight, 0.02, 2.0, (15.0,))[0] / total, abs=1e-7)
    assert integrate.quad(weight, 0.02, estimate.parameter_bounds()["shape"].upper)[0] / total == pytest.approx(
        0.95, abs=1e-4
    )
    row = as_json(estimate.summary(times=[15.0]))["at_times"][0]
    classical = fit_life(data, "dm", {"scale": 28.0}).survival_bounds(15.0, 0.8).lower
    assert row["one_sided_classical_lower_survival"] == pytest.approx(classical)
    assert classical < row["one_sided_lower_survival"] < row["survival"]["estimate"]


def test_a_flat_prior_on_an_exponential_scale_gives_an_inverse_gamma():
    data = LifeData.from_times([10.0, 30.0], [True, False], [6, 8])
    estimate, exact = (
        bayes_estimate(data, "exponential", {"scale": UniformPrior(0.0, 1e7)}),
        stats.invgamma(5, scale=300),
    )
    bounds = estimate.quantile_bounds(1.0 - np.exp(-1.0))
    assert [bounds.lower, bounds.estimate, bounds.upper] == pytest.approx(exact.ppf([0.05, 0.5, 0.95]), rel=1e-4)
    assert estimate.mean() == pytest.approx(exact.mean(), rel=1e-4)
    assert estimate.density(20.0) == pytest.approx(stats.lomax.pdf(20.0, 5, scale=300), rel=1e-6)


@pytest.mark.parametrize("failed", [[0, 0], [0, 1]], ids=["no failure", "one failure, last"])
def test_two_priors_answer_where_maximum_likelihood_cannot(failed, as_json):
    data, random = LifeData.from_times([70.0, 100.0], failed, [9, 1]), np.random.default_rng(0)
    estimate = bayes_estimate(data, "weibull", {"shape": NormalPrior(2.5, 0.5), "scale": UniformPrior(50.0, 600.0)})
    law = stats.weibull_min(np.abs(random.normal(2.5, 0.5, 400_000)), scale=random.uniform(50.0, 600.0, 400_000))
    weights = law.sf(70.0) ** 9 * (law.pdf(100.0) if failed[1] else law.sf(100.0))
    expected = np.quantile(law.ppf(0.1), [0.5, 0.05, 0.95], weights=weights, method="inverted_cdf")
    summary = as_json(estimate.summary(times=[0.0, 80.0]))
    assert list(summary["life"]["b10"].values()) == pytest.approx(expected, rel=5e-3)
    assert summary["at_times"][0]["survival"] == {"estimate": 1.0, "lower": 1.0, "upper": 1.0}
    assert summary["at_times"][1]["one_sided_classical_lower_survival"] is None
    assert "rests on the prior" in summary["warnings"][0]


def test_a_prior_that_the_data_contradict_is_reported(table):
    estimate = bayes_estimate(table("conveyor_mounts"), "weibull", {"shape": UniformPrior(5, 6)}, {"scale": 53455})
    assert "conflict" in estimate.warnings[0]


@pytest.mark.parametrize(
    ("priors", "fixed", "message"),
    [
        ({"shape": UniformPrior(1, 2)}, {}, "scale of weibull must have either"),
        ({"shape": UniformPrior(-1, 2)}, {"scale": 30}, "below zero"),
        ({"shape": (1, 2)}, {"scale": 30}, "UniformPrior or NormalPrior"),
    ],
)
def test_bad_priors(table, priors, fixed, message):
    with pytest.raises(InputError, match=message):
        bayes_estimate(table("ten_parts"), "weibull", priors, fixed)
