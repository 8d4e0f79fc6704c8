// Newton's method on a few equations, with slopes from differences.
import { largest, solve } from "./matrix.mjs";

/** @typedef {(x: number[]) => number[]} Equations */

const MOST_STEPS = 25;
const MOST_HALVINGS = 8;
// As shares of each variable's size.
const DIFFERENCE = 1e-6;
const CONVERGED = 1e-9;
/** A variable at zero is measured against this share of its axis. */
const LEAST_SIZE = 1e-3;

/** @type {(x: number[], spans: number[]) => number[]} */
export const sizesAt = (x, spans) => x.map((value, j) => Math.abs(value) + LEAST_SIZE * spans[j]);

/**
 * Entry (i, j) is the change of equation i for a change of variable j by its size. A difference never crosses
 * zero, below which a population's rates may be undefined.
 * @type {(equations: Equations, x: number[], sizes: number[]) => number[][]}
 */
export function slopes(equations, x, sizes) {
  const columns = x.map((value, j) => {
    const nudge = DIFFERENCE * sizes[j];
    const [low, high] = [value < 0 ? value - nudge : Math.max(value - nudge, 0), value + nudge];
    const [below, above] = [low, high].map((moved) =>
      equations(x.map((other, k) => (k === j ? moved : other))),
    );
    return above.map((rate, i) => ((rate - below[i]) / (high - low)) * sizes[j]);
  });
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

/**
 * An isolated root near `seed`, or null. There may be more equations than variables, if they agree.
 * @param {Equations} equations
 * @param {number[]} seed
 * @param {number[]} spans Of each variable's axis.
 */
export function root(equations, seed, spans) {
  let x = seed;
  for (let step = 0; step < MOST_STEPS; step++) {
    const sizes = sizesAt(x, spans);
    const matrix = slopes(equations, x, sizes);
    const scales = matrix.map((row) => largest(row) || Number.MIN_VALUE);
    const misfit = (/** @type {number[]} */ at) => largest(equations(at).map((value, i) => value / scales[i]));
    const move = solve(
      matrix,
      equations(x).map((value) => [value]),
    )?.flat();
    if (!move) return null;
    const [from, before] = [x, misfit(x)];
    const moved = (/** @type {number} */ share) => from.map((value, j) => value - share * move[j] * sizes[j]);
    if (largest(move) < CONVERGED) return before < 1e3 * CONVERGED ? moved(1) : null;
    let halvings = 0;
    while (!(misfit(moved(0.5 ** halvings)) < before)) if (++halvings > MOST_HALVINGS) return null;
    x = moved(0.5 ** halvings);
  }
  return null;
}
