"""Equilibria with their eigenvalues, kind and stability."""

from dataclasses import dataclass

import numpy as np

from lvdash.analysis.roots import find_roots, growth_sizes, is_isolated
from lvdash.models.dynamics import Dynamics
from lvdash.models.invariants import is_conservative
from lvdash.models.types import Array, Spectrum
from lvdash.solvers.budget import Budget


@dataclass(frozen=True)
class Equilibrium:
    state: Array
    jacobian: Array
    eigenvalues: Spectrum
    """The one that decides stability first; empty where no Jacobian exists."""
    kind: str
    stability: str
    """stable, unstable, neutral or undetermined."""


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...] = ()
    """The isolated ones with no negative species."""
    continuum: bool = False
    """Whether there is a whole curve or surface of equilibria besides."""
    complete: bool = True

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.continuum:
            notes.append("There is a whole line (or more) of equilibria; only isolated ones are listed.")
        if not self.complete:
            notes.append("There are too many combinations of species to search: more equilibria may exist.")
        return notes


def find_equilibria(dynamics: Dynamics, hints: Array, budget: Budget) -> Equilibria:
    """`hints`, shape (k, n), are states of interest, such as the starts and ends of runs."""
    roots = find_roots(dynamics, hints, budget)
    points: list[Equilibrium] = []
    continuum, complete = False, roots.complete
    for state in roots.states:
        if budget.left < 0 and len(points) >= 4:
            complete = False
            break
        point = classify(dynamics, state)
        budget.left -= 120 + len(state) ** 2
        doubtful = point.kind == "non-hyperbolic"
        budget.left -= 3000 * doubtful
        if doubtful and not is_isolated(dynamics, state, dynamics.jacobian(0.0, state)):
            continuum = True
        else:
            points.append(point)
    return Equilibria(tuple(points), continuum, complete)


def classify(dynamics: Dynamics, state: Array) -> Equilibrium:
    jacobian = dynamics.jacobian(0.0, state)
    if not np.isfinite(jacobian).all():
        return Equilibrium(state, jacobian, np.empty(0, complex), "non-hyperbolic", "undetermined")
    sizes = growth_sizes(dynamics, state[None])[0]
    pace = np.where(dynamics.multiplicative, sizes, sizes / np.where(state > 0, state, np.inf)).max()
    eigenvalues = _eigenvalues(jacobian)
    pace = max(pace, np.abs(eigenvalues).max())
    if dynamics.discrete:
        jacobian, eigenvalues = jacobian + np.eye(len(state)), eigenvalues + 1
    growth = np.abs(eigenvalues) - 1 if dynamics.discrete else eigenvalues.real
    order = np.lexsort((-eigenvalues.imag, -growth))
    eigenvalues, growth = eigenvalues[order], growth[order]

    # A double root is only known to the square root of the rounding error, and its eigenvalue likewise.
    doubt = pace * (1e-14 if dynamics.affine else np.where(eigenvalues.imag == 0, 2e-7, 1e-11))
    rising, falling = growth > doubt, growth < -doubt
    if (rising | falling).all():
        shape = "spiral" if eigenvalues[0].imag else "node"
        kind = f"stable {shape}" if falling.all() else f"unstable {shape}" if rising.all() else "saddle"
        return Equilibrium(state, jacobian, eigenvalues, kind, "stable" if falling.all() else "unstable")
    if not (rising | falling).any() and eigenvalues.imag.all() and is_conservative(dynamics):
        return Equilibrium(state, jacobian, 1j * eigenvalues.imag + 0.0, "center", "neutral")
    stability = "unstable" if rising.any() else "undetermined"
    return Equilibrium(state, jacobian, eigenvalues, "non-hyperbolic", stability)


def _eigenvalues(jacobian: Array) -> Spectrum:
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
    # Rounding splits a repeated real eigenvalue into a faintly complex pair.
    faint = np.abs(eigenvalues.imag) < 1e-7 * np.abs(eigenvalues.real)
    return np.where(faint, eigenvalues.real, eigenvalues)
