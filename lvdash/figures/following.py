"""What each trace stands for, so that the page can draw it anew for other values. See assets/preview/layers.mjs."""

from collections.abc import Sequence
from typing import Any, Literal

from lvdash.figures.theme import Trace

Layer = Literal[
    "series", "doses", "slopes", "rests",  # over time
    "orbit", "heads", "starts", "dosed", "equilibria", "field", "nullcline", "signs", "resting",  # in a plane
    "rate", "cobweb", "iterate", "directions",  # of one species
    "box", "projected",  # in space
]  # fmt: skip


def following(trace: Trace, layer: Layer, **details: Any) -> Trace:
    """A trace without this stays as it is while a slider moves."""
    return trace | {"meta": {**(trace.get("meta") or {}), "layer": layer, **details}}


def showing(
    kind: Literal["time", "plane", "line", "space"], species: Sequence[int], **details: Any
) -> dict[str, Any]:
    """For a figure's `meta`: which species lie along its axes, and how."""
    return {"shows": {"kind": kind, "species": list(species), **details}}
