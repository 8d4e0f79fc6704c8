"""Controls that assets/controls.js wires to the scenario by their keys."""

import math
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from lvdash.scenario.numbers import as_typed
from lvdash.ui import ids

Attributes = dict[str, Any]


def attributes(**named: str) -> Attributes:
    """aria_label becomes aria-label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def region(name: str, **more: Any) -> Component:
    """An element that the browser fills with what the server sends."""
    return html.Div(id=name, **attributes(data_region=""), **more)


def button(text: Any, **more: Any) -> Component:
    return dmc.Button(text, **{"variant": "default", "size": "compact-sm", **more})


def command(name: str, argument: str = "") -> Attributes:
    """The attribute that makes a button run one of the browser's own commands."""
    return attributes(data_command=name, data_argument=argument)


def menu(caption: str, *groups: dict[str, Attributes], label: str = "") -> Component:
    """A drop-down of commands by their captions. Mantine's menu puts ARIA states on a plain div, which fails audits."""
    lists = [html.Div([html.Button(text, **does) for text, does in group.items()]) for group in groups]
    opener = html.Summary(caption, **attributes(aria_label=label or caption.removesuffix(" ▾")))
    return html.Details([opener, html.Div(lists, className="items")], className="menu")


def message(key: str) -> Component:
    return html.Div(className="message", role="alert", **attributes(data_message=key))


def box(key: str, value: float | str, label: str, **more: Any) -> Component:
    """A text box: `type="number"` would refuse `0,5` and values off its step."""
    return dmc.TextInput(
        id=ids.control("box", key),
        value=value if isinstance(value, str) else as_typed(value),
        size="xs",
        autoComplete="off",
        spellCheck=False,
        debounce=True,
        **attributes(data_key=key, aria_label=label),
        **more,
    )


def field(form: str, name: str, value: float | str, **more: Any) -> Component:
    """A text box that counts only when its form's button is pressed."""
    return dmc.TextInput(
        value=str(value), size="xs", autoComplete="off", **attributes(data_form=form, data_field=name), **more
    )


def labelled(caption: str, control: Component, colour: str = "") -> Component:
    return html.Label([html.Span(caption, className=f"caption {colour}", title=caption), control])


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, ..."""
    value = max(value, 1e-90)
    power = math.floor(math.log10(value))
    return next(top for step in (1, 2, 5, 10) if (top := float(f"{step}e{power}")) >= value * (1 - 1e-12))


def slider_range(value: float, usual: tuple[float, float]) -> tuple[float, float]:
    """The usual range, unless the value would sit beyond it or be lost at its low end."""
    low, high = usual
    if abs(value) < 1e-90 or (low <= value <= high and abs(value) >= (high - low) / 25):
        return usual
    top = round_up(2 * abs(value))
    return (-top, top) if value < 0 else (top / 100 if low > 0 else 0.0, top)


def slider(
    key: str,
    value: float,
    usual: tuple[float, float],
    caption: list[Any],
    label: str,
    hint: str = "",
    adapt: bool = True,
) -> Component:
    low, high = slider_range(value, usual) if adapt else usual
    step = round_up((high - low) / 500)
    digits = max(0, -math.floor(math.log10(min(step, abs(low) or step))))
    track = dmc.Slider(
        id=ids.control("slider", key),
        value=value,
        min=low,
        max=high,
        step=step,
        precision=digits,
        updatemode="drag",
        label=None,
        size="sm",
        thumbSize=16,
        thumbLabel=label,
        **attributes(data_step=str(step), data_digits=str(digits)),  # for assets/thumbs.js
    )
    return html.Div(
        [html.Div(caption, className="caption", title=hint), box(key, value, label), track, message(key)],
        className="slider-row",
    )


def select(key: str, value: str | None, data: list[Any], label: str, **more: Any) -> Component:
    return dmc.Select(
        id=ids.control("select", key),
        value=value,
        data=data,
        allowDeselect=False,
        maxDropdownHeight=520,
        **{"size": "xs", **attributes(aria_label=label), **more},
    )


def segments(key: str, value: str, choices: dict[str, str], label: str, **more: Any) -> Component:
    data = [{"value": name, "label": text} for name, text in choices.items()]
    return dmc.SegmentedControl(
        id=ids.control("select", key),
        value=value,
        data=data,
        size="xs",
        transitionDuration=0,
        **attributes(aria_label=label),
        **more,
    )


def switch(key: str, label: str, checked: bool = False) -> Component:
    return dmc.Switch(id=ids.control("switch", key), label=label, checked=checked, size="xs")


def fold(title: str, *children: Any, **more: Any) -> Component:
    return html.Details([html.Summary(title), *children], **more)
