"""Branches of equilibria as one number varies, by pseudo-arclength continuation, and where their stability changes."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from lvdash.analysis.bifurcations.parameters import ControlParameter
from lvdash.analysis.equilibria.roots import at_rest
from lvdash.analysis.equilibria.stability import spectrum
from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array, Mask, Spectrum
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.solvers.budget import Budget

_LONGEST_STEP = 0.012
"""As a share of the range. Two bifurcations within one step that undo each other are missed."""
_SHORTEST_STEP = 1e-7
_STRETCH = 8.0
"""The state's coordinates are asinh(x / scale) / _STRETCH, so that a branch to infinity takes few steps."""
_FARTHEST = 14 / _STRETCH


@dataclass(frozen=True)
class Bifurcation:
    kind: str
    value: float
    state: Array


@dataclass(frozen=True)
class Point:
    u: Array
    """The present species' coordinates, then the position in the range from 0 to 1."""
    tangent: Array
    value: float
    state: Array
    eigenvalues: Spectrum
    growing: int
    stability: str


@dataclass
class Branch:
    present: Mask
    points: list[Point] = field(default_factory=list)


class Family:
    """A scenario as a function of one parameter."""

    def __init__(self, scenario: Scenario, parameter: ControlParameter, low: float, high: float) -> None:
        self.parameter, self.low, self.high = parameter, low, high
        self.logarithmic = low > 0 and high > 60 * low
        self._fields = scenario.to_dict()
        self.at = lru_cache(maxsize=8)(self._at)

    def value(self, position: float) -> float:
        position = min(max(position, 0.0), 1.0)
        if self.logarithmic:
            return float(self.low * (self.high / self.low) ** position)
        return float(self.low + position * (self.high - self.low))

    def _at(self, position: float) -> tuple[Scenario, Dynamics]:
        scenario = read_scenario(self.parameter.set_in(self._fields, self.value(position)))
        return scenario, scenario.dynamics(seasons=False)


