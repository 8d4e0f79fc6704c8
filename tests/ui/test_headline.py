"""What the headline says, for outcomes that are known in closed form."""

import pytest

from lvdash.scenario.validate import preset_scenario
from tests.support import ask, classic, typed

RIVALS = ["x' = x*(1 - x - a*y)", "y' = y*(2 - y - b*x)"]
SIGNED = {"signed": ["x", "y"]}


def headline(scenario):
    reply = ask(scenario)
    return (ask(scenario, stage="patient") if reply["undecided"] else reply)["markup"]["sentence"]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (typed(["x' = x*(1 - x/100)"], {}, [2], t_end=5, species=["Population"]), "The population will settle at 100."),
        (typed(RIVALS, {"a": 2, "b": 0.1}, [1, 1], t_end=5, species=["Its rival", "The oak"]), "Its rival will die out, and the oak will settle at 2."),
        (typed(["S' = 1 - S - S*I", "I' = S*I - 2*I"], {}, [1, 1], t_end=5), "Population I will die out, and population S will settle at 1."),
        (typed(["x' = x", "y' = y*(1 - y)"], {}, [1, 2], t_end=5, species=["Rats", "Cats"]), "Rats will grow without bound."),
        (typed(["S' = -S*I", "I' = S*I"], {}, [9, 1], t_end=5, species=["The well", "The ill"]), "The well will fall to zero, and the ill will settle at 10."),
        (typed(["x' = 3 - x"], {}, [1], t_end=5, species=["Island species"]), "Island species will settle at 3."),
        (typed(["x' = x^2"], {}, [1], t_end=5), "The population will grow without bound."),
        (typed(["x' = 0.2*x - y", "y' = x"], {}, [1, 0], t_end=5, **SIGNED), "The swings will grow without bound."),
        (typed(["x(n+1) = 2*x"], {}, [1], t_end=5), "The population will grow without bound."),
        (preset_scenario("growing-swings").to_dict(), "The swings will grow without bound."),
        (typed(RIVALS, {"a": 2, "b": 5}, [1, 0.01], t_end=5, more_initial=[[0.01, 1]], species=["Oaks", "Elms"]), "The start decides: either only Oaks will remain, at 1, or only Elms will remain, at 2."),
        (typed(RIVALS, {"a": 0, "b": 1}, [3, 3], t_end=5, more_initial=[[1, 1], [0.1, 2]], species=["Oaks", "Elms"]), "From every start, Oaks will settle at 1 and Elms at 1."),
        (typed(["x' = y - x", "y' = x - y"], {}, [2, 0], t_end=5, more_initial=[[4, 0], [0, 6]]), "The start decides: these 3 starts will settle at 3 different equilibria."),
        (classic((1, 1, 1, 1), initial=[1.001, 1], more_initial=[[1.002, 1]]), "Each start will cycle for ever on a loop of its own, with period 6.28."),
    ],
)  # fmt: skip
def test_it_reads_as_a_sentence(scenario, expected):
    assert headline(scenario).striptags() == expected


def test_starts_that_end_differently_are_told_even_if_the_run_is_too_short_to_show_it():
    allee = typed(["x' = x*(x - 1)*(3 - x)"], {}, [1.01], t_end=0.01, more_initial=[[0.99]])
    assert "the population will either settle at 3 or die out" in headline(allee)


@pytest.mark.parametrize("more", [[], [[0.01, 1]]])
def test_a_name_stays_text(more):
    said = headline(
        typed(RIVALS, {"a": 2, "b": 5}, [1, 0.01], t_end=5, more_initial=more, species=["<b>{0}", "&"])
    )
    assert "&lt;b&gt;{0}" in said
    assert "<b>" not in said
