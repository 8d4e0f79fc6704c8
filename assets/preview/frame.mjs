// One frame of a drag: SciPy's last figures, drawn anew for other values on the same axes.
/** @import { Axis, Figure, Gauge, Recipe, Scenario, Scene, Sheet, Trace, View } from "./types.d.ts" */
import { Canvas } from "./canvas.mjs";
import { equilibriaOf } from "./equilibria.mjs";
import { columns, LAYERS } from "./layers.mjs";
import { pathsOf } from "./paths.mjs";
import { liesIn } from "./slice.mjs";
import { HandOver, systemOf } from "./system.mjs";

/** @type {(figure: Figure, width: number, height: number) => Sheet} */
export function sheetOf(figure, width, height) {
  /** @type {(axis: Figure["layout"]["xaxis"], pixels: number) => Axis} */
  const axisOf = ({ range, type }, pixels) => ({ range, pixels, log: type === "log" });
  const { xaxis, yaxis, meta } = figure.layout;
  return { figure, shows: meta.shows, x: axisOf(xaxis, width), y: axisOf(yaxis, height) };
}

/** @type {(sheet: Sheet) => Gauge[]} */
function gaugesOf({ shows: { kind, species, bottom, top }, x, y }) {
  return species.map((i, k) => {
    if (kind === "space")
      return { species: i, axis: { range: [bottom[k], top[k]], pixels: y.pixels, log: false } };
    return { species: i, axis: kind === "time" || k ? y : x };
  });
}

/**
 * For each species, the stretch in which to look for its equilibria: its axis, or else what the first run covers.
 * @type {(scene: Omit<Scene, "equilibria">, sheets: Sheet[]) => number[][]}
 */
function rangesOf({ system, paths }, sheets) {
  const gauges = sheets.filter(({ shows }) => shows.kind !== "time").flatMap(gaugesOf);
  return system.signed.map((signed, i) => {
    const shown = gauges.filter(({ species }) => species === i).flatMap(({ axis }) => axis.range);
    const values = shown.length ? shown : paths[0].states.map((state) => state[i]);
    const low = signed ? values.reduce((least, value) => Math.min(least, value), 0) : 0;
    const high = values.reduce((most, value) => Math.max(most, value), 0);
    return high > low ? [low, high] : [0, 1];
  });
}

/** @type {(canvas: Canvas) => Trace[]} */
function tracesOf(canvas) {
  const { sheet, scene } = canvas;
  const traces = sheet.figure.data
    .filter((trace) => trace.meta?.layer !== "equilibria")
    .map((trace) =>
      trace.meta?.layer ? { ...trace, ...LAYERS[trace.meta.layer](canvas, trace.meta, trace) } : trace,
    );
  // Their kinds come and go during a drag, so these traces are made here.
  const markers = (sheet.shows.equilibria && scene.recipe.equilibria?.markers) || {};
  for (const [name, marker] of Object.entries(markers)) {
    const points = scene.equilibria
      .filter(({ kind, state }) => kind === name && liesIn(state, canvas.anchor, sheet.shows))
      .map(({ state }) => canvas.pointOf(state));
    if (points.length) traces.push({ type: "scatter", mode: "markers", marker, ...columns(points) });
  }
  return traces;
}

/**
 * The figures by id, or the reason why the server has to draw them.
 * @param {Recipe} recipe
 * @param {Record<string, Sheet>} sheets
 * @param {Scenario} scenario
 * @param {View} view
 * @returns {{figures: Record<string, Figure>} | {handOver: string}}
 */
export function frameOf(recipe, sheets, scenario, view) {
  const all = Object.values(sheets);
  try {
    const system = systemOf(recipe, scenario);
    const paths = pathsOf(system, all.flatMap(gaugesOf));
    const ranges = rangesOf({ recipe, system, view, paths }, all);
    const ends = paths.map(({ states }) => states[states.length - 1]);
    const marked = all.some(({ shows }) => shows.equilibria);
    const scene = {
      recipe,
      system,
      view,
      paths,
      equilibria: marked ? equilibriaOf(system, recipe, ranges, ends) : [],
    };
    const figures = Object.entries(sheets).map(([id, sheet]) => {
      return [id, { layout: sheet.figure.layout, data: tracesOf(new Canvas(scene, sheet)) }];
    });
    return { figures: Object.fromEntries(figures) };
  } catch (error) {
    if (error instanceof HandOver) return { handOver: error.message };
    throw error;
  }
}
