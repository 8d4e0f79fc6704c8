// One Runge-Kutta step of order 5 with its error, by Dormand and Prince (1980), and the curve between two steps.
/** @import { Knot } from "./types.d.ts" */

const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const WEIGHTS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((row) => Float64Array.from(row));
const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
export const CALLS_PER_STEP = 6;

export class Stepper {
  /**
   * @param {number} size
   * @param {(t: number, z: ArrayLike<number>, slope: Float64Array) => void} slopes Fills `slope`.
   */
  constructor(size, slopes) {
    this.slopes = slopes;
    this.stages = NODES.map(() => new Float64Array(size));
    /** These three describe the end of the last step tried. */
    this.z = new Float64Array(size);
    this.slope = this.stages[CALLS_PER_STEP];
    this.error = new Float64Array(size);
  }

  /**
   * @param {Knot} from
   * @param {number} h
   */
  attempt(from, h) {
    const { stages, z, error } = this;
    for (let i = 0; i < z.length; i++) stages[0][i] = from.slope[i];
    for (let stage = 1; stage <= CALLS_PER_STEP; stage++) {
      const weights = WEIGHTS[stage];
      for (let i = 0; i < z.length; i++) {
        let mean = 0;
        for (let k = 0; k < stage; k++) mean += weights[k] * stages[k][i];
        z[i] = from.z[i] + h * mean;
      }
      this.slopes(from.t + NODES[stage] * h, z, stages[stage]);
    }
    for (let i = 0; i < z.length; i++) {
      let mean = 0;
      for (let k = 0; k <= CALLS_PER_STEP; k++) mean += ERROR_WEIGHTS[k] * stages[k][i];
      error[i] = Math.abs(h * mean);
    }
  }
}

// These two run thousands of times a frame, and a plain loop is several times quicker than `map`.

/** @type {(knot: Knot) => number[]} */
export function stateAt({ z, sides }) {
  const state = z.slice();
  for (let i = 0; i < z.length; i++) if (sides[i]) state[i] = sides[i] * Math.exp(z[i]);
  return state;
}

/**
 * The state at a time between two neighbouring knots, on the cubic with their values and slopes.
 * @type {(from: Knot, to: Knot, t: number) => number[]}
 */
export function stateBetween(from, to, t) {
  const h = to.t - from.t;
  const share = (t - from.t) / h;
  const state = from.z.slice();
  for (let i = 0; i < state.length; i++) {
    const rise = to.z[i] - from.z[i];
    const bend = (1 - share) * (h * from.slope[i] - rise) - share * (h * to.slope[i] - rise);
    const z = from.z[i] + share * (rise + (1 - share) * bend);
    state[i] = from.sides[i] ? from.sides[i] * Math.exp(z) : z;
  }
  return state;
}
