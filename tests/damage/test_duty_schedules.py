from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from damage.ageing import ExponentialAgeing, HyperbolicAgeing
from damage.compound_life import CompoundLife
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.history import Block, History, OperatingState
from damage.integration.correlation import joined_scatter_ratio
from damage.monte_carlo import monte_carlo
from damage.reliability.data import LifeData
from damage.reliability.update.posterior import Fleet, StrengthPrior, Update
from damage.state import DamageState
from rubberlife_base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

CERTAIN = Fatigue(0.6, 0.0, 5, 1e7)
RUBBER = replace(CERTAIN, strength_cov=0.15)
AGEING = HyperbolicAgeing()
GENTLE = OperatingState(0.2, Frequency(4.0), 0.25, rates={"km": 30.0})
HARD = OperatingState(0.3, Frequency(2.0), 0.5, temperature=40.0, rates={"km": 10.0})
CITY = OperatingState([0.25, 0.2, 0.0], Frequency(4.0, 4.0, 3000.0), 0.1, temperature=[30.0, 55.0, 60.0])
ROAD = OperatingState([0.15, 0.18, 0.0], Frequency(12.0, 2.0, 600.0), 0.05, temperature=45.0)


def test_two_blocks_without_ageing_follow_miners_sum():
    life = CompoundLife(CERTAIN, History([Block([GENTLE], 1e5), Block([HARD])]))
    consumed = 1e5 * 3600 / (1e7 * 3**5)
    rest = (1 - consumed) * 1e7 * 2**5 / 3600
    assert life.b(50) == pytest.approx(1e5 + rest)
    assert life.history.operating_hours(life.b(50)) == pytest.approx(25_000 + rest / 2)
    assert life.history.cycles(life.b(50)) == pytest.approx(3600 * (1e5 + rest))
    assert life.history.accumulated("km", life.b(50)) == pytest.approx(750_000 + 5 * rest)


def test_storage_and_two_blocks_match_a_hand_calculation_and_the_differential_equation():
    life = CompoundLife(CERTAIN, History([Block([], 2000, 15.0), Block([GENTLE], 9000), Block([HARD])]), AGEING)
    beta, (cool, warm) = 0.5 / 8760, np.exp(90_000 / 8.314462618 * (1 / 298.15 - 1 / np.array([288.15, 313.15])))
    stored, used, speed = 1 + beta * 2000 * cool, 1 + beta * (2000 * cool + 9000), (1 + warm) / 2
    consumed = 3600 / (1e7 * 3**5) * (used**6 - stored**6) / (6 * beta)
    end = (used**6 + (1 - consumed) * 1e7 * 2**5 / 3600 * 6 * beta * speed) ** (1 / 6)
    assert life.b(50) == pytest.approx(11_000 + (end - used) / (beta * speed), rel=1e-9)

    def growth(time, damage):
        amplitude, clock = (
            (0.2, stored + beta * (time - 2000)) if time < 11_000 else (0.3, used + beta * speed * (time - 11_000))
        )
        return 3600 / (1e7 * 6) * (amplitude * clock / ((1 - damage) * 0.6)) ** 5

    times = [8000.0, 12_000.0, life.b(50) * (1 - 1e-4)]
    solved = integrate.solve_ivp(growth, (2000, times[-1]), [0.0], t_eval=times, rtol=1e-11, atol=1e-14)
    assert life.damage(times).mean() == pytest.approx(solved.y[0], rel=1e-5)
    assert monte_carlo(life, 2).mean() == pytest.approx(life.b(50), rel=1e-5)


@pytest.mark.parametrize("ageing", [None, AGEING, ExponentialAgeing(0.3, 0.2)])
def test_a_repeating_schedule_equals_its_blocks_written_out(ageing):
    blocks, fatigue = (
        [Block([CITY, ROAD], 70, 20.0), Block([], 130, 35.0)],
        replace(RUBBER, base_cycles=1e6 if ageing else 1e5),
    )
    repeating = CompoundLife(fatigue, History(blocks, repeat=True), ageing)
    written = CompoundLife(fatigue, History([*blocks * 100, Block()]), ageing)
    times = np.array([0, 30, 150, 6400, 6630, 7000, 19_930.0])
    assert repeating.failure_probability(times) == pytest.approx(written.failure_probability(times), rel=1e-5)
    assert repeating.history.cycles(times) == pytest.approx(written.history.cycles(times))
    ours, theirs = repeating.state_at(19_930.0), written.state_at(19_930.0)
    for name, tolerance in (("consumed", 1e-6), ("ageing_hours", 1e-6), ("consumed_cov", 1e-4)):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=tolerance)
    assert 6600 < written.b(30) < 20_000
    assert repeating.b(30) == pytest.approx(written.b(30), rel=1e-6)
    assert repeating.point_lives(0.3).min() == pytest.approx(written.b(30), rel=1e-6)
    assert repeating.point_lives()[2] == repeating.history.cycles(np.inf) == np.inf


