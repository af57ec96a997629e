"""Runs seeded ordinary mounts or tires untended, and says how each ended."""

import argparse
import math
import sys
import time
from collections import Counter
from typing import Any

import numpy as np

from meshes.tire.size import TireSize
from rubberlife.case import Case
from rubberlife.solving.creases import CREASES
from rubberlife.solving.solution import UNSTABLE
from rubberlife_base.errors import AnalysisError, InputError

Keywords = dict[str, Any]

_SIZES = (
    *("155/80R13", "175/65R14", "185/60R15", "195/65R15", "205/55R16", "215/60R16", "225/45R17", "225/65R17"),
    *("235/55R18", "245/40R18", "255/35R19", "275/55R20", "235/75R15", "245/75R16", "265/70R17", "285/70R17"),
)
_RATED_PRESSURE = 0.25  # MPa
_FASTEST = 30.0  # Hz
_DRUM = 1707.0  # mm


def mount_keywords(number: int) -> Keywords:
    """15 to 250 mm across and 0.12 to 1.2 times as high, compressed by up to 25% and never pulled.

    Every third is sheared, by up to 40% of its height. Every second has a waist, which takes up to 40% off the
    diameter and is up to 40% of the height deep. The frequency is one that warms it by about 5 to 60 K.
    """
    draw = np.random.default_rng([1, number]).uniform
    diameter = draw(15, 250)
    height = diameter * draw(0.12, 1.2)
    deepest = height * draw(0.05, 0.25)
    amplitude = deepest * draw(0.05, 0.5)
    keywords = {
        "diameter": diameter,
        "height": height,
        "compression": deepest - amplitude,
        "amplitude": amplitude,
        "shear_modulus": draw(0.4, 2.0),
    }
    warming = draw(5, 60)
    if number % 2:
        keywords["waist_diameter"] = diameter - draw(0.1, 1) * min(0.4 * diameter, 0.8 * height)
    if number % 3 == 2:
        keywords["shear"] = height * draw(0.05, 0.4)
    keywords["frequency"] = min(warming / _warming_a_hertz(keywords), _FASTEST)
    return {name: float(f"{value:.4g}") for name, value in keywords.items()}


def _warming_a_hertz(keywords: Keywords) -> float:
    """Roughly, in K: q L^2 / 8 k for a slab, with a loss factor of 0.1 and a conductivity of 0.2 W/(m K)."""
    diameter, height = keywords["diameter"], keywords["height"]
    shape_factor = diameter / (4 * height)
    squares = 3 * (1 + 2 * shape_factor**2) * keywords["amplitude"] ** 2 + keywords.get("shear", 0) ** 2
    loss = math.pi * 0.1 * keywords["shear_modulus"] * squares / height**2
    return loss * min(diameter, height) ** 2 / (8 * 0.2)


def rated_load(size: TireSize) -> float:
    """0.43 p W sqrt(H D), in N, for the rated pressure p, the section's width W and height H, and the diameter D.

    A footprint is about as wide as the section, and its length goes as sqrt(H D) at a set share of H in deflection.
    """
    return 0.43 * _RATED_PRESSURE * size.width * math.sqrt(size.height * 2 * size.radius)


def tire_keywords(number: int) -> Keywords:
    """Each size in turn, at 40 to 110% of its rated load and 0.2 to 0.28 MPa. Every third runs on a drum."""
    draw, size = np.random.default_rng([2, number]).uniform, _SIZES[number % len(_SIZES)]
    load = draw(0.4, 1.1) * rated_load(TireSize.parse(size))
    keywords = {"size": size, "pressure": round(draw(0.2, 0.28), 3), "load": round(load)}
    return keywords | {"drum_diameter": _DRUM} if number % 3 == 2 else keywords


def outcome(case: str, keywords: Keywords) -> tuple[str, str]:
    """Its kind, and the life or the refusal's message."""
    try:
        summary = Case.of(case).study(keywords).run().summary
    except (AnalysisError, InputError) as refusal:
        return "refused", str(refusal)
    spot = summary["hot_spots"][0]
    life = f"B50 {spot['b50_hours'] or np.inf:.3g} h {spot['place']}"
    if creases := [warning for warning in summary["warnings"] if warning.startswith(CREASES)]:
        return "creased", f"{life}; {creases[0].split('. ')[0]}"
    return "unstable" if UNSTABLE in summary["warnings"] else "resolved" if spot["resolved"] else "unresolved", life


_SURVEYS = {"mounts": ("mount", mount_keywords, 200), "tires": ("tire", tire_keywords, 40)}


def main(arguments: list[str] | None = None) -> int:
    """The exit status is 1 unless every part gave a resolved life."""
    parser = argparse.ArgumentParser("python -m verification.survey", description=__doc__)
    parser.add_argument("parts", choices=_SURVEYS)
    parser.add_argument("--first", type=int, default=0, metavar="N", help="the number of the first part, from 0")
    parser.add_argument("--count", type=int, metavar="N", help="how many to run; by default the rest of the survey")
    options = parser.parse_args(arguments)
    case, keywords_of, total = _SURVEYS[options.parts]
    count = total - options.first if options.count is None else options.count
    if options.first < 0 or count < 1:
        parser.error(f"that leaves nothing to run; the {options.parts} are numbered 0 to {total - 1}")
    tally: Counter[str] = Counter()
    for number in range(options.first, options.first + count):
        keywords, started = keywords_of(number), time.perf_counter()
        kind, detail = outcome(case, keywords)
        tally[kind] += 1
        inputs = " ".join(f"{name}={value}" for name, value in keywords.items())
        print(f"{number:3}  {inputs}  {time.perf_counter() - started:.1f} s  {kind}: {detail}", flush=True)
    print(f"Of {count} {options.parts}: {', '.join(f'{times} {kind}' for kind, times in tally.most_common())}")
    return int(tally["resolved"] < count)


if __name__ == "__main__":
    sys.exit(main())
