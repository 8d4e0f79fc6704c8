// On a diagram whose `meta.keys` names values of the scenario, marks where those values now are.
(() => {
  const lv = window.lvdash;
  const ID = "side-a";

  let marked = false;

  function mark() {
    const keys = lv.graphOf(ID)?.layout?.meta?.keys;
    if (!keys && !marked) return;
    const surface = lv.surfaceOf(ID); // which also wipes it
    marked = Boolean(keys);
    if (!surface || !keys) return;
    const [x, y] = keys.map((key) => Number([lv.valueAt(key) ?? 0].flat()[0]));
    const { context } = surface;
    context.strokeStyle = getComputedStyle(document.body).getPropertyValue(keys[1] ? "--ink" : "--moment");
    context.lineWidth = 2;
    context.beginPath();
    if (keys[1]) context.arc(surface.x(x), surface.y(y), 7, 0, 2 * Math.PI);
    else context.rect(surface.x(x), -2, 0, surface.height + 4);
    context.stroke();
  }

  for (const name of ["frame", "previewed", "drawn", "job-drawn"]) lv.on(name, mark);
  lv.on("tapped", ({ id, point }) => lv.graphOf(id).layout.meta.keys && lv.act("turn_knobs", point));
})();
