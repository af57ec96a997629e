"""What tells a finished point from a new one."""

import sys
import threading

import numpy as np
import pytest

import rubberlife as rl
from rubberlife.case import Case
from rubberlife.storage import software
from rubberlife.storage.fingerprint import fingerprint
from rubberlife.sweeps.journal import Journal
from rubberlife.sweeps.rows import failed_row, table_of

OWN_LAW = """
from dataclasses import dataclass
import rubberlife as rl
import own_law_constants
FACTOR = 2.0

@dataclass(frozen=True)
class Stiffer(rl.NeoHooke):
    @property
    def coefficients(self):
        return tuple(each * FACTOR + own_law_constants.SHIFT for each in (self.shear_modulus, 0, 0, 0))

def case():
    rubber = rl.Compound(Stiffer(1.0), rl.Fatigue(1.0, 0.1, 5.0, 1e7))
    return rl.Study(rl.Mount(compound=rubber), rl.Stroke(10.0, 1.0), rl.Service(16.0, 40.0))
"""


@pytest.mark.parametrize("name", ["specimen", "mount", "tire"])
def test_each_number_of_a_case_is_in_the_fingerprint(name):
    case = Case.of(name)
    numbers = {key: each.default for key, each in case.keywords.items() if isinstance(each.default, float)}
    prints = [fingerprint(case.study({key: value * 1.001 or 0.001})) for key, value in numbers.items()]
    assert len({*prints, fingerprint(case.study({}))}) == len(numbers) + 1
    assert fingerprint(case.study({})) == fingerprint(Case.of(name).study({}))


def test_the_fingerprint_follows_a_users_own_code(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def of(source, shift=0.0):
        (tmp_path / "own_law.py").write_text(source)
        (tmp_path / "own_law_constants.py").write_text(f"SHIFT = {shift}")
        try:
            return fingerprint(Case.of(tmp_path / "own_law.py").study({}))
        finally:
            del sys.modules["own_law_constants"]

    first = of(OWN_LAW)
    assert of("# A remark.\n" + OWN_LAW) == first
    others = {of(OWN_LAW.replace("= 2.0", "= 3.0")), of(OWN_LAW.replace("each *", "each /")), of(OWN_LAW, shift=0.1)}
    assert len(others - {first}) == 3


def test_one_sample_of_a_signal_is_in_the_fingerprint():
    samples = np.sin(np.arange(500.0))
    signals = [rl.Signal.from_samples(each, 100.0) for each in (samples, samples.copy(), np.append(samples[:-1], 2.0))]
    first, same, other = map(fingerprint, signals)
    assert first == same != other


def test_what_cannot_be_looked_into_is_never_taken_for_finished():
    lock = threading.Lock()
    assert fingerprint([lock]) != fingerprint([lock])


def test_an_edit_of_any_layer_is_other_software(tmp_path, monkeypatch):
    monkeypatch.setattr(software, "__file__", str(tmp_path / "rubberlife" / "sweeps" / "software.py"))
    seen = [software.software()]
    for package in software.PACKAGES:
        (tmp_path / package).mkdir()
        (tmp_path / package / "module.py").write_text("x = 1")
        seen.append(software.software())
        assert software.differences(seen[-2], seen[-1]).startswith("rubberlife is")


def test_the_journal_survives_a_torn_line_and_hides_other_software(tmp_path):
    path, row = tmp_path / "journal", {"status": "ok", "b10_hours": float("inf")}
    journal = Journal(path, "one")
    journal.add("a", row)
    journal.add("b", row)
    path.write_bytes(path.read_bytes()[:-9])
    Journal(path, "one").add("c", row)
    assert Journal(path, "one").rows == {"a": row, "c": row}
    assert Journal(path, "two").rows == {}


def test_a_keyword_does_not_hide_a_result_of_its_name():
    table = table_of([{"status": "new", "waist": None}], [failed_row("refused", "too\nwide")])
    assert table.loc[0, ["keyword_status", "waist", "status", "reason"]].tolist() == [
        "new",
        "none",
        "failed",
        "too wide",
    ]
