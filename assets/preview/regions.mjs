// The regions between the nullclines, each with a place for its label.
/** @import { Point } from "./types.d.ts" */
/** @import { Plane } from "./plane.mjs" */
import { HUGGING, LINES } from "./plane.mjs";

const MOST_REGIONS = 12;
/** In grid cells from the nearest border. */
const LEAST_ROOM = 2;
/** A label goes to the middle of the cells that have this share of the region's most room. */
const ROOMY = 0.7;
const NEIGHBOURS = [-1, 1, -LINES, LINES];

/** @type {(plane: Plane, which: number, k: number) => number} */
function signAt(plane, which, k) {
  const own = which ? plane.up[Math.floor(k / LINES)] : plane.across[k % LINES];
  return (
    Math.sign(plane.grid[which][k]) * (plane.system.multiplicative[plane.pair[which]] ? Math.sign(own) : 1)
  );
}

/**
 * For each grid point, how many cells away the nearest border is; 0 on one.
 * @param {Plane} plane
 */
function roomAround(plane) {
  const codes = new Float64Array(LINES * LINES);
  for (let k = 0; k < codes.length; k++) codes[k] = 3 * signAt(plane, 0, k) + signAt(plane, 1, k);
  const room = new Uint8Array(LINES * LINES);
  for (let row = HUGGING.length; row < LINES - 1; row++) {
    for (let k = row * LINES + HUGGING.length; k < (row + 1) * LINES - 1; k++) {
      if (codes[k] === codes[k + 1] && codes[k] === codes[k + LINES]) room[k] = LINES;
    }
  }
  // One pass up and one down give the distance in king's moves.
  for (const direction of [1, -1]) {
    for (let k = direction > 0 ? 0 : room.length - 1; k >= 0 && k < room.length; k += direction) {
      if (!room[k]) continue;
      const before = k - direction * LINES;
      room[k] =
        Math.min(room[k] - 1, room[k - direction], room[before - 1], room[before], room[before + 1]) + 1;
    }
  }
  return room;
}

/**
 * `signs` tell whether each of the pair rises (1), falls (-1) or rests (0).
 * @type {(plane: Plane) => {point: Point, signs: number[]}[]}
 */
export function regionsOf(plane) {
  const room = roomAround(plane);
  const unvisited = room.map(Math.sign);
  const regions = [];
  for (let first = unvisited.indexOf(1); first >= 0; first = unvisited.indexOf(1, first)) {
    const cells = [first];
    unvisited[first] = 0;
    for (const k of cells) {
      for (let side = 0; side < NEIGHBOURS.length; side++) {
        const next = k + NEIGHBOURS[side];
        if (unvisited[next]) cells.push(next);
        unvisited[next] = 0;
      }
    }
    const most = cells.reduce((found, k) => Math.max(found, room[k]), 0);
    if (most < LEAST_ROOM) continue;
    const roomy = cells.filter((k) => room[k] >= ROOMY * most);
    const column = roomy.reduce((sum, k) => sum + (k % LINES), 0) / roomy.length;
    const row = roomy.reduce((sum, k) => sum + Math.floor(k / LINES), 0) / roomy.length;
    const offCentre = (/** @type {number} */ k) =>
      Math.abs((k % LINES) - column) + Math.abs(Math.floor(k / LINES) - row);
    const middle = roomy.reduce((best, k) => (offCentre(k) < offCentre(best) ? k : best));
    regions.push({
      point: plane.gridPoint(middle),
      signs: [0, 1].map((which) => signAt(plane, which, middle)),
    });
  }
  return regions.slice(0, MOST_REGIONS);
}
