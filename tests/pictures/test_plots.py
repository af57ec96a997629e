"""The public plots: what they draw is checked against the lives' own closed forms."""

import io

import numpy as np
import pytest
from matplotlib.text import Text

import rubberlife as rl
from damage.kinetic import Zhurkov
from damage.reliability.data import LifeData
from damage.reliability.distributions import Weibull
from damage.reliability.fits.fit import fit_life
from rubberlife.pictures.footprint import plot_footprint
from rubberlife.pictures.maps import plot_life
from rubberlife.pictures.survival import plot_modes


def words(figure):
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return " ".join(text.get_text().replace("\n", " ") for text in figure.findobj(Text))


def test_survival_draws_the_weibull_curve_and_its_b_lives():
    figure = rl.plot_survival({"_cost $5 or $\\frac{": Weibull(shape=2.0, scale=1000.0)})
    curve, dots = figure.axes[0].lines[:2]
    assert curve.get_ydata() == pytest.approx(100 * np.exp(-((curve.get_xdata() / 1000) ** 2)))
    assert dots.get_xdata() == pytest.approx(1000 * np.sqrt(-np.log([0.9, 0.5])))
    assert "_cost \\$5 or \\$\\frac{: B10 325 h, B50 833 h" in words(figure)


def test_survival_takes_results_and_fits_and_a_log_axis_for_lives_far_apart(solved):
    fit = fit_life(LifeData.from_times([10.0, 14, 19, 25, 33]))
    figure = rl.plot_survival({"forecast": solved("mount"), "fit": fit})
    assert figure.axes[0].get_xscale() == "log"
    assert "illustrative" in words(figure)
    assert "illustrative" not in words(rl.plot_survival({"measured": solved("specimen")}))


def test_damage_without_ageing_follows_the_closed_form(solved):
    """U = n (S / S0)^m / N0 and D = 1 - (1 - U)^(1/6), with the lognormal strength by quadrature."""
    curve = rl.plot_damage({"use": solved("specimen")}, months=12).axes[0].lines[0]
    scores, weights = np.polynomial.hermite_e.hermegauss(15)
    spread = np.sqrt(np.log1p(0.15**2))
    strengths = np.exp(spread * scores - spread**2 / 2)
    consumed = np.minimum(8760 * 40 / 168 * 3600 * 5 / 1e7 * (0.4 / strengths) ** 5, 1)
    assert curve.get_xdata()[-1] == pytest.approx(12)
    assert curve.get_ydata()[-1] == pytest.approx((1 - (1 - consumed) ** (1 / 6)) @ weights / weights.sum(), rel=5e-3)


def test_kinetic_lines_have_zhurkovs_slope_and_say_where_no_barrier_is_left():
    figure = rl.plot_kinetic(Zhurkov(120.0, 4.0), [10.0, 5.0, 40.0], [20.0, 80.0])
    for line, kelvin in zip(figure.axes[0].lines, (293.15, 353.15), strict=True):
        low, high, broken = line.get_ydata()
        assert np.log(low / high) == pytest.approx(4000.0 * 5 / (8.314462618 * kelvin))
        assert np.isnan(broken)
    assert "rupture is immediate" in words(figure)


def test_a_part_that_fails_at_once_says_so_on_its_life_and_survival(solved):
    for plot in (plot_life, plot_modes):
        assert "fails at once, by debonding from the metal and by overheating" in words(plot(solved("overheated")))


def test_an_endless_life_is_drawn_as_such(solved):
    result = solved("unlimited")
    assert "B50 unlimited" in words(plot_modes(result))
    assert "No point ever cracks" in words(plot_life(result))


def test_contact_shows_shear_only_with_friction(solved):
    assert "shear" in words(plot_footprint(solved("punched")))
    assert "shear" not in words(plot_footprint(solved("pressed")))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: rl.plot_survival({}), "no life"),
        (lambda result: rl.plot_survival([result]), "Mapping"),
        (lambda result: rl.plot_survival({"a": 3.0}), "Life"),
        (lambda result: rl.plot_survival({"a": result, "b": Weibull(shape=2, scale=9, time_unit="km")}), "share"),
        (lambda result: rl.plot_damage({"a": result.life}), "Result"),
        (lambda result: rl.plot_damage({"a": result}, hours=5, months=2), "not in both"),
        (lambda result: rl.plot_damage({"a": result}, months=-1), "positive"),
        (lambda result: rl.plot_kinetic(Zhurkov(120.0, 4.0), [1e6], [20.0]), "MPa"),
    ],
)
def test_bad_input_names_its_cause(solved, call, message):
    with pytest.raises(rl.InputError, match=message):
        call(solved("specimen"))
