from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from scipy.spatial.transform import Rotation

from damage.criteria.amplitude import corotate
from damage.criteria.between_solves import one_load_amplitude, period_amplitude
from damage.criteria.counting import counting_for
from damage.criteria.equivalent import fatigue_amplitude
from damage.criteria.planes import _amplitude_on, _point, hemisphere
from damage.fatigue import Fatigue
from damage.mean_correction import RatioTable, Walker, illustrative_natural_rubber
from damage.measures import MEASURES
from damage.signals.knots import Knots
from damage.signals.rainflow import count_cycles
from damage.signals.spectrum import count_signal
from rubberlife_base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def constants(measure, correction=None, exponent=5.0):
    return Fatigue(1.0, 0.1, exponent, 1e6, measure, correction)


def solid(gradients, stiffening=0.0):
    """Cauchy stress and energy of an incompressible Yeoh solid, W = x / 2 + c x^2, with no stress along z."""
    left = gradients @ gradients.swapaxes(-1, -2)
    excess = np.trace(left, axis1=-2, axis2=-1) - 3
    stress = (1 + 4 * stiffening * excess)[..., None, None] * (left - left[..., 2:, 2:] * np.eye(3))
    return stress, excess / 2 + stiffening * excess**2


def histories(gradients, stiffening=0.0):
    gradients = gradients.reshape(-1, *gradients.shape[-3:])
    stress, energy = solid(gradients, stiffening)
    return (*corotate(gradients, stress), energy)


def stretched(stretches, powers=(1, -0.5, -0.5)):
    return (np.asarray(stretches, dtype=float)[..., None] ** np.array(powers))[..., None] * np.eye(3)


def sheared(amounts):
    return np.eye(3) + np.asarray(amounts, dtype=float)[..., None, None] * np.outer([1, 0, 0], [0, 1, 0])


def wandering(seed, points=3, instants=12):
    """Closed, non-proportional cycles about a preload."""
    parts = np.random.default_rng(seed).normal(size=(3, points, 1, 3, 3)) * np.array([0.25, 0.1, 0.1]).reshape(
        3, 1, 1, 1, 1
    )
    angle = np.linspace(0, 2 * np.pi, instants, endpoint=False)[:, None, None]
    logs = parts[0] + parts[1] * np.cos(angle) + parts[2] * np.sin(angle)
    return linalg.expm(logs - np.trace(logs, axis1=-2, axis2=-1)[..., None, None] * np.eye(3) / 3)


def cracking(history, correction=None):
    return fatigue_amplitude(constants("cracking_energy", correction), *history)


@pytest.mark.parametrize("stretches", [(1, 1.001), (1, 2.5), (2.0, 2.1)])
def test_cracking_energy_is_the_strain_energy_in_uniaxial_tension(stretches):
    history = histories(stretched(stretches), stiffening=0.05)
    found, energy = cracking(history), history[2][0]
    assert [found.amplitude[0], found.mean[0]] == pytest.approx([np.ptp(energy) / 2, energy.mean()], rel=1e-9)
    assert found.normal[0] == pytest.approx([1, 0, 0])


def test_cracking_energy_is_half_the_strain_energy_in_equibiaxial_tension():
    history = histories(stretched([1, 1.001], (1, 1, -2)))
    assert 2 * cracking(history).amplitude == pytest.approx(history[2][:, 1] / 2, rel=1e-9)
    assert cracking(history).normal[0, 2] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("measure", ["cracking_energy", "principal_strain"])
@pytest.mark.parametrize("amount", [0.001, 1.0])
def test_in_simple_shear_the_crack_lies_across_the_greatest_stretch(measure, amount):
    angle = np.pi / 4 + np.arctan(amount / 2) / 2
    normal = fatigue_amplitude(constants(measure), *histories(sheared([0, amount]))).normal[0]
    assert normal == pytest.approx([np.cos(angle), np.sin(angle), 0], abs=1e-3)


