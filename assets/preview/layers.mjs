// Each trace of SciPy's figures drawn anew, by the layer that lvdash/figures/following.py names. Styles are kept.
/** @import { Meta, Numbers, Point, Trace } from "./types.d.ts" */
/** @import { Canvas } from "./canvas.mjs" */
import { cellsOf, headsAlong, quiver } from "./arrows.mjs";
import { everyPoint, line, place, valueAt } from "./axes.mjs";
import { GAP } from "./plane.mjs";
import { justAfter, spans } from "./pulses.mjs";
import { HandOver, wholeRates } from "./system.mjs";

/** In pixels: the room that arrows leave around a region's label. */
const LABEL_ROOM = [30, 14];
const RATE_POINTS = 240;
const DIRECTION_ARROWS = 10;
const MOST_DOSES_MARKED = 60;
/** A point of a line of equilibria still rests if its rates are this small beside those in the middle of the plane. */
const RESTING = 1e-5;

/** @type {(points: Point[]) => {x: number[], y: number[]}} */
export const columns = (points) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });

/** @type {(numbers: Numbers) => number[]} */
function decoded(numbers) {
  if (!("bdata" in numbers)) return Array.from(numbers);
  const { buffer } = Uint8Array.from(atob(numbers.bdata), (character) => character.charCodeAt(0));
  return [...(numbers.dtype === "f4" ? new Float32Array(buffer) : new Float64Array(buffer))];
}

/**
 * The states of a run, or of the stretch of it that the time axis is zoomed to.
 * @type {(canvas: Canvas, meta: Meta) => number[][]}
 */
function statesOf({ scene }, { run, zoomed }) {
  const { times, states } = scene.paths[run];
  const stretch = zoomed && scene.view.zoom["time-series"]?.x?.map((time) => time - scene.recipe.origin);
  if (!stretch) return states;
  return states.filter((_, k) => !(times[k + 1] <= stretch[0] || times[k - 1] >= stretch[1]));
}

/**
 * Evenly spaced levels of a single species, with its rate at each.
 * @type {(canvas: Canvas, shares: number[]) => Point[]}
 */
function ratesAlong({ scene: { system, recipe }, sheet }, shares) {
  const [low, high] = sheet.x.range.map((end) => (system.signed[0] ? end : Math.max(end, 0)));
  return shares.map((share) => {
    const state = [low + share * (high - low)];
    return [state[0], wholeRates(system, state, system.field(recipe.fieldTime, state))[0]];
  });
}

