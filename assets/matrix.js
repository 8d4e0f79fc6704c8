// A community's matrix: colours by sign, choosing an entry for the slider, and pasting from a spreadsheet.
(() => {
  const lv = window.lvdash;

  lv.on("synced", () => {
    for (const input of document.querySelectorAll("[data-cell]")) {
      input.dataset.sign = Math.sign(lv.valueAt(input.dataset.key));
      input.classList.toggle("chosen", input.dataset.key === (lv.state.view.cell || "parameters.r.0"));
    }
  });

  document.addEventListener("focusin", ({ target }) => {
    const { cell, key } = target.dataset ?? {};
    if (cell && key !== lv.state.view.cell) lv.edit("view.cell", key);
  });

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const { cell, key } = event.target.dataset ?? {};
    const named = event.target.closest?.(".matrix") && key.startsWith("species.") && text.includes("\t");
    if (!named && !(cell && /\S[\s;]+\S/.test(text))) return;
    event.preventDefault();
    const [row, column] = named ? [Number(key.split(".")[1]), 0] : cell.split(",").map(Number);
    lv.act("paste_matrix", [text, row, column]);
  });
})();
