// Moves a slider's thumb under a mouse or a finger. Left to Mantine, each move would go through Dash and React,
// which takes a quarter of a frame. They are told once, on release; controls.js reads the thumb meanwhile.
(() => {
  const lv = window.lvdash;
  const TRACK = ".mantine-Slider-trackContainer";

  /** @type {(event: Event) => HTMLElement | null} */
  const trackUnder = ({ target }) => (target instanceof Element ? target.closest(TRACK) : null);

  /**
   * @param {PointerEvent} press
   * @param {HTMLElement} track
   */
  function drag(press, track) {
    const slider = /** @type {HTMLElement} */ (track.closest(".mantine-Slider-root"));
    const thumb = /** @type {HTMLElement} */ (track.querySelector("[role=slider]"));
    const bar = /** @type {HTMLElement} */ (track.querySelector(".mantine-Slider-bar"));
    const [low, high] = ["min", "max"].map((end) => Number(thumb.getAttribute(`aria-value${end}`)));
    const [step, digits] = [Number(slider.dataset.step), Number(slider.dataset.digits)];
    const rail = /** @type {HTMLElement} */ (thumb.parentElement).getBoundingClientRect();
    const knob = thumb.getBoundingClientRect();
    // A thumb that is taken hold of off its middle does not jump.
    const onThumb = press.target === thumb;
    const grip = onThumb ? press.clientX - (knob.left + knob.width / 2) : 0;
    /** @type {number | undefined} */
    let value;

    const follow = (/** @type {PointerEvent} */ { clientX, pointerId }) => {
      if (pointerId !== press.pointerId || (value === undefined && onThumb && clientX === press.clientX))
        return;
      const steps = Math.round((((clientX - grip - rail.left) / rail.width) * (high - low)) / step);
      value = Math.min(Math.max(Number((low + steps * step).toFixed(digits)), low), high);
      const percent = (100 * (value - low)) / (high - low);
      thumb.style.setProperty("--slider-thumb-offset", `${percent}%`);
      bar.style.setProperty("--slider-bar-width", `calc(${percent}% + 2 * var(--slider-size))`);
      thumb.setAttribute("aria-valuenow", String(value));
    };
    const dragging = new AbortController();
    const { signal } = dragging;
    const end = () => {
      dragging.abort();
      if (value !== undefined && slider.isConnected) lv.setProps(JSON.parse(slider.id), { value });
      lv.release(0);
    };
    thumb.focus({ preventScroll: true, focusVisible: false });
    window.addEventListener("pointermove", follow, { signal });
    for (const type of ["pointerup", "pointercancel", "blur"]) window.addEventListener(type, end, { signal });
    follow(press);
  }

  window.addEventListener("pointerdown", (press) => {
    const track = trackUnder(press);
    if (track && press.isPrimary && !press.button) drag(press, track);
  });
  // These would start Mantine's own drag, and a selection of text.
  for (const type of ["mousedown", "touchstart"]) {
    const swallow = (/** @type {Event} */ event) => {
      if (!trackUnder(event)) return;
      event.stopPropagation();
      if (type === "mousedown") event.preventDefault();
    };
    window.addEventListener(type, swallow, true);
  }
})();
