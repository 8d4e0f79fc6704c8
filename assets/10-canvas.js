// A canvas over each figure, in the figure's coordinates.
(() => {
  const lv = window.lvdash;
  const TYPES = { f4: Float32Array, f8: Float64Array };

  // The numbers of one of a trace's arrays.
  const decoded = new WeakMap();
  lv.numbers = (array) => {
    if (typeof array?.bdata !== "string") return array?.bdata ? new TYPES[array.dtype](array.bdata) : (array ?? []);
    if (!decoded.has(array)) {
      const text = atob(array.bdata);
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      decoded.set(array, new TYPES[array.dtype](bytes.buffer));
    }
    return decoded.get(array);
  };

  // A figure's canvas, sized to cover its plotting area; null if it has none.
  lv.surfaceOf = (id) => {
    const frame = lv.frameOf(id);
    const canvas = document.querySelector(`.${id}-card canvas`);
    if (!frame) return void (canvas.width = 0);
    const { width, height, left, top } = frame.box;
    const parent = canvas.parentElement.getBoundingClientRect();
    Object.assign(canvas.style, {
      left: `${left - parent.left}px`,
      top: `${top - parent.top}px`,
      width: `${width}px`,
      height: `${height}px`,
    });
    const ratio = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    const scale = ({ range: [low, high], type }, start, length) => {
      const slope = length / (high - low);
      const along = type === "log" ? Math.log10 : (value) => value;
      return Object.assign((value) => start + (along(value) - low) * slope, { slope });
    };
    const clear = () => context.clearRect(0, 0, width, height);
    return { context, width, height, clear, x: scale(frame.x, 0, width), y: scale(frame.y, height, -height) };
  };
})();
