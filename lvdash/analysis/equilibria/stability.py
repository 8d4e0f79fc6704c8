"""One equilibrium's eigenvalues, kind and stability."""

from dataclasses import dataclass

import numpy as np

from lvdash.analysis.equilibria.delayed import delayed_roots
from lvdash.analysis.equilibria.roots import growth_sizes
from lvdash.models.dynamics import Dynamics
from lvdash.models.invariants import is_conservative
from lvdash.models.types import Array, Spectrum
from lvdash.scenario.schema import Scenario


@dataclass(frozen=True)
class Equilibrium:
    state: Array
    jacobian: Array
    eigenvalues: Spectrum
    """The one that decides stability first; empty where no Jacobian exists."""
    kind: str
    stability: str
    """stable, unstable, neutral or undetermined."""


def spectrum(scenario: Scenario, dynamics: Dynamics, state: Array) -> tuple[Array, Spectrum, Array]:
    """(Jacobian, eigenvalues, how fast each mode grows), the fastest first. None, where they do not exist."""
    jacobian = dynamics.jacobian(0.0, state)
    if not np.isfinite(jacobian).all():
        return jacobian, np.empty(0, complex), np.empty(0)
    eigenvalues = delayed_roots(scenario, state, 0) if scenario.lags else _eigenvalues(jacobian)
    if dynamics.discrete:
        jacobian, eigenvalues = jacobian + np.eye(len(state)), eigenvalues + 1
        eigenvalues[np.abs(eigenvalues) < 1e-15] = 0  # all that rounding left of -1 + 1
    growth = np.abs(eigenvalues) - 1 if dynamics.discrete else eigenvalues.real
    order = np.lexsort((-eigenvalues.imag, -growth))
    return jacobian, eigenvalues[order], growth[order]


def classify(scenario: Scenario, dynamics: Dynamics, state: Array) -> Equilibrium:
    jacobian, eigenvalues, growth = spectrum(scenario, dynamics, state)
    if not eigenvalues.size:
        return Equilibrium(state, jacobian, eigenvalues, "non-hyperbolic", "undetermined")
    sizes = growth_sizes(dynamics, state[None])[0]
    pace = np.where(dynamics.multiplicative, sizes, sizes / np.where(state > 0, state, np.inf)).max()
    pace = max(pace, np.abs(eigenvalues).max())

    # A double root is only known to the square root of the rounding error, and its eigenvalue likewise.
    doubt = pace * (
        1e-14 if dynamics.affine and not scenario.lags else np.where(eigenvalues.imag == 0, 2e-7, 1e-11)
    )
    rising, falling = growth > doubt, growth < -doubt
    if (rising | falling).all():
        shape = "spiral" if eigenvalues[0].imag else "node"
        kind = f"stable {shape}" if falling.all() else f"unstable {shape}" if rising.all() else "saddle"
        if scenario.lags and rising.any() and (state > 0).all() and eigenvalues[0].imag:
            kind = "unstable spiral"  # a delay always has decaying modes too; they make no saddle
        return Equilibrium(state, jacobian, eigenvalues, kind, "stable" if falling.all() else "unstable")
    if (
        not (rising | falling).any()
        and eigenvalues.imag.all()
        and not scenario.lags
        and is_conservative(dynamics)
    ):
        return Equilibrium(state, jacobian, 1j * eigenvalues.imag + 0.0, "center", "neutral")
    stability = "unstable" if rising.any() else "undetermined"
    return Equilibrium(state, jacobian, eigenvalues, "non-hyperbolic", stability)


def _eigenvalues(jacobian: Array) -> Spectrum:
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
    # Rounding splits a repeated real eigenvalue into a faintly complex pair.
    faint = np.abs(eigenvalues.imag) < 1e-7 * np.abs(eigenvalues.real)
    return np.where(faint, eigenvalues.real, eigenvalues)
