// The runs of a frame, checked and ready to draw. Each flow is solved twice, and the two must agree on screen.
/** @import { Gauge, Knot, Path, System } from "./types.d.ts" */
import { apart, place, zoomOf } from "./axes.mjs";
import { solveFlow, solveGenerations } from "./solve.mjs";
import { stateAt, stateBetween } from "./stepper.mjs";
import { Budget, HandOver } from "./system.mjs";

/** In register operations: about 30 ms, beyond which the server's frames are as quick. */
const FRAME_WORK = 6e6;
/** Of all species and starts. Painting more takes longer than the server does to summarise them. */
const MOST_GENERATIONS = 12_000;
/** Where ln x is straight, x itself still needs drawing, so steps have a limit. */
const SHOWN = { tolerance: 1e-9, longestStep: 1 / 200, dither: 0 };
/** Its dither is a thousand rounding errors, which shows whether a run hangs on rounding, as x(1 - x) does near 1. */
const CHECK = { tolerance: 1e-7, longestStep: 1 / 80, dither: 1e-13 };
/** In pixels. The run on show is about a hundred times as accurate as the check. */
const AGREEMENT = 20;
/** As a share of the run. Two runs place a jump at slightly different times, so steps beside one are not compared. */
const SHORTEST_COMPARED = 1e-5;
/** As a share of the run: how well two runs must agree on the time of a blow-up. */
const SAME_END = 1e-3;
/** In chaos the runs must part. It counts as that if they agreed while rising and falling by this many ranges... */
const CHAOTIC_TRAVEL = 12;
/** ...and then came to differ by this share of a range. */
const CHAOTIC_GAP = 0.05;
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
  const species = pairs[0][0].map((_, i) => {
    let [low, high, travel, gap] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
    pairs.forEach(([own, check], k) => {
      [low, high] = [Math.min(low, own[i]), Math.max(high, own[i])];
      gap = Math.max(gap, Math.abs(own[i] - check[i]));
      if (k > 0 && k < parting) travel += Math.abs(own[i] - pairs[k - 1][0][i]);
    });
    return { swung: travel > CHAOTIC_TRAVEL * (high - low), parted: gap > CHAOTIC_GAP * (high - low) };
  });
  return species.some(({ swung }) => swung) && species.some(({ parted }) => parted);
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

/**
 * The knots, with further points wherever the curve between two of them bends on screen.
 * @type {(gauges: Gauge[], knots: Knot[]) => Path}
 */
function sampled(gauges, knots) {
  /** @type {Path} */
  const { times, states } = { times: [knots[0].t], states: [stateAt(knots[0])] };
  /** @type {(k: number, t: number, state: number[], halvings: number) => void} */
  function reach(k, t, state, halvings) {
    const [since, last] = [times[times.length - 1], states[states.length - 1]];
    if (t > since && halvings < MOST_HALVINGS) {
      const middle = stateBetween(knots[k - 1], knots[k], (since + t) / 2);
      const bends = gauges.some(({ species: i, axis }) => {
        const chord = (place(axis, last[i]) + place(axis, state[i])) / 2;
        return Math.abs(place(axis, middle[i]) - chord) > STRAIGHT;
      });
      if (bends) {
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
    const check = solveFlow(system, start, CHECK, budget);
    const knots = solveFlow(system, start, SHOWN, budget);
    if (!agree(gauges, knots, check, system.end)) throw new HandOver("two accuracies give different curves");
    return sampled(gauges, knots);
  });
}
