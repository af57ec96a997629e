from dataclasses import replace

import numpy as np
import pytest
from damage.criteria.signal_amplitude import signal_amplitude
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from scipy.spatial.transform import Rotation

from damage.criteria.amplitude import corotate
from damage.criteria.cracking_energy import _TABLE_ROWS, _fill_path, _fill_table
from damage.criteria.equivalent import fatigue_amplitude
from damage.criteria.planes import hemisphere
from damage.fatigue import Fatigue
from damage.mean_correction import RatioTable, Walker, illustrative_natural_rubber
from damage.measures import MEASURES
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


@pytest.mark.parametrize(("amount", "tolerance"), [(0.05, 1e-4), (0.5, 0.005), (1.0, 0.015)])
def test_straight_route_is_close_to_summing_the_work_along_the_real_one(amount, tolerance):
    gradients = sheared(np.linspace(0, amount, 401))
    middle = (gradients[1:] + gradients[:-1]) / 2
    inverse = np.linalg.inv(middle)
    flow = np.diff(gradients, axis=0) @ inverse
    angles = np.radians(np.arange(0, 90, 0.25))
    normals = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) @ inverse
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    traction, motion = normals @ solid(middle)[0], normals @ (flow + flow.swapaxes(1, 2)) / 2
    closed = np.minimum((traction * normals).sum(-1), 0) * (motion * normals).sum(-1)
    summed = ((traction * motion).sum(-1) - closed).sum(axis=0).max()
    assert 2 * cracking(histories(gradients[[0, -1]])).amplitude[0] == pytest.approx(summed, rel=tolerance)


@pytest.mark.parametrize("correction", [None, Walker(0.5), illustrative_natural_rubber("cracking_energy")])
def test_search_finds_the_plane_that_brute_force_finds(correction):
    history, normals = histories(wandering(1, points=25)), hemisphere(2500)
    table, paths = np.empty((_TABLE_ROWS, 12)), np.empty((len(normals), 12))
    found = cracking(history, correction)
    for point, amplitude in enumerate(found.amplitude):
        _fill_table(*(values[point] for values in history), table)
        normals[0] = found.normal[point]
        for normal, path in zip(normals, paths, strict=True):
            _fill_path(table, *normal, path)
        low, high = paths.min(axis=1), paths.max(axis=1) + 1e-300
        amplitudes = (high - low) / 2 * (correction.factor(low / high) if correction else 1)
        assert amplitude == pytest.approx(amplitudes[0]) and amplitude > 0.998 * amplitudes.max()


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


def test_energy_that_peaks_twice_a_cycle_is_reported():
    history = histories(sheared(0.3 * np.sin(np.linspace(0, 2 * np.pi, 16, endpoint=False))))
    assert "more than once" in fatigue_amplitude(constants("energy"), *history).warnings[0]
    assert cracking(history).warnings == ()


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


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("exponent", "correction", "spike"), [(5.0, None, False), (2.5, Walker(0.3), True)])
def test_interpolated_signal_matches_direct_solves_of_every_cycle(measure, exponent, correction, spike):
    fatigue, signal, levels = (
        constants(measure, correction, exponent),
        road(6000, spike),
        np.array([0, 1, -1, 0.5, -0.5]),
    )
    found = signal_amplitude(fatigue, count_signal(signal, 200.0), levels, *mount(levels))
    cycles = count_cycles(signal, "repeat")
    direct = fatigue_amplitude(fatigue, *mount(np.linspace(cycles.low, cycles.high, 5).T)).amplitude.reshape(3, -1)
    damage = found.amplitude**exponent * found.frequency.mean * 30.0
    assert damage == pytest.approx(direct**exponent @ cycles.count, rel=0.05)
    assert found.warnings == () and not found.not_monotone.any()


def test_a_response_that_turns_back_is_marked_and_within_the_stated_limit():
    signal, levels, fatigue = road(6000), np.linspace(-1, 1, 5), constants("energy")
    history = histories(sheared([0.3 * levels, 0.11 + 0.1 * levels]))
    found = signal_amplitude(fatigue, count_signal(signal, 1.0), levels, *history)
    assert found.not_monotone.tolist() == [True, False] and "twice" in found.warnings[0]
    loads = np.interp(np.arange(0, 6000, 0.1), np.arange(6000), signal)
    true = count_cycles(solid(sheared(0.3 * loads))[1], "repeat")
    assert 0.5 < found.amplitude[0] ** 5 * found.frequency.mean * 6000 / (true.count @ (true.range / 2) ** 5) < 1


def test_bad_histories_are_refused():
    stress, strain, energy = mount([-0.5, 0, 0.5])
    fatigue, spectrum = constants("energy"), count_signal(road(500), 1.0)
    for call, words in [
        (lambda: signal_amplitude(fatigue, spectrum, [-0.5, 0, 0.5], stress, strain), "outside the solved levels"),
        (lambda: signal_amplitude(fatigue, spectrum, [-1, 1, 1], stress, strain), "3 different loads"),
        (lambda: fatigue_amplitude(fatigue, stress, strain, energy[:, :2]), "same points and instants"),
        (lambda: fatigue_amplitude(fatigue, stress[:, :1], strain[:, :1]), "two instants"),
        (lambda: fatigue_amplitude(fatigue, stress, 100 * strain), "percentage"),
        (lambda: replace(fatigue, mean_correction=illustrative_natural_rubber("strain")), "made for the measure"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
