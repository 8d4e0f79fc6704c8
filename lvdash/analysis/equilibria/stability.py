"""One equilibrium's eigenvalues, kind and stability."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from lvdash.analysis.equilibria.delayed import delayed_roots
from lvdash.analysis.equilibria.isolation import units_at
from lvdash.analysis.equilibria.newton import growth_sizes
from lvdash.analysis.equilibria.problem import RestProblem
from lvdash.models.invariants import is_conservative
from lvdash.models.types import Array, Spectrum

ON_A_SWITCH = "on a switch"


@dataclass(frozen=True)
class Equilibrium:
    state: Array
    jacobian: Array
    eigenvalues: Spectrum
    """Within the conserved totals, and the one that decides stability first. Empty where no Jacobian exists."""
    kind: str
    stability: str
    """stable, unstable, neutral or undetermined."""

    @property
    def description(self) -> str:
        """The kind, with the stability where that does not tell it."""
        return f"{self.kind}, {self.stability}" if self.kind in ("non-hyperbolic", ON_A_SWITCH) else self.kind


def eigenvalues_within(jacobian: Array, normals: Array, state: Array) -> Spectrum:
    """Of the motion that keeps `normals` · x as it is."""
    if len(normals):
        units = units_at(state)
        scaled = normals * units
        basis = null_space(scaled / np.abs(scaled).max(1, keepdims=True))
        jacobian = basis.T @ (jacobian * units / units[:, None]) @ basis
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
    # Rounding splits a repeated real eigenvalue into a faintly complex pair.
    faint = np.abs(eigenvalues.imag) < 1e-7 * np.abs(eigenvalues.real)
    return np.where(faint, eigenvalues.real, eigenvalues)


def spectrum(problem: RestProblem, state: Array) -> tuple[Array, Spectrum, Array]:
    """(Jacobian, eigenvalues, how fast each mode grows), the fastest first. None, where they do not exist."""
    dynamics, totals = problem.dynamics, problem.totals
    jacobian = dynamics.jacobian(0.0, state)
    if not np.isfinite(jacobian).all():
        return jacobian, np.empty(0, complex), np.empty(0)
    if problem.delayed:
        eigenvalues = delayed_roots(problem.scenario, state, len(totals))
    else:
        eigenvalues = eigenvalues_within(jacobian, totals.weights, state)
    if dynamics.discrete:
        jacobian, eigenvalues = jacobian + np.eye(len(state)), eigenvalues + 1
        eigenvalues[np.abs(eigenvalues) < 1e-15] = 0  # all that rounding left of -1 + 1
    growth = np.abs(eigenvalues) - 1 if dynamics.discrete else eigenvalues.real
    order = np.lexsort((-eigenvalues.imag, -growth))
    return jacobian, eigenvalues[order], growth[order]


def classify(problem: RestProblem, state: Array) -> Equilibrium:
    dynamics, delayed = problem.dynamics, problem.delayed
    jacobian, eigenvalues, growth = spectrum(problem, state)
    if not eigenvalues.size:
        return Equilibrium(state, jacobian, eigenvalues, "non-hyperbolic", "undetermined")
    sizes = growth_sizes(dynamics, state[None])[0]
    pace = np.where(dynamics.multiplicative, sizes, sizes / np.where(state != 0, np.abs(state), np.inf)).max()
    pace = max(pace, np.abs(eigenvalues).max())

    # A double root is only known to the square root of the rounding error, and its eigenvalue likewise.
    doubt = pace * (1e-14 if dynamics.affine and not delayed else np.where(eigenvalues.imag == 0, 2e-7, 1e-11))
    rising, falling = growth > doubt, growth < -doubt
    if (rising | falling).all():
        shape = "spiral" if eigenvalues[0].imag else "node"
        kind = f"stable {shape}" if falling.all() else f"unstable {shape}" if rising.all() else "saddle"
        if delayed and rising.any() and (state.all() or dynamics.signed.all()) and eigenvalues[0].imag:
            kind = "unstable spiral"  # a delay always has decaying modes too; they make no saddle
        return Equilibrium(state, jacobian, eigenvalues, kind, "stable" if falling.all() else "unstable")
    if not (rising | falling).any() and eigenvalues.imag.all() and not delayed and is_conservative(dynamics):
        return Equilibrium(state, jacobian, 1j * eigenvalues.imag + 0.0, "center", "neutral")
    stability = "unstable" if rising.any() else "undetermined"
    return Equilibrium(state, jacobian, eigenvalues, "non-hyperbolic", stability)
