// A stretch of a flow between doses. Steps adapt to the error, and none passes over a landmark or a floor.
/** @import { Accuracy, Knot, System } from "./types.d.ts" */
/** @import { Budget } from "./system.mjs" */
import { CALLS_PER_STEP, Stepper, stateAt } from "./stepper.mjs";
import { HandOver } from "./system.mjs";

/** Below e^-690 a population enters the rates as this floor, so that ratios stay defined. */
const LOWEST_LOG = -690;
/** A population above this is too large for its rates to have a value. */
export const CEILING = 1e300;
/** An error below this counts for nothing, so that a variable can leave zero. */
const NEGLIGIBLE = 1e-280;
/** A variable that is far less than what passes through it in a step is only known to the rounding of that. */
const TURNOVER_SHARE = 1e-5;
// Steps as shares of the whole run.
const FIRST_STEP = 1e-4;
/** Short enough to pass over a jump in the rates without a visible error. */
const CROSSING_STEP = 1e-12;
/** As a share of the time reached: about what a float can still add to it. */
const STALLED_STEP = 1e-14;
/** A run that stalls this many times above its start has blown up in finite time. */
const BLOWN_UP = 1e9;
/** Its multiples spread evenly between whole numbers, which makes a dither that is the same in every frame. */
const GOLDEN = 0.6180339887498949;

/**
 * Several times quicker than spreading a typed array.
 * @param {Float64Array} values
 */
function copied(values) {
  const copy = [];
  for (let i = 0; i < values.length; i++) copy.push(values[i]);
  return copy;
}

/**
 * The slopes of the solver's coordinates.
 * @param {System} system
 * @param {Knot} first
 * @param {number[]} removal
 * @param {number} dither
 */
function kernel({ size, multiplicative, signed, growth }, { sides }, removal, dither) {
  const x = new Float64Array(size);
  let phase = 0;
  const populations = (/** @type {ArrayLike<number>} */ z) => {
    for (let i = 0; i < size; i++) {
      if (sides[i]) x[i] = sides[i] * Math.exp(Math.max(z[i], LOWEST_LOG));
      else x[i] = signed[i] ? z[i] : Math.max(z[i], 0);
    }
    return x;
  };
  /** @type {(t: number, z: ArrayLike<number>, slope: Float64Array) => void} */
  const slopes = (t, z, slope) => {
    populations(z);
    for (let i = 0; i < size; i++) {
      phase += phase < 0 ? GOLDEN : GOLDEN - 1;
      x[i] *= 1 + dither * phase;
    }
    const rates = growth(t, x);
    for (let i = 0; i < size; i++) {
      const rate = multiplicative[i] && !sides[i] ? x[i] && x[i] * rates[i] : rates[i];
      slope[i] = rate - removal[i];
    }
  };
  return { populations, slopes };
}

/**
 * The level in the solver's coordinate at which a species is lost.
 * @type {(system: System, knot: Knot, species: number) => number}
 */
function floorOf({ signed, threshold }, { z, sides }, i) {
  if (signed[i]) return Number.NEGATIVE_INFINITY;
  if (sides[i]) return threshold && z[i] > Math.log(threshold) ? Math.log(threshold) : Number.NEGATIVE_INFINITY;
  return z[i] > threshold ? threshold : 0;
}

/**
 * The share of a step after which a landmark is first passed, on straight lines. Infinite if none is.
 * @type {(before: ArrayLike<number>, after: ArrayLike<number>, counting: boolean[]) => number}
 */
function firstLandmark(before, after, counting) {
  let share = Number.POSITIVE_INFINITY;
  for (let k = 0; k < counting.length; k++) {
    const [a, b] = [before[k], after[k]];
    const passed = counting[k] ? Math.floor(a) !== Math.floor(b) : a > 0 !== b > 0;
    const bound = counting[k] ? Math.floor(a) + Number(b > a) : 0;
    if (passed && !Number.isNaN(a + b)) share = Math.min(share, (bound - a) / (b - a) || 0);
  }
  return share;
}

