"""Evidence that an orbit ends at an equilibrium."""

import numpy as np

from lvdash.analysis.equilibria import Equilibria, Equilibrium
from lvdash.analysis.fate.verdict import Fate, resting
from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array, Mask


def leading_rate(point: Equilibrium, free: Mask, discrete: bool = False, delayed: bool = False) -> float | None:
    """How fast disturbances grow, leaving out species that are absent for good."""
    eigenvalues = point.eigenvalues
    if not free.all() and free.any() and not delayed and eigenvalues.size:
        eigenvalues = np.linalg.eigvals(point.jacobian[np.ix_(free, free)]).astype(complex)
    if not eigenvalues.size:
        return None
    return float(np.log(max(np.abs(eigenvalues).max(), 1e-300)) if discrete else eigenvalues.real.max())


def by_volterra(dynamics: Dynamics, equilibria: Equilibria, free: Mask) -> Fate | None:
    """For two Lotka-Volterra species that do not help themselves, stable coexistence attracts every start."""
    if not dynamics.affine or not dynamics.multiplicative.all() or len(free) > 2 or not free.all():
        return None
    for point in equilibria.points:
        if point.stability == "stable" and point.state.all() and (dynamics.affine[1].diagonal() <= 0).all():
            return resting(point.state, point.kind, leading_rate(point, free))
    return None


def by_closing_in(
    x: Array,
    typical: Array,
    equilibria: Equilibria,
    free: Mask,
    floor: float,
    discrete: bool = False,
    delayed: bool = False,
) -> Fate | None:
    """The recent states x draw steadily nearer to a stable equilibrium, well clear of any other."""
    states = np.array([point.state for point in equilibria.points]).reshape(-1, x.shape[1])
    if len(x) < 8 or not len(states):
        return None
    scales = np.where(states > 0, states, np.maximum(states.max(0), typical) + 1e-300)
    k = int((np.abs(x[-1] - states) / scales).max(1).argmin())
    point = equilibria.points[k]
    apart = np.delete((np.abs(states - point.state) / scales[k]).max(1), k).min(initial=np.inf)
    distance = (np.abs(x[len(x) // 4 :] - point.state) / scales[k]).max(1)
    early, middle, late = (part.max() for part in np.array_split(distance, 3))
    closing = early > middle > late or late < 1e-8
    if not closing or point.state[~free].any() or (point.state[point.state > 0] <= 1.05 * floor).any():
        return None
    rate = leading_rate(point, free, discrete, delayed)
    stable = point.stability == "stable" or (not free.all() and rate is not None and rate < -1e-6)
    if stable and late < min(0.03, 0.3 * apart):
        return resting(point.state, point.kind if point.stability == "stable" else "", rate)
    # Where the linearisation cannot tell, the approach itself has to be seen much further.
    if point.stability == "undetermined" and point.eigenvalues.size and late < min(1e-4, 0.01 * apart):
        return resting(point.state) if (np.diff(distance[-len(distance) // 3 :]) <= 1e-12).all() else None
    return None


def by_standstill(logs: Array, dying: Mask, plain: Mask, scale: Array) -> Array | None:
    """The final state, if over these ln x nothing moved but species that are dying out."""
    x = np.exp(logs)
    still = np.ptp(x, axis=0) <= 1e-9 * np.where(plain, scale, x[-1])
    hidden = ~plain & np.isfinite(logs[-1]) & (x[-1] < 1e-290)
    if not ((still & ~hidden) | dying).all():
        return None
    return np.where(dying | (plain & (x[-1] < 1e-9 * scale)), 0.0, x[-1])