@pytest.mark.parametrize(("log_stretch", "share"), [(-0.001, 0.0), (0.001, 1 / 3)])
def test_hydrostatic_compression_closes_every_crack(log_stretch, share):
    strain = np.array([[0.0, log_stretch]])[..., None] * [1, 1, 1, 0, 0, 0]
    energy = fatigue_amplitude(constants("energy"), 6000 * strain, strain).amplitude[0]
    assert energy == pytest.approx(2000 * (3 * log_stretch) ** 2 / 4, rel=0.005)
    assert cracking((6000 * strain, strain)).amplitude[0] == pytest.approx(share * energy, abs=1e-15)


def test_uniaxial_compression_cracks_by_shear_alone():
    history = histories(stretched([1, 0.9999]))
    found = cracking(history)  # on the 45 degree plane: stress / 2 times 3/4 of the strain, against stress times strain
    assert 2 * found.amplitude[0] == pytest.approx(3 / 8 * history[2][0, 1], rel=1e-3)
    assert abs(found.normal[0, 0]) == pytest.approx(np.sqrt(0.5), abs=1e-3)


def summed_work(gradients, normals, stiffening=0.0):
    """Mars's definition in fixed axes, step by step from the first of many `gradients`: (instants, planes)."""
    middle = (gradients[1:] + gradients[:-1]) / 2
    inverse = np.linalg.inv(middle)
    flow = np.diff(gradients, axis=0) @ inverse
    normals = normals @ inverse
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    traction, motion = normals @ solid(middle, stiffening)[0], normals @ (flow + flow.swapaxes(1, 2)) / 2
    closed = np.minimum((traction * normals).sum(-1), 0) * (motion * normals).sum(-1)
    return np.pad(np.cumsum((traction * motion).sum(-1) - closed, axis=0), ((1, 0), (0, 0)))


def rainflow_amplitude(path, exponent=5.0):
    cycles = count_cycles(path, "repeat")
    return (cycles.count @ (cycles.range / 2) ** exponent) ** (1 / exponent)


def smooth_period(instants):
    return Knots(np.linspace(0, 360, instants, endpoint=False), np.zeros(instants, dtype=bool), 360.0)


@pytest.mark.parametrize(
    ("amount", "instants", "tolerance"), [(0.05, 2, 1e-4), (0.5, 2, 0.005), (1.0, 2, 0.015), (1.0, 5, 0.002)]
)
def test_cracking_energy_in_simple_shear_is_the_work_summed_along_the_way(amount, instants, tolerance):
    angles = np.radians(np.arange(0, 90, 0.25))
    normals = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    summed = summed_work(sheared(np.linspace(0, amount, 401)), normals)[-1].max()
    out = np.linspace(0, amount, instants)
    found = cracking(histories(sheared([*out, *out[-2:0:-1]])))
    assert 2 * found.amplitude[0] == pytest.approx(summed, rel=tolerance)


@pytest.mark.parametrize("stiffening", [0.0, 0.1])
@pytest.mark.parametrize("seed", range(6))
def test_eight_instants_give_the_cracking_energy_of_a_fine_sum_round_a_preloaded_loop(seed, stiffening):
    gradients = wandering(seed, 1, 400)[0]
    history = histories(gradients[::50], stiffening)
    found = period_amplitude(constants("cracking_energy"), smooth_period(8), *history)
    steps = np.diff(summed_work(gradients[[*range(400), 0]], np.vstack([found.normal, hemisphere(600)]), stiffening).T)
    steps -= np.abs(steps) * (steps.sum(axis=1) / np.abs(steps).sum(axis=1))[:, None]
    amplitudes = [rainflow_amplitude(path) for path in np.cumsum(steps, axis=1)]
    assert found.amplitude[0] == pytest.approx(amplitudes[0], rel=0.002)
    assert found.amplitude[0] > 0.997 * max(amplitudes)


@pytest.mark.parametrize(("steady", "swing"), [(0.3, 0.04), (1.0, 0.01), (0.1, 0.3)])
def test_cracking_energy_beside_a_steady_stretch_has_the_range_of_the_strain_energy(steady, swing):
    along = 1 + swing * np.array([0, 1])
    history = histories(stretched(1 + steady, (1, 0, -1)) @ stretched(along, (0, 1, -1)))
    found = cracking(history)
    assert found.amplitude[0] == pytest.approx(np.ptp(history[2]) / 2, rel=1e-6)
    assert found.normal[0] == pytest.approx([0, 1, 0], abs=1e-3)


