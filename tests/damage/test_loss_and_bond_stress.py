import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from damage.criteria.amplitude import corotate
from damage.fields.bond_traction import bond_tractions, traction_amplitude
from damage.fields.hysteresis import loss_a_cycle
from meshes.revolve import graded_half_turn

MODULUS, LOSS_FACTOR = 1.5, 0.12


def loss_in_shear(shear, angles, pressure=0.0):
    stress, strain = np.zeros((2, 1, len(angles), 6))
    stress[0, :, 3], strain[0, :, 3] = MODULUS * shear, shear / 2
    stress[0, :, :3], strain[0, :, :3] = np.reshape(pressure, (-1, 1)), np.reshape(pressure, (-1, 1)) / 6000
    return loss_a_cycle(stress, strain, angles, LOSS_FACTOR)[0]


@pytest.mark.parametrize("instants", [4, 7, 8, 24])
def test_a_sine_loses_pi_g_tan_delta_gamma_squared(instants):
    angles = np.linspace(0, 360, instants, endpoint=False)
    wave = np.sin(np.radians(angles + 20))
    assert loss_in_shear(0.3 + 0.2 * wave, angles, 5 * wave) == approx(np.pi * MODULUS * LOSS_FACTOR * 0.2**2)


@pytest.mark.parametrize("even", [True, False])
def test_a_pulse_loses_the_sum_of_its_fourier_series(even):
    half, width = graded_half_turn(1.5, 20.0, 1.3, 15.0), np.radians(8)
    angles = np.linspace(-180, 180, 128, endpoint=False) if even else np.concatenate([-half[:0:-1], half[:-1]])
    orders = np.arange(1, 200)
    amplitudes = 0.2 * width * np.sqrt(2 / np.pi) * np.exp(-((orders * width) ** 2) / 2)
    pulse = 0.2 * np.exp(-((np.radians(angles) / width) ** 2) / 2)
    assert loss_in_shear(pulse, angles) == approx(np.pi * MODULUS * LOSS_FACTOR * orders @ amplitudes**2, rel=1e-3)


@pytest.mark.parametrize("pressure", [-2.0, 2.0])
def test_bond_tractions_are_cauchys_on_the_deformed_face(pressure):
    """However the face turns, with large shear and stretch."""
    noise = np.random.default_rng(3)
    gradient = Rotation.random(20, rng=noise).as_matrix() @ (np.eye(3) + 0.25 * noise.uniform(-1, 1, (20, 3, 3)))
    cauchy = 0.5 * (gradient @ gradient.mT - np.eye(3)) - pressure * np.eye(3)
    normals = Rotation.random(20, rng=noise).apply([1, 0, 0])
    turned = np.linalg.solve(gradient.mT, normals[..., None])[..., 0]
    turned /= np.linalg.norm(turned, axis=1, keepdims=True)
    traction = np.einsum("fij,fj->fi", cauchy, turned)
    opening = (traction * turned).sum(axis=1)
    ours = bond_tractions(*corotate(gradient[:, None], cauchy[:, None]), normals)[:, 0]
    assert ours[:, 0] == approx(np.maximum(opening, 0))
    assert np.hypot(*ours[:, 1:].T) == approx(np.linalg.norm(traction - opening[:, None] * turned, axis=1))


def test_a_shear_that_turns_at_a_steady_size_has_that_amplitude():
    angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    path = np.column_stack([np.full(8, 5.0), 0.3 * np.cos(angles), 0.3 * np.sin(angles)])
    assert traction_amplitude(np.stack([path, 2 * path, np.ones((8, 3))])) == approx([0.3, 0.6, 0.0])
