"""`rubberlife fit speed`."""

import argparse
from dataclasses import asdict

from rubberlife.cli.fits.findings import Findings, reader_keywords
from rubberlife.cli.fits.text import aligned, number
from rubberlife.inputs.service import Speed
from rubberlife.tables.speed import read_speed


def run(options: argparse.Namespace) -> Findings:
    log = read_speed(options.file, **reader_keywords("speed", options))
    rows = [
        ("distance", number(log.distance_km), "km"),
        ("mean speed", number(log.mean_kmh), "km/h, stops counted"),
        ("deviation", number(log.deviation_kmh), "km/h"),
        ("top speed", number(log.max_kmh), "km/h"),
        ("correlation time", number(log.correlation_time_s), "s"),
        ("mean run", number(log.mean_run_s), f"s between stops, or {number(log.mean_run_km)} km"),
        ("driving", number(log.driving_hours), f"hours, in {log.samples:,} samples"),
        ("parked", number(log.parked_hours), f"hours, in {log.gaps:,} gaps"),
    ]
    speed = Speed(log.mean_kmh, log.deviation_kmh, log.correlation_time_s, log.warnings)
    return Findings(asdict(log), aligned(rows), speed, "speed = {}")
