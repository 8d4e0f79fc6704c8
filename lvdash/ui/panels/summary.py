"""The sentence above the figures and the tables below them."""

from dash import html
from dash.development.base_component import Component
from markupsafe import Markup, escape

from lvdash.analysis.fate import Fate
from lvdash.figures.scene import Scene
from lvdash.prose.markup import paragraphs
from lvdash.prose.numbers import equilibria_table, orbit_table
from lvdash.prose.sentence import noisy_sentence, sentence
from lvdash.scenario.caveats import Caveats, inherited, texts
from lvdash.ui import ids
from lvdash.ui.widgets import attributes, region

_MOST_WARNINGS = 3


def headline() -> Component:
    return html.Div(
        [region(ids.SENTENCE, role="status"), region(ids.NOTICE), region(ids.WARNINGS, role="status")],
        className="headline",
    )


def tables() -> Component:
    return html.Section(
        [region(ids.EQUILIBRIA), region(ids.ORBIT)], className="card tables", **attributes(aria_label="Numbers")
    )


def warnings(scene: Scene, fate: Fate) -> Caveats:
    """Every caveat of what is on show, but those that stand under the table of equilibria."""
    everything = inherited(scene.caveats, fate.caveats)
    return tuple(caveat for caveat in everything if caveat.kind != "equilibria")


def _warning_markup(caveats: Caveats) -> Markup:
    messages = texts(caveats)
    if len(messages) > _MOST_WARNINGS:
        messages = [*messages[: _MOST_WARNINGS - 1], f"{len(messages) - _MOST_WARNINGS + 1} more such notes."]
    return paragraphs(messages, "warning")


def is_open(scene: Scene, fate: Fate) -> bool:
    """Whether a longer look might decide the fate."""
    return fate.kind == "undetermined" and not scene.ensemble


def headline_text(scene: Scene, fate: Fate) -> str:
    return noisy_sentence(scene.scenario, scene.ensemble) if scene.ensemble else sentence(scene.scenario, fate)


def verdicts(scene: Scene, fate: Fate, final: bool) -> dict[str, Markup]:
    waiting = is_open(scene, fate) and not final
    return {
        ids.SENTENCE: escape("Following the orbit further…" if waiting else headline_text(scene, fate)),
        ids.WARNINGS: _warning_markup(warnings(scene, fate)),
        ids.EQUILIBRIA: equilibria_table(scene.scenario, scene.equilibria),
        ids.ORBIT: Markup() if waiting else orbit_table(scene.scenario, scene.trajectory.runs[0], fate),
    }
