// The Plotly figures: showing them, and zooming, tapping and saving.
(() => {
  const lv = window.lvdash;
  const { state, commands, FIGURES } = lv;
  const DOUBLE_TAP = 280;

  const graphOf = (lv.graphOf = (id) => document.querySelector(`#${id} .js-plotly-plot`));

  // Where a figure's plotting area is on screen, with its axes; null if it has none.
  lv.frameOf = (id) => {
    const graph = graphOf(id);
    const area = graph?.querySelector(".nsewdrag");
    if (!area || !graph.data?.length) return null;
    return { box: area.getBoundingClientRect(), x: graph.layout.xaxis, y: graph.layout.yaxis };
  };

  lv.screen = () => {
    const size = (id) => ["offsetWidth", "offsetHeight"].map((side) => document.querySelector(`.${id}-card .plot`)[side]);
    return {
      sizes: Object.fromEntries(FIGURES.map((id) => [id, size(id)])),
      touch: matchMedia("(pointer: coarse)").matches,
    };
  };

  let revision = 0;
  lv.on("result", ({ figures }) => {
    if (!figures) return;
    const mine = ++revision;
    lv.flag("drawing", true);
    for (const id of FIGURES) {
      figures[id].layout.meta = { ...figures[id].layout.meta, revision };
      lv.setProps(id, { figure: figures[id] });
      document.querySelector(`.${id}-card`).classList.toggle("zoomed", id in state.view.zoom);
    }
    const check = () => {
      if (mine !== revision) return;
      if (!FIGURES.every((id) => graphOf(id)?.layout?.meta?.revision === mine)) return setTimeout(check, 10);
      lv.flag("drawing", false);
      lv.emit("drawn", figures);
    };
    check();
  });

  function zoom(id, ranges) {
    if (ranges) state.view.zoom[id] = { ...state.view.zoom[id], ...ranges };
    else delete state.view.zoom[id];
    lv.refresh();
  }

  window.dash_clientside.lvdash.zoomed = (change) => {
    const ranges = {};
    for (const axis of ["x", "y"]) {
      const id = window.dash_clientside.callback_context.triggered_id;
      if (Object.keys(change ?? {}).some((key) => key.startsWith(`${axis}axis.range`))) {
        ranges[axis] = [...lv.frameOf(id)[axis].range];
        zoom(id, ranges);
      }
    }
  };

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

  // One tap reports its point, two reset the zoom. Plotly's own click event cannot tell them apart.
  let pressed = null;
  let firstTap = null;
  document.addEventListener(
    "pointerdown",
    (event) => {
      const id = event.button === 0 && event.target.matches?.(".nsewdrag") && event.target.closest(".dash-graph").id;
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
        return FIGURES.includes(tap.id) && zoom(tap.id, null);
      }
      const along = ({ range: [low, high] }, fraction) => {
        const step = 10 ** Math.floor(Math.log10((high - low) / 300)); // no more digits than a pixel has
        return Number((Math.round((low + fraction * (high - low)) / step) * step).toPrecision(14));
      };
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
    if (FIGURES.indexOf(id) > 0 && !graphOf(id).layout.meta.turns) lv.act("add_start", [id, ...point]);
  });

  // Arrows and samples are made for the figures' size.
  let width = innerWidth;
  let resizing;
  window.addEventListener("resize", () => {
    clearTimeout(resizing);
    if (innerWidth !== width) resizing = setTimeout(() => ((width = innerWidth), lv.refresh()), 300);
  });
})();
