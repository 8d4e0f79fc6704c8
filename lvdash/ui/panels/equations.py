"""The typeset equations, and what the model assumes."""

from dash import html
from dash.development.base_component import Component
from markupsafe import Markup

from lvdash.prose.markup import tag
from lvdash.prose.mathml import identifier, typeset
from lvdash.scenario.schema import Scenario
from lvdash.ui import ids
from lvdash.ui.widgets import attributes, fold, region


def layout() -> Component:
    return html.Div(
        [
            region(ids.EQUATIONS, tabIndex=0, role="group", **attributes(aria_label="Equations")),
            fold("Assumptions and units", region(ids.ASSUMPTIONS)),
        ],
        className="equations",
    )


def markup(scenario: Scenario) -> dict[str, Markup]:
    model = scenario.declaration
    units = [
        tag("li", tag("math", identifier(parameter.name)), f": {parameter.unit}")
        for parameter in model.parameters
        if parameter.unit
    ]
    assumptions = tag("ul", *(tag("li", text) for text in model.assumptions))
    return {
        ids.EQUATIONS: typeset(model.equations),
        ids.ASSUMPTIONS: assumptions + tag("ul", *units, class_="units"),
    }
