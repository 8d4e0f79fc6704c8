"""The three main figures, and what each is called for a given scenario."""

from lvdash.figures.community import is_large
from lvdash.figures.planes import planes
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure
from lvdash.figures.time_series import time_series
from lvdash.figures.view import PHASE_PLANE, TIME_SERIES, VECTOR_FIELD, FigureId, View
from lvdash.scenario.schema import Scenario

_NAMES = (TIME_SERIES, PHASE_PLANE, VECTOR_FIELD)


def main_figures(scene: Scene) -> dict[str, Figure]:
    return dict(zip(_NAMES, (time_series(scene), *planes(scene)), strict=True))


def titles(scenario: Scenario, view: View) -> dict[FigureId, str]:
    shown = len(view.species(len(scenario.initial)))
    if is_large(scenario):
        pair = ("Food web", "Eigenvalues")
    elif shown > 1:
        pair = ("Phase space" if shown == 3 else "Phase plane", "Vector field")
    else:
        pair = ("Cobweb", "Second iterate") if scenario.declaration.discrete else ("Phase line", "Slope field")
    return dict(zip(_NAMES, ("Time series", *pair), strict=True))
