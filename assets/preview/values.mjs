// A scenario's values by their dotted paths, such as `parameters.alpha`.
/** @import { Recipe, Scenario } from "./types.d.ts" */

/** The paths that the preview follows besides the inputs of the rates. */
const FOLLOWED = /^(initial\.|more_initial\.|pulses\.|t_end$|extinction_threshold$)/;

/** @type {(recipe: Recipe, path: string) => boolean} */
export const follows = (recipe, path) => FOLLOWED.test(path) || recipe.growth.inputs.includes(path);

/** @type {(tree: any, parts: string[]) => any} */
const reach = (tree, parts) => parts.reduce((inner, part) => inner[part], tree);

/** @type {(scenario: Scenario, path: string) => number} */
export const valueIn = (scenario, path) => reach(scenario, path.split("."));

/**
 * A copy with these values. Observations are left out: they can be large, and no frame needs them.
 * @type {(scenario: Scenario, values: Record<string, unknown>) => Scenario}
 */
export function edited(scenario, values) {
  const copy = structuredClone({ ...scenario, data: null });
  for (const [path, value] of Object.entries(values)) {
    const parts = path.split(".");
    reach(copy, parts.slice(0, -1))[parts[parts.length - 1]] = value;
  }
  return copy;
}

/**
 * Each path at which two scenarios differ, with its new number, or null if more than a number has changed.
 * @type {(before: any, after: any, path?: string[]) => [string, number | null][]}
 */
export function changes(before, after, path = []) {
  if (before === after) return [];
  if (typeof before === "number" && typeof after === "number") return [[path.join("."), after]];
  if (!(before instanceof Object && after instanceof Object)) return [[path.join("."), null]];
  return Object.keys({ ...before, ...after }).flatMap((key) =>
    changes(before[key], after[key], [...path, key]),
  );
}
