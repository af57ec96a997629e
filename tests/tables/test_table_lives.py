import numpy as np
import pytest

from rubberlife.tables.fatigue import read_fatigue
from rubberlife.tables.life import read_life
from rubberlife_base.errors import InputError


@pytest.mark.parametrize(
    ("name", "parts", "failures", "unit"),
    [
        ("fan", 70, 12, "hours"),
        ("shockabsorber", 38, 11, "miles"),
        ("superalloy", 26, 22, "kilocycles"),
        ("conveyor_mounts", 120, 16, "hours"),
        ("pelletizer_mounts", 56, 16, "hours"),
        ("ten_parts", 10, 5, "hours"),
    ],
)
def test_outside_life_tables(shared_data, name, parts, failures, unit):
    table = read_life(shared_data / f"life/{name}.csv")
    assert (table.counts.sum(), table.counts[table.failed].sum(), table.time_unit) == (parts, failures, unit)
    assert (table.lower, table.warnings) == (None, ())


@pytest.mark.parametrize(
    ("name", "failed", "suspended"),
    [
        *(("status", "F", "S"), ("State", "f", "c"), ("what", "Cracked", "still running"), ("event", "1", "0")),
        *(("failed", "yes", "no"), ("Failed?", "TRUE", "FALSE"), ("censored", "0", "1"), ("run-out", "N", "Y")),
        *(("failed", "T", "F"), ("censored", "F", "T"), ("censoring", "exact", "right"), ("event", "1.0", "0.0")),
        *(("mode", "crack", "Censored"), ("failure mode", "debond", "suspended"), ("x", "F", "S")),
        *(("censored", "none", "right"), ("result", "failed", "not failed"), ("runout", "", "x")),
    ],
)
def test_spellings_of_failed_and_suspended(saved, name, failed, suspended):
    path = saved(f"km,{name}|1,{failed}|2,{suspended}|3,{failed}")
    options = {"suspended_value": suspended} if suspended == "x" else {}
    assert read_life(path, **options).failed.tolist() == [True, False, True]


