// A handle over each start marker, by which a mouse or a finger drags that start.
/** @import { Shows } from "./types.d.ts" */

const lv = window.lvdash;
const PLANES = lv.FIGURES.slice(1);

/**
 * The species across and up; undefined for a direction in which the marker cannot move.
 * @type {(shows: Shows) => (number | undefined)[]}
 */
const speciesAlong = ({ kind, species }) =>
  kind === "time" ? [undefined, species[0]] : [species[0], species[1]];

/** @type {(range: number[], value: number, signed: boolean) => number} */
function tidied([low, high], value, signed) {
  const onAxis = Math.min(Math.max(value, low), high);
  return lv.toPixel([low, high], signed ? onAxis : Math.max(onAxis, 0));
}

/**
 * @param {PointerEvent} press
 * @param {string} id Of the figure.
 * @param {number} run
 */
function drag(press, id, run) {
  const [frame, shown] = [lv.frameOf(id), lv.shown];
  if (!frame || !shown || press.button) return;
  press.preventDefault();
  const ranges = [frame.x.range, frame.y.range];
  const [first, ...more] = [shown.scenario.initial, ...(shown.scenario.more_initial ?? [])];
  const [start, path] = run ? [more[run - 1], `more_initial.${run - 1}`] : [first, "initial"];
  const along = speciesAlong(shown.figures[id].layout.meta.shows);

  const follow = (/** @type {PointerEvent} */ { clientX, clientY }) => {
    const shares = [(clientX - press.clientX) / frame.box.width, (press.clientY - clientY) / frame.box.height];
    for (const [k, i] of along.entries()) {
      if (i === undefined || !lv.held) continue;
      const moved = start[i] + shares[k] * (ranges[k][1] - ranges[k][0]);
      const [key, value] = [`${path}.${i}`, tidied(ranges[k], moved, shown.signed[i])];
      if (value === lv.valueAt(key) || !(shares[k] || lv.held.changed)) continue;
      lv.fillBoxes(key, String(value));
      lv.edit(key, value);
    }
  };
  const dragging = new AbortController();
  const { signal } = dragging;
  const end = () => {
    dragging.abort();
    lv.flag("dragging-start", false);
    lv.release(0);
  };
  window.addEventListener("pointermove", follow, { signal });
  for (const type of ["pointerup", "pointercancel", "blur"]) window.addEventListener(type, end, { signal });
  lv.flag("dragging-start", true);
  lv.hold(true);
}

/** @param {string} id */
function placeHandles(id) {
  const plot = /** @type {HTMLElement} */ (document.querySelector(`.${id}-card .plot`));
  for (const old of plot.querySelectorAll(".start-handle")) old.remove();
  const [frame, figure] = [lv.frameOf(id), lv.shown?.figures[id]];
  const starts = figure?.data.find((trace) => trace.meta?.layer === "starts");
  if (!frame || !starts || !figure?.layout.meta.starts) return;
  const [x, y] = [lv.numbers(starts.x), lv.numbers(starts.y)];
  const { box } = frame;
  const corner = plot.getBoundingClientRect();
  /** @type {(range: number[], value: number) => number} */
  const shareOf = ([low, high], value) => (value - low) / (high - low);
  for (let run = 0; run < x.length; run++) {
    const [across, up] = [shareOf(frame.x.range, x[run]), shareOf(frame.y.range, y[run])];
    if (!(across >= 0 && across <= 1 && up >= 0 && up <= 1)) continue;
    const handle = Object.assign(document.createElement("div"), {
      className: "start-handle",
      title: "Drag to move this start",
    });
    handle.style.left = `${box.left - corner.left + across * box.width}px`;
    handle.style.top = `${box.bottom - corner.top - up * box.height}px`;
    handle.onpointerdown = (press) => drag(press, id, run);
    plot.append(handle);
  }
}

export function offerStartHandles() {
  // The handle that is being dragged has to stay in the page.
  const place = () => document.body.matches(".dragging-start") || PLANES.forEach(placeHandles);
  for (const name of ["drawn", "job-drawn"]) lv.on(name, place);
  if (lv.shown) place();
}
