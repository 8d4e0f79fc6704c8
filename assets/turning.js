// Dragging on a figure whose `meta.turns` is set turns its box.
(() => {
  const lv = window.lvdash;
  let grip = null;

  document.addEventListener("pointerdown", ({ target, clientX, clientY }) => {
    const turns = target.closest?.(".js-plotly-plot")?.layout.meta?.turns;
    grip = turns ? { x: clientX, y: clientY, turn: turns[0], tilt: turns[1] } : null;
    if (grip) lv.hold();
  });

  document.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!grip || !lv.held) return;
    lv.state.view.tilt = Math.round(Math.max(-90, Math.min(90, grip.tilt + (clientY - grip.y) / 2)));
    lv.edit("view.turn", Math.round(((((grip.turn + (clientX - grip.x) / 2) % 360) + 540) % 360) - 180));
  });

  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, () => {
      if (grip) lv.release(0);
      grip = null;
    });
  }
})();
