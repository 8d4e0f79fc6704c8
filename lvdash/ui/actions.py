"""Named changes to the page. Each panel declares the actions of its own buttons."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError, validate_call

from lvdash.scenario.errors import InputError, unknown
from lvdash.scenario.individuals import with_whole_counts
from lvdash.scenario.validate import read_scenario
from lvdash.ui.state import Page

Reach = Literal["figures", "controls", "everything"]
"""What an action outdates. `everything` opens another scenario, to which Reset then returns."""

Handler = TypeVar("Handler", bound=Callable[..., Page])


class Action(BaseModel):
    name: str
    value: Any = None


@dataclass(frozen=True)
class _Entry:
    handler: Callable[[Page, Any], Page]
    reach: Reach


_ACTIONS: dict[str, _Entry] = {}


def action(reach: Reach, name: str = "") -> Callable[[Handler], Handler]:
    """Declare f(page, value) -> page. The value is checked against its annotation.

    Requests know it by the function's name, unless it was released under another `name`.
    """

    def declare(handler: Handler) -> Handler:
        _ACTIONS[name or handler.__name__] = _Entry(validate_call(handler), reach)
        return handler

    return declare


def perform(page: Page, request: Action) -> tuple[Page, Reach]:
    if request.name not in _ACTIONS:
        raise unknown("action", request.name, _ACTIONS)
    entry = _ACTIONS[request.name]
    try:
        return entry.handler(page, request.value), entry.reach
    except ValidationError as error:
        raise InputError(f"That cannot be done: {error.errors()[0]['msg']}.") from None


def triggers(handler: Callable[..., Page], value: Any = None) -> dict[str, Any]:
    """The attribute that makes a button perform an action."""
    return {"data-action": json.dumps({"name": handler.__name__, "value": value})}


def submits(handler: Callable[..., Page], form: str) -> dict[str, Any]:
    """Like `triggers`, with the texts of the form's fields as the value."""
    return triggers(handler) | {"data-submits": form}


def changed(page: Page, **fields: Any) -> Page:
    """The page with these fields of its scenario replaced, and checked. None removes a field.

    With individuals, new starts and doses are rounded to whole numbers.
    """
    return replace(page, scenario=read_scenario(with_whole_counts(page.scenario.to_dict() | fields)))
