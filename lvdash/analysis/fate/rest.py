"""Evidence that an orbit ends at an equilibrium."""

from dataclasses import replace

import numpy as np

from lvdash.analysis.equilibria import Equilibria, Equilibrium
from lvdash.analysis.equilibria.isolation import is_isolated
from lvdash.analysis.equilibria.newton import resting_species
from lvdash.analysis.equilibria.roots import root_near
from lvdash.analysis.equilibria.stability import ON_A_SWITCH, classify, eigenvalues_within
from lvdash.analysis.fate.verdict import Fate, resting
from lvdash.models.types import Array, Mask
from lvdash.scenario.caveats import Caveat
from lvdash.solvers.budget import Budget

_CLOSE = 0.03
_CLOSE_BESIDE_SWITCHES = 1e-3
"""How near, relative to its size, an orbit must have come to a stable equilibrium."""
_STILL = 1e-9
_NEARLY_AT_REST = 1e-6
_FAINT = 1e-6
"""A species this far below the largest is left out of a guess at where the orbit is heading."""
_SAME_POINT = 1e-4
_CLEAR_RATE = 1e-6
"""Beside the fastest mode. A slower one may be zero."""
_LONGEST_HIDING = 800
"""In e-foldings: by then the smallest float would have grown large."""


def leading_rate(point: Equilibrium, equilibria: Equilibria, free: Mask) -> float | None:
    """How fast disturbances grow, leaving out species that are absent for good."""
    problem, eigenvalues = equilibria.problem, point.eigenvalues
    discrete = problem.dynamics.discrete
    if not free.all() and free.any() and not problem.delayed and eigenvalues.size and point.kind != ON_A_SWITCH:
        weights = problem.totals.weights[:, free]
        change = point.jacobian[np.ix_(free, free)] - discrete * np.eye(free.sum())
        eigenvalues = eigenvalues_within(change, weights[weights.any(1)], point.state[free]) + discrete
    if not eigenvalues.size:
        return None
    return float(np.log(max(np.abs(eigenvalues).max(), 1e-300)) if discrete else eigenvalues.real.max())


def by_volterra(equilibria: Equilibria, signs: Array) -> Fate | None:
    """For two Lotka-Volterra species that do not help themselves, stable coexistence attracts every start."""
    dynamics = equilibria.problem.dynamics
    if not dynamics.affine or not dynamics.multiplicative.all() or len(signs) > 2 or not (signs > 0).all():
        return None
    for point in equilibria.points:
        if (
            point.stability == "stable"
            and (point.state > 0).all()
            and (dynamics.affine[1].diagonal() <= 0).all()
        ):
            return resting(point.state, point.kind, leading_rate(point, equilibria, signs > 0))
    return None


