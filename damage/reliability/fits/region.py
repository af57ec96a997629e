"""Likelihood-ratio bounds: the least and the most of a quantity over all parameters that fit nearly as well."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from damage.reliability.fits.coordinates import Box
from damage.reliability.fits.curvature import Function, gradient
from rubberlife_base.arrays import Floats


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The points in `box` with ln L >= max ln L - `drop`, where `drop` is half a chi-square quantile (Wilks 1938).

    Its extremes are the ends of the profile-likelihood interval. `basis` spans one standard error. `other_starts` are
    points that may lie in parts of the region which cannot be seen from the peak.
    """

    log_likelihood: Function
    peak: Floats
    basis: Floats
    box: Box
    drop: float
    other_starts: Sequence[Floats] = ()

    @cached_property
    def _top(self) -> float:
        return self.log_likelihood(self.peak)

    def _slack(self, point: Floats) -> float:
        """Positive inside. The arcsinh tames the cliffs that lie outside."""
        return math.asinh(max(self.log_likelihood(point) - self._top + self.drop, -1e300))

    def _boundary(self, inner: Floats, step: Floats, box: Box) -> Floats:
        """Where the ray from `inner`, in steps that double, leaves the region or ends at the limits."""
        near, far = 0.0, 1.0
        while self._slack(box.clip(inner + far * step)) > 0.0:
            if far > 1e9:
                return box.clip(inner + far * step)
            near, far = far, 2.0 * far
        if self._slack(box.clip(inner + near * step)) <= 0.0:
            return inner
        reach = optimize.brentq(lambda r: self._slack(box.clip(inner + r * step)), near, far, xtol=1e-10, disp=False)
        return box.clip(inner + max(near, reach - 2e-10 * far) * step)

    @cached_property
    def _candidates(self) -> list[Floats]:
        """Points all round the region, from the best of which a search starts."""
        size = self.peak.size
        if size == 2:
            angles = np.linspace(0.0, 2.0 * math.pi, 16, endpoint=False)
            directions = np.column_stack([np.cos(angles), np.sin(angles)])
        else:
            directions = np.vstack([np.eye(size), -np.eye(size)])
        points = [self.peak, *(self._boundary(self.peak, self.basis @ direction, self.box) for direction in directions)]
        if size == 1:
            return [*points, *np.linspace(points[1], points[2], 12)[1:-1]]
        for outpost in self.other_starts:
            if self._slack(outpost) > 0.0 and all(np.abs(outpost - point).max() > 0.01 for point in points):
                points.append(outpost)
        for direction in np.vstack([np.eye(size), -np.eye(size)]):  # the far ends of any ridge
            points.append(self._ascend(direction.dot, max(points, key=direction.dot), self.box))
        return points

    def _ascend(self, quantity: Function, start: Floats, box: Box) -> Floats:
        best = start
        for _ in range(5):
            end = self._improved(quantity, best, box)
            gain = quantity(end) - quantity(best)
            if gain > 0.0:
                best = end
            if gain < 1e-4:
                break
        return best

    def _improved(self, quantity: Function, start: Floats, box: Box) -> Floats:
        level = quantity(start)
        slope = float(np.linalg.norm(gradient(lambda point: quantity(box.clip(point)), start, self.basis)))
        if slope < 1e-12:
            return start
        best, best_value = start, level

        def at(move: Floats) -> Floats:
            return box.clip(start + self.basis @ move)

        def note(move: Floats) -> None:  # the optimizer may stray at the end, so keep its best point inside
            nonlocal best, best_value
            if self._slack(at(move)) > -1e-7 and (value := quantity(at(move))) > best_value:
                best, best_value = at(move), value

        normals = np.vstack([self.basis, -self.basis])
        room = np.concatenate([start - box.limits[0], box.limits[1] - start])
        result = optimize.minimize(
            lambda move: (level - quantity(at(move))) / slope,
            np.zeros(start.size),
            method="SLSQP",
            constraints=[
                {"type": "ineq", "fun": lambda move: self._slack(at(move))},
                {"type": "ineq", "fun": lambda move: room + normals @ move, "jac": lambda move: normals},
            ],
            callback=note,
            options={"ftol": 1e-8, "eps": 1e-6, "maxiter": 50},
        )
        if np.isfinite(result.x).all():
            note(result.x)
            if self._slack(at(result.x)) <= -1e-7:
                for inner in (best, self.peak):
                    back = self._boundary(inner, at(result.x) - inner, box)
                    if self._slack(back) > -1e-7 and quantity(back) > best_value:
                        best, best_value = back, quantity(back)
        return best

    def _starts(self, quantity: Function) -> list[Floats]:
        """The best candidate. With `other_starts` there may be lobes, so also the peak and good ones far apart."""
        ranked = sorted(self._candidates, key=quantity, reverse=True)
        if not self.other_starts:
            return ranked[:1]
        starts, good = [ranked[0], self.peak], ranked[: len(ranked) // 3]
        for _ in range(2):
            starts.append(max(good, key=lambda each: min(np.abs(each - start).sum() for start in starts)))
        return starts

    def _greatest(self, quantity: Function) -> float:
        ends = [self._improved(quantity, start, self.box) for start in self._starts(quantity)]
        point = self._ascend(quantity, max(ends, key=quantity), self.box)
        reach = (point - self.peak) / np.where(self.box.open, self.box.limits - self.peak, np.inf)
        if reach.max() < 0.95:
            return quantity(point)
        # The search ended at a limit that stands for infinity: the bound is real only if its place is immaterial.
        nearer = Box(np.where(self.box.open, 0.75 * self.box.limits + 0.25 * self.peak, self.box.limits), self.box.open)
        inner = [nearer.clip(each) for each in (point, 0.75 * point + 0.25 * self.peak, *self._candidates)]
        start = max((each for each in inner if self._slack(each) > -1e-7), key=quantity)
        settled = abs(quantity(point) - quantity(self._ascend(quantity, start, nearer))) < 0.02
        return quantity(point) if settled else math.inf

    def extremes(self, quantity: Function) -> tuple[float, float]:
        """`quantity` must be finite everywhere, and on a scale, such as a logarithm, on which 0.01 is little."""
        return -self._greatest(lambda point: -quantity(point)), self._greatest(quantity)
