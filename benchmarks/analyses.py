"""Long work, timed as a job does it: computation, figure, text and CSV."""

from collections.abc import Iterator
from typing import Any

from benchmarks.report import Row, medians
from lvdash.data.built_in import built_in_observations
from lvdash.server.jobs.tasks import perform
from lvdash.ui.job import Job


def _timed(what: str, seconds: float, **job: Any) -> Row:
    (took,) = medians(lambda: perform(Job.model_validate(job), lambda share: None), rounds=3)
    return Row(what, f"{took / 1e3:.2f} s", f"{seconds:g} s", took <= 1e3 * seconds)


def _spans(**ranges: tuple[float, float]) -> list[dict[str, Any]]:
    return [{"path": name, "low": low, "high": high} for name, (low, high) in ranges.items()]


def diagrams() -> Iterator[Row]:
    scenario = {"model": "rosenzweig-macarthur"}
    yield _timed(
        "Rosenzweig–MacArthur bifurcation diagram",
        2,
        kind="bifurcation",
        scenario=scenario,
        spans=_spans(K=(0.5, 15)),
        species=[0],
    )
    for model, spans in (
        ("competition", _spans(a12=(0, 2.5), a21=(0, 2.5))),
        ("logistic-prey-scaled", _spans(eta=(0.05, 1.6), alpha=(0, 2))),
    ):
        yield _timed(f"60 × 60 regime map, {model}", 3, kind="regimes", scenario={"model": model}, spans=spans)


def fits() -> Iterator[Row]:
    scenario = {"model": "lotka-volterra", "data": built_in_observations("hare-lynx")}
    yield _timed("fit to hare and lynx, with intervals", 2, kind="fit", scenario=scenario)
