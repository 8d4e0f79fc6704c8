"""The runs that a visitor has pinned. They are solved again from their scenarios, so no session is needed."""

import json
from functools import lru_cache

from lvdash.figures.curve import Curve
from lvdash.scenario.files import from_json
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.simulate import simulate
from lvdash.ui.state import MAX_PINS, Page


def with_fitting_pins(page: Page) -> Page:
    """Pins outlast a change of preset, or of typed equations, but not one of model."""
    scenario = page.scenario

    def fits(pin: dict[str, object]) -> bool:
        start = pin.get("initial")
        return (
            (bool(scenario.equations) or pin.get("model") == scenario.model)
            and isinstance(start, list)
            and len(start) == len(scenario.initial)
        )

    return page.with_view(pinned=list(filter(fits, page.view.pinned)))


@lru_cache(maxsize=6)
def _curve(text: str) -> Curve:
    return Curve.of(simulate(from_json(text), 2, Budget(RUN_WORK / MAX_PINS)).runs[0])


def pinned_curves(page: Page) -> tuple[Curve, ...]:
    return tuple(_curve(json.dumps(pin)) for pin in page.view.pinned)
