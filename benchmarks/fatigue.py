"""The critical-plane search against the tire's solve, and a long signal against one ten times as long."""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np

import rubberlife as rl
from benchmarks.measuring import measured
from damage.criteria.equivalent import fatigue_amplitude

_SAMPLES_AT_ONCE = 100_000


def main() -> None:
    planes = measured("-m", "benchmarks.fatigue", "planes").answer
    for name in ("plain", "with a mean-strain table"):
        print(f"Critical planes, {name}: {planes[name]:.2f} s, or {planes[name] / planes['solve']:.3f} of the solve")
    seconds = []
    for samples in (10**6, 10**7):
        with tempfile.TemporaryDirectory() as folder:
            run = measured("-m", "benchmarks.fatigue", str(_record(Path(folder, "signal.csv"), samples)))
        seconds.append(run.answer)
        print(f"{samples:,} samples on the mount, from file to life: {run.answer:.1f} s, {run.gigabytes:.2f} GB")
    print(f"Ten times the samples take {seconds[1] / seconds[0]:.1f} times as long")


def _record(path: Path, samples: int) -> Path:
    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("displacement_mm\n")
        for _ in range(samples // _SAMPLES_AT_ONCE):
            smooth = np.convolve(random.normal(0, 0.1, _SAMPLES_AT_ONCE), np.hanning(20), "same")
            file.writelines(f"{value:.4f}\n" for value in smooth.tolist())
    return path


def _planes() -> dict[str, float]:
    solution = rl.Study(rl.Tire("215/55R16"), rl.Rolling(0.22, 5000.0), rl.Service(rl.Speed(50.0))).run().solution
    assert solution is not None
    plain = rl.Fatigue(0.5, 0.2, 2.5, 1e6, measure="cracking_energy")
    table = replace(plain, mean_correction=rl.illustrative_natural_rubber("cracking_energy"))
    answer = {"solve": solution.solver["seconds"]}
    for name, fatigue in (("compiling", plain), ("plain", plain), ("with a mean-strain table", table)):
        start = perf_counter()
        fatigue_amplitude(fatigue, solution.stress, solution.strain, solution.energy)
        answer[name] = perf_counter() - start
    return answer


def _signal(path: str) -> float:
    rl.Study(rl.Mount(), rl.Stroke(10.0, 1.0), rl.Service(16.0)).run()  # So that imports are not timed.
    start = perf_counter()
    rl.Study(rl.Mount(), rl.Stroke(10.0, rl.Signal.from_file(path, sample_rate=200.0)), rl.Service(None, 40.0)).run()
    return perf_counter() - start


if __name__ == "__main__":
    print(json.dumps(_planes() if sys.argv[1] == "planes" else _signal(sys.argv[1])))
