"""What the browser sends with every request. The server keeps nothing between requests."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, FiniteFloat, NonNegativeInt, ValidationError

from lvdash.analysis.fit.misfit import Loss
from lvdash.figures.view import View
from lvdash.scenario.schema import Scenario
from lvdash.solvers.naive import USUAL_STEP

MAX_PINS = 3
_Text = Annotated[str, BeforeValidator(lambda text: str(text)[:120])]


class FitRequest(BaseModel):
    scenario: dict[str, Any]
    fixed: list[_Text]
    checksum: int
    """Of the observations and the loss."""


class FitEntry(BaseModel):
    model: _Text
    free: int
    aic: float
    checksum: int


class Feedback(BaseModel):
    right: bool
    words: str
    explanation: str
    about: int = 0
    """A checksum of the values that were judged."""


class PageView(View):
    preset: Annotated[str, Field(max_length=60)] = ""
    """The preset that the scenario started from."""
    pinned: Annotated[list[dict[str, Any]], Field(max_length=MAX_PINS)] = []
    """Scenarios whose runs are drawn faintly, to compare against."""
    cell: Annotated[str, Field(max_length=30)] = ""
    """The entry of a community's matrix that has the slider."""
    rows: NonNegativeInt = 0
    columns: NonNegativeInt = 0
    """Where the visible part of a large matrix starts."""
    tab: Literal["explore", "analyse", "data", "lessons"] = "explore"
    tool: Literal["linear", "geometry", "fate", "bifurcation", "regimes"] = "linear"
    point: int = -1
    """Which equilibrium is linearised; by default the one with the most species."""
    shown: int = 0
    """The species on a bifurcation diagram."""
    across: _Text = ""
    across_from: _Text = ""
    across_to: _Text = ""
    up: _Text = ""
    up_from: _Text = ""
    up_to: _Text = ""
    """The paths that an analysis varies, and their ranges as typed. Empty means the usual."""
    share: bool = False
    """Whether the Data view shows the Adriatic share of predators, which is no population to overlay."""
    loss: Loss = "squares"
    fixed: Annotated[list[_Text], Field(max_length=300)] = []
    fit: FitRequest | None = None
    fits: Annotated[list[FitEntry], Field(max_length=20)] = []
    lesson: _Text = ""
    step: int = 1
    feedback: Feedback | None = None
    sketch: Annotated[list[tuple[FiniteFloat, FiniteFloat]], Field(max_length=200)] = []
    euler_step: Annotated[float, Field(ge=0.001, le=1)] = USUAL_STEP
    scheme: Literal["", "light", "dark"] = ""
    """Empty follows the device. The browser turns this into `dark`."""
    embed: bool = False
    drawn: dict[str, int] = {}
    """A checksum of the make-up of each region that the browser has."""

    def to_link(self) -> dict[str, str]:
        return {
            name: "1" if value is True else str(value)
            for name in _IN_LINKS
            if (value := getattr(self, name)) != type(self).model_fields[name].default
        }

    def reopened(self, settings: dict[str, Any]) -> "PageView":
        """The view of a newly opened scenario. A setting that makes no sense is left at its default."""
        view = PageView.model_validate(self.model_dump(include=_LASTING))
        for name in settings.keys() & _IN_LINKS:
            try:
                view = PageView.model_validate(view.model_dump() | {name: settings[name]})
            except ValidationError:
                continue
        return view.model_copy(update={"dark": view.scheme == "dark"}) if view.scheme else view


_IN_LINKS = (
    "preset",
    "log",
    "x",
    "y",
    "z",
    "turn",
    "tilt",
    "tab",
    "tool",
    "point",
    "shown",
    "across",
    "across_from",
    "across_to",
    "up",
    "up_from",
    "up_to",
    "share",
    "loss",
    "lesson",
    "step",
    "scheme",
    "embed",
    "projector",
)
_LASTING = {
    "sizes",
    "touch",
    "pinned",
    "tab",
    "tool",
    "loss",
    "fits",
    "lesson",
    "step",
    "scheme",
    "embed",
    "projector",
    "dark",
}


class Action(BaseModel):
    name: str
    value: Any = None


class Request(BaseModel):
    scenario: dict[str, Any] | None = None
    """The last good one."""
    edits: Annotated[dict[str, str | float], Field(max_length=64)] = {}
    """What the controls say since, by path; not yet checked."""
    action: Action | None = None
    view: PageView = PageView()
    stage: Literal["live", "settled", "patient"] = "settled"
    """live: a thumb is held, so only curves are wanted. patient: only the verdicts, with more work allowed."""


@dataclass(frozen=True)
class Page:
    scenario: Scenario
    view: PageView
    note: str = ""
    markup: dict[str, str] = field(default_factory=dict)
    """What an action has to show, by region."""

    def with_view(self, **settings: Any) -> "Page":
        return replace(self, view=self.view.model_copy(update=settings))
