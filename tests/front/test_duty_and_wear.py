"""Mixes, schedules, stored damage and signals, against hand calculations."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import rainflow
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

import rubberlife as rl
from damage.compound_life import CompoundLife
from damage.history import Block, History, OperatingState
from damage.part_life import PartLife
from rubberlife.forecast.figures import life_figures
from tests.front.kit import FATIGUE, b50, cycles_to_crack, sheared, small_mount

AGEING = rl.HyperbolicAgeing(0.5)
RATE = 0.5 / 8760
GENTLE, HARSH = rl.Service(4.0, 84.0, loading=rl.Amplitude(0.3)), rl.Service(1.0, 21.0, loading=rl.Amplitude(0.5))


def specimen(service, ageing=None, **options):
    return rl.Study(rl.Specimen(FATIGUE), None, service, ageing, **options)


def damage_an_hour(service, amplitude=None):
    cycles = service.pace * 3600 * service.hours_per_week / 168
    return cycles / cycles_to_crack(amplitude or service.loading.value)


def aged_hours(clock):
    """The integral of phi^-5."""
    return (1 + RATE * clock) ** 6 / (6 * RATE)


def clock_at(hours):
    return ((6 * RATE * hours) ** (1 / 6) - 1) / RATE


def faster_at(celsius):
    return np.exp(90e3 / 8.314462618 * (1 / 298.15 - 1 / (273.15 + celsius)))


def test_a_mix_adds_its_damage():
    life = specimen(rl.Mix([GENTLE, HARSH])).run().summary["life"]
    hours = 1 / (damage_an_hour(GENTLE) + damage_an_hour(HARSH))
    assert life["hours"]["b50"] == approx(hours, rel=1e-6)
    assert life["operating_hours"]["b50"] == approx(hours * 105 / 168, rel=1e-6)
    assert life["cycles"]["b50"] == approx(hours * 3600 * (4 * 84 + 21) / 168, rel=1e-6)


def test_a_mix_ages_at_each_of_its_temperatures():
    mix = rl.Mix([replace(GENTLE, temperature=45.0)], parked_temperature=10.0)
    pace = (faster_at(45) + faster_at(10)) / 2
    assert b50(specimen(mix, AGEING).run()) == approx(
        clock_at(aged_hours(0) + pace / damage_an_hour(GENTLE)) / pace, rel=1e-6
    )


def test_a_schedule_with_hot_storage_between_two_services():
    schedule = rl.Schedule([rl.Mix([HARSH], 5000.0), rl.Storage(2000.0, 40.0), GENTLE])
    used = damage_an_hour(HARSH) * (aged_hours(5000) - aged_hours(0))
    clock = 5000 + 2000 * faster_at(40)
    last = clock_at(aged_hours(clock) + (1 - used) / damage_an_hour(GENTLE)) - clock
    life = specimen(schedule, AGEING).run().summary["life"]
    assert life["hours"]["b50"] == approx(7000 + last, rel=1e-6)
    assert life["cycles"]["b50"] == approx(3600 * (5000 / 8 + 2 * last), rel=1e-6)


@pytest.mark.parametrize("cov", [0.0, 0.15, 0.4])
def test_the_mean_of_the_cycles_in_a_schedule(cov):
    fatigue = replace(FATIGUE, strength_cov=cov)
    schedule = rl.Schedule([rl.Storage(1e4), rl.Mix([HARSH], 6e5), GENTLE])
    life = rl.Study(rl.Specimen(fatigue), None, schedule, None).run().summary["life"]

    def cycles(score):
        luck, early = np.exp(5 * fatigue.log_deviation * score), 6e5 * 3600 / 8
        harsh, gentle = (luck * cycles_to_crack(amplitude, fatigue) for amplitude in (0.5, 0.3))
        return min(harsh, early) + max(1 - early / harsh, 0) * gentle

    assert life["cycles"]["mean"] == approx(quad(lambda z: cycles(z) * norm.pdf(z), -9, 12, limit=200)[0], rel=1e-3)


def test_the_mean_distance_in_a_schedule():
    """Whatever the speed, a wheel of 2 m makes 500 turns a kilometre."""
    town, highway = (
        OperatingState([0.4], rl.Speed(speed).frequency(2000.0), 0.1, rates={"km": speed}) for speed in (30.0, 110.0)
    )
    history = History([Block([town], 1e5), Block([], 1e4), Block([highway])])
    distances = life_figures(PartLife({"belt": CompoundLife(FATIGUE, history)}))["km"]
    assert distances["b50"] == approx(cycles_to_crack(0.4) / 500, rel=1e-6)
    assert distances["mean"] == approx(distances["b50"] * np.exp(25 * FATIGUE.log_deviation**2 / 2), rel=1e-3)


def test_a_repeating_schedule_stops_counting_in_storage():
    life = specimen(rl.Schedule([rl.Mix([HARSH], 1000.0), rl.Storage(3000.0)], repeat=True)).run().summary["life"]
    rounds, rest = divmod(1 / damage_an_hour(HARSH), 1000)
    assert life["hours"]["b50"] == approx(4000 * rounds + rest, rel=1e-6)
    assert life["cycles"]["mean"] == approx(cycles_to_crack(0.5) * np.exp(25 * FATIGUE.log_deviation**2 / 2), rel=1e-3)


def test_a_mix_on_a_mesh_takes_a_solve_for_each_loading():
    small, large = (replace(GENTLE, loading=sheared(rl.Wave(0, stroke)).loading) for stroke in (1.0, 2.0))
    large = replace(large, pace=0.5, hours_per_week=30.0)
    result = replace(sheared(rl.Wave(0, 1.0)), loading=None, service=rl.Mix([small, large])).run()
    total = damage_an_hour(small, np.sqrt(3) * 0.1) + damage_an_hour(large, np.sqrt(3) * 0.2)
    assert b50(result) == approx(1 / total, rel=1e-3)
    assert result.summary["response"]["boundaries"]["top"]["force_amplitude_n"][0] == approx(2.0, rel=1e-3)


@pytest.mark.parametrize(
    "new", [specimen(GENTLE, AGEING), small_mount(bond=rl.Bond(FATIGUE))], ids=["specimen", "warm mount"]
)
def test_consumed_and_remaining_life_make_the_whole(new, tmp_path):
    whole = new.run()
    third = b50(whole) / 3
    whole.wear(third).save(tmp_path / "wear.npz")
    later = replace(new, start=rl.Wear.load(tmp_path / "wear.npz")).run()
    assert later.life.b(10) + third == approx(whole.life.b(10), rel=1e-6)
    assert later.wear(third).hours == approx(2 * third)
    assert b50(replace(new, start=later.wear(third)).run()) == approx(third, rel=1e-5)
    assert "remaining" in later.verdict().lower()
    assert "remaining" not in whole.verdict().lower()
    for mode, life in whole.other_lives.items():
        assert later.other_lives[mode].b(50) + third == approx(life.b(50), rel=1e-6)


def test_known_survival_rules_out_the_weak_parts():
    new = specimen(GENTLE, AGEING)
    whole = new.run()
    later = replace(new, start=whole.wear(b50(whole)), survived=True).run()
    assert b50(whole) + b50(later) == approx(whole.life.b(75), rel=1e-6)


def test_stored_wear_carries_over_to_a_restated_law_of_any_class_and_to_no_other(tmp_path):
    class OwnLaw(rl.HyperbolicAgeing):
        pass

    whole = specimen(GENTLE, OwnLaw(0.5)).run()
    whole.wear(5000.0).save(tmp_path / "wear.npz")
    wear = rl.Wear.load(tmp_path / "wear.npz")
    restated = rl.HyperbolicAgeing(0.5 * faster_at(70), reference_temperature=70.0)
    assert 5000 + b50(specimen(GENTLE, restated, start=wear).run()) == approx(b50(whole), rel=1e-6)
    with pytest.raises(rl.InputError, match=r"OwnLaw .* 25 degrees Celsius, and does not carry over to .* 70 degrees"):
        specimen(GENTLE, replace(restated, rate=0.5), start=wear).run()


def test_wear_is_refused_for_other_constants_or_another_mesh():
    wear = small_mount().run().wear(100.0)
    with pytest.raises(rl.InputError, match="other fatigue constants"):
        small_mount(part={"compound": rl.MOUNT_RUBBER.stronger(2.0)}, start=wear).run()
    with pytest.raises(rl.InputError, match="same mesh"):
        small_mount(part={"refine": 1.0}, start=wear).run()


# Ten samples a second of added compression, in mm; it starts and ends on its highest value.
RECORD = np.array([2.0, -1.5, 1.0, 0.2, 1.6, -0.4, 0.6, -1.0, 1.8, 0.9, 1.4, -0.8, 2.0])


def on_the_mount(signal, measure="stress", **options):
    compound = replace(rl.MOUNT_RUBBER, fatigue=replace(FATIGUE, measure=measure))
    options = {"ageing": None, "bond": rl.Bond(FATIGUE)} | options
    return small_mount(rl.Stroke(1.0, signal), rl.Service(None), {"compound": compound}, **options)


@pytest.mark.parametrize("measure", ["stress", "strain", "principal_strain", "energy", "cracking_energy"])
def test_a_signal_gives_the_life_of_its_cycles_solved_one_by_one(measure):
    record = on_the_mount(rl.Signal.from_samples(RECORD, 10.0), measure)
    counted = {}
    for size, middle, count, *_ in rainflow.extract_cycles(RECORD):
        counted[size, middle] = counted.get((size, middle), 0) + count
    hours = 168 / len(counted)
    services = [
        rl.Service(count / 1.3 * len(counted), hours, loading=rl.Stroke(1.0 + middle, size / 2))
        for (size, middle), count in counted.items()
    ]
    interpolated, direct = record.run(), replace(record, loading=None, service=rl.Mix(services)).run()
    assert b50(interpolated) == approx(b50(direct), rel=0.05)
    assert interpolated.other_lives["debonding"].b(50) == approx(direct.other_lives["debonding"].b(50), rel=0.05)
    watts = np.mean([duty["heat"]["generated_w"] for duty in direct.summary["duties"]])
    assert interpolated.summary["heat"]["generated_w"] == approx(watts, rel=0.05)


def test_a_signal_from_a_file_in_metres(tmp_path):
    rows = (f"{number / 10};{value / 1000}" for number, value in enumerate(RECORD))
    (tmp_path / "road.csv").write_text("\n".join(["Time [s];Displacement [m]", *rows]))
    read, given = rl.Signal.from_file(tmp_path / "road.csv"), rl.Signal.from_samples(RECORD, 10.0)
    assert b50(on_the_mount(read).run()) == approx(b50(on_the_mount(given).run()), rel=1e-6)


def test_a_signal_of_force_about_an_offset():
    signal = rl.Signal.from_samples(np.tile([0.0, 2.0], 50), 4.0, "N", offset=-1.0)
    block = sheared(None)
    held = [each for each in block.loading.conditions if each.boundary != "top"]
    result = replace(block, loading=rl.Cycle([*held, rl.Force("top", x=signal)]), service=rl.Service(None)).run()
    assert b50(result) == approx(cycles_to_crack(np.sqrt(3) * 0.1) / 7200, rel=1e-3)


@pytest.mark.parametrize(
    ("stroke", "friction"),
    [
        (lambda signal: rl.Stroke(1.0, signal, shear=0.5), 0.0),
        (lambda signal: rl.Stroke(1.0, 0.5, shear=signal), 0.0),
        (lambda signal: rl.Stroke(1.0, signal, shear=signal), 0.0),
        (lambda signal: rl.Stroke(1.0, signal), 0.5),
    ],
)
def test_a_signal_on_a_mount_must_vary_alone_and_without_friction(stroke, friction):
    signal = rl.Signal.from_samples(RECORD, 10.0)
    with pytest.raises(rl.InputError, match="only load that varies"):
        small_mount(stroke(signal), rl.Service(None), {"plate_friction": friction})


def test_a_signal_sets_its_own_pace_and_keeps_its_unit():
    with pytest.raises(rl.InputError, match="pace=None"):
        small_mount(rl.Stroke(1.0, rl.Signal.from_samples(RECORD, 10.0)))
    with pytest.raises(rl.InputError, match="is in N"):
        rl.Stroke(1.0, rl.Signal.from_samples(RECORD, 10.0, "N"))


def test_memory_does_not_grow_with_the_length_of_a_signal():
    def peak_bytes(chunks):
        noise = np.random.default_rng(0)
        tracemalloc.start()
        samples = (np.clip(noise.normal(0.25, 0.5, 50_000), -1.5, 2.0) for _ in range(chunks))
        life = b50(on_the_mount(rl.Signal.from_samples(samples, 100.0)).run())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return life, peak

    on_the_mount(rl.Signal.from_samples(RECORD, 10.0)).run()
    (short_life, short), (long_life, long) = peak_bytes(4), peak_bytes(20)
    assert long < short + 2e6  # The million samples alone would take 8 MB.
    assert long_life == approx(short_life, rel=0.03)


def test_wear_is_refused_by_another_shape_with_as_many_points():
    def study(waist, start=None):
        mount = rl.Mount(waist_diameter=waist, refine=0.5)
        return rl.Study(mount, rl.Stroke(5.0, 1.0), rl.Service(16.0, 40.0), start=start)

    straight = study(None).run()
    assert len(study(210.0).run().fields.nodes) == len(straight.fields.nodes)
    with pytest.raises(rl.InputError, match="belongs to another part"):
        study(190.0, straight.wear(1000.0)).run()
