"""All equilibria of a scenario."""

from dataclasses import dataclass

from lvdash.analysis.equilibria.roots import find_roots, is_isolated
from lvdash.analysis.equilibria.stability import Equilibrium, classify
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget

__all__ = ["Equilibria", "Equilibrium", "caveat_of", "find_equilibria"]


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...] = ()
    """The isolated ones with no negative species."""
    continuum: bool = False
    """Whether there is a whole curve or surface of equilibria besides."""
    complete: bool = True
    caveat: str = ""
    """What they leave out of account."""

    @property
    def notes(self) -> list[str]:
        notes = [self.caveat] if self.caveat else []
        if self.continuum:
            notes.append("There is a whole line (or more) of equilibria; only isolated ones are listed.")
        if not self.complete:
            notes.append("There are too many combinations of species to search: more equilibria may exist.")
        return notes


def find_equilibria(scenario: Scenario, hints: Array, budget: Budget) -> Equilibria:
    """`hints`, shape (k, n), are states of interest, such as the starts and ends of runs."""
    dynamics = scenario.dynamics(seasons=False)
    if not dynamics.autonomous:
        return Equilibria(caveat=caveat_of(scenario))
    roots = find_roots(dynamics, hints, budget.share(0.6))
    points: list[Equilibrium] = []
    continuum, complete = False, roots.complete
    # If work runs short, those with the most species matter most.
    for state in roots.states[::-1]:
        if budget.left < 0:
            complete = False
            break
        point = classify(scenario, dynamics, state)
        singular = point.kind == "non-hyperbolic"
        budget.left -= 150 + (len(state) + 25 * len(scenario.lags)) ** 2 + singular * 3000 * dynamics.cost
        if singular and not is_isolated(dynamics, state, dynamics.jacobian(0.0, state)):
            continuum = True
        else:
            points.append(point)
    return Equilibria(tuple(points[::-1]), continuum, complete, caveat_of(scenario))


def caveat_of(scenario: Scenario) -> str:
    model = scenario.declaration
    if model.text and model.equations.uses_time:
        return "The equations depend on time, so they have no fixed equilibria."
    left_out = {"seasons": scenario.is_seasonal, "pulses": scenario.doses, "noise": scenario.is_noisy}
    names = [name for name, active in left_out.items() if active]
    return f"These are the equilibria without {' or '.join(names)}." if names else ""
