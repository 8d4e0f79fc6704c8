// The runs of a frame, checked and ready to draw. Each flow is solved twice, and the two must agree on screen.
/** @import { Accuracy, Gauge, Knot, Path, System } from "./types.d.ts" */
import { apart, place, zoomOf } from "./axes.mjs";
import { solveFlow, solveGenerations } from "./solve.mjs";
import { stateAt, stateBetween } from "./stepper.mjs";
import { Budget, HandOver } from "./system.mjs";

/** In register operations: some 30 ms, beyond which the server's frames are as quick. */
const FRAME_WORK = 4e6;
/** Of all species and starts. Painting more takes longer than the server does to summarise them. */
const MOST_GENERATIONS = 12_000;
/**
 * Each is about a hundred times as accurate as the one before, which checks it. The dither is a thousand rounding
 * errors, and shows whether a run hangs on rounding, as x(1 - x) does near 1.
 * @type {Accuracy[]}
 */
const ACCURACIES = [
  { tolerance: 1e-5, longestStep: 1 / 50, dither: 1e-13 },
  { tolerance: 1e-7, longestStep: 1 / 125, dither: 1e-14 },
  { tolerance: 1e-9, longestStep: 1 / 300, dither: 0 },
];
/** In pixels, between a run and its check. */
const AGREEMENT = 10;
/** As a share of the run. Two runs place a jump at slightly different times, so steps beside one are not compared. */
const SHORTEST_COMPARED = 1e-5;
/** As a share of the run: how well two runs must agree on the time of a blow-up. */
const SAME_END = 1e-3;
/** In chaos the runs must part. It counts as that if a species agreed for this many swings about its mean... */
const CHAOTIC_SWINGS = 6;
/** ...and then came to differ by this share of its range. */
const CHAOTIC_GAP = 0.02;
/** A range below this share of the mean may be the solver's own jitter, and has no swings. */
const JITTER = 1e-3;
/** In pixels: how far the curve may be from the line between two points. */
const STRAIGHT = 0.2;
const MOST_HALVINGS = 60;
/** Closer than this, the top of a curve could reach into the frame between two steps, unseen. */
const CLOSEST_ZOOM = 200;

/**
 * Both runs' states in the middle of each of the check's steps.
 * @type {(knots: Knot[], check: Knot[], end: number) => [number[], number[]][]}
 */
function sideBySide(knots, check, end) {
  /** @type {[number[], number[]][]} */
  const pairs = [];
  for (let k = 1, own = 1; k < check.length; k++) {
    if (check[k].t - check[k - 1].t < SHORTEST_COMPARED * end) continue;
    const t = (check[k - 1].t + check[k].t) / 2;
    while (own < knots.length && knots[own].t < t) own++;
    if (own === knots.length) break;
    pairs.push([stateBetween(knots[own - 1], knots[own], t), stateBetween(check[k - 1], check[k], t)]);
  }
  return pairs;
}

/**
 * Whether runs that agree up to the pair `parting` part as chaotic ones do.
 * @type {(pairs: [number[], number[]][], parting: number) => boolean}
 */
function isChaotic(pairs, parting) {
  return pairs[0][0].some((_, i) => {
    const own = pairs.map((pair) => pair[0][i]);
    const range = Math.max(...own) - Math.min(...own);
    const mean = own.reduce((sum, value) => sum + value, 0) / own.length;
    const swings = own.slice(1, parting).filter((value, k) => own[k] < mean && value >= mean).length;
    const gap = pairs.reduce((most, pair) => Math.max(most, Math.abs(pair[0][i] - pair[1][i])), 0);
    return range > JITTER * Math.abs(mean) && swings >= CHAOTIC_SWINGS && gap > CHAOTIC_GAP * range;
  });
}

/** @type {(gauges: Gauge[], knots: Knot[], check: Knot[], end: number) => boolean} */
function agree(gauges, knots, check, end) {
  if (Math.abs(knots[knots.length - 1].t - check[check.length - 1].t) > SAME_END * end) return false;
  const pairs = sideBySide(knots, check, end);
  const parting = pairs.findIndex(([own, other]) =>
    gauges.some(({ species: i, axis }) => apart(axis, own[i], other[i]) > AGREEMENT),
  );
  return parting < 0 || isChaotic(pairs, parting);
}

/** @type {(gauges: Gauge[], from: number[], middle: number[], to: number[]) => boolean} */
function bends(gauges, from, middle, to) {
  for (const { species: i, axis } of gauges) {
    if (Math.abs(place(axis, middle[i]) - (place(axis, from[i]) + place(axis, to[i])) / 2) > STRAIGHT)
      return true;
  }
  return false;
}

/**
 * The knots, with further points wherever the curve between two of them bends on screen.
 * @type {(gauges: Gauge[], knots: Knot[]) => Path}
 */
function sampled(gauges, knots) {
  /** @type {Path} */
  const { times, states } = { times: [knots[0].t], states: [stateAt(knots[0])] };
  /** @type {(k: number, t: number, state: number[], halvings: number) => void} */
  function reach(k, t, state, halvings) {
    const since = times[times.length - 1];
    const last = states[states.length - 1];
    if (t > since && halvings < MOST_HALVINGS) {
      const middle = stateBetween(knots[k - 1], knots[k], (since + t) / 2);
      if (bends(gauges, last, middle, state)) {
        reach(k, (since + t) / 2, middle, halvings + 1);
        reach(k, t, state, halvings + 1);
        return;
      }
    }
    times.push(t);
    states.push(state);
  }
  for (let k = 1; k < knots.length; k++) reach(k, knots[k].t, stateAt(knots[k]), 0);
  return { times, states };
}

/**
 * One path a start. Throws HandOver if any of them cannot be trusted to the pixel on these axes.
 * @type {(system: System, gauges: Gauge[]) => Path[]}
 */
export function pathsOf(system, gauges) {
  const budget = new Budget(FRAME_WORK);
  if (system.next) {
    if (system.end * system.size * system.starts.length > MOST_GENERATIONS)
      throw new HandOver("too many generations");
    return system.starts.map((start) => solveGenerations(system, start, budget));
  }
  if (gauges.some(({ axis }) => zoomOf(axis) > CLOSEST_ZOOM)) throw new HandOver("zoomed in too far");
  return system.starts.map((start) => {
    let check = solveFlow(system, start, ACCURACIES[0], budget);
    for (const accuracy of ACCURACIES.slice(1)) {
      const knots = solveFlow(system, start, accuracy, budget);
      if (agree(gauges, knots, check, system.end)) return sampled(gauges, knots);
      check = knots;
    }
    throw new HandOver("two accuracies give different curves");
  });
}
