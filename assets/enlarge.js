// One figure in the room of all of them. assets/enlarge.css places it, and plots.js redraws it at its new size.
(() => {
  const lv = window.lvdash;
  /** @type {{ card: HTMLElement, tab: unknown } | null} */
  let enlarged = null;

  function shrink() {
    if (!enlarged) return;
    const { card } = enlarged;
    const hadFocus = card.contains(document.activeElement);
    enlarged = null;
    card.classList.remove("enlarged");
    lv.flag("has-enlarged", false);
    if (hadFocus) card.querySelector("summary")?.focus();
  }

  lv.commands.shrink = shrink;
  lv.commands.enlarge = (id) => {
    const card = /** @type {HTMLElement} */ (document.querySelector(`.${id}-card`));
    enlarged = { card, tab: lv.valueAt("view.tab") };
    card.classList.add("enlarged");
    lv.flag("has-enlarged", true);
    /** @type {HTMLElement} */ (card.querySelector("[data-command=shrink]")).focus();
  };

  // An open dialog, menu or list takes the first Escape. This listens before they close.
  const ABOVE = "dialog[open], .menu[open], input[data-expanded]";
  window.addEventListener(
    "keydown",
    ({ key }) => key === "Escape" && !document.querySelector(ABOVE) && shrink(),
    true,
  );

  // It must not hide another view, or a lesson's sketch pad, or stay once its figure has gone.
  function shrinkIfOutOfPlace() {
    if (!enlarged) return;
    const gone = !enlarged.card.offsetWidth || document.body.matches(".veiled");
    if (gone || enlarged.tab !== lv.valueAt("view.tab")) shrink();
  }
  for (const name of ["synced", "drawn", "job-drawn"]) lv.on(name, shrinkIfOutOfPlace);
})();
