"""Where all rates vanish, found without a starting guess.

Each choice of which species are present (a face of the state space) is searched by itself: by
linear algebra where growth is affine, otherwise by Newton's method from starts on every scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array, Mask
from lvdash.solvers.budget import Budget, BudgetSpent

_MAX_ROOTS = 5000
_ITERATIONS = 45
_RESIDUAL = 1e-11
"""A rate counts as zero when it is this small beside its change under a nudge of the state."""


@dataclass(frozen=True)
class Roots:
    states: Array
    """Shape (k, n), without repeats. Some may lie on a curve of equilibria."""
    complete: bool
    """False where there were too many faces to search them all."""


def _faces(size: int, most: int, hints: Array) -> tuple[Mask, bool]:
    if 2**size <= most:
        return (np.arange(2**size)[:, None] >> np.arange(size)) & 1 == 1, True
    faces = [np.zeros((1, size), bool), np.ones((1, size), bool), hints > 1e-6 * hints.max(initial=0)]
    if size < most:
        faces.append(np.eye(size, dtype=bool))
    return np.unique(np.concatenate(faces), axis=0), False


def _binding(dynamics: Dynamics, present: Mask) -> Mask:
    """Which growths must vanish: an absent species with itself as a factor rests whatever its growth."""
    return present | ~dynamics.multiplicative


def growth_sizes(dynamics: Dynamics, x: Array) -> Array:
    """Shape (k, n): how much each growth changes when the states x, shape (k, n), change by a third."""
    if dynamics.affine:
        r, matrix = dynamics.affine
        return np.asarray(np.abs(r) + x @ np.abs(matrix).T)
    nudges = 1 + np.random.default_rng(1).uniform(-0.4, 0.4, (dynamics.size, 4, 1))
    with np.errstate(all="ignore"):
        changes = dynamics.growth(0.0, x.T[:, None] * nudges) - dynamics.growth(0.0, x.T)[:, None]
    return np.asarray(np.nan_to_num(np.abs(changes), posinf=0.0).max(1).T)


def at_rest(dynamics: Dynamics, x: Array, tolerance: float = _RESIDUAL) -> Mask:
    """Which of the states x, shape (k, n), are equilibria."""
    small = np.abs(dynamics.growth(0.0, x.T).T) <= tolerance * growth_sizes(dynamics, x)
    return np.asarray((small | ~_binding(dynamics, x > 0)).all(1))


def _equilibrated(matrix: Array, rhs: Array) -> tuple[Array, Array, Array]:
    """Stacks of linear systems with rows and columns of size one, and the columns' former sizes."""
    rows = np.abs(matrix).max(-1, keepdims=True)
    rows[rows == 0] = 1.0
    matrix = matrix / rows
    columns = np.abs(matrix).max(-2, keepdims=True)
    columns[columns == 0] = 1.0
    return matrix / columns, rhs / rows[..., 0], columns[..., 0, :]


def _affine_roots(dynamics: Dynamics, r: Array, matrix: Array, faces: Mask) -> Array:
    present = faces[:, :, None] & faces[:, None, :]
    systems = np.where(present, matrix, np.eye(len(r)) * ~faces[:, None, :])
    systems, rhs, columns = _equilibrated(systems, np.where(faces, -r, 0.0))
    singular = np.linalg.svd(systems, compute_uv=False)[:, -1] < 1e-13
    x = np.zeros(faces.shape)
    x[~singular] = np.linalg.solve(systems[~singular], rhs[~singular, :, None])[..., 0]
    for k in np.flatnonzero(singular):
        try:
            x[k] = nnls(systems[k], rhs[k])[0]
        except RuntimeError:
            continue
    return np.where(faces, x / columns, 0.0)


def newton(dynamics: Dynamics, x: Array, budget: Budget, iterations: int = _ITERATIONS) -> Array:
    """Move each state, shape (k, n), towards a root on its own face. Those that fail become NaN."""
    x, n = x.copy(), dynamics.size
    moving = np.flatnonzero(x.any(1))
    for _ in range(iterations):
        if not moving.size:
            break
        budget.spend(150 + dynamics.cost * n * (20 + moving.size / 8))
        here = x[moving]
        present = here > 0
        binding = _binding(dynamics, present)
        with np.errstate(all="ignore"):
            growth = np.where(binding, dynamics.growth(0.0, here.T).T, 0.0)
            slopes = dynamics.growth_jacobian(0.0, here.T).transpose(2, 0, 1) * here[:, None, :]
            slopes = np.where(binding[:, :, None] & present[:, None, :], slopes, 0.0)
            slopes, growth, columns = _equilibrated(slopes, growth)
            lost = ~(np.isfinite(slopes).all((1, 2)) & np.isfinite(growth).all(1))
            slopes[lost], growth[lost] = 0.0, 0.0
            transposed = slopes.transpose(0, 2, 1)
            normal = transposed @ slopes + 1e-13 * np.eye(n)
            change = -np.linalg.solve(normal, transposed @ growth[..., None])[..., 0] / columns
            here = here * (1 + np.clip(change, -0.9, 99))
            lost |= ~(here < 1e100).all(1)
        here[lost] = np.nan
        x[moving] = here
        moving = moving[~lost & (np.abs(change).max(1) > 1e-14)]
    return x


