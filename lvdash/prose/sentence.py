"""The one sentence on what happens."""

import math
from collections.abc import Sequence

import numpy as np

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
    if fate.low is None or fate.high is None or (fate.high - fate.low <= 1e-9 * np.abs(fate.low)).any():
        return None
    delay = float(fate.peak_times[1] - fate.peak_times[0]) % fate.period
    return (0, 1, delay) if delay <= fate.period / 2 else (1, 0, fate.period - delay)


def _everyone(scenario: Scenario) -> str:
    noun = "variable" if scenario.signed else "population"
    return {1: f"The {noun}", 2: f"Both {noun}s"}.get(len(scenario.species), f"The {noun}s")


def _losses(scenario: Scenario, mean: Array) -> str:
    gone = (mean == 0) & (np.array(scenario.initial) != 0) & ~scenario.signed_mask
    lost = [name for name, is_gone in zip(scenario.species, gone, strict=True) if is_gone]
    return (
        f"Dying out: {listing(lost) if len(lost) <= _MOST_NAMED else f'{len(lost)} species'}. " if lost else ""
    )


def _settling(scenario: Scenario, fate: Fate) -> str:
    assert fate.mean is not None
    names, shown = scenario.species, (fate.mean != 0) | scenario.signed_mask
    levels = [f"{names[i]} at {rounded(fate.mean[i])}" for i in np.flatnonzero(shown)]
    if fate.approach == "at rest":
        return "Nothing changes: the start is an equilibrium."
    if not levels:
        return f"{_everyone(scenario)} {'dies' if len(names) == 1 else 'die'} out."
    if len(names) > _MOST_NAMED and scenario.signed:
        return "All variables come to rest."
    if len(names) > _MOST_NAMED:
        return f"The community settles with {len(levels)} of its {len(names)} species present."
    manner = "Damped swings settle" if "spiral" in fate.approach else "Numbers settle"
    return f"{_losses(scenario, fate.mean)}{manner} with {listing(levels)}."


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
        beat = (
            "the pulses" if scenario.doses else "the seasons" if scenario.is_seasonal else "the changes in time"
        )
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
        return _settling(scenario, fate)
    loss = "" if fate.mean is None else _losses(scenario, fate.mean)
    match fate.kind:
        case "closed orbit" | "limit cycle":
            return loss + _cycling(scenario, fate, "The rest" if loss else _everyone(scenario))
        case "quasi-periodic":
            return f"{loss}The swings are quasi-periodic: regular, yet they never quite repeat."
        case "heteroclinic":
            return "A heteroclinic cycle: the species take turns, for ever longer, and the others sink ever closer to zero."
        case "chaotic":
            return f"{loss}Chaos: the swings never repeat, and a small difference doubles about every {rounded(math.log(2) / (fate.lyapunov or 1), 2)} {'generations' if scenario.declaration.discrete else 'time units'}."
        case "unbounded":
            return "Numbers, or their swings, grow without bound: nothing in the model holds them back."
    if any(caveat.kind == "search" for caveat in fate.caveats):
        return "The long-run fate is undetermined."
    return "The long-run fate is undetermined so far. Analyse ▸ Fate follows the orbit for longer."
