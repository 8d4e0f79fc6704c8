// The flow in a window of the plane: its rates on a grid, and the nullclines through it.
/** @import { Point, Scene, Sheet } from "./types.d.ts" */
import { wholeRates } from "./system.mjs";

const CELLS = 56;
/** Extra grid lines close to the axes, as shares of the window. They catch branches that hug an axis. */
export const HUGGING = [1e-9, 1e-5, 1e-3, 5e-3];
const FRACTIONS = [...HUGGING, ...Array.from({ length: CELLS }, (_, k) => (k + 1) / CELLS)];
export const LINES = FRACTIONS.length;
const BISECTIONS = 8;
/** A growth that is this many times larger at its change of sign than on both sides of it has a pole there. */
const POLE = 3;
/** @type {Point} */
export const GAP = [Number.NaN, Number.NaN];

/** Two species vary, and any others are as the slice has them. Populations exist from zero up only. */
export class Plane {
  /**
   * @param {Scene} scene
   * @param {Sheet} sheet
   * @param {number[]} anchor A state in the slice.
   */
  constructor({ system, recipe }, sheet, anchor) {
    this.system = system;
    this.time = recipe.fieldTime;
    this.pair = sheet.shows.species;
    this.anchor = anchor;
    this.slopes = sheet.shows.slice?.slopes;
    this.state = [...anchor];
    // In a slice through an equilibrium, a species that feels only those held there rests everywhere.
    const there = sheet.shows.slice?.kind === "equilibrium" ? system.field(this.time, anchor) : [];
    this.rounding = anchor.map((level, i) => ((level || !system.multiplicative[i]) && there[i]) || 0);
    this.windows = [sheet.x, sheet.y].map(({ range }, k) =>
      range.map((end) => (system.signed[this.pair[k]] ? end : Math.max(end, 0))),
    );
    this.across = FRACTIONS.map((share) => this.along(0, share));
    this.up = FRACTIONS.map((share) => this.along(1, share));
    /** For each of the pair, its growth at every grid point, row by row from the bottom. */
    this.grid = this.pair.map(() => new Float64Array(LINES * LINES));
    for (let k = 0; k < LINES * LINES; k++) {
      const growth = this.growth(this.across[k % LINES], this.up[Math.floor(k / LINES)]);
      this.grid[0][k] = growth[this.pair[0]];
      this.grid[1][k] = growth[this.pair[1]];
    }
  }

  /** @type {(axis: number, share: number) => number} */
  along(axis, share) {
    const [low, high] = this.windows[axis];
    return low + share * (high - low);
  }

  /** @type {(k: number) => Point} */
  gridPoint(k) {
    return [this.across[k % LINES], this.up[Math.floor(k / LINES)]];
  }

  /**
   * Of every species.
   * @type {(x: number, y: number) => Float64Array}
   */
  growth(x, y) {
    const { state, anchor, pair, system } = this;
    this.slopes?.forEach(([across, up], i) => {
      state[i] = anchor[i] + across * (x - anchor[pair[0]]) + up * (y - anchor[pair[1]]);
    });
    state[pair[0]] = x;
    state[pair[1]] = y;
    const growth = system.field(this.time, state);
    growth[pair[0]] -= this.rounding[pair[0]];
    growth[pair[1]] -= this.rounding[pair[1]];
    const overdrawn = this.slopes && state.some((value, i) => value < 0 && !system.signed[i]);
    return overdrawn ? growth.map(() => Number.NaN) : growth;
  }

  /** @type {(point: Point) => Point} */
  rates([x, y]) {
    const rates = wholeRates(this.system, this.state, this.growth(x, y));
    return [rates[this.pair[0]], rates[this.pair[1]]];
  }

  /**
   * Where the growth changes its sign between two neighbouring grid points. A gap if by way of a pole.
   * @type {(which: number, a: number, b: number) => Point}
   */
  crossing(which, a, b) {
    const values = this.grid[which];
    let [from, to, value] = [this.gridPoint(a), this.gridPoint(b), 0];
    let middle = from;
    for (let k = 0; k < BISECTIONS; k++) {
      middle = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      value = this.growth(middle[0], middle[1])[this.pair[which]];
      if (value > 0 === values[a] > 0) from = middle;
      else to = middle;
    }
    return Math.abs(value) <= POLE * Math.max(Math.abs(values[a]), Math.abs(values[b])) ? middle : GAP;
  }

  /**
   * Marching squares: for each grid edge that the nullcline crosses, the edges that it goes on to. An edge is
   * twice its first grid point, plus one if it runs upwards.
   * @param {number} which
   */
  links(which) {
    const values = this.grid[which];
    /** @type {Map<number, number[]>} */
    const links = new Map();
    for (let k = 0; k < LINES * (LINES - 1); k++) {
      const a = values[k];
      const b = values[k + 1];
      const c = values[k + LINES + 1];
      const d = values[k + LINES];
      const alike = a > 0 === b > 0 && a > 0 === c > 0 && a > 0 === d > 0;
      if (alike || k % LINES === LINES - 1 || Number.isNaN(a + b + c + d)) continue;
      const corners = [a, b, c, d, a];
      const edges = [2 * k, 2 * (k + 1) + 1, 2 * (k + LINES), 2 * k + 1];
      const crossed = edges.filter((_, side) => corners[side] > 0 !== corners[side + 1] > 0);
      // Where all four are crossed, the middle of the cell tells which corners belong together.
      if (crossed.length === 4 && a + b + c + d > 0 !== a > 0) crossed.push(...crossed.splice(0, 1));
      for (const [side, edge] of crossed.entries())
        links.set(edge, [...(links.get(edge) ?? []), crossed[side ^ 1]]);
    }
    return links;
  }

  /**
   * Where the first (0) or second (1) species rests. Gaps separate the branches.
   * @type {(which: number) => Point[]}
   */
  nullcline(which) {
    if (!this.grid[which].some(Boolean)) return [];
    const links = this.links(which);
    const pointOn = (/** @type {number} */ edge) =>
      this.crossing(which, edge >> 1, (edge >> 1) + (edge & 1 ? LINES : 1));
    /** @type {Point[]} */
    const points = [];
    const seen = new Set();
    // Open branches are followed from one end; what is left after them are loops.
    for (const [first, onward] of [...links].sort((a, b) => a[1].length - b[1].length)) {
      if (seen.has(first)) continue;
      for (let edge = /** @type {number | undefined} */ (first); edge !== undefined; ) {
        seen.add(edge);
        points.push(pointOn(edge));
        edge = links.get(edge)?.find((other) => !seen.has(other));
      }
      points.push(...(onward.length === 2 ? [pointOn(first)] : []), GAP);
    }
    for (const [axis, [low, high]] of this.windows.entries()) {
      /** @type {Point[]} */
      const edge = axis ? this.across.map((x) => [x, 0]) : this.up.map((y) => [0, y]);
      const rests = low <= 0 && high >= 0 && edge.every((point) => this.rates(point)[which] === 0);
      if (rests) points.push(edge[0], edge[LINES - 1], GAP);
    }
    return points;
  }
}
