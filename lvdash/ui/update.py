"""The one exchange between browser and server: edits and an action in, the page's new content out."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html, remount

from lvdash.analysis.equilibria import find_equilibria
from lvdash.analysis.fate import find_fate
from lvdash.figures.planes import planes
from lvdash.figures.scene import Scene
from lvdash.figures.time_series import time_series
from lvdash.scenario.edits import apply_edits
from lvdash.scenario.errors import InputError
from lvdash.scenario.links import to_link
from lvdash.scenario.validate import read_scenario
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.simulate import simulate
from lvdash.ui import ids
from lvdash.ui.actions import Reach, perform
from lvdash.ui.panels import equations, files, pickers, summary, values
from lvdash.ui.pins import pinned_curves, with_fitting_pins
from lvdash.ui.state import Page, Request

_WORK = {
    # stage: (the runs, the equilibria, the fate)
    "live": (RUN_WORK / 8, 40_000, 0),
    "settled": (RUN_WORK, 150_000, 25_000),
    "patient": (RUN_WORK, 150_000, 1_200_000),
}


def current_page(request: Request) -> tuple[Page, dict[str, str]]:
    """The page with every acceptable edit made, and the messages on the others."""
    if request.scenario is None:
        return Page(files.default_page(request.view).scenario, request.view), {}
    scenario, errors = apply_edits(read_scenario(request.scenario), request.edits)
    return Page(scenario, request.view), errors


def update(request: Request) -> dict[str, Any]:
    page, errors = current_page(request)
    reach: Reach | None = None
    if request.action:
        try:
            page, reach = perform(page, request.action)
        except InputError as error:
            page = replace(page, note=str(error))

    page = with_fitting_pins(page)
    scenario, (run_work, rest_work, fate_work) = page.scenario, _WORK[request.stage]
    dynamics = scenario.dynamics()
    trajectory = simulate(scenario, 2, Budget(run_work), rough=request.stage == "live")
    hints = np.array([trajectory.runs[0].rows[-1], *scenario.starts])
    equilibria = find_equilibria(dynamics, hints, Budget(rest_work))
    scene = Scene(trajectory, dynamics, equilibria, page.view, pinned_curves(page))
    reply: dict[str, Any] = {}
    if request.stage != "patient":
        reply["figures"] = dict(zip(ids.FIGURES, (time_series(scene), *planes(scene)), strict=True))
    if request.stage == "live":
        return reply

    fate = find_fate(dynamics, np.array(scenario.initial), equilibria, Budget(fate_work), trajectory.runs[0])
    reply["markup"] = summary.verdicts(scene, fate, final=request.stage == "patient")
    if request.stage == "patient":
        return reply

    reply["markup"] |= summary.warnings(scene) | {ids.NOTICE: pickers.notice(page)}
    if reach in ("controls", "everything"):
        reply["markup"] |= equations.markup(scenario)
        reply["children"] = {
            ids.PICKERS: pickers.pickers(page),
            ids.CONTROLS: remount(html.Div(values.controls(page))),
        }
        errors = {}
    before, after = request.view.model_dump(), page.view.model_dump()
    return reply | {
        "scenario": scenario.to_dict(),
        "view": {name: value for name, value in after.items() if value != before[name]},
        "link": to_link(scenario, page.view.to_link()),
        "errors": errors,
        "note": page.note,
        "reach": reach,
        "undecided": fate.kind == "undetermined",
    }
