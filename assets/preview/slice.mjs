// Where the vector field cuts through three or more species. The rules are those of lvdash/figures/slices.py.
/** @import { Path, Scene, Shows } from "./types.d.ts" */
import { HandOver, wholeRates } from "./system.mjs";

/** As a share of a species' size: values this close lie in the same slice. */
const SAME = 1e-6;
/** Shares of each species' size at which the rates are tried. */
const PROBES = [0.03, 0.4, 1.1];

/**
 * Over time, from this share of the run on.
 * @type {(path: Path, since: number, discrete: boolean) => number[]}
 */
function meanOf({ times, states }, since, discrete) {
  const last = times.length - 1;
  const first = times.findIndex((t) => t >= since * times[last]);
  return states[0].map((_, i) => {
    let [sum, total] = [0, 0];
    for (let k = first; k <= last; k++) {
      const weight = discrete ? 1 : times[Math.min(k + 1, last)] - times[Math.max(k - 1, first)];
      sum += weight * states[k][i];
      total += weight;
    }
    return total ? sum / total : states[last][i];
  });
}

/**
 * Whether an exact plane still is: a value that leaves zero can link the pair to the others, or end a conservation.
 * @type {(scene: Scene, shows: Shows, sizes: number[]) => boolean}
 */
function staysExact({ system, recipe }, { species: pair, slice }, sizes) {
  const ratesAt = (/** @type {number[]} */ x) => wholeRates(system, x, system.field(recipe.fieldTime, x));
  return PROBES.every((share) => {
    const state = sizes.map((size, i) => size * share * (1 + 0.1 * i));
    const rates = ratesAt(state);
    if (slice?.slopes) {
      return slice.slopes.every(([a, b], i) => {
        const [first, second] = [a * rates[pair[0]], b * rates[pair[1]]];
        return Math.abs(first + second - rates[i]) <= SAME * (Math.abs(first) + Math.abs(second));
      });
    }
    const moved = ratesAt(state.map((value, i) => (pair.includes(i) ? value : 2.7 * value)));
    return pair.every((i) => Object.is(rates[i], moved[i]));
  });
}

/**
 * A state in the slice. If it has become a slice of another kind, the server draws it.
 * @type {(scene: Scene, shows: Shows) => number[]}
 */
export function anchorOf(scene, shows) {
  const { system, paths, equilibria } = scene;
  const kind = shows.slice?.kind;
  if (!kind) return system.starts[0];
  const sizes = system.starts[0].map(
    (_, i) => paths[0].states.reduce((most, state) => Math.max(most, Math.abs(state[i])), 0) || 1,
  );
  if (kind === "whole" || kind === "totals") {
    if (staysExact(scene, shows, sizes)) return system.starts[0];
    throw new HandOver("the plane is no longer exact");
  }
  const rests = equilibria.filter((rest) => rest.kind === "stable" || rest.state.every(Boolean));
  if (rests.length > 0 !== (kind === "equilibrium")) throw new HandOver("the slice is of another kind");
  const mean = meanOf(paths[0], rests.length ? 0.5 : 0, Boolean(system.next));
  const distance = (/** @type {number[]} */ x) =>
    Math.hypot(...x.map((value, i) => (value - mean[i]) / sizes[i]));
  return rests.map(({ state }) => state).sort((a, b) => distance(a) - distance(b))[0] ?? mean;
}

/** @type {(state: number[], anchor: number[], shows: Shows) => boolean} */
export function liesIn(state, anchor, { species: pair, slice }) {
  if (slice?.kind !== "equilibrium" && slice?.kind !== "mean") return true;
  return anchor.every((held, i) => pair.includes(i) || Math.abs(state[i] - held) <= SAME * Math.abs(held));
}
