"""Two small drawings for a community: who affects whom, and how the past is weighted."""

import math

import numpy as np
from markupsafe import Markup

from lvdash.models.types import Array
from lvdash.prose.markup import join, species_class, tag
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Delay, Scenario

_MOST_LINKS = 80


def _points(*points: complex) -> str:
    return " ".join(f"{z.real:.1f},{z.imag:.1f}" for z in points)


def _link(source: complex, target: complex, weight: float, radius: float, title: str) -> Markup:
    """Bowed to one side, so that the two directions of a pair stay apart. Help ends in a point, harm in a bar."""
    bow = (source + target) / 2 + 0.12j * (target - source)
    start = source + radius * (bow - source) / abs(bow - source)
    heading = (target - bow) / abs(target - bow)
    end = target - (radius + 3) * heading
    back = 6 * heading if weight > 0 else 0
    head = _points(end - back + 4j * heading, end, end - back - 4j * heading)
    path = f"M{_points(start)} Q{_points(bow, end)} M{head}"
    style = {"class_": "helps" if weight > 0 else "harms", "stroke_width": f"{0.6 + 2.2 * abs(weight):.1f}"}
    return tag("path", tag("title", title), d=path, **style)


def interaction_diagram(scenario: Scenario) -> Markup:
    names, matrix = scenario.species, np.array(scenario.parameters["A"])
    np.fill_diagonal(matrix, 0)
    n, linked = len(names), int(np.count_nonzero(matrix))
    if not linked:
        return tag("p", "No species affects another.", class_="aside")
    spots = (140 + 100j + 82 * np.exp(2j * np.pi * (np.arange(n) / n - (0.25 if n > 2 else 0.5)))).tolist()
    radius, largest = min(13.0, 220 / n), np.abs(matrix).max()
    strongest = np.argsort(-np.abs(matrix), axis=None)[: min(linked, _MOST_LINKS)]
    parts = [
        _link(
            spots[j],
            spots[i],
            matrix[i, j] / largest,
            radius,
            f"{names[j]} on {names[i]}: {rounded(matrix[i, j])}",
        )
        for i, j in zip(*np.unravel_index(strongest, matrix.shape), strict=True)
    ]
    for i, spot in enumerate(spots):
        x, y = f"{spot.real:.1f}", f"{spot.imag:.1f}"
        number = tag("text", str(i + 1), x=x, y=y) if n <= 24 else ""
        dot = tag("circle", cx=x, cy=y, r=f"{radius:.1f}")
        parts.append(tag("g", tag("title", names[i]), dot, number, class_=species_class(i)))
    key = join([tag("span", "→ helps", class_="helps"), "  ", tag("span", "⊣ harms", class_="harms")])
    shown = f" The {_MOST_LINKS} strongest of {linked:,} links." if linked > _MOST_LINKS else ""
    drawing = tag("svg", *parts, viewBox="0 0 280 200", class_="web", role="img", aria_label="Who affects whom")
    return drawing + tag("p", key, shown, class_="aside")


def kernel_outline(delay: Delay) -> Array:
    """Shape (k, 2): age in units of the mean, and weight in units of the highest."""
    if delay.kernel == "fixed":
        return np.array([[1, 0], [1, 1], [1, 0]], float)
    if delay.kernel == "uniform":
        return np.array([[0, 0], [0, 1], [2, 1], [2, 0]], float)
    ages, shape = np.linspace(1e-9, 3, 90), delay.shape or 1
    logs = (shape - 1) * np.log(ages) - shape * ages
    return np.vstack([[0, 0], np.column_stack([ages, np.exp(logs - logs.max())]), [3, 0]])


def kernel_diagram(delay: Delay) -> Markup:
    outline = _points(*(complex(20 + 80 * age, 34 - 30 * weight) for age, weight in kernel_outline(delay)))
    ages = (
        ["now", *(f"{rounded(k * delay.mean)} ago" for k in (1, 2))]
        if not math.isclose(delay.mean, 0)
        else ["now"]
    )
    ticks = [tag("text", text, x=str(20 + 80 * k), y="47") for k, text in enumerate(ages)]
    axis = tag("path", d="M20,34 H260", class_="axis")
    label = f"How much each moment of the past counts under the {delay.kernel} kernel"
    return tag(
        "svg",
        axis,
        tag("polygon", points=outline),
        *ticks,
        viewBox="0 0 280 52",
        class_="kernel",
        role="img",
        aria_label=label,
    )
