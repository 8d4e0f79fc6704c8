"""How a view asks for long work. `server.jobs` does it."""

import hashlib
import json
import re
from typing import Any, Literal

import orjson
from pydantic import BaseModel, FiniteFloat

from lvdash.analysis.fit.misfit import Loss
from lvdash.data.built_in import built_in_key
from lvdash.figures.view import Look
from lvdash.version import __version__


class Span(BaseModel):
    path: str
    low: FiniteFloat
    high: FiniteFloat


class Job(BaseModel):
    """Everything that the result depends on, and nothing else, so that equal requests share it."""

    kind: Literal["fate", "bifurcation", "regimes", "fit"]
    scenario: dict[str, Any]
    spans: list[Span] = []
    species: list[int] = []
    loss: Loss = "squares"
    fixed: list[str] = []
    checksum: int = 0
    """Goes back with a fit, to tell which others it compares with."""
    look: Look = Look()

    @property
    def is_private(self) -> bool:
        data = self.scenario.get("data")
        return data is not None and not (isinstance(data, dict) and "name" in data and built_in_key(data))


def key_of(job: Job) -> str:
    fields = json.loads(job.model_dump_json(), parse_int=float)  # JavaScript turns 1.0 into 1
    content = orjson.dumps([__version__, fields], option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(re.sub(rb"-0\.0\b", b"0.0", content)).hexdigest()
