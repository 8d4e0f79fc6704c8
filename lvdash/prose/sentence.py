"""The one sentence on what happens."""

from collections.abc import Sequence

from lvdash.analysis.fate import Fate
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


def _settling(names: Sequence[str], start: Sequence[float], fate: Fate) -> str:
    assert fate.mean is not None
    levels = [f"{name} at {rounded(level)}" for name, level in zip(names, fate.mean, strict=True) if level]
    lost = [name for name, level, first in zip(names, fate.mean, start, strict=True) if first and not level]
    if fate.approach == "at rest":
        return "Nothing changes: the start is an equilibrium."
    if not levels:
        return f"{_everyone(names)} {'dies' if len(names) == 1 else 'die'} out."
    if len(names) > _MOST_NAMED:
        return f"The community settles with {len(levels)} of its {len(names)} species present."
    manner = "Damped swings settle" if "spiral" in fate.approach else "Numbers settle"
    loss = f"Dying out: {listing(lost)}. " if lost else ""
    return f"{loss}{manner} with {listing(levels)}."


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


def sentence(scenario: Scenario, fate: Fate) -> str:
    names = scenario.species
    match fate.kind:
        case "equilibrium":
            return _settling(names, scenario.initial, fate)
        case "closed orbit":
            assert fate.period is not None
            text = f"{_everyone(names)} cycle for ever, with period {rounded(fate.period)}"
            if order := lag(fate):
                leader, follower, delay = order
                text += f"; the peak of {names[follower]} comes {rounded(delay)} after that of {names[leader]}"
            return f"{text}."
        case "unbounded":
            return "Numbers grow without bound: nothing in the model holds them back."
    return "The long-run fate is undetermined: the orbit had not settled when the search ended."