def test_a_preloaded_cycle_has_the_mean_of_the_work_summed_from_the_undeformed_rubber():
    """The preload goes straight to the cycle's lower end, and the cycle sets off from there in another direction."""
    preload, cycle = stretched(np.linspace(1, 1.5, 200)), sheared(np.linspace(0, 0.4, 201)) @ stretched(1.5)
    found = cracking(histories(cycle[[0, 50, 100, 150, 200, 150, 100, 50]]), Walker(0.5))
    summed = summed_work(np.vstack([preload, cycle]), found.normal)[200:, 0]
    low, high = summed.min(), summed.max()
    assert [found.mean[0], found.ratio[0]] == pytest.approx([(low + high) / 2, low / high], rel=0.005)
    assert found.amplitude[0] == pytest.approx(np.sqrt(high * (high - low)) / 2, rel=0.005)


@pytest.mark.parametrize("measure", ["cracking_energy", "principal_strain"])
@pytest.mark.parametrize("correction", [lambda measure: None, lambda measure: Walker(0.5), illustrative_natural_rubber])
def test_search_finds_the_plane_that_brute_force_finds(measure, correction):
    fatigue, (stress, strain, energy) = constants(measure, correction(measure)), histories(wandering(1, points=12))
    found, counting = fatigue_amplitude(fatigue, stress, strain, energy), counting_for(fatigue)
    for index, (amplitude, best) in enumerate(zip(found.amplitude, found.normal, strict=True)):
        point = _point(stress[index], strain[index], energy[index, : 12 * (measure == "cracking_energy")], counting)
        amplitudes = [_amplitude_on(point, counting, *normal) for normal in (best, *hemisphere(2500))]
        assert amplitude == pytest.approx(amplitudes[0], rel=1e-3) and amplitude > 0.998 * max(amplitudes)


@pytest.mark.parametrize("seed", range(4))
def test_principal_strain_is_the_rainflow_of_the_worst_of_all_fibres(seed):
    gradients = wandering(seed, 1, 24)[0] @ sheared(0.15 * np.sin(np.arange(24) * np.pi / 3))
    found = fatigue_amplitude(constants("principal_strain"), *histories(gradients))
    strains = np.linalg.norm(gradients @ np.vstack([found.normal, hemisphere(1500)]).T, axis=1).T - 1
    amplitudes = [rainflow_amplitude(np.maximum(path, 0)) for path in strains]
    assert found.amplitude[0] == pytest.approx(amplitudes[0]) and amplitudes[0] > 0.998 * max(amplitudes)


@pytest.mark.parametrize("measure", MEASURES)
@given(seed=st.integers(0, 10_000))
def test_rotating_or_reordering_the_history_changes_no_amplitude(measure, seed):
    gradients = wandering(seed)
    stress, energy = solid(gradients)
    spins = Rotation.random(36, random_state=seed).as_matrix().reshape(3, 12, 3, 3)
    frame = Rotation.random(random_state=seed + 1).as_matrix()
    turned = corotate(spins @ gradients @ frame.T, spins @ stress @ spins.swapaxes(-1, -2))
    before = fatigue_amplitude(constants(measure), *corotate(gradients, stress), energy)
    after = fatigue_amplitude(constants(measure), *(np.roll(values, 5, axis=1) for values in (*turned, energy)))
    assert after.amplitude == pytest.approx(before.amplitude, rel=1e-8)
    if before.normal is not None:
        assert np.abs((after.normal * (before.normal @ frame.T)).sum(axis=1)) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("stress", lambda stretch: stretch**2 - 1 / stretch),
        ("strain", np.log),
        ("principal_strain", lambda stretch: stretch - 1),
        ("energy", lambda stretch: (stretch**2 + 2 / stretch - 3) / 2),
        ("cracking_energy", lambda stretch: (stretch**2 + 2 / stretch - 3) / 2),
    ],
)
def test_every_measure_and_its_corrections_in_tension_by_hand(measure, value):
    low, high, history = value(1.3), value(2.0), histories(stretched([1.3, 1.6, 2.0]))[:2]
    found = fatigue_amplitude(constants(measure, Walker(0.5)), *history)
    assert [*found.uncorrected, *found.mean, *found.ratio] == pytest.approx(
        [(high - low) / 2, (high + low) / 2, low / high]
    )
    assert found.amplitude[0] == pytest.approx(np.sqrt(high * (high - low)) / 2)
    assert any("neo-Hooke" in note for note in found.warnings) == ("energy" in measure)
    table = RatioTable((0, 1), (1, 0.5), measure)
    by_table = fatigue_amplitude(constants(measure, table), *history).amplitude[0]
    assert by_table == pytest.approx((high - low) / 2 * (1 - low / high / 2))
    crystallizing = constants(measure, illustrative_natural_rubber(measure))
    assert fatigue_amplitude(crystallizing, *history).amplitude < found.uncorrected
    assert "illustrative" in crystallizing.warnings(0.1, 1e6)[0]


