// Each figure in words and as a table, made from its traces, so that no figure is without them.
(() => {
  const lv = window.lvdash;
  const { element } = lv;
  const ROWS = 25;

  const plain = (markup) => new DOMParser().parseFromString(String(markup ?? "").replaceAll("<br>", ". "), "text/html").body.textContent;
  const short = (value) => String(Number(value.toPrecision(Math.abs(value) >= 1000 ? 6 : 4)));

  // The traces that carry numbers, each with its name and its points.
  function seriesOf(data) {
    let orbits = 0;
    return data.flatMap((trace) => {
      const name = plain(trace.name) || (trace.meta?.clock === "customdata" ? `orbit ${++orbits}` : trace.text ? "labels" : "");
      if (trace.type !== "scatter" || !name) return [];
      const [x, y] = [lv.numbers(trace.x), lv.numbers(trace.y)];
      const points = Array.from(x, (across, i) => [across, y[i], plain(trace.text?.[i])]);
      return { name, mode: trace.mode, points: points.filter(([a, b]) => Number.isFinite(a) && Number.isFinite(b)) };
    });
  }

  function summaryOf({ data, layout }) {
    const [across, up] = [layout.xaxis, layout.yaxis].map((axis) => plain(axis.title?.text));
    const parts = seriesOf(data).slice(0, 10).map(({ name, points }) => {
      if (!points.length) return name;
      if (points.length <= 4) return `${name} ${points.map(([x, y, text]) => `${text} at (${short(x)}, ${short(y)})`.trim()).join(", ")}`;
      const span = (k) => ["min", "max"].map((end) => short(points.reduce((a, point) => Math[end](a, point[k]), points[0][k]))).join(" to ");
      return `${name} spans ${span(1)} upwards and ${span(0)} across`;
    });
    const captions = (layout.annotations ?? []).map(({ text }) => plain(text));
    return `${[across ? `${up} against ${across}` : "Three species in a box, as seen from one side", ...captions, ...parts].join(". ")}.`;
  }

  function describe() {
    for (const id of [...lv.FIGURES, ...lv.SIDE_FIGURES]) {
      const graph = lv.graphOf(id);
      if (graph?.data?.length) graph.closest(".plot").ariaLabel = summaryOf(graph);
    }
  }
  let waiting;
  for (const name of ["drawn", "job-drawn"]) {
    lv.on(name, () => {
      clearTimeout(waiting);
      waiting = setTimeout(describe, 50);
    });
  }

  const tableOf = (caption, heads, rows) =>
    element(
      "table",
      {},
      element("caption", {}, caption),
      element("thead", {}, element("tr", {}, ...heads.map((head) => element("th", { scope: "col" }, head)))),
      element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell))))),
    );
  const some = (items, most = ROWS) =>
    items.length <= most ? items : Array.from({ length: most }, (_, k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);

  lv.commands.showTable = (id) => {
    const graph = lv.graphOf(id);
    const heads = [graph.layout.xaxis, graph.layout.yaxis].map((axis, k) => plain(axis.title?.text) || ["Across", "Up"][k]);
    const tables = seriesOf(graph.data).filter(({ points }) => points.length).slice(0, 24).map(({ name, points }) => {
      const caption = points.length > ROWS ? `${name} (${ROWS} of ${points.length} points)` : name;
      return tableOf(caption, heads, some(points).map(([x, y, text]) => [short(x), `${short(y)} ${text}`]));
    });
    for (const { x, y, text } of graph.data.filter((trace) => trace.type === "heatmap" && trace.text)) {
      const cells = some([...y.keys()], 7).flatMap((j) => some([...x.keys()], 7).map((i) => [short(x[i]), short(y[j]), plain(text[j][i])]));
      tables.push(tableOf("A sample of the map", [...heads, "Outcome"], cells));
    }
    const body = element("div", { className: "table-view", tabIndex: 0, role: "group", ariaLabel: "Tables" }, ...tables);
    lv.showDialog("The figure as a table", element("p", {}, summaryOf(graph)), body);
  };

  lv.describe = summaryOf;
})();
