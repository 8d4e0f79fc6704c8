"""The preview of an uploaded or pasted table. The browser keeps the file, and sends it with each choice."""

import base64
import binascii
from dataclasses import dataclass, replace
from typing import Annotated, Any

from markupsafe import Markup
from pydantic import BaseModel, Field

from lvdash.data.matching import columns_for, guess_columns, observations
from lvdash.data.sheet import QuestionError
from lvdash.data.table import ROW_ORDER, Choices, Reading, choose_block, read_sheets
from lvdash.prose.fits import preview
from lvdash.prose.markup import join, paragraphs, species_class, tag
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.ui import ids
from lvdash.ui.actions import action
from lvdash.ui.state import Page
from lvdash.ui.views.data.observed import with_observations

_MOST_PICKERS = 12
_QUESTIONS = {
    "decimal": ("Decimal mark", {"point": "point: 1,234.5", "comma": "comma: 1.234,5"}),
    "dates": ("Dates", {"dmy": "day first", "mdy": "month first"}),
}


class Upload(BaseModel):
    name: Annotated[str, Field(max_length=300)]
    content: str
    """In base64."""
    choices: Annotated[dict[str, str], Field(max_length=20)] = {}
    """By the pickers' names: sheet, time, decimal, dates, and column0, column1, ..."""


@dataclass
class _Preview:
    pickers: list[Markup]
    body: Markup
    data: dict[str, Any] | None = None


def _picker(name: str, caption: str, options: dict[str, str], chosen: str, colour: str = "") -> Markup:
    options = options if chosen in options else {"": "Choose…", **options}
    items = (
        tag("option", text, value=value, **({"selected": ""} if value == chosen else {}))
        for value, text in options.items()
    )
    return tag(
        "label", tag("span", caption, class_=f"caption {colour}"), tag("select", *items, data_choice=name)
    )


def _read(scenario: Scenario, upload: Upload, found: _Preview) -> None:
    """Fills in `found` as far as the file and the choices allow."""
    said = upload.choices
    choices = Choices(**{name: said.get(name, "") for name in ("sheet", "time", "decimal", "dates")})
    try:
        sheets = read_sheets(base64.b64decode(upload.content))
    except binascii.Error:
        raise InputError("The file did not arrive whole. Choose it again.") from None
    names = {sheet.name: sheet.name for sheet in sheets}
    found.pickers += [_picker("sheet", "Sheet", names, choices.sheet)] * (len(sheets) > 1)
    block = choose_block(sheets, choices.sheet)
    found.pickers[:] = [_picker("sheet", "Sheet", names, block.sheet.name)] * (len(sheets) > 1)

    times = {name: name for name in (*block.names, ROW_ORDER)}
    found.pickers.append(_picker("time", "Time", times, choices.time))
    reading = Reading(block, choices)
    found.pickers[-1] = _picker(
        "time", "Time", times, ROW_ORDER if reading.time is None else block.names[reading.time]
    )

    guessed, sure = guess_columns(scenario, reading.offered)
    wanted = [said.get(f"column{i}", guess or "") for i, guess in enumerate(guessed)]
    columns = {"": "(not observed)"} | {name: name for name in reading.offered}
    found.pickers += [
        _picker(f"column{i}", name, columns, wanted[i], species_class(i))
        for i, name in enumerate(scenario.species[:_MOST_PICKERS])
    ]
    chosen, table = columns_for(scenario, reading, wanted)
    found.body = preview(table) + paragraphs(
        ["The names do not tell which columns you want: check the choices."] * (not sure), "warning"
    )
    found.data = observations(table, chosen, upload.name)
    read_scenario(scenario.to_dict() | {"data": found.data})


def _preview(scenario: Scenario, upload: Upload) -> _Preview:
    found, asked = _Preview([], Markup()), ""
    try:
        _read(scenario, upload, found)
    except InputError as error:
        found.body, found.data = paragraphs([str(error)], "warning") + found.body, None
        asked = error.path if isinstance(error, QuestionError) else ""
    for name, (caption, options) in _QUESTIONS.items():
        if name == asked or upload.choices.get(name):
            found.pickers.append(_picker(name, caption, options, upload.choices.get(name, "")))
    return found


def _shown(page: Page, upload: Upload, found: _Preview) -> Page:
    use = tag("button", "Use these data", class_="primary", data_command="useUpload") if found.data else ""
    buttons = tag(
        "div", use, tag("button", "Cancel", class_="link", data_command="dropUpload"), class_="actions"
    )
    parts = [tag("h2", quoted(upload.name)), tag("div", *found.pickers, class_="boxes"), found.body, buttons]
    return replace(page, markup={ids.PREVIEW: join(parts)})


@action("figures")
def preview_upload(page: Page, value: Upload) -> Page:
    return _shown(page, value, _preview(page.scenario, value))


@action("controls")
def use_upload(page: Page, value: Upload) -> Page:
    found = _preview(page.scenario, value)
    if not found.data:
        return _shown(page, value, found)
    return replace(with_observations(page, found.data), markup={ids.PREVIEW: Markup()})
