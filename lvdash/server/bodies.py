"""Reading a request's body: bounded first, then validated."""

from typing import Any, TypeVar

from flask import request
from pydantic import BaseModel, ValidationError

from lvdash.scenario.bounds import Bounds, check_bounds
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.files import parse_json
from lvdash.server.hosting import MAX_REQUEST_BYTES

MAX_REQUEST_VALUES = 800_000
"""Undo sends the most: two scenarios, each with its pins and the scenario of its fit."""
_BOUNDS = Bounds(MAX_REQUEST_VALUES, MAX_REQUEST_BYTES, finite=True)
_WHAT = "The request"

Model = TypeVar("Model", bound=BaseModel)


def bounded_body() -> Any:
    """Raises InputError."""
    content = parse_json(request.get_data(), _WHAT, MAX_REQUEST_VALUES)
    check_bounds(content, _WHAT, _BOUNDS)
    return content


def body_as(model: type[Model]) -> Model:
    """Raises InputError."""
    try:
        return model.model_validate(bounded_body())
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
    place = f" at {quoted('.'.join(map(str, first['loc'])))}" if first["loc"] else ""
    raise InputError(f"The request was not understood{place}: {first['msg']}.")
