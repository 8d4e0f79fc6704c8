"""The shape of a lesson file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from lvdash.data.built_in import DATASETS, built_in_observations
from lvdash.scenario.errors import unknown
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import preset_scenario, read_scenario

QUESTIONS = ("choices", "number", "goal", "sketch")


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Choice(_Part):
    text: str
    when: str
    """The condition under which this choice is the right one."""


class Step(_Part):
    title: str
    preset: str = ""
    scenario: dict[str, Any] = {}
    data: str = ""
    view: dict[str, Any] = {}
    compare: Literal["", "euler", "loose"] = ""
    text: str = ""
    ask: str
    choices: Annotated[list[Choice], Field(max_length=6)] = []
    number: str = ""
    within: Annotated[float, Field(gt=0)] = 0.05
    goal: str = ""
    sketch: Annotated[int, Field(ge=0)] = 0
    """The species to sketch, from 1."""
    then: dict[str, Any] = {}
    """Changes made once the student has answered; for a goal, one way of reaching it."""
    explain: str

    def opening(self) -> Scenario:
        fields = preset_scenario(self.preset).to_dict() if self.preset else {}
        if self.data:
            if self.data not in DATASETS or DATASETS[self.data].is_share:
                raise unknown(
                    "series",
                    self.data,
                    [key for key, dataset in DATASETS.items() if not dataset.is_share],
                    "data",
                )
            fields["data"] = built_in_observations(self.data)
        return _merged(fields, self.scenario)

    def outcome(self) -> Scenario:
        return _merged(self.opening().to_dict(), self.then)


def _merged(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> Scenario:
    merged = {**fields, **changes}
    if isinstance(changes.get("parameters"), dict) and not {"model", "equations"} & changes.keys():
        merged["parameters"] = {**fields.get("parameters", {}), **changes["parameters"]}
    return read_scenario(merged)


class Lesson(_Part):
    title: str
    steps: Annotated[list[Step], Field(min_length=1, max_length=30)]
