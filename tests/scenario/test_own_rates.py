"""A scenario keeps its rates once they are built. They must never outlive the values that they came from."""

import copy
import pickle

import numpy as np

from lvdash.scenario.validate import read_scenario
from tests.support import classic


def prey_growth(scenario):
    return scenario.dynamics().growth(0.0, np.zeros(2))[0]


def test_the_rates_follow_a_copy_and_an_edit_in_place():
    scenario = read_scenario(classic()).model_copy(deep=True)
    alpha = scenario.parameters["alpha"]
    assert prey_growth(scenario) == alpha
    assert prey_growth(scenario.model_copy(update={"parameters": scenario.parameters | {"alpha": 7.0}})) == 7
    assert scenario.model_copy(update={"signed": tuple(scenario.declaration.symbols)}).dynamics().signed.all()
    scenario.parameters["alpha"] = 9.0
    assert prey_growth(scenario) == 9


def test_a_scenario_that_has_been_used_is_still_a_plain_value():
    used, fresh = read_scenario(classic()), read_scenario(classic())
    used.dynamics()
    assert used == fresh == copy.deepcopy(used) == pickle.loads(pickle.dumps(used))
