"""Consumed damage U against calendar time at each point, for the median strength: its mean, scatter and inverse.

    U(t) = U(0) + sum over states of (S / S0)^m / N0 * integral of share * f * phi^-m dt

Everything is a logarithm: U spans hundreds of decades between a hot spot and an idle point, where it is -inf.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from damage.ageing import Ageing
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.history import Block, History
from damage.state import DamageState
from damage.units import HORIZON, SECONDS_PER_HOUR
from rubberlife_base.arrays import Floats, Indices

_SUMMED_ROUNDS = 32  # of a repeating history; later rounds differ so little that Euler-Maclaurin sums them


def log_of(values: Floats | float) -> Floats:
    """ln, with ln 0 = -inf as an ordinary value."""
    with np.errstate(divide="ignore"):
        return np.log(values)


@dataclass(frozen=True)
class Tally:
    """ln of the mean of U, ln of its variance from the random frequency, and the ageing clock."""

    log_mean: Floats
    log_variance: Floats
    clock: Floats

    @property
    def cov(self) -> Floats:
        return np.exp(self.log_variance / 2 - np.where(np.isfinite(self.log_mean), self.log_mean, 0.0))

    def take(self, index: Indices | tuple[Indices, Indices]) -> "Tally":
        return Tally(self.log_mean[index], self.log_variance[index], self.clock[index])


@dataclass(frozen=True)
class _Stage:
    """A block at each point: ln of the U that new rubber consumes an hour, and the speed of the ageing clock."""

    hours: float
    log_rate: Floats
    speed: Floats
    random_states: tuple[tuple[Floats, Frequency, float], ...]  # ln rate, frequency, share

    def take(self, points: Indices) -> "_Stage":
        states = tuple((log_rate[points], frequency, share) for log_rate, frequency, share in self.random_states)
        return _Stage(self.hours, self.log_rate[points], self.speed[points], states)

    def log_variance(self, points: Indices, hours: Floats | float, evenness: Floats | float) -> Floats:
        """Of the rate averaged over `hours`."""
        total: Floats = np.full(points.shape, -np.inf)
        for log_rate, frequency, share in self.random_states:
            relative = frequency.relative_variance(share * hours, evenness)
            total = np.logaddexp(total, 2 * log_rate[points] + log_of(relative))
        return total


def _stage(block: Block, fatigue: Fatigue, ageing: Ageing | None, points: int) -> _Stage:
    total, speed, random_states = np.full(points, -np.inf), np.zeros(points), []
    for state in block.states:
        hourly = state.share * state.frequency.mean * SECONDS_PER_HOUR / fatigue.base_cycles
        log_rate = fatigue.exponent * log_of(np.asarray(state.amplitude) / fatigue.median_strength) + log_of(hourly)
        total = np.logaddexp(total, log_rate)
        if state.frequency.deviation > 0:
            random_states.append((log_rate, state.frequency, state.share))
    for temperature, share in block.temperature_shares():
        speed += share * (ageing.acceleration(temperature) if ageing else 1.0)
    return _Stage(block.hours, total, speed, tuple(random_states))


@dataclass(frozen=True)
class Accumulation:
    """Methods take rows of equal length: a time or a target, and the point that it is for."""

    exponent: float
    ageing: Ageing | None
    stages: tuple[_Stage, ...]
    repeat: bool
    start: Tally

    @classmethod
    def of(cls, fatigue: Fatigue, history: History, ageing: Ageing | None, state: DamageState) -> "Accumulation":
        consumed, cov, clock = (
            np.broadcast_to(values, history.points)
            for values in (state.consumed, state.consumed_cov, state.ageing_hours)
        )
        start = Tally(log_of(consumed), 2 * log_of(consumed * cov), clock)
        stages = tuple(_stage(block, fatigue, ageing, history.points) for block in history.blocks)
        return cls(fatigue.exponent, ageing, stages, history.repeat, start)

    def take(self, points: Indices) -> "Accumulation":
        return replace(self, stages=tuple(stage.take(points) for stage in self.stages), start=self.start.take(points))

    def severities(self) -> Floats:
        """(points, k): a point that is nowhere above another in these never has the greater U."""
        columns = [self.start.log_mean, *(stage.log_rate for stage in self.stages)]
        if self.ageing:
            columns += [self.start.clock, *(stage.speed for stage in self.stages)]
        return np.column_stack(columns)

    def at(self, time: Floats, points: Indices, scatter: bool = True) -> Tally:
        """The tally at calendar times. Without `scatter` the variance is not kept up."""
        time = np.minimum(time, HORIZON)
        if self.repeat:
            rounds, time = np.divmod(time, self._period)
            tally = self._after_rounds(rounds, points)
        else:
            tally = self.start.take(points)
        for stage in self.stages:
            tally = self._advance(tally, stage, np.clip(time, 0, stage.hours), points, scatter)
            time = time - stage.hours
        return tally

    def time_to(self, log_target: Floats, points: Indices) -> Floats:
        """The first calendar time at which the mean of U reaches a finite target; infinite if it never does."""
        if not self.repeat:
            time = self._time_within_round(self.start.take(points), log_target, points)
            return np.where(time < HORIZON, time, np.inf)
        # Spreading each round evenly misplaces the answer by less than one round.
        evenly = self._hours_to(self.start.take(points), self._even_stage, log_target, points)
        rounds = np.floor(np.minimum(evenly, HORIZON) / self._period) + 1
        for _ in range(3):
            rounds -= (rounds > 0) & (self._after_rounds(rounds, points).log_mean >= log_target)
        rest = self._time_within_round(self._after_rounds(rounds, points), log_target, points)
        return np.where(evenly < HORIZON, rounds * self._period + np.minimum(rest, self._period), np.inf)

    def _log_weight(self, power: float, clock: Floats, span: Floats) -> Floats:
        return self.ageing.log_mean_weight(power, clock, span) if self.ageing else np.zeros(clock.shape)

    def _advance(self, tally: Tally, stage: _Stage, hours: Floats | float, points: Indices, scatter: bool) -> Tally:
        span = stage.speed[points] * hours
        log_weight = self._log_weight(self.exponent, tally.clock, span)
        log_integral = log_weight + log_of(hours)
        log_variance = tally.log_variance
        if scatter and stage.random_states:
            evenness = np.exp(2 * log_weight - self._log_weight(2 * self.exponent, tally.clock, span))
            log_variance = np.logaddexp(log_variance, 2 * log_integral + stage.log_variance(points, hours, evenness))
        log_mean = np.logaddexp(tally.log_mean, stage.log_rate[points] + log_integral)
        return Tally(log_mean, log_variance, tally.clock + span)

    def _hours_to(self, tally: Tally, stage: _Stage, log_target: Floats, points: Indices) -> Floats:
        """Hours to the target if the stage went on for ever."""
        hours = np.where(tally.log_mean >= log_target, 0.0, np.inf)
        live = (hours > 0) & np.isfinite(stage.log_rate[points])
        log_lacking = log_target[live] + np.log(-np.expm1(tally.log_mean[live] - log_target[live]))
        log_hours = log_lacking - stage.log_rate[points[live]]
        if self.ageing:
            log_speed = np.log(stage.speed[points[live]])
            log_hours[:] = self.ageing.log_span(self.exponent, tally.clock[live], log_hours + log_speed) - log_speed
        hours[live] = np.exp(np.minimum(log_hours, 600.0))
        return hours

    def _time_within_round(self, tally: Tally, log_target: Floats, points: Indices) -> Floats:
        time, elapsed = np.full(points.shape, np.inf), 0.0
        for stage in self.stages:
            hours = self._hours_to(tally, stage, log_target, points)
            time = np.where(np.isinf(time) & (hours <= stage.hours), elapsed + hours, time)
            if stage is not self.stages[-1]:
                tally = self._advance(tally, stage, stage.hours, points, scatter=False)
                elapsed += stage.hours
        return time

    @cached_property
    def _period(self) -> float:
        return sum(stage.hours for stage in self.stages)

    @cached_property
    def _even_stage(self) -> _Stage:
        log_rates = [stage.log_rate + np.log(stage.hours / self._period) for stage in self.stages]
        speed = np.sum([stage.speed * stage.hours for stage in self.stages], axis=0) / self._period
        return _Stage(self._period, np.logaddexp.reduce(log_rates), speed, ())

    @cached_property
    def _first_rounds(self) -> Tally:
        """(rounds, points)."""
        tallies, points = [self.start], np.arange(self.start.clock.size)
        for _ in range(_SUMMED_ROUNDS):
            tally = tallies[-1]
            for stage in self.stages:
                tally = self._advance(tally, stage, stage.hours, points, scatter=True)
            tallies.append(tally)
        return Tally(*(np.array([getattr(tally, name) for tally in tallies]) for name in vars(self.start)))

    def _after_rounds(self, rounds: Floats, points: Indices) -> Tally:
        tally = self._first_rounds.take((np.minimum(rounds, _SUMMED_ROUNDS).astype(int), points))
        late = rounds > _SUMMED_ROUNDS
        count, points = rounds[late] - _SUMMED_ROUNDS, points[late]
        clock, stride = tally.clock[late], self._even_stage.speed[points] * self._period
        tally.clock[late] += count * stride
        for stage in self.stages:
            span, log_hours = stage.speed[points] * stage.hours, np.log(stage.hours)
            added = stage.log_rate[points] + log_hours + self._log_sum(self.exponent, clock, span, stride, count)
            tally.log_mean[late] = np.logaddexp(tally.log_mean[late], added)
            if stage.random_states:
                added = 2 * log_hours + self._log_sum(2 * self.exponent, clock, span, stride, count)
                added += stage.log_variance(points, stage.hours, 1.0)
                tally.log_variance[late] = np.logaddexp(tally.log_variance[late], added)
            clock = clock + span
        return tally

    def _log_sum(self, power: float, clock: Floats, span: Floats, stride: Floats, count: Floats) -> Floats:
        """ln of the sum of the mean weights of `count` spans, `stride` apart, to fourth order in the stride."""
        total = np.log(count) + self._log_weight(power, clock + (span - stride) / 2, count * stride)
        after, last, first, before = (
            np.exp(self._log_weight(power, clock + index * stride, span) - total) for index in (count, count - 1, 0, -1)
        )
        correction = (1 - (span / stride) ** 2) / 24 * (after - last - first + before)
        return total + np.log1p(-np.minimum(correction, 0.5))
