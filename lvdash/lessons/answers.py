"""Judging a student's answer by what the solver computes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from lvdash.lessons.formulas import Facts, condition, formula, template
from lvdash.lessons.lesson import Step
from lvdash.lessons.quantities import Outcome, names
from lvdash.models.types import Array
from lvdash.scenario.numbers import read_number, rounded
from lvdash.scenario.schema import Scenario
from lvdash.solvers.naive import USUAL_STEP
from lvdash.solvers.simulate import simulate

_SKETCH_POINTS = 201


@dataclass(frozen=True)
class Verdict:
    right: bool
    words: str
    explanation: str = ""


def known_names(step: Step) -> frozenset[str]:
    return names(step.opening()) | names(step.outcome())


def _facts(step: Step, now: Scenario, euler_step: float = USUAL_STEP) -> Facts:
    before = Outcome(step.opening(), USUAL_STEP)
    return Facts(
        before, before if (now, euler_step) == (before.scenario, USUAL_STEP) else Outcome(now, euler_step)
    )


def right_choices(step: Step, facts: Facts) -> list[int]:
    return [k for k, choice in enumerate(step.choices) if condition(choice.when, known_names(step))(facts)]


def _sketched(step: Step, points: Sequence[tuple[float, float]]) -> tuple[bool, str]:
    """A sketch is right if it has about the curve's level and swings; the exact timing is too much to ask."""
    if len(points) < 3:
        return False, "There was no sketch, so here is the curve."
    trajectory = simulate(step.outcome(), _SKETCH_POINTS)
    truth = trajectory.runs[0].rows[:, step.sketch - 1]
    drawn = np.interp(trajectory.times[: len(truth)], *np.array(sorted(points)).T)

    def swings(curve: Array) -> int:
        return len(find_peaks(curve, prominence=0.1 * truth.max())[0])

    gap = float(np.sqrt(((drawn - truth) ** 2).mean()) / (truth.max() or 1.0))
    right = gap < 0.12 or (
        swings(truth) > 0 and abs(swings(drawn) - swings(truth)) <= min(1, swings(truth) - 1) and gap < 0.5
    )
    peaks = f"Peaks: {swings(drawn)} in your sketch, {swings(truth)} in the curve."
    return (
        right,
        f"{'Much like it.' if right else 'Not quite.'} {peaks} You were typically {gap:.0%} of its height away.",
    )


def judge(
    step: Step, answer: str, present: Scenario, euler_step: float, sketch: Sequence[tuple[float, float]]
) -> Verdict:
    """A goal is judged on the student's `present` scenario, every other question on the step's own."""
    known = known_names(step)
    facts = _facts(step, present, euler_step) if step.goal else _facts(step, step.outcome())
    if step.goal:
        if (
            present.declaration.id != facts.before.scenario.declaration.id
            or present.equations != facts.before.scenario.equations
        ):
            return Verdict(False, "This task is about another model. Reset brings it back.")
        if not condition(step.goal, known)(facts):
            return Verdict(False, "Not yet. Keep trying, or press “Show me”.")
        right, words = True, "Yes, you have done it."
    elif step.choices:
        true = right_choices(step, facts)
        right = answer in map(str, true)
        words = (
            "Right."
            if right
            else f"No. The solver finds: {step.choices[true[0]].text}"
            if true
            else "The solver finds none of these."
        )
    elif step.number:
        given, expected = read_number(answer, "Your answer", "answer"), formula(step.number, known)(facts)
        right = (
            1 / (1 + step.within) <= given / expected <= 1 + step.within
            if expected
            else abs(given) <= step.within
        )
        words = f"{'Right' if right else 'Not quite'}: the solver gives {rounded(expected)}."
    else:
        right, words = _sketched(step, sketch)
    return Verdict(right, words, template(step.explain, known)(facts))


def flaw(step: Step) -> tuple[str, str] | None:
    """(field, what is wrong), if solving the step shows that its question cannot be answered."""
    known, facts = known_names(step), _facts(step, step.outcome())
    if step.choices and len(true := right_choices(step, facts)) != 1:
        return "choices", f"{len(true)} of the choices are true, and exactly one must be."
    if step.number and not math.isfinite(formula(step.number, known)(facts)):
        return "number", "This has no value for the step's scenario."
    if step.goal and condition(step.goal, known)(_facts(step, step.opening())):
        return "goal", "The goal is met before the student does anything."
    if step.goal and not condition(step.goal, known)(facts):
        return "then", "These changes do not meet the goal."
    if "(none here)" in template(step.explain, known)(facts):
        return "explain", "A formula here has no value for the step's scenario."
    return None
