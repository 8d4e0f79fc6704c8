"""The three figures with their tools."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from lvdash.figures.view import PHASE_PLANE, TIME_SERIES, VECTOR_FIELD
from lvdash.ui.actions import action, changed, triggers
from lvdash.ui.state import Page
from lvdash.ui.widgets import attributes, button, command, menu, switch

_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "paper_bgcolor": "#0000"}}


@action("figures")
def add_start(page: Page, value: tuple[float, float]) -> Page:
    """`value` is a point of the plane. Just outside an axis means on it."""
    start = [float(f"{max(coordinate, 0.0):.6g}") for coordinate in value]
    return changed(page, more_initial=[*page.scenario.more_initial, start])


@action("figures")
def clear_starts(page: Page, value: None) -> Page:
    return changed(page, more_initial=None)


def graph(name: str) -> Component:
    config: dcc.Graph.Config = {"displayModeBar": False, "doubleClick": False, "showTips": False}
    return dcc.Graph(id=name, figure=_BLANK, config=config, responsive=True, clear_on_unhover=True)


def _card(name: str, title: str, *tools: Component) -> Component:
    items = [
        dmc.MenuItem("Zoom in", **command("zoomIn", name)),
        dmc.MenuItem("Zoom out", **command("zoomOut", name)),
        dmc.MenuDivider(),
        dmc.MenuItem("Save as PNG", **command("savePng", name)),
        dmc.MenuItem("Save as SVG", **command("saveSvg", name)),
    ]
    more = button("⋯", size="compact-xs", variant="subtle", **attributes(aria_label=f"{title}: zoom and save"))
    unzoom = button("Reset zoom", size="compact-xs", className="when-zoomed", **command("resetZoom", name))
    return html.Section(
        [
            html.Header([html.H2(title), *tools, unzoom, menu(more, items)]),
            html.Div([graph(name), html.Canvas(className="overlay")], className="plot"),
        ],
        className=f"card figure {name}-card",
        **attributes(aria_label=title),
    )


def layout() -> list[Component]:
    play = button(
        [html.Span("▶ Play", className="when-still"), html.Span("❚❚ Pause", className="when-playing")],
        size="compact-xs",
        **command("play"),
    )
    hint = html.Span("Click to start another orbit", className="hint when-one-start")
    clear = button(
        "Clear extra orbits", size="compact-xs", className="when-more-starts", **triggers(clear_starts)
    )
    return [
        _card(TIME_SERIES, "Time series", switch("view.log", "Log axis"), play),
        _card(PHASE_PLANE, "Phase plane", hint, clear),
        _card(VECTOR_FIELD, "Vector field"),
    ]
