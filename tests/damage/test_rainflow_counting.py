import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damage.signals.condensing import condensed
from damage.signals.rainflow import Cycles, RainflowCounter, count_cycles
from damage.signals.spectrum import count_signal
from rubberlife_base.errors import InputError

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
SIGNALS = st.lists(st.integers(-6, 6), min_size=3, max_size=80)


def totals(keys, counts):
    tally = Counter()
    for key, count in zip(keys, counts, strict=True):
        tally[key] += count
    return dict(tally)


def from_to(cycles):
    return totals(zip(cycles.low, cycles.high, strict=True), cycles.count)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("half", {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}), ("repeat", {3: 1, 4: 1, 7: 1, 9: 1}), ("discard", {4: 1})],
)
def test_astm_e1049_example(rule, expected):
    cycles = count_cycles(ASTM, rule)
    assert totals(cycles.range, cycles.count) == expected


@given(SIGNALS)
def test_counts_match_the_rainflow_package(signal):
    peer = pytest.importorskip("rainflow")
    found = [row for row in peer.extract_cycles(signal) if row[0] > 0]
    expected = totals([(mean - size / 2, mean + size / 2) for size, mean, *_ in found], [row[2] for row in found])
    assert from_to(count_cycles(signal)) == expected


@given(SIGNALS)
def test_repeat_rule_counts_what_one_more_round_adds(signal):
    added = Counter(from_to(count_cycles(signal * 4))) - Counter(from_to(count_cycles(signal * 3)))
    assert from_to(count_cycles(signal, "repeat")) == dict(added)


@given(SIGNALS, st.integers(1, 100))
def test_chunks_change_nothing(signal, pieces):
    counter = RainflowCounter()
    parts = [counter.feed(chunk) for chunk in np.array_split(signal, pieces)]
    assert from_to(Cycles.joined([*parts, counter.residue("half")])) == from_to(count_cycles(signal))


@pytest.mark.parametrize("exponent", [2, 5, 12])
def test_matrix_and_its_condensation_keep_the_damage(exponent):
    signal = 1000 + np.random.default_rng(0).normal(size=200_000) * np.linspace(0.01, 3, 200_000)
    spectrum, exact = count_signal(iter(np.array_split(signal, 17)), 100.0), count_cycles(signal, "repeat")
    assert spectrum.cycle_rate == pytest.approx(exact.count.sum() / 2000)
    assert (spectrum.lowest, spectrum.highest) == (signal.min(), signal.max())
    levels = np.array([signal.min(), signal.max()])
    for cycles in (spectrum.cycles, condensed(spectrum.cycles, levels, np.ones(1), exponent, 48)):
        assert cycles.count @ cycles.range**exponent == pytest.approx(exact.count @ exact.range**exponent, rel=1e-3)


@pytest.mark.parametrize("exponent", [2, 5])
@pytest.mark.parametrize("seed", range(3))
def test_matrix_and_its_condensation_keep_the_damage_of_a_stop_that_is_only_just_touched(exponent, seed):
    signal = np.random.default_rng(seed).uniform(-2, 60, 100_000)
    spectrum, levels = count_signal(iter(np.array_split(signal, 7)), 100.0), np.array([-2.0, 0.0, 60.0])

    def damage(cycles):
        return cycles.count @ (np.minimum(cycles.high, 0) - np.minimum(cycles.low, 0)) ** exponent

    exact = damage(count_cycles(signal, "repeat"))
    assert damage(spectrum.cycles) == pytest.approx(exact, rel=0.005)
    assert damage(condensed(spectrum.cycles, levels, np.array([2.0, 0]), exponent, 64)) == pytest.approx(
        exact, rel=0.005
    )


def test_two_cycles_that_share_a_cell_come_back_as_they_were():
    cycles = count_signal([60, -4, 60, -3.8], 1.0).cycles
    assert totals(cycles.low.round(6), cycles.count) == {-4: 1, -3.8: 1} and cycles.high == pytest.approx(60)


def test_memory_does_not_grow_with_the_signal():
    def peak(chunks):
        random = np.random.default_rng(0)
        tracemalloc.start()
        count_signal((random.normal(size=250_000) for _ in range(chunks)), 1000.0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    count_cycles(ASTM)  # compiles
    short, long = peak(4), peak(40)
    assert long < 1.25 * short < 50e6


@pytest.mark.parametrize(
    ("signal", "words"),
    [
        ([1.0, 1.0, 1.0], "no load cycle"),
        ([], "no load cycle"),
        ([0, np.nan, 1], "NaN"),
        ([[0, 1]], "one row"),
        (["a"], "numbers"),
    ],
)
def test_bad_signals_are_refused(signal, words):
    with pytest.raises(InputError, match=words):
        count_signal(signal, 1.0)
