"""The shape of a scenario, format version 1. `validate.read_scenario` makes one from outside input."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from lvdash.models.catalogue import CATALOGUE
from lvdash.models.dynamics import Dynamics
from lvdash.models.model import Model
from lvdash.scenario import limits

FORMAT_VERSION = 1

Number = Annotated[
    float, Field(strict=True, allow_inf_nan=False, ge=-limits.MAX_MAGNITUDE, le=limits.MAX_MAGNITUDE)
]
Numbers = tuple[Number, ...]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Scenario(Part):
    """A run with every value spelt out."""

    version: int = FORMAT_VERSION
    model: str
    parameters: dict[str, Number]
    initial: Numbers
    t_end: Number
    more_initial: tuple[Numbers, ...] = ()
    species: tuple[str, ...]

    @property
    def declaration(self) -> Model:
        return CATALOGUE[self.model]

    @property
    def starts(self) -> tuple[Numbers, ...]:
        return (self.initial, *self.more_initial)

    def dynamics(self) -> Dynamics:
        return self.declaration.dynamics(self.parameters)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, less the optional fields that are not in use."""
        fields = self.model_dump(mode="json", exclude_none=True)
        return {name: value for name, value in fields.items() if value != []}
