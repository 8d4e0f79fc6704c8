"""Checks that cover every model and preset in the catalogue, whenever it was added."""

import numpy as np
import pytest

import lvdash
from lvdash.models.catalogue import CATALOGUE, PRESETS, TOPICS
from lvdash.scenario.validate import preset_scenario


@pytest.mark.parametrize("model", CATALOGUE.values(), ids=CATALOGUE)
def test_declaration_is_whole(model):
    assert model.assumptions
    assert model.presets
    assert all(p.meaning and p.slider[0] <= p.default <= p.slider[1] for p in model.parameters)
    if model.text:
        assert list(model.equations.species) == model.symbols
        assert set(model.equations.parameters) == set(model.defaults)


def test_preset_ids_are_unique():
    assert len(PRESETS) == sum(len(model.presets) for model in CATALOGUE.values())


def test_every_preset_has_a_topic_and_a_short_question_of_its_own():
    presets = [preset for _, preset in PRESETS.values()]
    assert {preset.topic for preset in presets} == set(TOPICS)
    assert [p.id for p in presets if not p.question.endswith("?") or len(p.question) > 70] == []
    assert len({preset.question for preset in presets}) == len(presets)


@pytest.mark.parametrize("preset", PRESETS)
def test_jacobian_matches_finite_differences(preset):
    scenario = preset_scenario(preset)
    dynamics = scenario.dynamics()
    x = (np.array(scenario.initial) + 0.1) * np.random.default_rng(0).uniform(0.5, 1.5, dynamics.size)
    steps = np.diag(1e-6 * x)
    columns = [(dynamics.rates(0.3, x + h) - dynamics.rates(0.3, x - h)) / (2 * h.sum()) for h in steps]
    np.testing.assert_allclose(dynamics.jacobian(0.3, x), np.transpose(columns), rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("preset", PRESETS)
def test_rates_vanish_at_every_equilibrium(preset):
    scenario = preset_scenario(preset)
    result = lvdash.analyze(scenario, fate=False)
    assert result["equilibria"] or result["notes"]
    for point in result.get("equilibria_at_totals", result["equilibria"]):
        state = np.array(point["state"])
        assert (state >= 0).all()
        assert np.abs(scenario.dynamics(seasons=False).rates(0.0, state)).max() <= 1e-10 * max(1, state.max())