@pytest.mark.parametrize("strength_cov", [0.0, 0.15])
def test_a_repeating_mix_matches_the_monte_carlo(strength_cov):
    history = History([Block([CITY, ROAD], 900, 20.0), Block([], 1100, 35.0)], repeat=True)
    life = CompoundLife(replace(RUBBER, strength_cov=strength_cov), history, AGEING)
    sampled = monte_carlo(life, 3000)
    assert stats.kstest(sampled.samples, life.failure_probability).pvalue > 1e-3
    assert life.mean() == pytest.approx(sampled.mean(), abs=4 * sampled.samples.std() / np.sqrt(3000))


@pytest.mark.parametrize(
    ("hours", "correlation_time", "strength_cov", "warns"),
    [
        (1.0, 2e4, 0.0, True),
        (1.0, 2e4, 0.01, True),
        (1.0, 2e4, 0.3, False),
        (1.0, 30.0, 0.0, False),
        (90.0, 2e4, 0.0, False),
    ],
)
@pytest.mark.parametrize("repeat", [True, False])
def test_a_life_warns_if_its_blocks_cut_a_correlation_that_matters(
    hours, correlation_time, strength_cov, warns, repeat
):
    fatigue, state = Fatigue(0.6, strength_cov, 5, 1e7), OperatingState(0.8, Frequency(4.0, 2.0, correlation_time))
    blocks = [Block([state], hours)] if repeat else [*[Block([state], hours)] * int(180 / hours), Block([state])]
    whole, cut = CompoundLife(fatigue, History([Block([state])])), CompoundLife(fatigue, History(blocks, repeat))
    assert whole.warnings == ()
    assert any("draws the frequency anew" in note for note in cut.warnings) == warns == (cut.b(1) > 1.05 * whole.b(1))
    joined = cut.scatter_shares(150.0).frequency_cov * joined_scatter_ratio(cut.history, 5, 0, 150.0)
    assert joined == pytest.approx(whole.scatter_shares(150.0).frequency_cov)


def test_parts_put_away_for_good_never_crack():
    life = CompoundLife(RUBBER, History([Block([GENTLE], 25_000), Block()]), AGEING)
    assert 0.1 < life.failure_probability(np.inf) == life.failure_probability(25_000) < 0.9
    assert life.b(10) < 25_000 and life.b(90) == life.mean() == life.point_lives(0.9)[0] == np.inf


def test_remaining_life_from_a_stored_state_continues_the_schedule():
    whole = CompoundLife(RUBBER, History([Block([CITY], 12_000), Block([ROAD])]), AGEING)
    rest = CompoundLife(RUBBER, History([Block([ROAD])]), AGEING, start=whole.state_at(12_000))
    times, survivor = np.array([0.0, 500, 5000]), replace(rest, survived=True)
    assert 0.05 < rest.failure_probability(0.0) < 0.5 and rest.b(1) == 0 == rest.point_lives(0.01).min()
    assert rest.survival(times) == pytest.approx(whole.survival(12_000 + times))
    assert rest.point_lives(0.9) == pytest.approx(whole.point_lives(0.9) - 12_000, rel=1e-5)
    assert survivor.survival(times) == pytest.approx(whole.survival(12_000 + times) / whole.survival(12_000))
    assert survivor.point_lives(0.1).min() == pytest.approx(survivor.b(10), rel=1e-4)
    assert survivor.mean() == pytest.approx(rest.mean() / rest.survival(0.0))
    assert stats.kstest(monte_carlo(survivor, 3000).samples, survivor.failure_probability).pvalue > 1e-3
    assert survivor.damage(500.0).exceedance(1.0) == pytest.approx(survivor.failure_probability(500.0))
    with pytest.raises(InputError, match="other fatigue constants"):
        replace(rest, fatigue=replace(RUBBER, exponent=4))
    with pytest.raises(InputError, match="in the measure 'stress', not 'energy'"):
        replace(rest, fatigue=replace(RUBBER, measure="energy"))


@pytest.mark.parametrize("law", [AGEING, ExponentialAgeing(0.3, 0.2)])
@pytest.mark.parametrize(("before", "after"), [(25.0, 70.0), (70.0, 25.0), (40.0, -10.0)])
def test_a_state_carries_over_to_its_law_at_another_reference_temperature(law, before, after):
    def stated_at(celsius):
        faster = np.exp(90_000 / 8.314462618 * (1 / 298.15 - 1 / (273.15 + celsius)))
        return replace(law, rate=law.rate * faster, reference_temperature=celsius)

    history = History([Block([CITY], parked_temperature=20.0)])
    whole = CompoundLife(RUBBER, history, stated_at(before))
    spent = whole.b(50) / 4
    rest = CompoundLife(RUBBER, history, stated_at(after), start=whole.state_at(spent))
    assert rest.quantile([0.1, 0.5]) + spent == pytest.approx(whole.quantile([0.1, 0.5]), rel=1e-6)
    assert replace(whole, start=rest.state_at(spent)).b(50) == pytest.approx(2 * spent, rel=1e-5)
    assert stats.kstest(monte_carlo(rest, 1000).samples, rest.failure_probability).pvalue > 1e-3
    assert rest.warnings == ()


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (AGEING, HyperbolicAgeing(reference_temperature=70.0)),
        (AGEING, HyperbolicAgeing(0.51)),
        (AGEING, HyperbolicAgeing(activation_energy=80.0)),
        (AGEING, ExponentialAgeing(0.5, 0.01)),
        (ExponentialAgeing(0.5, 0.2), ExponentialAgeing(0.5 * 0.8 / 0.7, 0.3)),
        (AGEING, None),
        (None, AGEING),
    ],
)
def test_a_state_is_refused_by_another_ageing_law_unless_it_is_new(before, after):
    first, second = (CompoundLife(RUBBER, History([Block([HARD])]), law) for law in (before, after))
    names = (type(law).__name__ if law else "no ageing" for law in (before, after))
    with pytest.raises(InputError, match="counted with {}.* does not carry over to {}".format(*names)):
        replace(second, start=first.state_at(1000.0))
    assert replace(second, start=first.state_at(0.0)).b(10) == pytest.approx(second.b(10))


