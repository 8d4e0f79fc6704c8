// Arrows for the painter: on a grid, and along orbits. They are spaced as in lvdash/figures/layers.py.
/** @import { Point, Sheet, Trace } from "./types.d.ts" */
import { place } from "./axes.mjs";

/** @typedef {{point: Point, direction: Point}} Arrow */

// In pixels along an orbit.
const SHORTEST_WITH_HEAD = 24;
const HEAD_SPACING = { few: 170, many: 320 };
const HEADS_APART = 90;
const MOST_HEADS = 8;

/**
 * Arrows of one length on screen that point truly along their directions, whatever the axes' scales.
 * @type {(sheet: Sheet, trace: Trace, arrows: Arrow[]) => Partial<Trace>}
 */
export function quiver(sheet, trace, arrows) {
  const units = [sheet.x, sheet.y].map(({ range, pixels }) => (range[1] - range[0]) / pixels);
  const length = (trace.meta?.length ?? 0) / (trace.lengthfactor ?? 1);
  const moving = arrows.filter(({ direction }) => direction.every(Number.isFinite) && direction.some(Boolean));
  const angles = moving.map(({ direction }) => Math.atan2(direction[1] / units[1], direction[0] / units[0]));
  return {
    x: moving.map(({ point }) => point[0]),
    y: moving.map(({ point }) => point[1]),
    u: angles.map((angle) => Math.cos(angle) * length * units[0]),
    v: angles.map((angle) => Math.sin(angle) * length * units[1]),
  };
}

/**
 * The middles of a grid's cells, as shares of its sides.
 * @type {(grid: [number, number]) => Point[]}
 */
export const cellsOf = ([columns, rows]) =>
  Array.from({ length: columns * rows }, (_, k) => [
    ((k % columns) + 0.5) / columns,
    (Math.floor(k / columns) + 0.5) / rows,
  ]);

/**
 * A few arrowheads on the first stretch of an orbit, kept apart where it retraces itself.
 * @type {(sheet: Sheet, orbit: Point[], orbits: number) => Arrow[]}
 */
export function headsAlong(sheet, orbit, orbits) {
  const usual = HEAD_SPACING[orbits < 4 ? "few" : "many"];
  const onScreen = (/** @type {Point} */ [x, y]) => [place(sheet.x, x), place(sheet.y, y)];
  const inside = (/** @type {number[]} */ [x, y]) =>
    x >= 0 && y >= 0 && x <= sheet.x.pixels && y <= sheet.y.pixels;
  const travelled = [0];
  for (let i = 1; i < orbit.length && travelled[i - 1] < MOST_HEADS * usual; i++) {
    const [from, to] = [onScreen(orbit[i - 1]), onScreen(orbit[i])];
    travelled.push(
      travelled[i - 1] + (inside(from) && inside(to) ? Math.hypot(to[0] - from[0], to[1] - from[1]) : 0),
    );
  }
  const whole = travelled[travelled.length - 1];
  if (whole < SHORTEST_WITH_HEAD) return [];
  const spacing = Math.min(whole / 1.5, usual);
  /** @type {Arrow[]} */
  const heads = [];
  for (let k = 0; k < MOST_HEADS && (k + 0.5) * spacing < whole; k++) {
    const i = travelled.findIndex((distance) => distance >= (k + 0.5) * spacing);
    const [from, to] = [orbit[i - 1], orbit[i]];
    /** @type {Point} */
    const point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    const [x, y] = onScreen(point);
    const crowded = heads.some((head) => {
      const other = onScreen(head.point);
      return Math.hypot(other[0] - x, other[1] - y) <= Math.min(0.6 * spacing, HEADS_APART);
    });
    if (!crowded) heads.push({ point, direction: [to[0] - from[0], to[1] - from[1]] });
  }
  return heads;
}
