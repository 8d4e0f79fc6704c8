"""The one look of all figures. assets/theme.css repeats the species' colours for the controls."""

import html
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lvdash.figures.axes import Axis
from lvdash.figures.view import Look
from lvdash.models.types import Array

Trace = dict[str, Any]
Figure = dict[str, Any]

FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif"
_DASHES = ("solid", "9px,4px", "2px,3px", "9px,3px,2px,3px", "14px,4px")


@dataclass(frozen=True)
class Theme:
    species: tuple[str, ...]
    """Okabe and Ito's colour-blind-safe hues, dark enough to serve as text."""
    ink: str
    muted: str
    faint: str
    grid: str
    paper: str
    highlight: str
    dose: str
    scale: float = 1.0

    @property
    def halo(self) -> str:
        """A text shadow that keeps a label readable over lines."""
        return ", ".join([f"0 0 3px {self.paper}"] * 4)

    def colour(self, species: int) -> str:
        return self.species[species % len(self.species)]

    def line(self, species: int, width: float = 2.2) -> dict[str, Any]:
        dash = _DASHES[species % len(_DASHES)]
        return {"color": self.colour(species), "width": width * self.scale**1.5, "dash": dash}

    def stroke(self, colour: str, width: float) -> dict[str, Any]:
        return {"color": colour, "width": width * self.scale**1.5}


LIGHT = Theme(
    species=("#0067a5", "#bd4b00", "#007a59", "#a8457d", "#8a6500", "#5b4bb7", "#1b7a8c", "#555f6b"),
    ink="#1d2733", muted="#5f6b7a", faint="#a3adba", grid="#e9edf2", paper="#ffffff", highlight="#f5c542",
    dose="#8e44ad",
)  # fmt: skip


DARK = Theme(
    species=("#56b4e9", "#ff9d4d", "#3fd1a5", "#e695c3", "#e8d44d", "#b0a4ff", "#6fd6e8", "#b8c1cc"),
    ink="#e8ecf1", muted="#aab4c0", faint="#66717e", grid="#2b323b", paper="#1c2128", highlight="#c9971a",
    dose="#d29bf0",
)  # fmt: skip
_PROJECTOR_SCALE = 1.4


def theme_for(look: Look) -> Theme:
    theme = DARK if look.dark else LIGHT
    return replace(theme, scale=_PROJECTOR_SCALE) if look.projector else theme


def label(text: str) -> str:
    """A user's text, safe from Plotly's tags and templates."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, {opacity})"


def cells(
    x: Array, y: Array, codes: Array, names: list[str], colours: list[str], hover: bool = False
) -> list[Trace]:
    """A grid coloured by category, with a legend entry for each. NaN is left blank."""
    steps = [[(k + side) / len(colours), colour] for k, colour in enumerate(colours) for side in (0, 1)]
    grid = {
        "type": "heatmap", "x": x.tolist(), "y": y.tolist(), "z": np.where(np.isnan(codes), None, codes).tolist(),  # type: ignore[call-overload]
        "zmin": -0.5, "zmax": len(colours) - 0.5, "colorscale": steps, "showscale": False, "hoverinfo": "skip",
    }  # fmt: skip
    if hover:
        grid |= {"hoverinfo": "text", "text": np.array(names)[codes.astype(int)].tolist()}
    keys = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [None],
            "y": [None],
            "name": name,
            "marker": {"symbol": "square", "size": 13, "color": colour},
        }
        for name, colour in zip(names, colours, strict=True)
    ]
    return [grid, *keys]


def figure(view: Look, traces: list[Trace], x: Axis, y: Axis, caption: str = "", **layout: Any) -> Figure:
    theme = theme_for(view)
    size = 12 * theme.scale

    def axis(axis: Axis) -> dict[str, Any]:
        return {
            "title": {"text": axis.title, "standoff": 6, "font": {"size": size + 1}},
            "type": "log" if axis.log else "linear",
            "range": [end + axis.shift for end in axis.range],
            "gridcolor": theme.grid,
            "zerolinecolor": theme.faint,
            "exponentformat": "power",
            "minexponent": 4,
            "showspikes": False,
            **({"dtick": 1} if axis.log and 1.5 < axis.span < 6 else {}),
            **({"tickformat": ".10~g"} if axis.shift else {}),  # a year has no thousands mark
            "automargin": True,
        }

    if caption:
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "top"}
        style = {"showarrow": False, "align": "right", "bgcolor": translucent(theme.paper, 0.85)}
        layout["annotations"] = [{"text": caption, "font": {"color": theme.muted}, **corner, **style}]
    return {
        "data": traces,
        "layout": {
            "xaxis": axis(x),
            "yaxis": axis(y),
            "font": {"family": FONT, "size": size, "color": theme.ink},
            "paper_bgcolor": theme.paper,
            "plot_bgcolor": theme.paper,
            "margin": {"l": 4.5 * size, "r": 12, "t": 2, "b": 3.3 * size},
            "showlegend": True,
            "legend": {
                "orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top",
                "itemclick": False, "traceorder": "normal", "itemdoubleclick": False,
            },
            "hovermode": "closest",
            # On a touch screen a plot that can be dragged would trap the page's scrolling.
            "dragmode": False if view.touch else "zoom",
            **layout,
        },
    }  # fmt: skip
