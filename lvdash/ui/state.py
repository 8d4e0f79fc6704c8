"""The page as the server sees it during one request. It keeps nothing between requests."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from lvdash.figures.view import IN_LINK, LASTING, Kept, View
from lvdash.scenario.schema import Scenario

MAX_PINS = 3
MAX_WHOLE_SETTING = 2**31
"""Whole settings count species, steps or rows. A far larger one could not be sent back as JSON."""
EXPLORE = "explore"
"""The tab without a side panel."""

Text = Annotated[str, BeforeValidator(lambda text: str(text)[:120])]


class Settings(BaseModel):
    """A panel's own settings. In requests and links they stand beside all others, so their names are unique."""

    model_config = ConfigDict(frozen=True)


S = TypeVar("S", bound=Settings)


class PageView(View):
    """The settings of the page as a whole. `registry.WholeView` adds those of every panel."""

    preset: Annotated[str, Field(max_length=60), IN_LINK] = ""
    """The preset that the scenario started from."""
    pinned: Annotated[list[dict[str, Any]], Field(max_length=MAX_PINS), LASTING] = []
    """Scenarios whose runs are drawn faintly, to compare against."""
    tab: Annotated[str, IN_LINK, LASTING] = EXPLORE
    scheme: Annotated[Literal["", "light", "dark"], IN_LINK, LASTING] = ""
    """Empty follows the device. The browser turns this into `dark`."""
    embed: Annotated[bool, IN_LINK, LASTING] = False
    drawn: dict[str, int] = {}
    """A checksum of the make-up of each region that the browser has."""

    @field_validator("*")
    @classmethod
    def _within_reach(cls, value: Any) -> Any:
        """Holds for the settings of every panel."""
        if isinstance(value, int) and abs(value) > MAX_WHOLE_SETTING:
            raise ValueError(f"a whole number here is at most {MAX_WHOLE_SETTING:,} in size")
        return value

    def to_link(self) -> dict[str, str]:
        return {
            name: "1" if value is True else str(value)
            for name, default in _defaults(type(self), IN_LINK).items()
            if (value := getattr(self, name)) != default
        }

    def reopened(self, settings: dict[str, Any]) -> Self:
        """The view of a newly opened scenario. A setting that makes no sense is left at its default."""
        view = self.model_validate(self.model_dump(include=set(_defaults(type(self), LASTING))))
        for name in settings.keys() & _defaults(type(self), IN_LINK):
            try:
                view = self.model_validate(view.model_dump() | {name: settings[name]})
            except ValidationError:
                continue
        return view.model_copy(update={"dark": view.scheme == "dark"}) if view.scheme else view


@cache
def _defaults(view: type[BaseModel], kept: Kept) -> dict[str, Any]:
    """Of the settings that are kept in this way."""
    return {name: setting.default for name, setting in view.model_fields.items() if kept in setting.metadata}


@dataclass(frozen=True)
class Page:
    scenario: Scenario
    view: PageView
    note: str = ""
    markup: dict[str, str] = field(default_factory=dict)
    """What an action has to show, by region."""

    def settings(self, kind: type[S]) -> S:
        """The view, as the settings of one panel."""
        assert isinstance(self.view, kind), f"{kind.__name__} belongs to no registered panel."
        return self.view

    def with_view(self, **settings: Any) -> "Page":
        return replace(self, view=self.view.model_copy(update=settings))
