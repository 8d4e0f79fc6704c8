"""Every preset as a card, by topic. assets/gallery.js shows and searches them."""

from functools import cache

from dash.development.base_component import Component
from markupsafe import Markup

from lvdash.figures import thumbnail
from lvdash.models.catalogue import PRESETS, TOPICS
from lvdash.models.model import Model, Preset
from lvdash.models.typed import TYPED_MODEL
from lvdash.prose.markup import join, tag
from lvdash.scenario.validate import preset_scenario
from lvdash.ui.actions import triggers
from lvdash.ui.panels.pickers import choose_preset, preset_page
from lvdash.ui.registry import WholeView
from lvdash.ui.solving import scene_of
from lvdash.ui.widgets import button, command


def opener() -> Component:
    return button("Gallery", variant="filled", className="gallery-opener", **command("showGallery"))


def _card(model: Model, preset: Preset) -> Markup:
    """The script gives the picture its address, which depends on the theme."""
    picture = tag("img", alt="", loading="lazy", width=str(thumbnail.WIDTH), height=str(thumbnail.HEIGHT))
    searched = [
        preset.topic,
        model.name,
        model.group,
        preset.notice,
        preset.source,
        *preset_scenario(preset.id).species,
    ]
    return tag(
        "button", picture, tag("b", preset.question), tag("span", preset.name if model.id == TYPED_MODEL else f"{model.name}: {preset.name}"),
        class_="preset", data_preset=preset.id, data_words=" ".join(searched), **triggers(choose_preset, preset.id),
    )  # fmt: skip


@cache
def cards() -> Markup:
    def section(topic: str) -> Markup:
        own = [_card(model, preset) for model, preset in PRESETS.values() if preset.topic == topic]
        return tag("section", tag("h3", topic), tag("div", *own))

    return join(map(section, TOPICS))


@cache
def picture_of(preset: str, dark: bool) -> Markup:
    """Of one of `PRESETS`, so the cache is bounded."""
    page = preset_page(WholeView(), preset).with_view(dark=dark, sizes=thumbnail.SIZES)
    return thumbnail.thumbnail(scene_of(page, moving=True))
