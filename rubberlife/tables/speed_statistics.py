"""Statistics of a speed that is sampled unevenly. `steps[i]` is the driving time from sample i - 1 to sample i."""

import math

import numpy as np

from rubberlife_base.arrays import Floats, Mask

STOPPED_KMH = 1.0
_MOST_POINTS = 2**21


def moments(steps: Floats, speeds: Floats) -> tuple[float, float]:
    """Mean and standard deviation over time, by the trapezoidal rule."""
    weights = steps + np.append(steps[1:], 0.0)
    mean = float(np.average(speeds, weights=weights))
    return mean, math.sqrt(np.average((speeds - mean) ** 2, weights=weights))


def correlation_time(steps: Floats, speeds: Floats) -> float:
    """The lag at which the autocorrelation first falls to 1/e, which is tau for exp(-|lag| / tau).

    The speed is put on an even grid of driving time at the median step, where its autocovariance is
    IFFT(|FFT(v - mean)|^2), zero-padded (Wiener-Khinchin). Each point takes the nearest sample, as interpolating would
    lower the variance and so overstate tau. Between the two lags around 1/e the decay is taken as exponential.
    """
    times = np.cumsum(steps)
    step = max(float(np.median(steps[steps > 0])), times[-1] / _MOST_POINTS)
    grid = step * np.arange(round(times[-1] / step) + 1)
    even = speeds[np.searchsorted((times[1:] + times[:-1]) / 2, grid)]
    size = 1 << (2 * len(even)).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(even - even.mean(), size)) ** 2, size)[: len(even)]
    if covariance[0] <= 0:
        return step
    correlation = covariance / covariance[0]
    lag = int(np.argmax(correlation <= 1 / math.e))  # there is one: the correlations about the mean sum to zero
    before, after = correlation[lag - 1], correlation[lag]
    share = (1 + math.log(before)) / math.log(before / after) if after > 0 else (before - 1 / math.e) / (before - after)
    return float(step * (lag - 1 + share))


def mean_run(steps: Floats, speeds: Floats, starts: Mask) -> tuple[float, int]:
    """Mean seconds from moving off to stopping, and the number of such runs. `starts` marks samples after a gap."""
    moving = speeds >= STOPPED_KMH
    runs = int(np.sum(moving & (starts | ~np.append(False, moving[:-1]))))
    seconds = float(np.sum(steps[1:] * (moving[1:].astype(float) + moving[:-1]) / 2))
    return (seconds / runs if runs else 0.0), runs
