"""What the three figures draw, gathered once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lvdash.analysis.equilibria import Equilibria
from lvdash.figures.curve import Curve
from lvdash.figures.theme import Theme, label, theme_for
from lvdash.figures.view import View
from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array
from lvdash.solvers.stepper import Outcome
from lvdash.solvers.trajectory import Trajectory


@dataclass(frozen=True)
class Scene:
    trajectory: Trajectory
    dynamics: Dynamics
    equilibria: Equilibria
    view: View
    pinned: tuple[Curve, ...] = ()

    @cached_property
    def theme(self) -> Theme:
        return theme_for(self.view)

    @cached_property
    def names(self) -> list[str]:
        return [label(name) for name in self.trajectory.scenario.species]

    @cached_property
    def curves(self) -> list[Curve]:
        return [Curve.of(run) for run in self.trajectory.runs]

    @cached_property
    def rests(self) -> Array:
        """Shape (k, n): the equilibria."""
        return np.array([point.state for point in self.equilibria.points]).reshape(-1, len(self.names))

    @cached_property
    def tops(self) -> Array:
        """How high each species' linear axis must reach. A blow-up is left to run out of the frame."""
        tops = []
        for curve in (*self.curves, *self.pinned):
            top = curve.values.max(0)
            if curve.outcome is Outcome.BLOW_UP:
                early = curve.values[curve.times <= curve.times[-1] / 2].max(0)
                top = np.minimum(top, np.clip(3 * early, 0, 30 * curve.values[0].max() or np.inf))
            tops.append(top)
        return np.asarray(np.max(tops, axis=0))