class Tracer:
    """Follows branches on which just the species `present` are."""

    def __init__(self, family: Family, present: Mask, scale: Array, budget: Budget) -> None:
        self.family, self.present, self.scale, self.budget = family, present, scale[present], budget
        self.last = np.eye(present.sum() + 1)[-1]

    def coordinates(self, state: Array, position: float) -> Array:
        return np.append(np.arcsinh(state[self.present] / self.scale) / _STRETCH, position)

    def _state(self, u: Array) -> Array:
        state = np.zeros(len(self.present))
        state[self.present] = self.scale * np.sinh(_STRETCH * np.clip(u[:-1], -50, 50))
        return state

    def _growth(self, u: Array) -> Array:
        return self.family.at(float(u[-1]))[1].growth(0.0, self._state(u))[self.present]

    def _slopes(self, u: Array, growth: Array) -> Array:
        dynamics = self.family.at(float(u[-1]))[1]
        by_state = dynamics.growth_jacobian(0.0, self._state(u))[np.ix_(self.present, self.present)]
        nudge = 1e-7 if u[-1] < 0.5 else -1e-7
        by_parameter = (self._growth(u + nudge * self.last) - growth) / nudge
        return np.column_stack(
            [by_state * self.scale * _STRETCH * np.cosh(_STRETCH * np.clip(u[:-1], -50, 50)), by_parameter]
        )

    def correct(self, guess: Array, normal: Array) -> Point | None:
        """The point of the branch in the plane through `guess` across `normal`."""
        u, tangent, n = guess.copy(), normal, len(self.present)
        with np.errstate(all="ignore"):
            for iteration in range(9 if self.present.any() else 0):
                self.budget.spend(200 + 6 * n * n)
                growth = self._growth(u)
                if iteration % 2 == 0:
                    system = np.vstack([self._slopes(u, growth), normal])
                try:
                    change, tangent = np.linalg.solve(
                        system, np.column_stack([np.append(-growth, 0.0), self.last])
                    ).T
                except np.linalg.LinAlgError:
                    return None
                u = u + change
                if not np.abs(change).max() < 0.1:
                    return None
                if np.abs(change).max() < 1e-10:
                    break
            else:
                if self.present.any():
                    return None
        u[-1] = min(max(u[-1], 0.0), 1.0) if abs(u[-1] - 0.5) < 0.5 + 1e-9 else u[-1]
        scenario, dynamics = self.family.at(float(u[-1]))
        state = self._state(u)
        # A species without its own factor has to rest by its equation even where it is absent.
        if not 0 <= u[-1] <= 1 or (
            not (dynamics.multiplicative | self.present).all() and not at_rest(dynamics, state[None], 1e-6)[0]
        ):
            return None
        self.budget.spend(300 + (n + 25 * len(scenario.lags)) ** 2)
        _, eigenvalues, rates = spectrum(scenario, dynamics, state)
        doubt = 1e-11 * np.abs(eigenvalues).max(initial=0)
        growing = int((rates > doubt).sum())
        stability = (
            "unstable"
            if growing
            else "stable"
            if rates.size and rates.max() < -doubt
            else "neutral"
            if rates.size
            else "undetermined"
        )
        return Point(
            u,
            tangent / np.linalg.norm(tangent),
            self.family.value(u[-1]),
            state,
            eigenvalues,
            growing,
            stability,
        )

    def follow(self, first: Point, sign: int) -> tuple[list[Point], bool]:
        """The points onward from `first`, and whether the branch came back round to it."""
        points: list[Point] = []
        here, heading, step = first, sign * first.tangent, _LONGEST_STEP / 2
        while step > _SHORTEST_STEP and len(points) < 1500:
            guess, normal = here.u + step * heading, heading
            at_end = not 0 <= guess[-1] <= 1
            if at_end:
                edge = float(guess[-1] > 1)
                if here.u[-1] == edge:
                    break
                guess, normal = here.u + heading * (edge - here.u[-1]) / heading[-1], self.last
            point = self.correct(guess, normal)
            if not point or abs(point.tangent @ heading) < 0.97 or np.abs(point.u - guess).max() > step:
                step /= 2.5
                continue
            if (point.state < 0).any():
                step /= 4
                continue
            points.append(point)
            here, heading = point, point.tangent * np.sign(point.tangent @ heading)
            if (
                len(points) > 5
                and np.linalg.norm(here.u - first.u) < 0.8 * step
                and heading @ first.tangent * sign > 0.9
            ):
                return [*points, first], True
            if at_end or np.abs(here.u[:-1]).max(initial=0) > _FARTHEST:
                break
            step = min(1.6 * step, _LONGEST_STEP * (4 if abs(heading[-1]) < 0.05 else 1))
        return points, False

    def changes(self, a: Point, b: Point, turning: bool) -> list[tuple[Point, Bifurcation]]:
        """Where the number of growing modes changes between two neighbouring points, by bisection."""
        if a.growing == b.growing or not (a.eigenvalues.size and b.eigenvalues.size):
            return []
        chord = b.u - a.u
        middle = (
            self.correct((a.u + b.u) / 2, chord / np.linalg.norm(chord))
            if np.abs(chord).max() > 2e-11
            else None
        )
        if middle:
            return self.changes(a, middle, turning) + self.changes(middle, b, turning)
        # Newton's method fails right where another branch crosses; the eigenvalue's own line then leads there.
        discrete = self.family.at(float(a.u[-1]))[1].discrete
        crossing = min(a.growing, b.growing)
        ends = [p.eigenvalues[min(crossing, len(p.eigenvalues) - 1)] for p in (a, b)]
        before, after = (abs(z) - 1 if discrete else z.real for z in ends)
        share = min(max(before / (before - after), 0.0), 1.0) if before != after else 0.5
        if np.abs(chord).max() > 1e-4 or (
            np.abs(chord).max() < 1e-9 and abs(after - before) > 1e-3 * (1 + np.abs(a.eigenvalues).max())
        ):
            return []  # a jump, not a crossing
        critical = ends[0]
        if abs(critical.imag) > 1e-5 * np.abs(a.eigenvalues).max():
            kind = "neimark-sacker" if discrete else "hopf"
        else:
            kind = (
                "period-doubling" if discrete and critical.real < 0 else "fold" if turning else "transcritical"
            )
        value = a.value + share * (b.value - a.value)
        return [(a, Bifurcation(kind, float(value), np.maximum(a.state, 0.0)))] if math.isfinite(value) else []