/**
 * Adds knots from `first` up to `stop`, or until a species falls to a floor or lifts off zero.
 * @param {System} system
 * @param {Knot[]} knots
 * @param {{first: Knot, stop: number, removal: number[], accuracy: Accuracy, budget: Budget}} leg
 * @returns {{atFloor: number[], blownUp: boolean}}
 */
export function march(system, knots, { first, stop, removal, accuracy, budget }) {
  const { size, end, counting } = system;
  const { sides } = first;
  const { populations, slopes } = kernel(system, first, removal, accuracy.dither);
  const stepper = new Stepper(size, slopes);
  slopes(first.t, first.z, stepper.slope);
  let knot = { t: first.t, z: first.z, slope: copied(stepper.slope), sides };
  // A population that its rate would take below zero stays there. The steps still follow that rate, to see it turn.
  const held = knot.slope.map((slope, i) => slope < 0 && knot.z[i] === 0 && !sides[i] && !system.signed[i]);
  const keep = () =>
    knots.push(
      held.includes(true) ? { ...knot, slope: knot.slope.map((slope, i) => (held[i] ? 0 : slope)) } : knot,
    );
  keep();
  let landmarks = system.landmarks?.(knot.t, populations(knot.z)).slice() ?? [];

  for (let h = FIRST_STEP * end; knot.t < stop; ) {
    budget.spend(CALLS_PER_STEP * system.cost);
    h = Math.min(h, accuracy.longestStep * end);
    const t = knot.t + h < stop ? knot.t + h : stop;
    h = t - knot.t;
    stepper.attempt(knot, h);
    const { z } = stepper;

    // An error in ln x is relative by itself. Others count against the value, or what passes through it.
    const turnover = system.turnover?.(t, populations(z));
    const reached = system.landmarks?.(t, populations(z)) ?? landmarks;
    let share = firstLandmark(landmarks, reached, counting);
    let error = 0;
    const atFloor = [];
    for (let i = 0; i < size; i++) {
      const passing = TURNOVER_SHARE * h * ((turnover?.[i] || 0) + Math.abs(removal[i]));
      const scale = sides[i] ? 1 : Math.max(Math.abs(knot.z[i]), Math.abs(z[i]), passing, NEGLIGIBLE);
      error = Math.max(error, stepper.error[i] / (accuracy.tolerance * scale));
      const floor = floorOf(system, knot, i);
      const before = held[i] ? -knot.slope[i] : knot.z[i] - floor;
      const after = held[i] ? -stepper.slope[i] : z[i] - floor;
      if (held[i]) z[i] = 0;
      if (!(after < 0)) continue;
      atFloor.push(i);
      share = Math.min(share, before / (before - after) || 0);
    }

    const crossing = share <= 1;
    const growth = Math.min(Math.max(0.9 * error ** -0.2, 0.2), 10) || 0.2;
    if (crossing ? h > 2 * CROSSING_STEP * end || !Number.isFinite(error) : !(error <= 1)) {
      if (h <= Math.max(STALLED_STEP * knot.t, NEGLIGIBLE)) return stalled(system, knot);
      // Aim just short of the crossing, and end by passing it in one very short step.
      const short = Math.max(h * Math.max(0.99 * share, 1e-3), CROSSING_STEP * end);
      h = crossing && Number.isFinite(error) ? Math.min(short, h * Math.max(growth, 0.5)) : h * growth;
      continue;
    }

    knot = { t, z: copied(z), slope: copied(stepper.slope), sides };
    keep();
    if (knot.z.some((value, i) => (sides[i] ? value > -LOWEST_LOG : Math.abs(value) > CEILING)))
      throw new HandOver("too large for floats");
    if (atFloor.length) return { atFloor, blownUp: false };
    if (system.landmarks) landmarks = reached.slice();
    h *= crossing ? 10 : growth;
  }
  return { atFloor: [], blownUp: false };
}

/** @type {(system: System, knot: Knot) => {atFloor: number[], blownUp: boolean}} */
function stalled(system, knot) {
  const largest = (/** @type {number[]} */ values) => Math.max(...values.map(Math.abs));
  if (largest(stateAt(knot)) > BLOWN_UP * (largest(system.starts.flat()) || 1))
    return { atFloor: [], blownUp: true };
  throw new HandOver("a rate is undefined or changes too fast");
}
