"""Seeded random models against the reference methods. `RANDOM_MODELS=1000 pytest tests/random_models` tries more."""

import html
import os

import numpy as np
import pytest

import lvdash
from tests.random_models import reference
from tests.random_models.parts import random_model
from tests.support import ask, rows

DURATION = 40


@pytest.fixture(scope="module", params=range(int(os.environ.get("RANDOM_MODELS", "24"))))
def model(request):
    return random_model(request.param)


@pytest.fixture(scope="module")
def analysis(model):
    return lvdash.analyze(model.scenario(DURATION))


def listed(analysis):
    return analysis.get("equilibria_at_totals", analysis["equilibria"])


def test_the_run(model):
    expected = reference.run(model, np.linspace(0, DURATION, 201))
    np.testing.assert_allclose(rows(model.scenario(DURATION), 201) / model.unit, expected, rtol=1e-5, atol=1e-7)


def test_the_equilibria(model, analysis):
    assert ("totals" in analysis) == model.total
    if model.forcing == "repeated":
        assert listed(analysis) == []
        return
    states = [point["state"] / model.unit for point in listed(analysis)]
    for expected in reference.equilibria(model):
        assert any(np.allclose(state, expected, atol=1e-6) for state in states), (expected, states)
    for state, point in zip(states, listed(analysis), strict=True):
        assert reference.rates_of(model)(reference.LATE, state) == pytest.approx(0, abs=1e-8)
        if abs(rate := reference.leading_rate(model, state)) > 1e-4:
            assert point["stability"] == ("stable" if rate < 0 else "unstable"), state


def test_the_fate(model, analysis):
    orbit = analysis["orbit"]
    if (extent := reference.long_run(model)) is None:
        assert orbit["kind"] != "unbounded"
        return
    assert orbit["kind"] == ("equilibrium" if np.ptp(extent, axis=0).max() < 1e-4 else "limit cycle")
    assert np.array([orbit["min"], orbit["max"]]) / model.unit == pytest.approx(
        extent, abs=0.02 if model.moments else 1e-3
    )


def test_the_page_says_the_same(model, analysis):
    reply = ask(model.scenario(DURATION))
    page = reply["markup"] | (
        ask(model.scenario(DURATION), stage="patient")["markup"] if reply["undecided"] else {}
    )
    words = {"equilibrium": ("settle", " out."), "limit cycle": ("period",), "chaotic": ("chaotic",)}
    assert any(
        word in page["sentence"] for word in (*words.get(analysis["orbit"]["kind"], [""]), "undetermined")
    )
    assert page["equilibria"].count("<tr>") - 1 == max(len(listed(analysis)), 1)  # or a row that says "none"
    if "undetermined" not in page["sentence"]:
        shown = html.unescape(" ".join(page.values()))
        assert [note for note in analysis["notes"] if note.split(" at t = ")[0] not in shown] == []
