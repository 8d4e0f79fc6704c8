// While a slider is held, the axes freeze and the server's curves are painted over them. Plotly draws again
// on release.
(() => {
  const lv = window.lvdash;
  const KEY_PAUSE = 300; // repeated presses of an arrow key count as one drag
  const surfaces = new Map();
  let releasing;

  lv.hold = () => {
    clearTimeout(releasing);
    lv.held ??= { moved: false };
  };

  lv.release = (delay) => {
    clearTimeout(releasing);
    releasing = setTimeout(() => {
      const moved = lv.held?.moved;
      lv.held = null;
      if (moved) lv.refresh();
    }, delay);
  };

  const onSlider = ({ target }) => target.closest?.(".mantine-Slider-root");
  const listen = (type, listener) => window.addEventListener(type, listener, true);
  listen("pointerdown", (event) => onSlider(event) && lv.hold());
  listen("keydown", (event) => onSlider(event) && /^(Arrow|Page|Home|End)/.test(event.key) && lv.hold());
  listen("keyup", () => lv.held && lv.release(KEY_PAUSE));
  // A touch goes on moving the thumb after the browser has cancelled its pointer, so it ends with the touch.
  for (const type of ["pointerup", "touchend", "touchcancel", "dragend"]) listen(type, () => lv.held && lv.release(40));
  window.addEventListener("blur", () => lv.held && lv.release(0));

  lv.frozenRanges = () =>
    Object.fromEntries(
      [...lv.FIGURES, ...lv.SIDE_FIGURES].flatMap((id) => {
        const { xaxis, yaxis } = lv.graphOf(id)?.layout ?? {};
        return xaxis?.range ? [[id, { x: xaxis.range, y: yaxis.range }]] : [];
      }),
    );

  // Painting waits for the screen, so that the next request is already on its way.
  let newest = null;
  lv.on("frame", ({ figures }) => {
    newest = figures;
    requestAnimationFrame(() => {
      if (newest) lv.showFrame(newest);
      newest = null;
    });
  });
  lv.on("result", () => (newest = null));

  lv.showFrame = (figures) => {
    lv.flag("live", true);
    for (const [id, { data }] of Object.entries(figures)) {
      if (!surfaces.has(id)) {
        surfaces.set(id, lv.surfaceOf(id));
        lv.graphOf(id).classList.add("painted-over");
      }
      if (surfaces.get(id)) lv.paint(surfaces.get(id), data);
    }
  };

  lv.on("drawn", () => {
    for (const [id, surface] of surfaces) {
      surface?.clear();
      lv.graphOf(id).classList.remove("painted-over");
    }
    surfaces.clear();
    lv.flag("live", false);
  });
})();
