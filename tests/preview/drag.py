"""A drag as the preview draws it in Node, beside SciPy's result for the same values."""

import json
import subprocess
import sys
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import lvdash
from lvdash.scenario.edits import apply_edits
from tests.support import ask, points_of

NODE = Path(sys.executable).parent / "node"
SIZES = {"time-series": (940, 200), "phase-plane": (430, 300), "vector-field": (430, 300)}
"""Of the plotting areas on a laptop."""
NUDGE = 1e-7
"""Orbits must part where starts that differ by this share are half a pixel apart."""


@contextmanager
def previewer():
    command = [NODE, Path(__file__).with_name("draw.mjs")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node:

        def frame(**drag):
            print(json.dumps(drag), file=node.stdin, flush=True)
            return json.loads(node.stdout.readline())

        yield frame


def traced(line):
    """The line with a point every quarter of a pixel."""
    first, last = line[:-1], line[1:]
    known = np.isfinite(first + last).all(1)
    first, last = first[known], last[known]
    counts = np.ceil(4 * np.minimum(np.hypot(*(last - first).T), 3000)).astype(int) + 1
    shares = (np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)) / np.repeat(counts, counts)
    between = np.repeat(first, counts, 0) + shares[:, None] * np.repeat(last - first, counts, 0)
    return np.concatenate([between, line[np.isfinite(line).all(1)]])


def farthest(points, line, size):
    """In pixels, from any of the points on screen to the line."""
    points = points[((points >= 0) & (points <= size)).all(1)]
    if not len(points):
        return 0.0
    tree = KDTree(traced(line), balanced_tree=False, compact_nodes=False)
    return tree.query(points, distance_upper_bound=50)[0].max()


class Drag:
    def __init__(self, frame, scenario, edits=None, view=None, turned=None):
        self.view = {**(view or {}), "sizes": {name: (w + 70, h + 70) for name, (w, h) in SIZES.items()}}
        self.before = ask(lvdash.load(scenario).to_dict(), view=self.view)
        self.scenario, refused = apply_edits(lvdash.load(self.before["scenario"]), edits or {})
        assert not refused
        self.view |= turned or {}
        drawn = {"handOver": "not covered"}
        if self.before["preview"]:
            reply = {part: self.before[part] for part in ("figures", "preview", "scenario")}
            drawn = frame(reply=reply, edits=edits or {}, view={"zoom": {}, **self.view}, size=SIZES)
        self.figures, self.handed_over = drawn.get("figures"), drawn.get("handOver")

    @cached_property
    def after(self):
        """SciPy's figures on the same axes."""
        layouts = {name: figure["layout"] for name, figure in self.figures.items()}
        frozen = {name: {k: layout[f"{k}axis"]["range"] for k in "xy"} for name, layout in layouts.items()}
        return ask(self.scenario.to_dict(), view=self.view | {"frozen": frozen})["figures"]

    def pixels(self, name, points):
        layout, columns = self.figures[name]["layout"], []
        for values, axis, size in zip(points.T, (layout["xaxis"], layout["yaxis"]), SIZES[name], strict=True):
            along = np.log10(np.where(values > 1e-299, values, np.nan)) if axis["type"] == "log" else values
            columns.append(np.clip((along - axis["range"][0]) / np.ptp(axis["range"]), -1e4, 1e4) * size)
        return np.column_stack(columns)

    def layer(self, name, layer, figures=None):
        return [t for t in (figures or self.figures)[name]["data"] if t.get("meta", {}).get("layer") == layer]

    @cached_property
    def runs(self):
        """(times, states) of each: the solver's own steps, and a fine grid."""
        trajectory = lvdash.simulate(self.scenario, 4001)
        found = []
        for run in trajectory.runs:
            own = slice(0, 0) if self.scenario.declaration.discrete else slice(None)
            times = np.append(run.path_times[own], trajectory.times[: len(run.rows)])
            order = np.argsort(times, kind="stable")
            found.append((times[order], np.concatenate([run.path[own], run.rows])[order]))
            if run.period:  # its steps are those of one turn
                turns = np.arange(np.ceil(run.end / run.period))[:, None] * run.period
                times = (run.path_times + turns).ravel()
                states = np.tile(run.path, (len(turns), 1))[times < run.end]
                found[-1] = np.append(times[times < run.end], run.end), np.vstack([states, run.rows[-1]])
        return found

    def parting(self):
        """The time from which a start that is nudged leads elsewhere on screen; infinite if it never does."""
        nudged = [x * (1 + NUDGE * (1 + i)) for i, x in enumerate(self.scenario.initial)]
        one, other = (
            lvdash.simulate(self.scenario.first_run_fields() | {"initial": start}, 4001)
            for start in (list(self.scenario.initial), nudged)
        )
        rows = one.runs[0].rows
        apart = (np.abs(rows - other.runs[0].rows) > np.abs(rows).max(0) * 0.5 / 430).any(1)
        return one.times[apart.argmax()] if apart.any() else np.inf

    def _seen(self, name, meta, times, states):
        shows = self.figures[name]["layout"]["meta"]["shows"]
        if meta["layer"] == "series":
            return np.column_stack([times + self.before["preview"]["origin"], states[:, meta["species"]]])
        if shows["kind"] == "line":
            return np.column_stack([states[:, 0], 0 * times])
        if shows["kind"] == "plane":
            return states[:, shows["species"]]
        unit = (states[:, shows["species"]] - shows["bottom"]) / np.subtract(
            shows["top"], shows["bottom"]
        ) - 0.5
        turn, tilt = np.radians([self.view.get("turn", 30), self.view.get("tilt", 20)])
        ground = (unit[:, 0] + 1j * unit[:, 1]) * np.exp(1j * turn)
        return np.column_stack([ground.real, ground.imag * np.sin(tilt) + unit[:, 2] * np.cos(tilt)])

    def miss(self, until=np.inf):
        """The largest distance in pixels between a run in the preview and SciPy's, in either direction."""
        misses = []
        for name in self.figures:
            for trace in self.layer(name, "series") + self.layer(name, "orbit"):
                if trace["meta"].get("zoomed"):
                    continue
                times, states = self.runs[trace["meta"]["run"]]
                true = self.pixels(name, self._seen(name, trace["meta"], times, states))
                own = self.pixels(name, points_of(trace))
                misses.append(farthest(true[times <= until], own, SIZES[name]))
                if until == np.inf:
                    misses.append(farthest(own, true, SIZES[name]))
        return max(misses)

    def equilibria(self, name, figures=None):
        """(symbol, pixel) of each that is on screen."""
        symbols = {
            marker["symbol"]
            for marker in (self.before["preview"]["equilibria"] or {"markers": {}})["markers"].values()
        }
        return [
            (trace["marker"]["symbol"], pixel)
            for trace in (figures or self.figures)[name]["data"]
            if trace.get("marker", {}).get("symbol") in symbols and trace.get("name") != "observed"
            for pixel in self.pixels(name, points_of(trace))
            if ((pixel >= 0) & (pixel <= SIZES[name])).all()
        ]