def test_principal_strain_sees_a_stretch_that_only_turns():
    turns = Rotation.from_rotvec(np.outer(np.radians([0, 45, 90, 135]), [0, 0, 1])).as_matrix()
    history = histories(turns @ stretched(1.4) @ turns.swapaxes(1, 2))
    assert fatigue_amplitude(constants("principal_strain"), *history).amplitude == pytest.approx([0.2])


@pytest.mark.parametrize("measure", MEASURES)
def test_idle_and_static_points_have_no_amplitude(measure):
    found = fatigue_amplitude(constants(measure, Walker()), *histories(stretched([[1, 1], [1.5, 1.5]])))
    assert found.amplitude.tolist() == [0, 0] and np.isfinite(found.ratio).all()


@pytest.mark.parametrize(("measure", "share"), [("energy", 1.0), ("cracking_energy", 0.5)])
def test_a_reversing_shear_works_the_energy_twice_a_cycle(measure, share):
    history = histories(sheared(1e-4 * np.sin(np.linspace(0, 2 * np.pi, 16, endpoint=False))))
    twice = 2 ** (1 / 5) * share * 1e-4**2 / 4
    assert fatigue_amplitude(constants(measure), *history).amplitude / twice == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("correction", [None, Walker(0.4)])
@pytest.mark.parametrize("seed", range(3))
def test_every_peak_in_tension_counts_with_its_own_mean(measure, correction, seed):
    fatigue, stretches = constants(measure, correction, 3.0), np.random.default_rng(seed).uniform(1.05, 1.8, 30)
    cycles = count_cycles(stretches, "repeat")
    singly = fatigue_amplitude(fatigue, *histories(stretched(np.column_stack([cycles.low, cycles.high]))))
    found = fatigue_amplitude(fatigue, *histories(stretched(stretches)))
    assert found.amplitude[0] ** 3 == pytest.approx(cycles.count @ singly.amplitude**3, rel=1e-5)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("correction", [None, Walker(0.5)])
@pytest.mark.parametrize("seed", range(3))
def test_a_history_played_twice_does_twice_the_damage_wherever_it_starts(measure, correction, seed):
    fatigue = constants(measure, correction)
    history = histories(wandering(seed, instants=24) @ sheared(0.1 * np.sin(np.arange(24) * np.pi / 3)))
    twice = (np.roll(np.concatenate([each, each], axis=1), 7, axis=1) for each in history)
    once = fatigue_amplitude(fatigue, *history).amplitude
    assert fatigue_amplitude(fatigue, *twice).amplitude ** 5 == pytest.approx(2 * once**5, rel=1e-4)


@pytest.mark.parametrize("measure", MEASURES)
def test_noise_adds_no_damage_even_where_only_the_peak_counts(measure):
    fatigue, stretches = constants(measure, Walker(1.0)), np.repeat([1.2, 1.5], 20)
    noise = np.random.default_rng(0).normal(0, 1e-6, (40, 3, 3))
    clean, noisy = (fatigue_amplitude(fatigue, *histories(stretched(stretches) + each)) for each in (0, noise))
    assert noisy.amplitude == pytest.approx(clean.amplitude, rel=1e-4)


