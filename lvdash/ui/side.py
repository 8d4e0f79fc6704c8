"""The panel beside the figures, which each view but Explore fills in its own way."""

from dataclasses import dataclass, field

from dash import html
from dash.development.base_component import Component
from markupsafe import Markup

from lvdash.figures.theme import Figure
from lvdash.figures.view import SIDE_A, SIDE_B
from lvdash.ui import ids
from lvdash.ui.job import Job
from lvdash.ui.panels.plots import card
from lvdash.ui.widgets import attributes, button, command, region


@dataclass(frozen=True)
class Side:
    markup: Markup = field(default_factory=Markup)
    figures: dict[str, Figure] = field(default_factory=dict)
    job: Job | None = None
    """Long work, whose result adds its own text and figures."""
    csv: str = ""
    """The download that gives this view's numbers, if there is one besides the job's."""


def _pasting() -> Component:
    buttons = [
        button("Read", variant="filled", **command("readPasted")),
        button("Cancel", **command("dropUpload")),
    ]
    area = html.Textarea(
        id=ids.PASTED,
        rows=6,
        placeholder="Paste cells from a spreadsheet",
        **attributes(aria_label="Pasted table"),
    )
    return html.Div([area, html.Div(buttons, className="actions")], className="when-pasting")


def layout() -> Component:
    status = html.Div(
        [
            html.Span(id=ids.JOB_STATUS, role="status"),
            html.Progress(
                id=ids.JOB_PROGRESS, max="1", className="when-working", **attributes(aria_label="Progress")
            ),
            button("Cancel", size="compact-xs", className="when-working", **command("cancelJob")),
            button("Compute again", size="compact-xs", className="when-stopped", **command("retryJob")),
        ],
        className="job",
    )
    download = button(
        "Download these results as CSV", size="compact-xs", className="when-results", **command("downloadSide")
    )
    return html.Aside(
        [
            region(ids.SIDE_CONTROLS),
            _pasting(),
            region(ids.PREVIEW),
            status,
            region(ids.SIDE_TEXT),
            card(SIDE_A, "Analysis figure"),
            region(ids.JOB_TEXT),
            card(SIDE_B, "Second analysis figure"),
            html.Div(download),
        ],
        className="side",
        **attributes(aria_label="Side panel"),
    )