/** @type {Record<string, (canvas: Canvas, meta: Meta, trace: Trace) => Partial<Trace>>} */
export const LAYERS = {
  series({ scene, sheet }, { run, species }) {
    const { times, states } = scene.paths[run];
    /** @type {Point[]} */
    const points = [];
    for (let k = 0; k < times.length; k++) points.push([times[k] + scene.recipe.origin, states[k][species]]);
    return (scene.system.next ? everyPoint : line)(sheet, points);
  },

  doses({ scene: { system, recipe }, sheet }) {
    const [bottom, top] = [0, sheet.y.pixels].map((pixel) => valueAt(sheet.y, pixel));
    const doses = spans(system.pulses, system.end).map((span) => span.map((t) => t + recipe.origin));
    return {
      x: doses.flatMap(([start, end]) => [start, start, end, end, Number.NaN]),
      y: doses.flatMap(() => [bottom, top, top, bottom, Number.NaN]),
    };
  },

  slopes({ scene: { system, recipe }, sheet }, { grid }, trace) {
    const arrows = cellsOf(grid).map(([across, up]) => {
      const [t, level] = [valueAt(sheet.x, across * sheet.x.pixels), valueAt(sheet.y, up * sheet.y.pixels)];
      const [rate] = wholeRates(system, [level], system.growth(t - recipe.origin, [level]));
      return { point: /** @type {Point} */ ([t, level]), direction: /** @type {Point} */ ([1, rate]) };
    });
    return quiver(
      sheet,
      trace,
      arrows.filter(({ point }) => point[1] > 0 || system.signed[0]),
    );
  },

  rests: ({ scene, sheet }) => ({
    x: scene.equilibria.flatMap(() => [...sheet.x.range, Number.NaN]),
    y: scene.equilibria.flatMap(({ state }) => [state[0], state[0], Number.NaN]),
  }),

  orbit(canvas, meta) {
    const points = statesOf(canvas, meta).map((state) => canvas.pointOf(state));
    return (canvas.scene.system.next ? everyPoint : line)(canvas.sheet, points);
  },

  heads(canvas, _, trace) {
    const orbits = canvas.scene.paths.map(({ states }) => states.map((state) => canvas.pointOf(state)));
    return quiver(
      canvas.sheet,
      trace,
      orbits.flatMap((orbit) => headsAlong(canvas.sheet, orbit, orbits.length)),
    );
  },

  starts: (canvas) => columns(canvas.scene.system.starts.map((start) => canvas.pointOf(start))),

  dosed(canvas) {
    const { system, paths } = canvas.scene;
    const { times, states } = paths[0];
    const ends = spans(system.pulses, system.end).filter(([, end]) => end <= times[times.length - 1]);
    const after = (/** @type {number} */ end) => states[times.findLastIndex((t) => t <= justAfter(end))];
    return columns(ends.slice(0, MOST_DOSES_MARKED).map(([, end]) => canvas.pointOf(after(end))));
  },

  field({ scene, sheet, plane, regions }, { grid }, trace) {
    const isClear = (/** @type {Point} */ point) =>
      regions.every((region) =>
        [sheet.x, sheet.y].some(
          (axis, k) =>
            Math.abs(place(axis, point[k]) - place(axis, region.point[k])) > LABEL_ROOM[k] * scene.recipe.scale,
        ),
      );
    const points = cellsOf(grid).map(([x, y]) => /** @type {Point} */ ([plane.along(0, x), plane.along(1, y)]));
    return quiver(
      sheet,
      trace,
      points.filter(isClear).map((point) => ({ point, direction: plane.rates(point) })),
    );
  },

  nullcline: ({ sheet, plane }, { which }) => line(sheet, plane.nullcline(which)),

  signs: ({ scene, plane, regions }, { which }) => ({
    ...columns(regions.map(({ point }) => point)),
    text: regions.map(({ signs }) => scene.recipe.symbols[plane.pair[which]] + "↓=↑"[signs[which] + 1]),
  }),

  resting({ plane }, _, trace) {
    const typical = plane.rates([plane.along(0, 0.61), plane.along(1, 0.43)]).map(Math.abs);
    const [x, y] = [decoded(trace.x), decoded(trace.y)];
    const rests = (/** @type {Point} */ point) =>
      plane.rates(point).every((rate, k) => Math.abs(rate) <= RESTING * typical[k]);
    return columns(x.map((across, k) => (rests([across, y[k]]) ? [across, y[k]] : GAP)));
  },

  rate(canvas) {
    const rates = ratesAlong(
      canvas,
      Array.from({ length: RATE_POINTS }, (_, k) => k / (RATE_POINTS - 1)),
    );
    return everyPoint(
      canvas.sheet,
      rates.map(([level, rate]) => [level, rate + canvas.pointOf([level])[1]]),
    );
  },

  iterate(canvas, { steps }) {
    const { system, recipe } = canvas.scene;
    const allowed = (/** @type {number} */ level) => (system.signed[0] ? level : Math.max(level, 0));
    const rates = ratesAlong(
      canvas,
      Array.from({ length: steps }, (_, k) => k / (steps - 1)),
    );
    return everyPoint(
      canvas.sheet,
      rates.map(([level, rate]) => {
        const next = [allowed(level + rate)];
        return [
          level,
          allowed(next[0] + wholeRates(system, next, system.field(recipe.fieldTime + 1, next))[0]),
        ];
      }),
    );
  },

  cobweb(canvas, { steps, stride = 1 }) {
    const visits = canvas.scene.paths[0].states
      .slice(0, steps)
      .flatMap(([level], k) => (k % stride ? [] : [level, level]));
    return everyPoint(
      canvas.sheet,
      visits.slice(1).map((level, k) => [visits[k], level]),
    );
  },

  directions(canvas, _, trace) {
    const rates = ratesAlong(
      canvas,
      Array.from({ length: DIRECTION_ARROWS }, (_, k) => (k + 0.5) / DIRECTION_ARROWS),
    );
    return quiver(
      canvas.sheet,
      trace,
      rates.map(([level, rate]) => ({ point: [level, 0], direction: [rate, 0] })),
    );
  },

  box(canvas, { corners }) {
    const numbers = decoded(corners);
    return columns(
      Array.from({ length: numbers.length / 3 }, (_, k) => canvas.flat(numbers.slice(3 * k, 3 * k + 3))),
    );
  },

  projected(canvas) {
    if (canvas.turned) throw new HandOver("a pinned run cannot be turned here");
    return {};
  },
};
