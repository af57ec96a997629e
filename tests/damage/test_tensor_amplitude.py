import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from scipy.spatial.transform import Rotation

from damage.criteria.amplitude import corotate, strain_amplitude, stress_amplitude
from damage.criteria.tensors import COLUMNS, ROWS
from rubberlife_base.errors import InputError


def random_history(seed, shape=(4, 9)):
    random = np.random.default_rng(seed)
    stress = random.normal(size=(*shape, 3, 3))
    return linalg.expm(0.4 * random.normal(size=(*shape, 3, 3))), stress + stress.swapaxes(-1, -2)


def test_uniaxial_amplitudes_are_half_the_range_whatever_the_pressure():
    values = np.array([0.2, 0.5, 0.3, -0.1])[None, :, None]
    pressure = np.array([3.0, -1, 7, 0])[None, :, None] * [1, 1, 1, 0, 0, 0]
    chord = stress_amplitude(values * [0, 1, 0, 0, 0, 0] + pressure)
    assert chord.amplitude == pytest.approx([0.3]) and chord.instants.tolist() == [[1, 3]]
    assert strain_amplitude(values * [1, -0.5, -0.5, 0, 0, 0]).amplitude == pytest.approx([0.3])


@pytest.mark.parametrize("entry", [3, 4, 5])
def test_reversing_shear_is_seen(entry):
    history = np.zeros((1, 2, 6))
    history[0, :, entry] = [0.4, -0.4]  # the von Mises scalar is the same at both instants
    assert stress_amplitude(history).amplitude == pytest.approx([0.4 * np.sqrt(3)])
    assert strain_amplitude(history).amplitude == pytest.approx([0.8 / np.sqrt(3)])


def test_corotation_matches_the_polar_decomposition():
    gradients, stresses = random_history(0, (12,))
    gradients[0], gradients[1] = np.eye(3), gradients[1] @ np.linalg.inv(linalg.polar(gradients[1])[1]) * [2, 2, 0.25]
    for gradient, stress, turned, strain in zip(gradients, stresses, *corotate(gradients, stresses), strict=True):
        rotation, stretch = linalg.polar(gradient)
        assert turned == pytest.approx((rotation.T @ stress @ rotation)[ROWS, COLUMNS], abs=1e-11)
        assert strain == pytest.approx(linalg.logm(stretch)[ROWS, COLUMNS], abs=1e-11)


@given(st.integers(0, 10_000))
def test_rigid_rotations_change_no_amplitude(seed):
    gradients, stresses = random_history(seed)
    spins = Rotation.random(36, random_state=seed).as_matrix().reshape(4, 9, 3, 3)
    stress, strain = corotate(gradients, stresses)
    spun_stress, spun_strain = corotate(spins @ gradients, spins @ stresses @ spins.swapaxes(-1, -2))
    assert stress_amplitude(spun_stress).amplitude == pytest.approx(stress_amplitude(stress).amplitude, rel=1e-10)
    assert strain_amplitude(spun_strain).amplitude == pytest.approx(strain_amplitude(strain).amplitude, rel=1e-10)


def test_bad_tensors_are_refused():
    with pytest.raises(InputError, match="points, instants, 6"):
        stress_amplitude(np.zeros((4, 6)))
    with pytest.raises(InputError, match="inverted"):
        corotate(-np.eye(3), np.eye(3))
