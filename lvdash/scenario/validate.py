"""From outside input to a Scenario, or to a message that names the place, the value and the way out."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from pydantic import ValidationError

from lvdash.models.catalogue import CATALOGUE, PRESETS
from lvdash.models.model import Model
from lvdash.scenario import limits
from lvdash.scenario.errors import InputError, quoted, unknown
from lvdash.scenario.numbers import exact
from lvdash.scenario.paths import describe
from lvdash.scenario.schema import FORMAT_VERSION, Scenario


def read_scenario(source: Mapping[str, Any]) -> Scenario:
    """Check a scenario and fill in its model's defaults. Raises InputError."""
    if not isinstance(source, Mapping):
        raise InputError('A scenario is a JSON object, such as {"model": "lotka-volterra"}.')
    fields = {name: value for name, value in source.items() if value is not None}
    version = fields.get("version", FORMAT_VERSION)
    if version != FORMAT_VERSION or isinstance(version, bool):
        raise InputError(
            f"The scenario has format version {quoted(version)}, and this lvdash reads version "
            f"{FORMAT_VERSION}. A newer lvdash may open it.",
            "version",
        )
    for name in fields:
        if name not in Scenario.model_fields:
            raise unknown("scenario field", str(name), Scenario.model_fields)
    model = _model(fields)
    defaults = {
        "initial": [species.initial for species in model.species],
        "species": [species.name for species in model.species],
        "t_end": model.t_end,
    }
    fields = defaults | fields | {"parameters": _parameters(model, fields.get("parameters", {}))}
    try:
        scenario = Scenario.model_validate(fields)
    except ValidationError as error:
        raise _explain(error, fields) from None
    _check_names(scenario, model)
    _check_parameters(scenario, model)
    _check_starts(scenario)
    _check_duration(scenario)
    return scenario


@cache
def preset_scenario(preset_id: str) -> Scenario:
    if preset_id not in PRESETS:
        raise unknown("preset", preset_id, PRESETS)
    model, preset = PRESETS[preset_id]
    return read_scenario({"model": model.id, **preset.scenario})


def _model(fields: Mapping[str, Any]) -> Model:
    if "model" not in fields:
        raise InputError('The scenario names no model. Add one, such as "model": "lotka-volterra".', "model")
    if str(fields["model"]) not in CATALOGUE:
        raise unknown("model", str(fields["model"]), CATALOGUE, "model")
    return CATALOGUE[fields["model"]]


def _parameters(model: Model, given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError('"parameters" must pair names with values, as in {"alpha": 1.1}.', "parameters")
    defaults = model.defaults
    for name in given:
        if name not in defaults:
            raise unknown(f"parameter of {model.id} called", str(name), defaults, "parameters")
    return defaults | dict(given)


def _explain(error: ValidationError, fields: Mapping[str, Any]) -> InputError:
    first = error.errors()[0]
    path = ".".join(map(str, first["loc"]))
    if first["type"] in ("less_than_equal", "greater_than_equal", "finite_number"):
        advice = f"Enter a number no larger than {exact(limits.MAX_MAGNITUDE)} in size."
    else:
        wanted = {"float": "a number", "tuple": "a list", "string": "text"}.get(first["type"].split("_")[0])
        advice = f"It must be {wanted}." if wanted else f"{first['msg']}."
    return InputError(f"{describe(path, fields)} is {quoted(first['input'])}. {advice}", path)


def refuse(scenario: Scenario, path: str, value: float, advice: str) -> InputError:
    return InputError(f"{describe(path, scenario.to_dict())} is {exact(value)}. {advice}", path)


def check_length(values: Sequence[object], size: int, path: str) -> None:
    if len(values) != size:
        raise InputError(
            f'"{path}" has {len(values)} values, but the model has {size} species. Give one for each.', path
        )


def _check_names(scenario: Scenario, model: Model) -> None:
    check_length(scenario.species, len(model.species), "species")
    for i, name in enumerate(scenario.species):
        if not name.strip() or len(name) > limits.MAX_NAME_LENGTH or not name.isprintable():
            raise InputError(
                f"The name of species {i + 1} is {quoted(name)}. "
                f"Use 1 to {limits.MAX_NAME_LENGTH} printable characters.",
                f"species.{i}",
            )
        if name in scenario.species[:i]:
            raise InputError(f"Two species are called {quoted(name)}. Rename one.", f"species.{i}")


def _check_parameters(scenario: Scenario, model: Model) -> None:
    for parameter in model.parameters:
        value, path = scenario.parameters[parameter.name], f"parameters.{parameter.name}"
        if parameter.domain == "positive" and value <= 0:
            raise refuse(scenario, path, value, "It cannot be negative or zero: enter more than 0.")
        if parameter.domain == "non-negative" and value < 0:
            raise refuse(scenario, path, value, "It cannot be negative: enter 0 or more.")


def _check_starts(scenario: Scenario) -> None:
    if len(scenario.starts) > limits.MAX_STARTS:
        raise InputError(
            f"There are {len(scenario.starts)} starts, and at most {limits.MAX_STARTS} fit. Clear some.",
            "more_initial",
        )
    for k, start in enumerate(scenario.starts):
        path = f"more_initial.{k - 1}" if k else "initial"
        check_length(start, len(scenario.species), path)
        for i, value in enumerate(start):
            if value < 0:
                raise refuse(
                    scenario, f"{path}.{i}", value, "A population cannot be negative: enter 0 or more."
                )


def _check_duration(scenario: Scenario) -> None:
    if not limits.MIN_DURATION <= scenario.t_end <= limits.MAX_DURATION:
        reason = "It cannot be negative or zero: enter" if scenario.t_end <= 0 else "Enter"
        span = f"{limits.MIN_DURATION:g} to {limits.MAX_DURATION:,.0f}"
        raise refuse(scenario, "t_end", scenario.t_end, f"{reason} a time from {span}.")