@pytest.mark.parametrize("name", ["censoring", "status", "censor", "not failed"])
def test_zero_and_one_need_a_meaning(saved, name):
    path = saved(f"hours,{name}|1,1|2,0")
    with pytest.raises(InputError, match=rf"line 2, column '{name}'.*--failed-value \(failed_value=\)"):
        read_life(path)
    assert read_life(path, failed_value=1).failed.tolist() == [True, False]
    assert read_life(path, failed_value="0").failed.tolist() == [False, True]
    assert read_life(path, suspended_value="1").failed.tolist() == [False, True]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("hours,status|1,failed|2,faild", {}, "line 3.*'faild'.*--failed-value"),
        ("hours,status|1,failed|2,", {}, "line 3.*empty cell"),
        ("hours,status|1,1|2,0|3,2", {"failed_value": 1}, "line 3.*--suspended-value"),
        ("hours,status|1,bad|2,bad", {"failed_value": "bda"}, "line 2.*'bad'"),
        ("hours,flag|1,1|2,0", {}, "'flag' might.*--status-column.*--all-failed"),
        ("hours,part_1_kn_per_m|1,200|2,210", {}, "--status-column"),
        ("hours,status,n|1,F,3|2,S,9", {}, "'n' may say how many.*--count-column"),
        ("hours,status,count|1,F,1.5", {}, "line 2.*1.5 is not a count"),
        ("hours,status,count|1,F,0", {}, "every count is zero"),
        ("hours,status|-1,F", {}, "line 2.*negative"),
        ("hours,status|0,F", {}, "line 2.*time zero"),
        ("hours,status|5+,F", {}, "line 2.*still running"),
        ("hours,km,status|1,2,F", {}, "'hours', 'km'.*--column"),
        ("log hours,status|1,F", {}, "--column"),
        ("hours,status|1,interval", {}, "line 2.*two ends"),
        ("lower,upper|5,4", {}, "line 2.*below the lower"),
        ("lower,upper,status|5,8,S", {}, "line 2.*suspended"),
        ("lower (h),upper (days)|5,8", {}, "different units"),
        ("start km,end km,status|5,8,F", {}, "--lower-column"),
        ("hours,failures,survivors|5,1,9|6,2,7", {}, "--status-column"),
        ("hours,status,duty|5,F,a|6,F,", {}, "line 3.*no group"),
        ("hours,status|1,F", {"all_failed": True, "failed_value": "F"}, "excludes"),
    ],
)
def test_doubtful_lives(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read_life(saved(text), **options)


def test_counts(saved):
    path = saved("hours,status,n|1,F,3|2,S,9")
    assert read_life(path, count_column="n").counts.tolist() == [3, 9]
    assert read_life(path, count_column="none").counts.tolist() == [1, 1]
    assert read_life(saved("hours,status,frequency (Hz)|1,F,16")).counts.tolist() == [1]
    assert read_life(saved("Number in State,State F or S,State End Time|4,F,10|2,S,20")).counts.tolist() == [4, 2]
    table = read_life(saved("hours,failures,suspensions|20000,4,4|40000,12,0|54000,0,36"))
    assert table.times.tolist() == [20000, 20000, 40000, 54000]
    assert (table.failed.tolist(), table.counts.tolist()) == ([True, False, True, False], [4, 4, 12, 36])


def test_no_status_is_said(saved):
    assert "every part counts as failed" in read_life(saved("id,hours|a,5|b,6")).warnings[0]
    table = read_life(saved("hours,flag|1,1|2,0"), all_failed=True)
    assert (table.failed.all(), table.warnings) == (True, ())


def test_intervals(saved):
    table = read_life(saved("lower_hours,upper_hours,count|,100,1|100,200,2|250,250,1|300,,5|400,inf,1"))
    assert table.lower.tolist() == [0, 100, 250, 300, 400]
    assert table.upper.tolist() == [100, 200, 250, np.inf, np.inf]
    assert (table.times.tolist(), table.failed.sum(), table.time_unit) == ([100, 200, 250, 300, 400], 3, "hours")
    left = read_life(saved("hours,censoring|5,left|6,exact|7,right"))
    assert (left.lower.tolist(), left.upper.tolist()) == ([0, 6, 7], [5, 6, np.inf])


def test_modes_and_groups(saved):
    table = read_life(saved("time to failure (h),status,mode,duty|1,F,Crack,01|2,S,-,01|3,F,crack ,1.5|4,F,,average"))
    assert table.modes.tolist() == ["Crack", "", "Crack", "unknown"]
    assert table.groups.tolist() == ["01", "01", "1.5", "average"]
    assert read_life(saved("duty,hours,status|hard,1,F|average,2,F")).groups.tolist() == ["hard", "average"]


def test_superalloy_as_fatigue(shared_data):
    table = read_fatigue(shared_data / "life/superalloy.csv")
    assert (table.measure, table.quantity, table.amplitude_unit) == ("pstress", "stress", "")
    assert (table.amplitudes[0], table.cycles[0], np.sum(~table.failed)) == pytest.approx((145.9, 5733, 4))
    in_ksi = read_fatigue(shared_data / "life/superalloy.csv", unit="ksi")
    assert (in_ksi.amplitudes[0], in_ksi.amplitude_unit) == (pytest.approx(145.9 * 6.894757), "MPa")


@pytest.mark.parametrize(
    ("text", "amplitude", "quantity", "unit"),
    [
        ("strain amplitude (%),cycles|50,2000", 0.5, "strain", "ratio"),
        ("strain,Nf|50%,2000", 0.5, "strain", "ratio"),
        ("max principal strain amplitude,reversals|0.5,4000", 0.5, "strain", "ratio"),
        ("stress range (kPa),mean stress (kPa),Cycles (x1000),result|1000,300,2,F", 0.5, "stress", "MPa"),
        ("SED (MPa),N|0.5,2000", 0.5, "energy density", "mJ/mm3"),
        ("amplitude [kN];cycles to failure|0,5;2e3", 500, "force", "N"),
        ("Δε (%),cycles|100,2000", 0.5, "strain", "ratio"),
        ("Δε/2 (%),cycles|50,2000", 0.5, "strain", "ratio"),
        ("strain amplitude delta eps/2,cycles|0.5,2000", 0.5, "strain", "ratio"),
        ("stress amplitude (range/2) [MPa],cycles|0.5,2000", 0.5, "stress", "MPa"),
        ("stress semi-range (MPa),cycles|0.5,2000", 0.5, "stress", "MPa"),
        ("half stress range (MPa),cycles|0.5,2000", 0.5, "stress", "MPa"),
        ("half-life stress range (N/mm2),cycles|1,2000", 0.5, "stress", "MPa"),
    ],
)
def test_fatigue_units(saved, text, amplitude, quantity, unit):
    table = read_fatigue(saved(text))
    assert (table.amplitudes[0], table.cycles[0]) == pytest.approx((amplitude, 2000))
    assert (table.quantity, table.amplitude_unit) == (quantity, unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strain,cycles|50,2000", "line 2.*percent.*--unit"),
        ("max stress (MPa),cycles|1,2000", "peak.*--column"),
        ("max principal stress (MPa),cycles|1,2000", "peak.*--column"),
        ("stress (MPa),strain,cycles|1,1,2000", "--column"),
        ("stress (MPa),log cycles|1,3.3", "--cycles-column"),
        ("stress (MPa),life (h)|1,3.3", "--cycles-unit"),
        ("stress (mm),cycles|1,3", "no unit for the stress"),
        ("stress (MPa),cycles|0,2000", "line 2.*positive"),
    ],
)
def test_doubtful_fatigue_tests(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_fatigue(saved(text))


def test_run_outs(saved):
    for text in ("MPa,cycles|2,1e5|1,>1e7", "MPa,cycles,runout|2,1e5,0|1,1e7,1"):
        table = read_fatigue(saved(text))
        assert (table.cycles.tolist(), table.failed.tolist()) == ([1e5, 1e7], [True, False])
