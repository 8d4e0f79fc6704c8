"""Solving a page's scenario, with as much work as the moment allows."""

import json
from functools import lru_cache

import numpy as np

from lvdash.analysis.equilibria import find_equilibria
from lvdash.analysis.fate import Fate, find_fate
from lvdash.figures.scene import Scene
from lvdash.scenario.files import from_json
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.simulate import simulate
from lvdash.ui.pins import pinned_curves
from lvdash.ui.state import Page

_EQUILIBRIA_WORK = 150_000
_QUICK_FATE_WORK = 30_000
_PATIENT_FATE_WORK = 1_300_000


def scene_of(page: Page, moving: bool = False) -> Scene:
    """While a slider is `moving`, a rough and possibly shorter run will do."""
    scenario, share = page.scenario, 0.3 if moving else 1.0
    trajectory = simulate(scenario, 2, Budget(share * RUN_WORK), rough=moving)
    hints = np.array([np.exp(trajectory.runs[0].path_logs[-1]), *scenario.starts])
    equilibria = find_equilibria(scenario, hints, Budget(share * _EQUILIBRIA_WORK))
    return Scene(trajectory, scenario.dynamics(seasons=False), equilibria, page.view, pinned_curves(page))


def quick_fate(scene: Scene) -> Fate:
    return find_fate(scene.scenario, scene.equilibria, Budget(_QUICK_FATE_WORK), scene.trajectory.runs[0])


def patient_fate(scene: Scene) -> Fate:
    """A class that opens the same chaotic preset pays for it once."""
    if len(scene.names) > 12:
        return find_fate(scene.scenario, scene.equilibria, Budget(_PATIENT_FATE_WORK))
    return _remembered_fate(json.dumps(scene.scenario.first_run_fields()))


@lru_cache(maxsize=32)
def _remembered_fate(text: str) -> Fate:
    scenario = from_json(text)
    equilibria = find_equilibria(scenario, np.array(scenario.starts), Budget(_EQUILIBRIA_WORK))
    return find_fate(scenario, equilibria, Budget(_PATIENT_FATE_WORK))
