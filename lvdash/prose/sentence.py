"""The one sentence on what happens."""

import math
from collections.abc import Sequence

from lvdash.analysis.fate import Fate
from lvdash.models.types import Array
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario
from lvdash.solvers.trajectory import Ensemble

_MOST_NAMED = 4


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def lag(fate: Fate) -> tuple[int, int, float] | None:
    """(leader, follower, time between their peaks) for two species that cycle."""
    if fate.period is None or fate.peak_times is None or len(fate.peak_times) != 2:
        return None
    if fate.low is None or fate.high is None or (fate.high <= fate.low * (1 + 1e-9)).any():
        return None
    delay = float(fate.peak_times[1] - fate.peak_times[0]) % fate.period
    return (0, 1, delay) if delay <= fate.period / 2 else (1, 0, fate.period - delay)


def _everyone(names: Sequence[str]) -> str:
    return {1: "The population", 2: "Both populations"}.get(len(names), "The populations")


def _losses(names: Sequence[str], start: Sequence[float], mean: Array) -> str:
    lost = [name for name, level, first in zip(names, mean, start, strict=True) if first and not level]
    return (
        f"Dying out: {listing(lost) if len(lost) <= _MOST_NAMED else f'{len(lost)} species'}. " if lost else ""
    )


def _settling(names: Sequence[str], start: Sequence[float], fate: Fate) -> str:
    assert fate.mean is not None
    levels = [f"{name} at {rounded(level)}" for name, level in zip(names, fate.mean, strict=True) if level]
    if fate.approach == "at rest":
        return "Nothing changes: the start is an equilibrium."
    if not levels:
        return f"{_everyone(names)} {'dies' if len(names) == 1 else 'die'} out."
    if len(names) > _MOST_NAMED:
        return f"The community settles with {len(levels)} of its {len(names)} species present."
    manner = "Damped swings settle" if "spiral" in fate.approach else "Numbers settle"
    return f"{_losses(names, start, fate.mean)}{manner} with {listing(levels)}."


def noisy_sentence(scenario: Scenario, ensemble: Ensemble) -> str:
    shares, when = ensemble.statistics[5, -1], rounded(ensemble.times[-1])
    worst = sorted(range(len(shares)), key=lambda i: -shares[i])[:_MOST_NAMED]
    losses = [f"{scenario.species[i]} in {rounded(100 * shares[i])}%" for i in worst if shares[i]]
    if losses:
        return f"Died out by t = {when}: {listing(losses)} of {ensemble.runs:,} noisy runs."
    reason = (
        "" if scenario.extinction_threshold else " Without an extinction threshold, noise alone cannot end one."
    )
    return f"No population died out in {ensemble.runs:,} noisy runs.{reason}"


def _cycling(scenario: Scenario, fate: Fate, who: str) -> str:
    assert fate.period is not None
    names, period = scenario.species, rounded(fate.period)
    ending = "" if len(names) > 1 else "s"
    if scenario.declaration.discrete:
        return f"{who} repeat{ending} every {period} generations."
    if fate.seasons:
        beat = "the seasons" if not scenario.doses else "the pulses"
        how = f"only every {fate.seasons} rounds of {beat}" if fate.seasons > 1 else f"in step with {beat}"
        return f"Numbers come to repeat {how}, with period {period}."
    manner = (
        f"cycle{ending} for ever, with" if fate.kind == "closed orbit" else f"end{ending} on a limit cycle of"
    )
    text = f"{who} {manner} period {period}"
    if order := lag(fate):
        leader, follower, delay = order
        text += f"; the peak of {names[follower]} comes {rounded(delay)} after that of {names[leader]}"
    return f"{text}."


def sentence(scenario: Scenario, fate: Fate) -> str:
    if fate.kind == "equilibrium":
        return _settling(scenario.species, scenario.initial, fate)
    loss = "" if fate.mean is None else _losses(scenario.species, scenario.initial, fate.mean)
    match fate.kind:
        case "closed orbit" | "limit cycle":
            return loss + _cycling(scenario, fate, "The rest" if loss else _everyone(scenario.species))
        case "quasi-periodic":
            return f"{loss}The swings are quasi-periodic: regular, yet they never quite repeat."
        case "heteroclinic":
            return "A heteroclinic cycle: the species take turns, for ever longer, and the others sink ever closer to zero."
        case "chaotic":
            return f"{loss}Chaos: the swings never repeat, and a small difference doubles about every {rounded(math.log(2) / (fate.lyapunov or 1), 2)} {'generations' if scenario.declaration.discrete else 'time units'}."
        case "unbounded":
            return "Numbers, or their swings, grow without bound: nothing in the model holds them back."
    return "The long-run fate is undetermined so far. Analyse ▸ Fate follows the orbit for longer."
