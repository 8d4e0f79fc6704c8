"""The one exchange between browser and server: edits and an action in, the page's new content out."""

from typing import Any

import numpy as np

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
from lvdash.ui.panels import charts, community, equations, files, modifiers, pickers, summary, values
from lvdash.ui.pins import pinned_curves, with_fitting_pins
from lvdash.ui.regions import outdated
from lvdash.ui.state import Page, Request

_WORK = {
    # stage: (the runs, the equilibria, the fate)
    "live": (RUN_WORK / 4, 60_000, 0),
    "settled": (RUN_WORK, 150_000, 25_000),
    "patient": (RUN_WORK, 150_000, 1_200_000),
}
_REGIONS = [
    region for panel in (pickers, equations, community, values, modifiers, charts) for region in panel.REGIONS
]


def current_page(request: Request) -> tuple[Page, dict[str, str]]:
    """The page with every acceptable edit made, and the messages on the others."""
    if request.scenario is None:
        return Page(files.default_page(request.view).scenario, request.view), {}
    scenario, errors = apply_edits(read_scenario(request.scenario), request.edits)
    return Page(scenario, request.view), errors


def scene_of(page: Page, stage: str = "settled") -> Scene:
    scenario, (run_work, rest_work, _) = page.scenario, _WORK[stage]
    trajectory = simulate(scenario, 2, Budget(run_work), rough=stage == "live")
    hints = np.array([np.exp(trajectory.runs[0].path_logs[-1]), *scenario.starts])
    equilibria = find_equilibria(scenario, hints, Budget(rest_work))
    return Scene(trajectory, scenario.dynamics(seasons=False), equilibria, page.view, pinned_curves(page))


def update(request: Request) -> dict[str, Any]:
    page, errors = current_page(request)
    reach: Reach | None = None
    refusal = None
    if request.action:
        try:
            page, reach = perform(page, request.action)
        except InputError as error:
            refusal = {"message": str(error), "path": error.path, "place": error.place}
    page = with_fitting_pins(page)

    scene, scenario = scene_of(page, request.stage), page.scenario
    reply: dict[str, Any] = {}
    if request.stage != "patient":
        reply["figures"] = dict(zip(ids.FIGURES, (time_series(scene), *planes(scene)), strict=True))
    if request.stage == "live":
        return reply

    fate = find_fate(scenario, scene.equilibria, Budget(_WORK[request.stage][2]), scene.trajectory.runs[0])
    reply["markup"] = summary.verdicts(scene, fate, final=request.stage == "patient")
    if request.stage == "patient":
        return reply

    reply["markup"] |= summary.warnings(scene) | {ids.NOTICE: pickers.notice(page)}
    reply["markup"] |= community.markup(scenario) | modifiers.markup(scenario) | charts.markup(page)
    rebuilt = reach in ("controls", "everything")
    before, after = request.view.model_dump(), page.view.model_dump()
    return (
        reply
        | outdated(_REGIONS, page, rebuilt)
        | {
            "scenario": scenario.to_dict(),
            "view": {name: value for name, value in after.items() if value != before[name]},
            "link": to_link(scenario, page.view.to_link()),
            "errors": {} if rebuilt else errors,
            "refusal": refusal,
            "note": page.note,
            "reach": reach,
            "undecided": summary.is_open(scene, fate),
            "flags": {
                "ready": True,
                "more-starts": bool(scenario.more_initial),
                "pinned": bool(page.view.pinned),
                "community": community.is_community(scenario),
                "in-space": len(page.view.species(len(scenario.initial))) == 3,
            },
        }
    )
