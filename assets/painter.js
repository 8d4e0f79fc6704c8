// Strokes Plotly traces on a canvas, many times faster than Plotly redraws. It knows lines, markers, text
// and arrows, and nothing about models.
(() => {
  const lv = window.lvdash;

  function pen(context, { color, width = 1, dash } = {}) {
    context.strokeStyle = color;
    context.lineWidth = width;
    context.setLineDash(dash?.includes("px") ? dash.split(",").map(parseFloat) : []);
  }

  function lines(context, trace, x, y) {
    context.beginPath();
    let down = false;
    for (let i = 0; i < x.length; i++) {
      const known = Number.isFinite(x[i] + y[i]);
      if (known) context[down ? "lineTo" : "moveTo"](x[i], y[i]);
      down = known;
    }
    if (trace.fill === "toself") {
      context.fillStyle = trace.fillcolor;
      context.fill();
    }
    pen(context, trace.line);
    if (trace.line.width) context.stroke();
  }

  function markers(context, { marker }, x, y) {
    const symbol = marker.symbol ?? "circle";
    const open = symbol.includes("open");
    const radius = marker.size / 2;
    const corners = { diamond: [1.3, 0], square: [1.41, Math.PI / 4] }[symbol.split("-")[0]];
    context.beginPath();
    for (let i = 0; i < x.length; i++) {
      if (corners) {
        for (let k = 0; k <= 4; k++) {
          const [reach, angle] = [corners[0] * radius, corners[1] + (k * Math.PI) / 2];
          context[k ? "lineTo" : "moveTo"](x[i] + reach * Math.cos(angle), y[i] + reach * Math.sin(angle));
        }
      } else {
        context.moveTo(x[i] + radius, y[i]);
        context.arc(x[i], y[i], radius, 0, 2 * Math.PI);
      }
      if (symbol.endsWith("dot")) context.rect(x[i] - 0.5, y[i] - 0.5, 1, 1);
    }
    context.fillStyle = marker.color;
    if (!open) context.fill();
    pen(context, { ...marker.line, ...(open && { color: marker.color }) });
    if (marker.line) context.stroke();
  }

  function text(context, trace, x, y) {
    const { color, size, weight = 400 } = trace.textfont;
    context.font = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
    context.fillStyle = color;
    context.textBaseline = "middle";
    context.textAlign = { "middle left": "right", "middle right": "left" }[trace.textposition] ?? "center";
    const plain = (markup) => new DOMParser().parseFromString(markup, "text/html").body.textContent;
    trace.text.forEach((words, i) => context.fillText(words.includes("&") ? plain(words) : words, x[i], y[i]));
  }

  function arrows(context, trace, x, y, surface) {
    const [u, v] = [lv.numbers(trace.u), lv.numbers(trace.v)];
    const { color, line, arrowsize } = trace.marker;
    const head = 3 * arrowsize * line.width;
    context.beginPath();
    for (let i = 0; i < x.length; i++) {
      const dx = (u[i] * surface.x.slope * trace.lengthfactor) / 2;
      const dy = (v[i] * surface.y.slope * trace.lengthfactor) / 2;
      const angle = Math.atan2(dy, dx);
      context.moveTo(x[i] - dx, y[i] - dy);
      context.lineTo(x[i] + dx, y[i] + dy);
      for (const side of [-0.28, 0.28]) {
        context.moveTo(x[i] + dx, y[i] + dy);
        context.lineTo(x[i] + dx - head * Math.cos(angle + side), y[i] + dy - head * Math.sin(angle + side));
      }
    }
    pen(context, { color, width: line.width });
    context.stroke();
  }

  lv.paint = (surface, traces) => {
    const { context } = surface;
    surface.clear();
    context.lineJoin = "bevel";
    for (const trace of traces) {
      if (trace.type === "heatmap" || trace.x[0] === null) continue;
      const x = Float64Array.from(lv.numbers(trace.x), surface.x);
      const y = Float64Array.from(lv.numbers(trace.y), surface.y);
      context.globalAlpha = trace.opacity ?? 1;
      if (trace.type === "quiver") arrows(context, trace, x, y, surface);
      else for (const mode of trace.mode.split("+")) ({ lines, markers, text })[mode](context, trace, x, y);
    }
  };
})();