def _starts(dynamics: Dynamics, faces: Mask, hints: Array) -> Array:
    """Starts spread evenly in the logarithm, from well below the model's numbers to well above."""
    sizes = np.concatenate([dynamics.magnitudes, hints.ravel(), [1.0]])
    sizes = np.log(np.clip(sizes[sizes > 0], 1e-30, 1e30))
    low, high = sizes.min() - 3, max(sizes.max(), -sizes.min() / 2) + 3
    counts = np.minimum(np.array([1, 32, 96, 160])[np.minimum(faces.sum(1), 3)], max(2, 2000 // len(faces)))
    present = np.repeat(faces, counts, axis=0)
    # Irrational strides fill the cube more evenly than random draws.
    spread = np.arange(1, len(present) + 1)[:, None] * np.sqrt(_primes(dynamics.size)) % 1
    near = [np.where(faces, hint, 0.0) for hint in np.where(hints > 1e-100, hints, 1.0)[:3]]
    return np.concatenate([np.where(present, np.exp(low + (high - low) * spread), 0.0), *near])


def _primes(count: int) -> list[int]:
    return [p for p in range(2, 12 * count + 2) if all(p % q for q in range(2, int(p**0.5) + 1))][:count]


def tidy(dynamics: Dynamics, x: Array) -> Array:
    """The true roots among x, with populations that are only rounding error set to zero."""
    x = x[np.isfinite(x).all(1)]
    for i in range(dynamics.size):
        faint = np.flatnonzero((x[:, i] != 0) & (x[:, i] < 1e-7 * np.maximum(x.max(1), 1.0)))
        if faint.size:
            trial = x[faint]
            growth = dynamics.growth(0.0, trial.T).T
            trial[:, i] = 0.0
            with np.errstate(all="ignore"):
                same = np.abs(dynamics.growth(0.0, trial.T).T - growth) <= (
                    1e-13 * growth_sizes(dynamics, np.maximum(trial, 0)) + 1e-30
                )
            x[faint[same.all(1)], i] = 0.0
    x = x[(x >= 0).all(1)]
    return x[at_rest(dynamics, x)]


def _distinct(x: Array) -> Array:
    kept: dict[bytes, list[Array]] = {}
    for state in x[np.unique(x.astype(np.float32), axis=0, return_index=True)[1]] if len(x) > 8 else x:
        others = kept.setdefault((state > 0).tobytes(), [])
        if not others or not (np.abs(np.array(others) - state) <= 1e-6 * state).all(1).any():
            others.append(state)
    states = [state for others in kept.values() for state in others]
    states.sort(key=lambda state: (np.count_nonzero(state), tuple(state[::-1])))
    return np.array(states).reshape(-1, x.shape[1])


def find_roots(dynamics: Dynamics, hints: Array, budget: Budget) -> Roots:
    """`hints`, shape (k, n), are states of interest, such as the starts and ends of runs."""
    n, affine = dynamics.size, dynamics.affine
    face_work = 100 + n**2 * (2 + n / 40) if affine else 200 * n * dynamics.cost
    faces, complete = _faces(n, max(4, min(4096, int(budget.left / face_work))), hints)
    with np.errstate(all="ignore"):
        if affine:
            x = _affine_roots(dynamics, *affine, faces)
        else:
            try:
                x = newton(dynamics, _starts(dynamics, faces, hints), budget)
            except BudgetSpent:
                x, complete = np.zeros((1, n)), False
        states = _distinct(tidy(dynamics, x))
    return Roots(states[:_MAX_ROOTS], complete and len(states) <= _MAX_ROOTS)


def is_isolated(dynamics: Dynamics, state: Array, jacobian: Array) -> bool:
    """False if further equilibria lie a short way off along a direction that the Jacobian ignores."""
    if not np.isfinite(jacobian).all():
        return True
    scale = np.where(state > 0, state, state.max() or 1.0)
    sizes = growth_sizes(dynamics, state[None])[0] * np.where(dynamics.multiplicative, scale, 1.0)
    matrix = jacobian * scale
    rows = np.maximum(np.abs(matrix).max(1), sizes)[:, None]
    _, singular, directions = np.linalg.svd(matrix / np.where(rows > 0, rows, 1.0))
    ignored = directions[singular < 1e-7]
    if not len(ignored):
        return True
    axes = np.eye(len(state)) @ ignored.T @ ignored
    moves = np.concatenate([ignored, -ignored, axes[np.abs(axes).max(1) > 0.1]])[:12]
    moves = np.where(np.abs(moves) > 1e-7, moves, 0.0)

    def found_at(distance: float) -> bool:
        probes = state + distance * scale * moves
        settled = np.nan_to_num(newton(dynamics, probes[(probes >= 0).all(1)], Budget(np.inf), 12))
        away = np.abs((settled - state) / scale).max(1, initial=0) / distance
        return bool((at_rest(dynamics, settled) & (away > 0.3) & (away < 3)).any())

    # One neighbour could be a second isolated equilibrium.
    return not (found_at(1e-2) and found_at(5e-4))
