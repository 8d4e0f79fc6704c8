"""A model's runs, equilibria and fate by methods that share nothing with lvdash's."""

import math
import warnings
from itertools import combinations, pairwise, product

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from tests.random_models.parts import NAMES

_FUNCTIONS = {"exp": lambda u: math.exp(min(u, 700)), "tanh": math.tanh, "sin": math.sin, "mod": math.fmod}
LATE = 1e9
"""When any single cull is over."""


def rates_of(model):
    """Python itself reads the equations."""
    text = f"lambda t, {', '.join(NAMES[: len(model.start)])}: [{', '.join(model.rights)}]"
    function = eval(text.replace("(1 - exp(", "(-expm1("), _FUNCTIONS | {"expm1": math.expm1})
    return lambda t, state: np.array(function(t, *state))


def run(model, times):
    """Runge-Kutta with relative error control, from one moment to the next. Nothing falls below zero."""
    rates, state, rows = rates_of(model), np.array(model.start, float), []

    def held(t, u, first, last):
        slopes = rates(min(max(t, first + 1e-11), last - 1e-11), np.clip(u, 0, 1e3))
        return np.where(u > 0, slopes, np.maximum(slopes, 0))

    for first, last in pairwise(sorted({0, times[-1], *(t for t in model.moments if 0 < t < times[-1])})):
        atol = 1e-13 if model.total else 1e-100
        leg = solve_ivp(
            held, (first, last), state, "DOP853", args=(first, last), rtol=1e-10, atol=atol, dense_output=True
        )
        if not leg.success:
            leg = solve_ivp(
                held,
                (first, last),
                state,
                "DOP853",
                args=(first, last),
                rtol=1e-10,
                atol=1e-13,
                dense_output=True,
            )
        inside = times[(times >= first) & (times < last)]
        rows += list(leg.sol(inside).T) if inside.size else []
        state = np.maximum(leg.y[:, -1], 0)
    return np.maximum([*rows, state], 0)


def equilibria(model):
    """Those that Powell's method finds from a grid of starts, on every face."""
    rates, n, found = rates_of(model), len(model.start), []
    faces = [list(face) for size in range(n + 1) for face in combinations(range(n), size)]
    for face in faces:

        def placed(values, face=face):
            state = np.zeros(n)
            state[face] = np.clip(values, -1, 50)
            return state

        def residual(values, face=face):
            slopes = rates(LATE, placed(values))[face]
            return [*slopes[:-1], sum(values) - 1] if model.total else slopes

        for start in product(np.linspace(0.02, 1.6, [1, 120, 14, 4][len(face)]), repeat=len(face)):
            with warnings.catch_warnings(action="ignore"):
                state = placed(fsolve(residual, start, xtol=1e-13) if face else [])
            inside = (
                (state[face] > 1e-5).all()
                and state.max() < 50
                and (not model.total or abs(state.sum() - 1) < 1e-9)
            )
            if (
                inside
                and np.abs(rates(LATE, state)).max() < 1e-13
                and not any(np.allclose(state, other, 1e-5) for other in found)
            ):
                found.append(state)
    return found


def leading_rate(model, state):
    """The largest real part of an eigenvalue, within the total if there is one."""
    rates, n = rates_of(model), len(state)
    jacobian = np.column_stack(
        [(rates(LATE, state + step) - rates(LATE, state - step)) / 2e-7 for step in 1e-7 * np.eye(n)]
    )
    reduced = jacobian[:-1, :-1] - jacobian[:-1, -1:] if model.total else jacobian
    return np.linalg.eigvals(reduced).real.max()


def long_run(model):
    """(lowest, highest) of each variable from t = 400 to 600, if those from 200 to 400 are the same. Else None."""
    early, late = np.split(run(model, np.linspace(200, 600, 40_000)), 2)
    extents = np.array([[part.min(0), part.max(0)] for part in (early, late)])
    drifting = np.abs(np.log((extents[1, 1] + 1e-300) / (extents[0, 1] + 1e-300))) > 1e-3
    rising_from_afar = (drifting & (extents[1, 1] > extents[0, 1])).any()
    return extents[1] if np.abs(extents[1] - extents[0]).max() < 1e-4 and not rising_from_afar else None
