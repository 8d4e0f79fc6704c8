"""Each preset does what its sentence says."""

import math
from functools import cached_property

import numpy as np
import pytest
from scipy.signal import find_peaks

import lvdash
from lvdash.models.catalogue import PRESETS
from lvdash.scenario.validate import preset_scenario

CLAIMS = {}


class Story:
    def __init__(self, fields):
        self.fields = fields

    def but(self, parameters=None, **fields):
        return Story(self.fields | fields | {"parameters": self.fields["parameters"] | (parameters or {})})

    @cached_property
    def trajectory(self):
        return lvdash.simulate(self.fields, 4001)

    @cached_property
    def analysis(self):
        return lvdash.analyze(self.fields)

    @property
    def runs(self):
        return [run.rows for run in self.trajectory.runs]

    @property
    def rows(self):
        return self.runs[0]

    @property
    def ends(self):
        return np.array([rows[-1] for rows in self.runs])

    def peaks(self, species, start=0):
        """(times, heights)."""
        values = self.runs[start][:, species]
        found = find_peaks(values, prominence=1e-7 * values.max())[0]
        return self.trajectory.times[found], values[found]

    def period(self, start=0):
        return np.diff(self.peaks(0, start)[0]).mean()

    def lag(self):
        return (self.peaks(1)[0][0] - self.peaks(0)[0][0]) % self.period()

    def late(self, share=0.25):
        return self.rows[-int(share * len(self.rows)) :]


def claim(*presets):
    def register(check):
        CLAIMS.update(dict.fromkeys(presets, check))
        return check

    return register


@pytest.mark.parametrize("preset", PRESETS)
def test_preset_keeps_its_word(preset):
    CLAIMS[preset](Story(preset_scenario(preset).to_dict()))


@claim("baboons-cheetahs")
def _(story):
    assert 0 < story.lag() < story.period() / 4
    assert np.ptp(story.peaks(0)[1]) < 0.01


@claim("nest")
def _(story):
    assert story.analysis["equilibria"][1]["state"] == pytest.approx([1, 0.5])
    assert (np.diff([story.period(start) for start in range(10)]) > 0).all()


@claim("unit-rates")
def _(story):
    assert 2 * math.pi < story.period(0) < story.period(1)


@claim("hare-lynx")
def _(story):
    assert 9.5 < story.period() < 11
    assert 1 < story.lag() < 2


@claim("wolves-moose")
def _(story):
    assert story.analysis["orbit"]["mean"] == pytest.approx([1000, 25])
    assert 20 < story.period() < 40


@claim("bounce-back")
def _(story):
    prey = story.rows[:, 0]
    assert prey.min() < 1e-6
    assert prey[prey[:2000].argmin() :].max() > 80


@claim("ellipse-triangle")
def _(story):
    (u, v), (big_u, big_v) = story.runs[0].T, story.runs[-1].T
    assert np.ptp(np.hypot(u - 1, v - 1)) < 0.08
    falling = (big_u > 1) & (big_v > 1)
    assert np.ptp((big_u + big_v)[falling]) < 0.15 * 11


@claim("small-orbit")
def _(story):
    assert story.period() == pytest.approx(2 * math.pi, rel=2e-3)
    assert story.lag() == pytest.approx(math.pi / 2, rel=0.03)


@claim("damped-cycles")
def _(story):
    assert (np.diff(story.peaks(0)[1]) < 0).all()
    assert story.rows[-1] == pytest.approx([20, 8], rel=0.01)


@claim("poor-habitat", "predator-dies")
def _(story):
    assert story.rows[-1, 1] < 0.01 * story.rows[0, 1]
    assert story.analysis["orbit"]["mean"][1] == 0


@claim("spiral")
def _(story):
    assert len(story.peaks(1)[0]) >= 5
    assert story.rows[-1] == pytest.approx([0.3, 0.7], rel=0.01)


@claim("node")
def _(story):
    assert len(story.peaks(1)[0]) == 0
    assert story.rows[-1] == pytest.approx([0.5, 0.5], rel=0.01)
