"""Evidence that an orbit will end at a given equilibrium, without following it all the way."""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from lvdash.analysis.equilibria import Equilibrium
from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array, Mask


def attracts(dynamics: Dynamics, point: Equilibrium, x: Array, free: Mask) -> bool:
    """Whether the orbit through x ends at `point`. Species that are not `free` are absent for good."""
    if point.state[~free].any():
        return False
    jacobian = point.jacobian[np.ix_(free, free)]
    if point.stability != "stable":
        if free.all() or not np.isfinite(jacobian).all():
            return False
        eigenvalues = np.linalg.eigvals(jacobian)
        if eigenvalues.real.max() >= -1e-6 * np.abs(eigenvalues).max():
            return False
    return _by_volterra(dynamics, point, free) or _by_ellipsoid(dynamics, point.state, jacobian, x, free)


def _by_volterra(dynamics: Dynamics, point: Equilibrium, free: Mask) -> bool:
    """For two Lotka-Volterra species that do not help themselves, stable coexistence is global."""
    if not dynamics.affine or not dynamics.multiplicative.all() or free.sum() > 2:
        return False
    return bool(point.state[free].all() and (dynamics.affine[1].diagonal()[free] <= 0).all())


def _by_ellipsoid(dynamics: Dynamics, state: Array, jacobian: Array, x: Array, free: Mask) -> bool:
    """The linearisation's Lyapunov function falls at points sampled throughout an ellipsoid around x."""
    scale = np.where(state > 0, state, state.max() or 1.0)[free]
    offset = (x - state)[free] / scale
    if np.abs(offset).max() > 0.1:
        return False
    scaled = jacobian * scale / scale[:, None]
    form = solve_continuous_lyapunov(scaled.T, -np.eye(len(scale)))
    try:
        root = np.linalg.cholesky(form).T
    except np.linalg.LinAlgError:
        return False
    random = np.random.default_rng(0)
    sphere = random.normal(size=(len(scale), 256))
    radii = np.linalg.norm(root @ offset) * np.linspace(0.05, 1.05, 256)
    offsets = np.linalg.solve(root, sphere / np.linalg.norm(sphere, axis=0) * radii)
    offsets = np.column_stack([offset, np.where(state[free, None] > 0, offsets, np.abs(offsets))])
    probes = np.zeros((len(x), offsets.shape[1]))
    probes[free] = state[free, None] + offsets * scale[:, None]
    change = ((form @ offsets) * dynamics.rates(0.0, probes)[free] / scale[:, None]).sum(0)
    return bool((change <= -0.1 * (offsets**2).sum(0)).all())
