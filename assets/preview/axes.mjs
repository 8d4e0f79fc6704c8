// Between values and pixels, and lines cut down to the points that their shape on screen needs.
/** @import { Axis, Point } from "./types.d.ts" */

/** Lower populations are left off a log axis. */
const SMALLEST = 1e-299;
/** In pixels: how far a line may move when points are left out. */
const THINNING = 0.3;
/** Points are thinned in batches of this many, which bounds the work on a line that winds. */
const BATCH = 64;
/** In frames. Further out only the direction matters, and browsers misdraw huge coordinates. */
const FAR = 1e4;

/**
 * Pixels from the low end. Anything more than a frame away counts as a frame away.
 * @type {(axis: Axis, value: number) => number}
 */
export function place({ range, pixels, log }, value) {
  const along = log ? Math.log10(Math.max(value, SMALLEST)) : value;
  return Math.min(Math.max((along - range[0]) / (range[1] - range[0]), -1), 2) * pixels;
}

/** @type {(axis: Axis, pixel: number) => number} */
export function valueAt({ range, pixels, log }, pixel) {
  const along = range[0] + (pixel / pixels) * (range[1] - range[0]);
  return log ? 10 ** along : along;
}

/**
 * How many times an axis's stretch fits between zero and its far end.
 * @type {(axis: Axis) => number}
 */
export const zoomOf = ({ range: [low, high], log }) => (log ? 1 : Math.max(-low, high)) / (high - low);

/**
 * The pixels between two values. Beyond the frame they count as the same relative error would at its edge.
 * @type {(axis: Axis, a: number, b: number) => number}
 */
export function apart({ range: [low, high], pixels, log }, a, b) {
  const edge = Math.max(-low, high);
  const gap = log
    ? Math.log10(Math.max(a, SMALLEST)) - Math.log10(Math.max(b, SMALLEST))
    : ((a - b) * edge) / Math.max(Math.abs(a), Math.abs(b), edge);
  return (Math.abs(gap) * pixels) / (high - low);
}

/**
 * Adds the indices after `first` up to `last` that the shape needs, by Douglas and Peucker's rule.
 * @type {(x: Float64Array, y: Float64Array, first: number, last: number, kept: number[]) => void}
 */
function keepShape(x, y, first, last, kept) {
  const dx = x[last] - x[first];
  const dy = y[last] - y[first];
  let farthest = -1;
  let most = THINNING ** 2;
  for (let i = first + 1; i < last; i++) {
    const right = x[i] - x[first];
    const up = y[i] - y[first];
    const share = Math.min(Math.max((right * dx + up * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    const distance = (right - share * dx) ** 2 + (up - share * dy) ** 2;
    if (distance <= most) continue;
    farthest = i;
    most = distance;
  }
  if (farthest < 0) kept.push(last);
  else {
    keepShape(x, y, first, farthest, kept);
    keepShape(x, y, farthest, last, kept);
  }
}

/**
 * A smooth line's x and y for the painter. Its points must follow the curve to a frame beyond each edge.
 * @type {(axes: {x: Axis, y: Axis}, points: Point[]) => {x: number[], y: number[]}}
 */
export function line(axes, points) {
  const x = new Float64Array(points.length);
  const y = new Float64Array(points.length);
  for (let i = 0; i < points.length; i++) {
    x[i] = place(axes.x, points[i][0]);
    y[i] = axes.y.log && points[i][1] < SMALLEST ? Number.NaN : place(axes.y, points[i][1]);
  }
  const isKnown = (/** @type {number} */ i) => !Number.isNaN(x[i] + y[i]);
  const kept = points.length ? [0] : [];
  for (let first = 0; first < points.length - 1; ) {
    let last = first + 1;
    if (isKnown(first) && isKnown(last)) while (last - first < BATCH && isKnown(last + 1)) last++;
    keepShape(x, y, first, last, kept);
    first = last;
  }
  return { x: kept.map((i) => valueAt(axes.x, x[i])), y: kept.map((i) => valueAt(axes.y, y[i])) };
}

/**
 * The x and y of points that are all drawn, such as generations.
 * @type {(axes: {x: Axis, y: Axis}, points: Point[]) => {x: number[], y: number[]}}
 */
export function everyPoint(axes, points) {
  const [x, y] = [axes.x, axes.y].map(({ range: [low, high], log }, k) =>
    points.map(({ [k]: value }) => {
      if (log) return value < SMALLEST ? Number.NaN : value;
      return Math.min(Math.max(value, low - FAR * (high - low)), high + FAR * (high - low));
    }),
  );
  return { x, y };
}
