"""All equilibria of a scenario."""

from dataclasses import dataclass

from lvdash.analysis.equilibria.roots import find_roots, is_isolated
from lvdash.analysis.equilibria.stability import Equilibrium, classify
from lvdash.models.types import Array
from lvdash.scenario.caveats import Caveats, inherited, those_that_apply
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget

__all__ = ["Equilibria", "Equilibrium", "find_equilibria", "standing_caveats"]


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...] = ()
    """The isolated ones with no negative species."""
    continuum: bool = False
    """Whether there is a whole curve or surface of equilibria besides."""
    complete: bool = True
    caveats: Caveats = ()


def find_equilibria(scenario: Scenario, hints: Array, budget: Budget) -> Equilibria:
    """`hints`, shape (k, n), are states of interest, such as the starts and ends of runs."""
    dynamics = scenario.dynamics(seasons=False)
    if not dynamics.autonomous:
        return Equilibria(caveats=standing_caveats(scenario))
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
    own = {
        "There is a whole line (or more) of equilibria; only isolated ones are listed.": continuum,
        "There are too many combinations of species to search: more equilibria may exist.": not complete,
    }
    caveats = inherited(standing_caveats(scenario), those_that_apply("equilibria", own))
    return Equilibria(tuple(points[::-1]), continuum, complete, caveats)


def standing_caveats(scenario: Scenario) -> Caveats:
    """Those that hold for the scenario's equilibria before any is sought."""
    model = scenario.declaration
    timed = model.text and model.equations.uses_time
    left_out = {"seasons": scenario.is_seasonal, "pulses": scenario.doses, "noise": scenario.is_noisy}
    names = [name for name, active in left_out.items() if active]
    own = {
        "The equations depend on time, so they have no fixed equilibria.": timed,
        f"These are the equilibria without {' or '.join(names)}.": names and not timed,
    }
    return inherited(scenario.caveats, those_that_apply("equilibria", own))
