"""Rainflow for the deviatoric paths of `stress` and `strain`."""

import numpy as np
import pytest
import rainflow
from pytest import approx
from scipy.spatial.transform import Rotation

from damage.criteria.amplitude import stress_amplitude
from damage.criteria.equivalent import fatigue_amplitude
from damage.criteria.tensors import turned
from damage.fatigue import Fatigue
from damage.mean_correction import Walker

TENSION, SHEAR = np.array([1.0, 0, 0, 0, 0, 0]), np.array([0, 0, 0, 3**-0.5, 0, 0])  # Of a von Mises stress of 1.


def amplitude(path, exponent=3.0, correction=None):
    fatigue = Fatigue(1.0, 0.1, exponent, 1e6, "stress", correction)
    return fatigue_amplitude(fatigue, path[None], 0 * path[None]).amplitude[0]


def plane_path(tension, shear):
    return np.outer(tension, TENSION) + np.outer(shear, SHEAR)


@pytest.mark.parametrize("instants", [5, 40, 300])
@pytest.mark.parametrize("seed", range(3))
def test_a_proportional_path_has_the_cycles_of_the_rainflow_package(seed, instants):
    random = np.random.default_rng(seed)
    loads, preload = random.normal(size=instants), random.normal(size=6)
    from_the_top = np.append(np.roll(loads, -loads.argmax()), loads.max())
    damage = sum(count * (size / 2) ** 3 for size, count in rainflow.count_cycles(from_the_top))
    assert amplitude(preload + plane_path(0.6 * loads, 0.8 * loads)) ** 3 == approx(damage, rel=1e-5)


@pytest.mark.parametrize("instants", [4, 7, 24, 200])
@pytest.mark.parametrize("minor", [0.0, 0.3, 0.99, 1.0])
def test_a_circle_or_an_ellipse_is_one_cycle_of_its_longest_chord(minor, instants):
    angles = 0.3 + np.linspace(0, 2 * np.pi, instants, endpoint=False)
    path = plane_path(2 + np.cos(angles), minor * np.sin(angles))
    assert amplitude(path, 1.0) == approx(stress_amplitude(path[None]).amplitude[0], rel=1e-12)


@pytest.mark.parametrize("ripples", [10, 100])
def test_ripples_across_a_large_cycle_count_at_their_own_size(ripples):
    path = plane_path([-1, *[0] * 2 * ripples, 1], [0, *[0.4, -0.4] * ripples, 0])
    # The first ripple is mostly part of the way round the large cycle.
    assert (amplitude(path) ** 3 - 1) / 0.4**3 == approx(ripples - 1, abs=0.1)


@pytest.mark.parametrize("correction", [None, Walker(0.5)])
@pytest.mark.parametrize("instants", [20, 150])
@pytest.mark.parametrize("seed", range(3))
def test_turning_reversing_or_starting_elsewhere_changes_nothing(seed, instants, correction):
    path = np.random.default_rng(seed).normal(size=(instants, 6)) + 2 * TENSION
    other = turned(np.roll(path, 7, axis=0)[::-1].copy(), Rotation.random(rng=seed).as_matrix())
    assert amplitude(other, correction=correction) == approx(amplitude(path, correction=correction), rel=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_the_amplitude_has_no_jump_on_the_way_from_one_path_to_another(seed):
    """The largest change between neighbouring paths falls with their distance, which that of a jump would not."""
    one, other = np.random.default_rng(seed).normal(size=(2, 10, 6))
    one[3] = one[4]  # A chord of no length, whose direction is anything.

    def largest_change(steps):
        shares = np.linspace(0, 1, steps + 1)[:, None, None]
        paths = (1 - shares) * one + shares * other
        return np.abs(np.diff(fatigue_amplitude(Fatigue(1.0, 0.1, 2.0, 1e6), paths, 0 * paths).amplitude)).max()

    assert largest_change(8000) < 0.15 * largest_change(500)
