"""What runs of whole individuals come to, and the events that make them.

A species' name may be singular or plural, so it goes only with verbs in the past tense, and never before “was”.
"""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from lvdash.equations import expression as ex
from lvdash.models.events import Event, product_of
from lvdash.prose.markup import join, paragraphs, species_class, table, tag
from lvdash.prose.mathml import formula
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario
from lvdash.solvers.trajectory import Ensemble, Headcount

_MOST_NAMED = 3
_MOST_LISTED = 40
_LONGEST_RATE = 120
"""Names, numbers and operations. With its named parts written out, a rate can be exponentially long."""


def _losses(ensemble: Headcount) -> dict[int, list[float]]:
    """The times of extinction of each species that has any, the most often lost first."""
    times = {i: sorted(row[~np.isnan(row)].tolist()) for i, row in enumerate(ensemble.extinctions)}
    return {i: times[i] for i in sorted(times, key=lambda i: -len(times[i])) if times[i]}


def _how_many(count: int, runs: int) -> str:
    return f"all {runs:,} runs" if count == runs else f"{count:,} of {runs:,} runs"


def individuals_sentence(scenario: Scenario, ensemble: Ensemble) -> str:
    assert isinstance(ensemble, Headcount)
    names, runs, losses = scenario.species, ensemble.runs, _losses(ensemble)
    end = rounded(ensemble.times[-1])
    if not losses:
        where = "this run" if runs == 1 else f"any of the {runs:,} runs"
        return f"Counted as whole individuals, no population died out by t = {end} in {where}."
    first, *others = losses
    typical = rounded(float(np.median(losses[first])))
    if runs > 1 and others and all(len(times) == runs for times in losses.values()):
        named = [names[i] for i in losses]
        who = (
            f"{len(named)} species" if len(named) > _MOST_NAMED else f"{', '.join(named[:-1])} and {named[-1]}"
        )
        last = rounded(float(np.median(np.nanmax(ensemble.extinctions, axis=0))))
        return f"{who} died out in all {runs:,} runs, and were typically gone by t = {last}."
    if runs == 1:
        text = f"In this run, {names[first]} died out at t = {typical}"
        more = [f"{names[i]} at t = {rounded(losses[i][0])}" for i in others]
    else:
        when = f"at t = {typical}" if len(losses[first]) == 1 else f"typically around t = {typical}"
        text = f"By t = {end}, {names[first]} had died out in {_how_many(len(losses[first]), runs)} ({when})"
        more = [
            f"{names[i]} in {'all of them' if len(losses[i]) == runs else f'{len(losses[i]):,}'}"
            for i in others
        ]
    if len(losses) > _MOST_NAMED:
        more = [f"{len(others)} other species {'did too' if runs == 1 else 'in at least one'}"]
    text += "".join(f", {clause}" for clause in more[:-1]) + "".join(f", and {clause}" for clause in more[-1:])
    return f"{text}."


def extinction_table(scenario: Scenario, ensemble: Headcount) -> Markup:
    rows = [
        [
            scenario.species[i],
            f"{rounded(100 * len(times) / ensemble.runs)}%",
            *map(rounded, (times[0], float(np.median(times)), times[-1])),
        ]
        for i, times in _losses(ensemble).items()
    ]
    caption = f"Extinctions by t = {rounded(ensemble.times[-1])}"
    header = ("", "Share of runs", "Earliest", "Median time", "Latest")
    return table(caption, header, rows[:_MOST_LISTED]) if rows else Markup()


def _what(event: Event, names: Sequence[str]) -> Markup:
    def name(i: int) -> Markup:
        return tag("span", names[i], class_=species_class(i))

    if event.source is not None and event.target is not None:
        return join([name(event.source), " → ", name(event.target)])
    if event.source is not None:
        return join([name(event.source), ": harvest" if event.harvest else ": death"])
    return join([name(event.target or 0), ": birth"])


def _length(node: ex.Node, parts: list[int]) -> int:
    return 1 + sum(parts)


def events_table(scenario: Scenario) -> Markup:
    events, symbols = scenario.events(), scenario.declaration.symbols
    length = ex.folder(_length)

    def rate(event: Event) -> Markup:
        written = event.formula or product_of(symbols, event.factors, ex.number(event.constant))
        return formula(written, symbols) if length(written) <= _LONGEST_RATE else Markup("too long to show")

    rows = [[_what(event, scenario.species), rate(event)] for event in events[:_MOST_LISTED]]
    notes = [f"And {len(events) - _MOST_LISTED:,} more."] * (len(events) > _MOST_LISTED)
    listed = table("Events, each of one individual", ("What happens", "Rate"), rows)
    return tag("div", listed, paragraphs(notes, "aside"), class_="modifier")
