"""Putting observations into the page's scenario, and carrying them from one model to the next."""

from dataclasses import replace
from typing import Any

from lvdash.data.built_in import DATASETS, built_in_key, built_in_observations
from lvdash.scenario import limits
from lvdash.scenario.errors import InputError
from lvdash.ui.actions import changed
from lvdash.ui.state import Page
from lvdash.ui.views.data.settings import DataSettings

OWN = "own"


def with_observations(page: Page, data: dict[str, Any]) -> Page:
    """The run then starts at the first observations, takes their names, and lasts as long as they do."""
    page = changed(page, data=data).with_view(zoom={}, fit=None, share=False)
    scenario = page.scenario
    series = [*data["series"], *[None] * len(scenario.initial)][: len(scenario.initial)]
    first = [
        next((v for v in one["values"] if v), old) if one else old
        for one, old in zip(series, scenario.initial, strict=True)
    ]
    names = [
        one["name"][:1].upper() + one["name"][1:] if one and not one["name"].startswith("column ") else old
        for one, old in zip(series, scenario.species, strict=True)
    ]
    span = min(data["times"][-1] - data["times"][0], limits.MAX_DURATION)
    for fields in (
        {"initial": first, "more_initial": None},
        {"species": names},
        {"t_end": float(f"{span:.6g}")},
    ):
        try:
            page = changed(page, **fields)
        except InputError:
            continue  # such as two names alike, or a single time: the old value will do
    return page


def carried_over(old: Page, new: Page) -> Page:
    """A visitor's own data are never dropped. Built-in ones follow only within the Data view."""
    data, share = old.scenario.to_dict().get("data"), new.settings(DataSettings).share
    if not data or (share and built_in_key(data)):
        return new
    if old.view.tab == "data" and not share:
        return with_observations(new, data)
    return new if built_in_key(data) else changed(new, data=data)


def link_setting(page: Page) -> dict[str, str]:
    data = page.scenario.data
    return {"data": built_in_key(data.model_dump(mode="json")) or OWN} if data else {}


def from_link_setting(page: Page, setting: str) -> Page:
    if setting in DATASETS and not DATASETS[setting].is_share:
        return changed(page, data=built_in_observations(setting))
    note = "This link was made with uploaded data, which a link cannot carry. Upload them again, or open a scenario file."
    return replace(page, note=note) if setting else page
