"""Parameters, starting values and duration."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from lvdash.models.model import Parameter
from lvdash.prose.markup import species_class
from lvdash.prose.mathml import name_parts
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.ui.actions import action
from lvdash.ui.state import Page
from lvdash.ui.widgets import box, message, slider


def symbol(name: str) -> Component:
    letter, index = name_parts(name)
    return html.Span([html.I(letter), html.Sub(index)] if index else html.I(letter), className="symbol")


def _parameter(parameter: Parameter, value: float) -> Component:
    caption = [symbol(parameter.name), parameter.meaning]
    label = f"{parameter.name}: {parameter.meaning}"
    return slider(f"parameters.{parameter.name}", value, parameter.slider, caption, label, parameter.unit)


def _labelled(caption: str, control: Component, colour: str = "") -> Component:
    return html.Label([html.Span(caption, className=f"caption {colour}", title=caption), control])


def starts(scenario: Scenario) -> Component:
    keys = [f"initial.{i}" for i in range(len(scenario.species))]
    boxes = [
        _labelled(name, box(key, value, f"{name} at the start"), species_class(i))
        for i, (key, name, value) in enumerate(zip(keys, scenario.species, scenario.initial, strict=True))
    ]
    boxes.append(_labelled("Duration", box("t_end", scenario.t_end, "Duration")))
    return html.Div(
        [html.H2("Starting values"), html.Div(boxes, className="boxes"), *map(message, [*keys, "t_end"])]
    )


def controls(page: Page) -> list[Component]:
    scenario = page.scenario
    sliders = [_parameter(p, scenario.parameters[p.name]) for p in scenario.declaration.parameters]
    return [*sliders, starts(scenario)]


@action("controls")
def reset(page: Page, value: dict[str, Any]) -> Page:
    """`value` is the scenario as it was opened."""
    scenario = read_scenario(value)
    return replace(page, scenario=scenario).with_view(zoom={})
