"""What the browser sends with every request."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, Field

from lvdash.ui.actions import Action

if TYPE_CHECKING:
    from lvdash.ui.state import PageView as WholeView
else:
    from lvdash.ui.registry import WholeView


class Request(BaseModel):
    scenario: dict[str, Any] | None = None
    """The last good one."""
    edits: Annotated[dict[str, str | float], Field(max_length=64)] = {}
    """What the controls say since, by path; not yet checked."""
    action: Action | None = None
    view: WholeView = WholeView()
    stage: Literal["live", "settled", "patient"] = "settled"
    """live: a thumb is held, so only curves are wanted. patient: only the verdicts, with more work allowed."""
    previewed: bool = False
    """Whether the page draws the three main figures of this live frame itself."""
