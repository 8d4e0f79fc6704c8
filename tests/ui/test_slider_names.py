"""Sliders call the species what the scenario calls them."""

import pytest

import lvdash
from lvdash.models.catalogue import CATALOGUE, PRESETS
from lvdash.scenario.validate import preset_scenario
from lvdash.ui.panels.values import controls
from lvdash.ui.state import Page, PageView


def captions(scenario):
    *sliders, _ = controls(Page(lvdash.load(scenario), PageView()))
    return [row.children[0].children[1] for row in sliders]


def test_gauses_sliders():
    found = captions(preset_scenario("gause"))
    assert (found[0], found[4]) == ("Growth rate of P. aurelia", "Effect of P. caudatum on P. aurelia")


@pytest.mark.parametrize("model", [name for name, model in CATALOGUE.items() if model.parameters])
def test_every_model_names_its_species(model):
    names = [f"Kind{i}" for i in range(len(CATALOGUE[model].species))]
    found = captions({"model": model, "species": names})
    assert any("Kind" in caption for caption in found)
    assert not set(" ".join(found).split()) & set(CATALOGUE[model].symbols)


def test_a_name_is_taken_as_it_stands():
    names = ["y <b>\\1 {x}", "x"]
    assert captions({"model": "competition", "species": names})[4] == "Effect of x on y <b>\\1 {x}"


def test_a_typed_preset_explains_its_sliders_until_its_equations_change():
    assert [name for name in PRESETS if not all(captions(preset_scenario(name)))] == []
    island = preset_scenario("island").to_dict()
    assert captions(island)[0] == "Arrival rate of Island species"
    assert not any(captions(island | {"equations": ["S' = c S - m P"]}))
