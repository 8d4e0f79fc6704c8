"""The built-in models. Every module here lists its own in `MODELS`; nothing else needs to know them."""

import importlib
import pkgutil

from lvdash.models import topics
from lvdash.models.model import Model, Preset

DEFAULT_MODEL = "lotka-volterra"

TOPICS = (
    topics.ONE_POPULATION,
    topics.GENERATIONS,
    topics.PREDATION,
    topics.COMPETITION,
    topics.MUTUALISM,
    topics.DISEASE,
    topics.HARVEST,
    topics.WEBS,
    topics.BEYOND,
)
"""In the order of a first ecology course."""

_FAMILIES = sorted(
    (importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)),
    key=lambda family: family.ORDER,
)
CATALOGUE: dict[str, Model] = {model.id: model for family in _FAMILIES for model in family.MODELS}
PRESETS: dict[str, tuple[Model, Preset]] = {
    preset.id: (model, preset) for model in CATALOGUE.values() for preset in model.presets
}