def mount(loads):
    """Three points of a stiffening part: stretched, sheared on top of a preload, and squeezed while sheared."""
    loads = np.asarray(loads)
    points = [stretched(1.6 + 0.5 * loads), sheared(0.5 + 0.4 * loads) @ stretched(1.2)]
    return histories(np.stack([*points, sheared(0.4 + 0.3 * loads) @ stretched(0.8 - 0.1 * loads)]), stiffening=0.05)


def road(samples, spike=False):
    signal = np.convolve(np.random.default_rng(5).normal(size=samples), np.hanning(7), "same")
    signal += 1.5 * np.sin(np.arange(samples) / 150)
    signal[samples // 2] *= 1 + spike * 15 / abs(signal[samples // 2])
    return signal / np.abs(signal).max()


LEVELS = Knots(np.linspace(-1, 1, 5), np.zeros(4, dtype=bool))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("exponent", "correction", "spike"), [(5.0, None, False), (2.5, Walker(0.3), True)])
def test_interpolated_signal_matches_direct_solves_of_every_cycle(measure, exponent, correction, spike):
    fatigue, signal = constants(measure, correction, exponent), road(6000, spike)
    found = one_load_amplitude(fatigue, count_signal(signal, 200.0).cycles, LEVELS, *mount(LEVELS.places))
    cycles = count_cycles(signal, "repeat")
    loads = cycles.low[:, None] + cycles.range[:, None] * [0, 0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.25]
    direct = fatigue_amplitude(fatigue, *mount(loads)).amplitude.reshape(3, -1)
    assert found.amplitude**exponent == pytest.approx(direct**exponent @ cycles.count, rel=0.05)


@pytest.mark.parametrize("kinked", [False, True])
def test_a_response_that_turns_back_has_the_cycles_of_its_own_history(kinked):
    signal, levels = road(6000), replace(LEVELS, kinks=np.full(4, kinked))
    history = histories(sheared(0.01 + 0.05 * levels.places))
    found = one_load_amplitude(constants("energy"), count_signal(signal, 1.0).cycles, levels, *history)
    loads = np.interp(np.arange(0, 6000, 0.05), np.arange(6000), signal)
    assert found.amplitude[0] == pytest.approx(rainflow_amplitude((0.01 + 0.05 * loads) ** 2 / 2), rel=0.002)


def test_no_spline_crosses_a_kink():
    places = np.array([-1, -0.7, -0.4, -0.01, 0.01, 0.3, 0.6, 1])
    levels, at = Knots(places, np.arange(7) == 3), np.r_[np.linspace(-1, -0.01), np.linspace(0.01, 1)]
    assert levels.weights(at) @ np.maximum(places + places**3, 0) == pytest.approx(np.maximum(at + at**3, 0), abs=1e-12)


def test_bad_histories_are_refused():
    stress, strain, energy = mount([-0.5, 0, 0.5])
    fatigue, cycles, kinks = constants("energy"), count_signal(road(500), 1.0).cycles, np.zeros(2, dtype=bool)
    narrow = Knots(np.array([-0.5, 0, 0.5]), kinks)
    for call, words in [
        (lambda: one_load_amplitude(fatigue, cycles, narrow, stress, strain), "outside the solved levels"),
        (lambda: one_load_amplitude(fatigue, cycles, LEVELS, stress, strain), "3 instants, for 5"),
        (lambda: Knots(np.array([-1, 1, 1]), kinks), "loads that rise"),
        (lambda: fatigue_amplitude(fatigue, stress, strain, energy[:, :2]), "same points and instants"),
        (lambda: fatigue_amplitude(fatigue, stress[:, :1], strain[:, :1]), "two instants"),
        (lambda: fatigue_amplitude(fatigue, stress, 100 * strain), "percentage"),
        (lambda: replace(fatigue, mean_correction=illustrative_natural_rubber("strain")), "made for the measure"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
