"""Parts of the page that hold controls. They are sent again only when their make-up changes."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from dash import html, remount
from dash.development.base_component import Component

from lvdash.ui.state import Page


@dataclass(frozen=True)
class Region:
    id: str
    build: Callable[[Page], list[Component] | str]
    """Dash components, or markup."""
    makeup: Callable[[Page], object] = lambda page: None
    """All that `build` depends on, apart from the values that its own controls edit."""
    fresh: bool = True
    """Whether its controls are made anew, which discards half-typed text but also the focus."""


def outdated(regions: Iterable[Region], page: Page, everything: bool) -> dict[str, Any]:
    """The reply's `children`, `controls` (markup) and `drawn`."""
    children, markup, drawn = {}, {}, {}
    for region in regions:
        drawn[region.id] = zlib.crc32(repr(region.makeup(page)).encode())
        if everything or drawn[region.id] != page.view.drawn.get(region.id, drawn[region.id]):
            content = region.build(page)
            if isinstance(content, str):
                markup[region.id] = content
            else:
                children[region.id] = remount(html.Div(content)) if region.fresh else content
    return {"children": children, "controls": markup, "drawn": drawn}
