"""Presets of the typed model: stories that need no model of their own, and examples to edit."""

from typing import Any

from lvdash.models import topics
from lvdash.models.model import Parameter, Preset


def _parameter(name: str, meaning: str, unit: str, value: float, top: float) -> Parameter:
    return Parameter(name, meaning, unit, value, (0, top), "any")


def _typed(parameters: tuple[Parameter, ...], **fields: Any) -> dict[str, Any]:
    """A preset's `scenario` and `parameters`."""
    values = {parameter.name: parameter.default for parameter in parameters}
    return {"scenario": {"parameters": values, **fields}, "parameters": parameters}


TYPED_PRESETS = (
    Preset(
        "linearised",
        "Predator and prey, linearised",
        "These are departures from the center, so they go negative. Every orbit has period 2π/√α, whatever its size.",
        question="What does a cycle look like close to its center?",
        topic=topics.PREDATION,
        **_typed(
            (_parameter("alpha", "Response of y", "a pure number", 0.5, 4),),
            equations=["x' = -y", "y' = alpha x"],
            signed=["x", "y"],
            species=["Extra prey", "Extra predators"],
            initial=[0.1, 0],
            more_initial=[[0.3, 0]],
            t_end=30,
        ),
    ),
    Preset(
        "phage-burst",
        "A phage with a latent period",
        "Infected cells burst only after a wait, and that keeps the cycles going. Drag τ to 0 and they die down.",
        question="What does a virus's latent period do to its host?",
        topic=topics.DISEASE,
        **_typed(
            (
                _parameter("r", "Growth rate of B", "per unit time", 1, 3),
                _parameter("K", "Carrying capacity of B", "cells", 100, 300),
                _parameter("a", "Infection by P", "per phage per unit time", 0.002, 0.01),
                _parameter("b", "Burst size of P", "phages from one cell", 26, 100),
                _parameter("tau", "Latent period of P", "time", 0.8, 2),
                _parameter("m", "Decay of P", "per unit time", 1, 3),
            ),
            equations=["B' = r B (1 - B/K) - a B P", "P' = b a B(t - tau) P(t - tau) - a B P - m P"],
            species=["Bacteria", "Phages"],
            initial=[40, 200],
            t_end=80,
        ),
        view={"log": True},
    ),
    Preset(
        "resistance",
        "Doses select for resistance",
        "The doses shrink the tumour, but it returns made of resistant cells. Untreated, those would stay rare.",
        source="Illustrative values, not medical guidance.",
        question="Why does a treatment that worked stop working?",
        topic=topics.DISEASE,
        **_typed(
            (
                _parameter("r", "Growth rate of H", "per day", 0.3, 1),
                _parameter("g", "Growth rate of the tumour", "per day", 0.3, 1),
                _parameter("c", "Cost paid by R", "per day", 0.03, 0.2),
                _parameter("a", "Harm to H", "healthy cells that one tumour cell counts as", 1.2, 2.5),
                _parameter("b", "Harm from H", "tumour cells that one healthy cell counts as", 0.5, 2.5),
                _parameter("K", "Room for cells", "cells", 100, 300),
            ),
            equations=[
                "H' = r H (1 - (H + a (S + R))/K)",
                "S' = g S (1 - (S + R + b H)/K)",
                "R' = g R (1 - (S + R + b H)/K) - c R",
            ],
            species=["Healthy cells", "Sensitive cells", "Resistant cells"],
            initial=[90, 10, 0.05],
            t_end=150,
            pulses=[{"time": 20, "fraction": [0.1, 0.9, 0.1], "every": 7}],
        ),
    ),
    Preset(
        "life-stages",
        "Juveniles and adults",
        "Whatever the start, the mix settles at three juveniles to two adults, and both then grow at one rate: parallel lines on the log axis.",
        question="How does a population with life stages grow?",
        topic=topics.ONE_POPULATION,
        **_typed(
            (
                _parameter("f", "Births to A", "per adult per unit time", 0.9, 3),
                _parameter("g", "Maturing of J", "per unit time", 0.2, 1),
                _parameter("m", "Death rate of J", "per unit time", 0.3, 1),
                _parameter("d", "Death rate of A", "per unit time", 0.2, 1),
            ),
            equations=["J' = f A - (g + m) J", "A' = g J - d A"],
            species=["Juveniles", "Adults"],
            initial=[1, 20],
            more_initial=[[40, 1]],
            t_end=15,
        ),
        view={"log": True},
    ),
    Preset(
        "source-sink",
        "Source and sink",
        "Deaths outnumber births in the sink, yet arrivals keep it occupied. Drag m to 0 and it empties.",
        question="Can a species persist where it cannot replace itself?",
        topic=topics.ONE_POPULATION,
        **_typed(
            (
                _parameter("r", "Growth rate of x", "per unit time", 1, 3),
                _parameter("K", "Carrying capacity of x", "individuals", 100, 300),
                _parameter("d", "Decline of y", "per unit time", 0.3, 1),
                _parameter("m", "Movement both ways", "per unit time", 0.2, 1),
            ),
            equations=["x' = r x (1 - x/K) - m x + m y", "y' = m x - m y - d y"],
            species=["Source birds", "Sink birds"],
            initial=[10, 20],
            t_end=30,
        ),
    ),
    Preset(
        "island",
        "Species on an island",
        "Arrivals balance losses at 60 of the mainland's 100 species. A remote island (lower c) or a small one (higher m) holds fewer.",
        question="How many species can an island hold?",
        topic=topics.WEBS,
        **_typed(
            (
                _parameter("c", "Arrival rate of S", "per absent species per unit time", 0.06, 0.2),
                _parameter("m", "Loss rate of S", "per present species per unit time", 0.04, 0.2),
                _parameter("P", "Species on the mainland", "species", 100, 300),
            ),
            equations=["S' = c (P - S) - m S"],
            species=["Island species"],
            initial=[0],
            more_initial=[[100]],
            t_end=70,
        ),
    ),
)
