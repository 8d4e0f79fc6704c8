"""The typeset equations are read back as a reader would, and compared with the rates that are solved."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

import lvdash
from lvdash.prose.solved import typeset_model

_PATTERNS = {"mfrac": "(({})/({}))", "msub": "{}{}", "msup": "({})**({})", "munder": "{}"}


def _read(element):
    if not len(element):
        return " " if element.tag == "mspace" else (element.text or "").replace("−", "-")
    parts = [_read(child) for child in element]
    return _PATTERNS[element.tag].format(*parts) if element.tag in _PATTERNS else "".join(parts)


def right_sides(fields):
    page = ElementTree.fromstring(f"<div>{typeset_model(lvdash.load(fields))}</div>")
    return [_read(line).partition("=")[2] for line in page if line.get("class") == "equation"]


def community(r, matrix, **more):
    return {"model": "community", "parameters": {"r": r, "A": matrix}, "initial": [1] * len(r), **more}


_MODIFIERS = {"harvest": [0.25, 0], "seasons": {"amplitude": [0.3, 1], "frequency": 2.5}}
_TYPED = {
    "model": "custom",
    "equations": ["y' = h y (1 - y/3) - sqrt(x/h)", "x' = -x + y"],
    "parameters": {"h": 2},
    "initial": [1, 1],
}


@pytest.mark.parametrize("fields", [_TYPED, community([-1, 0.5], [[-1, 0.75], [0, -2]])])
def test_what_is_shown_has_the_solved_rates(fields):
    scenario = lvdash.load(fields | _MODIFIERS)
    time, state = 0.7, np.array([1.3, 0.4])
    values = {"t": time, "h": 2, **dict(zip(scenario.declaration.symbols, state, strict=True))}
    shown = [
        float(
            parse_expr(text, transformations=(*standard_transformations, implicit_multiplication)).subs(values)
        )
        for text in right_sides(fields | _MODIFIERS)
    ]
    dynamics = scenario.dynamics()
    assert shown == pytest.approx(dynamics.growth(time, state) * np.where(dynamics.multiplicative, state, 1))


def test_a_delay_shows_only_in_the_rate_that_feels_it():
    delays = [
        {"target": 1, "source": 0, "kernel": "fixed", "mean": 1.5},
        {"target": 0, "source": 1, "kernel": "uniform", "mean": 2},
    ]
    fields = community([1, -1], [[-1, -2], [3, 0]], delays=delays)
    assert right_sides(fields) == ["x1(1-x1-2 ⟨x2⟩2)", "x2(-1+3 x1(t-1.5))"]
    assert "evenly over the last 4 time units" in typeset_model(lvdash.load(fields))


def test_noise_shows_where_it_acts_and_a_long_number_says_it_is_cut():
    fields = community([2 / 3, 1], [[0, 0], [0, 0]], noise={"sigma": [0, 0.2]})
    assert right_sides(fields) == ["x1(0.666667…)", "x2(1)+0.2 x2 ((dW2)/(dt))"]


def test_a_large_community_has_one_equation_with_its_modifiers():
    [text] = right_sides(community([1] * 5, (-np.eye(5)).tolist(), harvest=[0, 0, 0, 0, 0.1]))
    assert re.sub(" ", "", text) == "xi(ri+ΣjAijxj)-hixi"
