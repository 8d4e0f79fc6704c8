// Drawing on a figure whose `meta.pad` is set. A new stroke replaces whatever it passes over.
(() => {
  const lv = window.lvdash;
  const ID = "side-a";
  const COLUMNS = 100;
  let heights = [];
  let last = null;

  const isPad = () => lv.graphOf(ID)?.layout?.meta?.pad && document.body.matches(".veiled");

  function show() {
    const surface = lv.surfaceOf(ID);
    const [x, y] = [0, 1].map((k) => (lv.state.view.sketch ?? []).map((point) => point[k]));
    const line = { color: getComputedStyle(document.body).getPropertyValue("--moment"), width: 2.5 };
    if (surface) lv.paint(surface, [{ type: "scatter", mode: "lines", x, y, line }]);
  }

  function extend({ clientX, clientY }) {
    const { box, x, y } = lv.frameOf(ID);
    const share = (value) => Math.max(0, Math.min(1, value));
    const column = Math.round(COLUMNS * share((clientX - box.left) / box.width));
    const height = y.range[0] + (y.range[1] - y.range[0]) * share((box.bottom - clientY) / box.height);
    const [from, start] = last ?? [column, height];
    for (let k = Math.min(from, column); k <= Math.max(from, column); k++) {
      heights[k] = from === column ? height : start + ((height - start) * (k - from)) / (column - from);
    }
    last = [column, height];
    lv.state.view.sketch = heights.flatMap((value, k) => [[(x.range[1] * k) / COLUMNS, value]]);
    show();
  }

  let drawing = false;
  document.addEventListener("pointerdown", (event) => {
    drawing = Boolean(isPad() && event.target.closest(`#${ID}`));
    last = null;
    if (!lv.state.view.sketch?.length) heights = [];
    if (drawing) extend(event);
  });
  document.addEventListener("pointermove", (event) => drawing && event.buttons && extend(event));
  document.addEventListener("pointerup", () => (drawing = false));

  let shown = false;
  lv.on("drawn", () => {
    if (isPad()) show();
    else if (shown) lv.surfaceOf(ID); // which wipes it
    shown = isPad();
  });
})();
