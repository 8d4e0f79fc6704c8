// While a thumb moves, the page draws each frame by itself, from the recipe that came with SciPy's last result.
// Only the painter sees these frames. Where they cannot be trusted, the server is asked for frames instead.
/** @import { Sheet } from "./preview/types.d.ts" */
import { frameOf, sheetOf } from "./preview/frame.mjs";
import { offerStartHandles } from "./preview/handles.mjs";
import { changes, edited, follows } from "./preview/values.mjs";

const lv = window.lvdash;
const { state } = lv;

/** @type {Record<string, Sheet> | null} Measured once for each result, because measuring makes the browser lay out. */
let sheets = null;
/** @type {string[]} The paths whose typed entry the server has refused. It uses the scenario's value for them. */
let refused = [];
let due = false;

/** @type {(shown: Shown) => Record<string, Sheet>} */
function measured({ figures }) {
  const onScreen = lv.FIGURES.flatMap((id) => {
    const box = lv.frameOf(id)?.box;
    return box ? [[id, sheetOf(figures[id], box.width, box.height)]] : [];
  });
  return Object.fromEntries(onScreen);
}

/** The figures for what the controls say now, or null if the server has to draw them. */
function currentFrame() {
  const { shown } = lv;
  const recipe = shown?.preview;
  if (!shown || !recipe) return null;
  const edits = Object.entries(state.edits).filter(([path]) => !refused.includes(path));
  const values = Object.fromEntries([...changes(shown.scenario, state.scenario), ...edits]);
  if (!Object.entries(values).every(([path, value]) => typeof value === "number" && follows(recipe, path)))
    return null;
  sheets ??= measured(shown);
  const frame = frameOf(recipe, sheets, edited(shown.scenario, values), state.view);
  return "figures" in frame ? frame.figures : null;
}

function paint() {
  due = false;
  if (!lv.held?.moved) return;
  const figures = currentFrame();
  lv.held.previewed = Boolean(figures);
  if (figures) {
    lv.showFrame(figures);
    lv.emit("previewed");
  }
  // A figure in the side panel is an analysis, which only the server can redraw.
  if (!figures || lv.SIDE_FIGURES.some((id) => lv.shown?.figures[id])) lv.refresh();
}

lv.preview = (key) => {
  refused = refused.filter((path) => path !== key);
  if (!lv.shown?.preview) return false;
  if (!due) requestAnimationFrame(paint);
  due = true;
  return true;
};

lv.on("accepted", ({ errors }) => {
  refused = Object.keys(errors);
});
for (const name of ["drawn", "job-drawn"]) {
  lv.on(name, () => {
    sheets = null;
  });
}
// The thumb may have moved on while Plotly drew a result, and then the new axes get the newer curves.
lv.on("drawn", paint);

offerStartHandles();