def test_a_remaining_life_without_ageing_keeps_the_damage_done():
    new = CompoundLife(CERTAIN, History([Block([GENTLE])]), AGEING)
    state = new.state_at(new.b(50) / 2)
    expected = (1 - state.consumed[0]) * 1e7 * 3**5 / 3600
    assert replace(new, start=state).without_ageing().b(50) == pytest.approx(expected)


def random_study(seed, measure, stress_power):
    """One Woehler curve and one service, in a measure that is a constant times a power of the stress."""
    random = np.random.default_rng(seed)
    factor, median, deviation, exponent = random.uniform([0.2, 0.5, 0.0, 3.0], [3.0, 1.0, 0.2, 9.0])
    variance = (stress_power * deviation) ** 2
    strength, cov = factor * median**stress_power * np.exp(variance / 2), np.sqrt(np.expm1(variance))
    fatigue = Fatigue(strength, cov, exponent / stress_power, 1e7, measure)
    rate, floor = random.uniform([0.2, 0.1], [2.0, 0.6])
    law = ExponentialAgeing(rate, floor) if seed % 2 else HyperbolicAgeing(rate)

    def state():
        amplitude = factor * (median * random.uniform(0.2, 0.5, 3)) ** stress_power
        frequency = Frequency(*random.uniform([2.0, 0.5, 10.0], [8.0, 2.0, 2e4]))
        return OperatingState(amplitude, frequency, random.uniform(0.05, 0.3), random.uniform(15, 45, 3))

    first, storage, last = random.uniform(20, 200, 3)
    repeat = seed % 4 < 2
    blocks = [Block([state(), state()], first), Block([], storage, 35.0), Block([state()], last if repeat else np.inf)]
    return CompoundLife(fatigue, History(blocks, repeat), law, "gaussian" if seed % 3 == 2 else "lognormal")


@pytest.mark.parametrize("seed", range(12))
def test_a_curve_restated_in_another_measure_gives_the_same_life(seed):
    def answers(life):
        time = life.b(20)
        rest = replace(life, start=life.state_at(0.8 * time), survived=True)
        scatter = life.scatter_shares(time).frequency_cov
        return [time, *life.point_lives(0.3), scatter, rest.b(10), *monte_carlo(life, 2, seed).samples]

    expected = answers(random_study(seed, "stress", 1))
    measure, power = [("energy", 2), ("cracking_energy", 2), ("strain", 1)][seed // 4]
    assert answers(random_study(seed, measure, power)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Block([HARD, HARD, GENTLE]), "add up to 1.25"),
        (lambda: History([Block([HARD], 10)]), "lasts for ever"),
        (lambda: History([Block([HARD]), Block([HARD])]), "every block its hours"),
        (lambda: History([Block([HARD])], repeat=True), "every block its hours"),
        (lambda: History([Block()]), "operating state"),
        (lambda: History([Block([GENTLE, CITY])]), "same points"),
        (lambda: History([Block([CITY])]).accumulated("km", 1.0), "rate of 'km'"),
        (lambda: CompoundLife(RUBBER, History([Block([CITY])]), start=DamageState([0.1, 0.2])), "same mesh"),
        (lambda: CompoundLife(CERTAIN, History([Block([HARD])]), start=DamageState(1.2), survived=True), "no part"),
    ],
)
def test_bad_schedules_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize("seed", [0, 3])
def test_field_data_update_a_restated_curve_alike(seed):
    stress, energy = random_study(seed, "stress", 1), random_study(seed, "energy", 2)
    times = 0.8 * stress.quantile([0.2, 0.5, 0.7])
    data = LifeData.from_intervals(times, 1.2 * times)

    def updated(life, strength_factor):
        return Update((Fleet(life, data),), None, StrengthPrior(strength_factor, 1.0)).forecast(life)

    assert updated(energy, 1.5**2).b(10) == pytest.approx(updated(stress, 1.5).b(10), rel=1e-5)
