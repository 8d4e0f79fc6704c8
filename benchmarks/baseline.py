"""The same three figures the usual way: `solve_ivp` and `go.Figure`, written with care but without tricks."""

from functools import cache

import numpy as np
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from scipy.integrate import solve_ivp

from lvdash.models.types import Array

ALPHA, BETA, GAMMA, DELTA = 1.1, 0.4, 0.4, 0.1
TIMES = np.linspace(0, 100, 1001)


def drift(rows: Array) -> float:
    x, y = rows.T
    level = DELTA * x - GAMMA * np.log(x) + BETA * y - ALPHA * np.log(y)
    return float(np.ptp(level) / abs(level[0]))


def solve(tolerance: float, alpha: float = ALPHA) -> Array:
    def rates(t: float, z: Array) -> tuple[float, float]:
        x, y = z
        return x * (alpha - BETA * y), y * (DELTA * x - GAMMA)

    return solve_ivp(rates, (0, 100), [10, 10], "DOP853", TIMES, rtol=tolerance, atol=tolerance).y.T


@cache
def matching_tolerance(our_drift: float) -> float:
    """The finest tolerance, in quarter decades, at which the baseline still drifts at least as much as we do."""
    tolerance = 1e-8
    while drift(solve(tolerance / 10**0.25)) >= our_drift:
        tolerance /= 10**0.25
    return tolerance


def figures(tolerance: float, alpha: float) -> str:
    x, y = solve(tolerance, alpha).T
    right, top, center = 1.08 * x.max(), 1.08 * y.max(), (GAMMA / DELTA, alpha / BETA)

    def marks() -> list[go.Scatter]:
        points = {"start": (10, 10), "saddle": (0, 0), "center": center}
        return [go.Scatter(x=[a], y=[b], mode="markers", name=name) for name, (a, b) in points.items()]

    def arrows(px: Array, py: Array) -> go.Quiver:
        u, v = px * (alpha - BETA * py), py * (DELTA * px - GAMMA)
        length = 25 * np.hypot(u / right, v / top)
        return go.Quiver(x=px, y=py, u=u / length, v=v / length, lengthmode="raw", showlegend=False)

    def figure(traces: list[go.Scatter], across: str, up: str) -> go.Figure:
        return go.Figure(traces).update_layout(xaxis_title=across, yaxis_title=up, legend_orientation="h")

    grid = [axis.ravel() for axis in np.meshgrid(np.linspace(0.5, right, 16), np.linspace(0.5, top, 10))]
    nullclines = [
        go.Scatter(x=[0, 0, None, 0, right], y=[0, top, None, center[1], center[1]], name="prey nullcline"),
        go.Scatter(x=[0, right, None, center[0], center[0]], y=[0, 0, None, 0, top], name="predator nullcline"),
    ]
    signs = go.Scatter(x=[2, 2, 15, 15], y=[1, 7, 1, 7], mode="text", text=["x↑y↓", "x↓y↓", "x↑y↑", "x↓y↑"])
    series = [go.Scatter(x=TIMES, y=x, name="prey"), go.Scatter(x=TIMES, y=y, name="predators")]
    return str(
        to_json_plotly(
            [
                figure(series, "Time", "Population"),
                figure([go.Scatter(x=x, y=y), arrows(x[:144:24], y[:144:24]), *marks()], "Prey", "Predators"),
                figure(
                    [go.Scatter(x=x, y=y), arrows(*grid), *nullclines, signs, *marks()], "Prey", "Predators"
                ),
            ]
        )
    )
