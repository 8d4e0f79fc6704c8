// The Plotly figures: showing them, and zooming, tapping and saving.
(() => {
  const lv = window.lvdash;
  const { state, commands, FIGURES } = lv;
  const DOUBLE_TAP = 280;
  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };

  const graphOf = (lv.graphOf = (id) => document.querySelector(`#${id} .js-plotly-plot`));

  // Where a figure's plotting area is on screen, with its axes; null if it has none.
  lv.frameOf = (id) => {
    const graph = graphOf(id);
    const area = graph?.querySelector(".nsewdrag");
    if (!area || !graph.data?.length || !graph.offsetWidth) return null;
    return { box: area.getBoundingClientRect(), x: graph.layout.xaxis, y: graph.layout.yaxis };
  };

  lv.screen = () => {
    const size = (id) => ["offsetWidth", "offsetHeight"].map((side) => document.querySelector(`.${id}-card .plot`)[side]);
    return {
      sizes: Object.fromEntries([...FIGURES, ...lv.SIDE_FIGURES].map((id) => [id, size(id)])),
      dark: lv.isDark(),
      touch: matchMedia("(pointer: coarse)").matches,
    };
  };

  // Plotly is most of the page's bytes. The rest of the page starts without waiting for it.
  const plotlyArrived = new Promise((resolve) => {
    // Its tag comes after this script's, and these events do not bubble.
    for (const type of ["load", "error"]) document.addEventListener(type, ({ target }) => target.id === "plotly" && resolve(), true);
  });

  // A hidden figure has no size, and is fitted when it shows.
  const sizeOf = ({ offsetWidth: width, offsetHeight: height }) => (width && height ? { width, height } : {});
  const fitted = new ResizeObserver((changes) => {
    for (const { target: graph } of changes) {
      const size = sizeOf(graph);
      if (size.width && (size.width !== graph.layout.width || size.height !== graph.layout.height)) {
        window.Plotly.relayout(graph, size);
      }
    }
  });

  function plot(id, figure) {
    const graph = graphOf(id);
    const isNew = !graph.data;
    const { data, layout } = structuredClone(figure);
    const drawn = window.Plotly.react(graph, data, { ...layout, ...sizeOf(graph) }, CONFIG);
    if (isNew) {
      graph.on("plotly_relayout", (change) => zoomed(id, change));
      graph.on("plotly_hover", ({ points }) => lv.emit("hovered", { id, point: points[0] }));
      graph.on("plotly_unhover", () => lv.emit("hovered", { id }));
      fitted.observe(graph);
    }
    return drawn;
  }

  // Hands figures to Plotly, and calls `done` once it has drawn them, unless newer ones came meanwhile.
  const newest = {};
  async function draw(figures, done) {
    Object.assign(newest, figures);
    await plotlyArrived;
    if (!window.Plotly) return lv.note("The script that draws the figures did not arrive. Reload the page.");
    await new Promise((resolve) => setTimeout(resolve)); // new controls may first change the room for the figures
    const ids = Object.keys(figures).filter((id) => newest[id] === figures[id]);
    await Promise.all(ids.map((id) => plot(id, figures[id])));
    if (ids.length) done();
  }

  let pageFigures = {};
  let jobFigures = {};
  function showCards() {
    for (const id of [...FIGURES, ...lv.SIDE_FIGURES]) {
      const { classList } = document.querySelector(`.${id}-card`);
      classList.toggle("shown", id in pageFigures || id in jobFigures);
      classList.toggle("zoomed", id in state.view.zoom);
    }
  }

  lv.on("result", ({ figures }) => {
    if (!figures) return;
    pageFigures = figures;
    showCards();
    lv.flag("drawing", true);
    draw(figures, () => {
      if (pageFigures !== figures) return;
      document.getElementById("first-picture")?.remove();
      document.documentElement.classList.remove("pictured", "starts-dark");
      lv.flag("drawing", false);
      lv.emit("drawn", figures);
    });
  });

  lv.showJobFigures = (figures) => {
    jobFigures = figures;
    for (const id in figures) delete state.view.zoom[id];
    showCards();
    draw(figures, () => lv.emit("job-drawn"));
  };

  function zoom(id, ranges) {
    if (ranges) state.view.zoom[id] = { ...state.view.zoom[id], ...ranges };
    else delete state.view.zoom[id];
    if (!(id in jobFigures)) return lv.refresh();
    // A job's figure is complete, so the server is not needed.
    const { data, layout } = jobFigures[id];
    const axis = (name) => ({ ...layout[`${name}axis`], range: state.view.zoom[id]?.[name] ?? layout[`${name}axis`].range });
    showCards();
    draw({ [id]: { data, layout: { ...layout, xaxis: axis("x"), yaxis: axis("y") } } }, () => lv.emit("job-drawn"));
  }

  function zoomed(id, change) {
    const ranges = {};
    for (const axis of ["x", "y"]) {
      if (Object.keys(change ?? {}).some((key) => key.startsWith(`${axis}axis.range`))) {
        ranges[axis] = [...lv.frameOf(id)[axis].range];
        zoom(id, ranges);
      }
    }
  }

  function zoomBy(id, factor) {
    const frame = lv.frameOf(id);
    if (!frame) return;
    const scaled = ({ range: [low, high], type }) => {
      const half = ((high - low) / 2) * factor;
      const start = (low + high) / 2 - half;
      const lift = type === "log" ? 0 : Math.max(0, -0.06 * half - start); // no room wasted below zero
      return [start + lift, start + lift + 2 * half];
    };
    zoom(id, id === "time-series" ? { x: scaled(frame.x) } : { x: scaled(frame.x), y: scaled(frame.y) });
  }
  commands.zoomIn = (id) => zoomBy(id, 0.5);
  commands.zoomOut = (id) => zoomBy(id, 2);
  commands.resetZoom = (id) => zoom(id, null);

  const saveAs = (format) => (id) => {
    const { offsetWidth: width, offsetHeight: height } = graphOf(id);
    const filename = `${state.scenario.model}-${id}`;
    window.Plotly.downloadImage(graphOf(id), { format, filename, width, height, scale: format === "png" ? 3 : 1 });
  };
  commands.savePng = saveAs("png");
  commands.saveSvg = saveAs("svg");

  lv.toPixel = ([low, high], value) => {
    const step = 10 ** Math.floor(Math.log10((high - low) / 300)); // no more digits than a pixel has
    return Number((Math.round(value / step) * step).toPrecision(14));
  };

  // One tap reports its point, two reset the zoom. Plotly's own click event cannot tell them apart.
  let pressed = null;
  let firstTap = null;
  document.addEventListener(
    "pointerdown",
    (event) => {
      const id = event.button === 0 && event.target.matches?.(".nsewdrag") && event.target.closest(".graph").id;
      pressed = id ? { id, x: event.clientX, y: event.clientY } : null;
    },
    true,
  );
  document.addEventListener(
    "pointerup",
    ({ clientX, clientY }) => {
      const tap = pressed;
      pressed = null;
      const near = (other) => other && Math.hypot(clientX - other.x, clientY - other.y) < 7;
      const frame = near(tap) && lv.frameOf(tap.id);
      if (!frame) return;
      if (near(firstTap)) {
        clearTimeout(firstTap.timer);
        firstTap = null;
        return zoom(tap.id, null);
      }
      const along = ({ range: [low, high] }, fraction) => lv.toPixel([low, high], low + fraction * (high - low));
      const { box } = frame;
      const point = [along(frame.x, (tap.x - box.left) / box.width), along(frame.y, (box.bottom - tap.y) / box.height)];
      firstTap = tap;
      tap.timer = setTimeout(() => {
        if (firstTap === tap) firstTap = null;
        lv.emit("tapped", { id: tap.id, point });
      }, DOUBLE_TAP);
    },
    true,
  );
  lv.on("tapped", ({ id, point }) => {
    if (graphOf(id).layout.meta.starts) lv.act("add_start", [id, ...point]);
  });

  // Arrows and samples are made for a figure's size, so a large change needs new ones.
  let resizing;
  const resized = new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      const { sizes } = lv.screen();
      const differs = (id) => sizes[id].some((now, k) => now && Math.abs(now - state.sizes[id][k]) > 0.15 * now);
      if (Object.keys(pageFigures).some(differs)) lv.refresh();
      else lv.emit("job-drawn");
    }, 200);
  });
  lv.events.addEventListener("drawn", () => document.querySelectorAll(".plot").forEach((plot) => resized.observe(plot)), {
    once: true,
  });
})();
