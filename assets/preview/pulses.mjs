// When pulses act. The rules are those of lvdash/solvers/pulses.py.
/** @import { Pulse } from "./types.d.ts" */
import { HandOver } from "./system.mjs";

/** Times this close, relative to their size, are one moment: 3 × 0.1 is 0.3. */
const SAME = 1e-12;
/** The server refuses more. */
const MOST_DOSES = 2000;

export const justAfter = (/** @type {number} */ time) => time * (1 + SAME) + 1e-300;
export const justBefore = (/** @type {number} */ time) => time * (1 - SAME) - 1e-300;

/**
 * How many of its doses have begun by `time`.
 * @type {(pulse: Pulse, time: number) => number}
 */
function begun(pulse, time) {
  if (time < pulse.time) return 0;
  return pulse.every ? Math.floor((time - pulse.time) / pulse.every) + 1 : 1;
}

/** @type {(pulse: Pulse, time: number) => boolean} */
const isInstant = (pulse, time) => pulse.duration <= 1e-8 * Math.max(time, 1e-200);

/**
 * Those with an instant dose at `time`.
 * @type {(pulses: Pulse[], time: number) => Pulse[]}
 */
export const striking = (pulses, time) =>
  pulses.filter(
    (pulse) => isInstant(pulse, time) && begun(pulse, justAfter(time)) !== begun(pulse, justBefore(time)),
  );

/**
 * The next start or end of a dose.
 * @type {(pulses: Pulse[], time: number) => number}
 */
export function nextEdge(pulses, time) {
  const now = justAfter(time);
  let edge = Number.POSITIVE_INFINITY;
  for (const pulse of pulses) {
    for (const offset of isInstant(pulse, time) ? [0] : [0, pulse.duration]) {
      const passed = begun(pulse, now - offset);
      if (pulse.every || !passed) edge = Math.min(edge, pulse.time + passed * (pulse.every ?? 0) + offset);
    }
  }
  return Math.max(edge, now);
}

/**
 * The amount of one species removed per unit time just after `time`.
 * @type {(pulses: Pulse[], time: number, species: number) => number}
 */
export function removal(pulses, time, species) {
  const now = justAfter(time);
  let rate = 0;
  for (const pulse of pulses) {
    if (!pulse.amount || isInstant(pulse, time)) continue;
    const running = begun(pulse, now) - begun(pulse, now - pulse.duration);
    rate += (running * pulse.amount[species]) / pulse.duration;
  }
  return rate;
}

/**
 * The start and end of every dose up to `end`.
 * @type {(pulses: Pulse[], end: number) => [number, number][]}
 */
export function spans(pulses, end) {
  const counts = pulses.map((pulse) => begun(pulse, justAfter(end)));
  if (counts.reduce((sum, count) => sum + count, 0) > MOST_DOSES) throw new HandOver("too many doses");
  return pulses.flatMap((pulse, k) =>
    Array.from({ length: counts[k] }, (_, dose) => {
      const start = pulse.time + dose * (pulse.every ?? 0);
      return /** @type {[number, number]} */ ([start, start + pulse.duration]);
    }),
  );
}
