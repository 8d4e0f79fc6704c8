"""The panel beside the figures, which each view but Explore fills in its own way."""

from dash import html
from dash.development.base_component import Component

from lvdash.figures.view import SIDE_A, SIDE_B
from lvdash.ui import ids
from lvdash.ui.panels.plots import card
from lvdash.ui.widgets import attributes, button, command, region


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
