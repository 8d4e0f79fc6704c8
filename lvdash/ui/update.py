"""The one exchange between browser and server: edits and an action in, the page's new content out."""

from typing import Any

from lvdash.figures.planes import planes
from lvdash.figures.time_series import time_series
from lvdash.scenario.edits import apply_edits
from lvdash.scenario.errors import InputError
from lvdash.scenario.links import to_link
from lvdash.scenario.validate import read_scenario
from lvdash.ui import ids
from lvdash.ui.actions import Reach, perform
from lvdash.ui.job import key_of
from lvdash.ui.panels import (
    community,
    equations,
    files,
    modifiers,
    pickers,
    plots,
    summary,
    values,
)
from lvdash.ui.pins import with_fitting_pins
from lvdash.ui.regions import Region, outdated
from lvdash.ui.side import Side
from lvdash.ui.solving import patient_fate, quick_fate, scene_of
from lvdash.ui.state import Page, Request
from lvdash.ui.views import analyse, lessons
from lvdash.ui.views.data import observed, upload  # noqa: F401 - declares its actions
from lvdash.ui.views.data import view as data

_VIEWS = {"analyse": analyse, "data": data, "lessons": lessons}
"""Each has side(scene, page, moving), controls(page, scene) and makeup(page, scene)."""

_REGIONS = [
    region for panel in (pickers, equations, community, values, modifiers, plots) for region in panel.REGIONS
]


def current_page(request: Request) -> tuple[Page, dict[str, str]]:
    """The page with every acceptable edit made, and the messages on the others."""
    if request.scenario is None:
        return Page(files.default_page(request.view).scenario, request.view), {}
    scenario, errors = apply_edits(read_scenario(request.scenario), request.edits)
    return Page(scenario, request.view), errors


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

    scenario, moving = page.scenario, request.stage == "live"
    scene = scene_of(page, moving)
    if request.stage == "patient":
        return {"markup": summary.verdicts(scene, patient_fate(scene), final=True)}
    view = _VIEWS.get(page.view.tab)
    side = view.side(scene, page, moving) if view else Side()
    figures = dict(zip(ids.FIGURES, (time_series(scene), *planes(scene)), strict=True)) | side.figures
    reply: dict[str, Any] = {
        "figures": figures,
        "markup": {ids.SIDE_TEXT: side.markup} if side.figures or not moving else {},
    }
    if moving:
        return reply

    fate = quick_fate(scene)
    reply["markup"] |= summary.verdicts(scene, fate, final=False) | summary.warnings(scene)
    reply["markup"] |= {ids.NOTICE: pickers.notice(page)} | plots.markup(page)
    reply["markup"] |= community.markup(scenario) | modifiers.markup(scenario) | page.markup
    side_controls = Region(
        ids.SIDE_CONTROLS,
        lambda page: view.controls(page, scene) if view else [],
        lambda page: view and (page.view.tab, view.makeup(page, scene)),
    )
    rebuilt = reach in ("controls", "everything")
    before, after = request.view.model_dump(), page.view.model_dump()
    return (
        reply
        | outdated([*_REGIONS, side_controls], page, rebuilt)
        | {
            "scenario": scenario.to_dict(),
            "view": {name: value for name, value in after.items() if value != before[name]},
            "link": to_link(scenario, page.view.to_link() | observed.link_setting(page)),
            "errors": {} if rebuilt else errors,
            "refusal": refusal,
            "note": page.note,
            "reach": reach,
            "undecided": summary.is_open(scene, fate),
            "job": side.job and {"key": key_of(side.job), "job": side.job.model_dump(mode="json")},
            "csv": side.csv,
            "flags": {
                "has-side": bool(view),
                **{f"tab-{name}": name == page.view.tab for name in _VIEWS},
                "ready": True,
                "more-starts": bool(scenario.more_initial),
                "pinned": bool(page.view.pinned),
                "own-data": observed.link_setting(page) == {"data": observed.OWN},
                "veiled": lessons.is_veiled(page),
                "community": community.is_community(scenario),
                "in-space": len(page.view.species(len(scenario.initial))) == 3,
            },
        }
    )