def by_closing_in(x: Array, typical: Array, equilibria: Equilibria, free: Mask, floor: float) -> Fate | None:
    """The recent states x draw steadily nearer to a stable equilibrium, well clear of any other."""
    states = np.array([point.state for point in equilibria.points]).reshape(-1, x.shape[1])
    if len(x) < 8 or not len(states):
        return None
    dynamics = equilibria.problem.dynamics
    scales = np.where(states != 0, np.abs(states), np.maximum(np.abs(states).max(0), typical) + 1e-300)
    k = int((np.abs(x[-1] - states) / scales).max(1).argmin())
    point = equilibria.points[k]
    apart = np.delete((np.abs(states - point.state) / scales[k]).max(1), k).min(initial=np.inf)
    distance = (np.abs(x[len(x) // 4 :] - point.state) / scales[k]).max(1)
    early, middle, late = (part.max() for part in np.array_split(distance, 3))
    closing = early > middle > late or late < 1e-8
    doomed = (point.state > 0) & (point.state <= 1.05 * floor) & ~dynamics.signed
    if (
        not closing
        or point.state[~free].any()
        or doomed.any()
        or not equilibria.problem.totals.hold_at(x[-1:], 1e-6)[0]
    ):
        return None
    rate = leading_rate(point, equilibria, free)
    stable = point.stability == "stable" or (not free.all() and rate is not None and rate < -1e-6)
    if stable and late < min(_CLOSE_BESIDE_SWITCHES if dynamics.switches else _CLOSE, 0.3 * apart):
        return resting(point.state, point.kind if point.stability == "stable" else "", rate)
    # Where the linearisation cannot tell, the approach itself has to be seen much further.
    if point.stability == "undetermined" and point.eigenvalues.size and late < min(1e-4, 0.01 * apart):
        return resting(point.state) if (np.diff(distance[-len(distance) // 3 :]) <= 1e-12).all() else None
    return None


def stable_point_ahead(x: Array, equilibria: Equilibria, budget: Budget) -> Equilibrium | None:
    """For a partial list: a stable equilibrium of the species that are still common at x, if it is not listed."""
    problem = equilibria.problem
    guess = np.where(np.abs(x) > _FAINT * np.abs(x).max(), x, 0.0)
    root = root_near(problem.dynamics, problem.totals, guess, budget)
    if root is None or equilibria.near(root):
        return None
    budget.left -= problem.spectrum_work
    return point if (point := classify(problem, root)).stability == "stable" else None


def by_standstill(x: Array, logs: Array, dying: Mask, linear: Mask, scale: Array) -> Array | None:
    """The final state, if over these states x, with their ln |x|, nothing moved but species that are dying out."""
    still = np.ptp(x, axis=0) <= _STILL * np.where(linear, scale, np.abs(x[-1]))
    hidden = ~linear & np.isfinite(logs[-1]) & (np.abs(x[-1]) < 1e-290)
    if not ((still & ~hidden) | dying).all():
        return None
    return np.where(dying | (linear & (np.abs(x[-1]) < _STILL * scale)), 0.0, x[-1])


def confirmed_rest(
    state: Array, equilibria: Equilibria, free: Mask, waited: float, sliding: bool, budget: Budget
) -> Fate | None:
    """An orbit has stood still at `state` for the time `waited`. Where it rests must be among the equilibria.

    It need not be if a population is held at zero there, or on a curve of equilibria.
    """
    problem, dynamics = equilibria.problem, equilibria.problem.dynamics
    point = equilibria.near(state, _SAME_POINT)
    if not point:
        held = (state == 0) & ~dynamics.signed & ~dynamics.multiplicative & (dynamics.growth(0.0, state) < 0)
        rests = resting_species(dynamics, state[None], _NEARLY_AT_REST)[0]
        if not (rests | held).all():
            return _on_a_switch(state) if sliding else None
        root = root_near(dynamics, problem.totals, state, budget) if rests.all() else None
        if (
            root is None
            or not np.allclose(root, state, _SAME_POINT, 0)
            or not is_isolated(dynamics, problem.totals, root)
        ):
            point = classify(problem, state) if rests.all() else None
            return None if point and _may_leave(point, equilibria, free, waited) else resting(state)
        point = classify(problem, root)
    if _may_leave(point, equilibria, free, waited):
        return None
    fate = replace(resting(point.state), found=(point,))
    if _escape_rate(point, equilibria, free):
        text = "The orbit ends at an unstable equilibrium, which only exactly such a start does: the least disturbance leads away."
        return replace(fate, caveats=(Caveat("search", text),))
    return fate


def _on_a_switch(state: Array) -> Fate:
    nowhere = np.full((len(state), len(state)), np.nan)
    return replace(
        resting(state), found=(Equilibrium(state, nowhere, np.empty(0, complex), ON_A_SWITCH, "undetermined"),)
    )


def _escape_rate(point: Equilibrium, equilibria: Equilibria, free: Mask) -> float:
    """Zero unless a disturbance of the species that are there grows."""
    if point.stability != "unstable" or not free.any() or (equilibria.problem.delayed and not free.all()):
        return 0.0
    rate = leading_rate(point, equilibria, free) or 0.0
    return rate if rate > _CLEAR_RATE * np.abs(point.eigenvalues).max(initial=0) else 0.0


def _may_leave(point: Equilibrium, equilibria: Equilibria, free: Mask, waited: float) -> bool:
    """A disturbance too small to see may be growing."""
    return 0 < _escape_rate(point, equilibria, free) * waited < _LONGEST_HIDING
