// One moment marked in all figures: under the pointer, or running when Play is on.
// It follows the traces whose `meta.clock` names the array that holds their times.
(() => {
  const lv = window.lvdash;
  const SECONDS_TO_PLAY = 14;
  let tracks = {}; // by figure
  let surfaces = null;
  let playing = null;

  function positionAt({ times, x, y, period }, moment) {
    const t = period ? times[0] + ((moment - times[0]) % period) : moment;
    for (let i = 1; i < times.length; i++) {
      if (!(times[i - 1] <= t && t <= times[i])) continue;
      const share = (t - times[i - 1]) / (times[i] - times[i - 1] || 1);
      return [x[i - 1] + share * (x[i] - x[i - 1]), y[i - 1] + share * (y[i] - y[i - 1])];
    }
    return null;
  }

  function mark(t) {
    if (document.body.classList.contains("live")) return; // the painter has the canvases
    surfaces ??= Object.fromEntries(lv.FIGURES.map((id) => [id, lv.surfaceOf(id)]));
    const style = getComputedStyle(document.body);
    for (const [id, surface] of Object.entries(surfaces)) {
      if (!surface) continue;
      const { context } = surface;
      surface.clear();
      if (t === null) continue;
      context.strokeStyle = style.getPropertyValue("--muted");
      context.lineWidth = 1;
      if (id === "time-series") context.strokeRect(surface.x(t), -1, 0, surface.height + 2);
      context.strokeStyle = style.getPropertyValue("--paper");
      context.lineWidth = 2;
      for (const track of tracks[id] ?? []) {
        const point = positionAt(track, t);
        if (!point) continue;
        context.fillStyle = id === "time-series" ? track.colour : style.getPropertyValue("--moment");
        context.beginPath();
        context.arc(surface.x(point[0]), surface.y(point[1]), track.faint ? 4 : 6.5, 0, 2 * Math.PI);
        context.fill();
        context.stroke();
      }
    }
    if (t === null) surfaces = null;
  }

  lv.on("drawn", (figures) => {
    const track = (trace) => ({
      times: lv.numbers(trace[trace.meta.clock]),
      x: lv.numbers(trace.x),
      y: lv.numbers(trace.y),
      period: trace.meta.period,
      colour: (trace.marker ?? trace.line).color,
      faint: trace.opacity < 1,
    });
    tracks = Object.fromEntries(
      lv.FIGURES.map((id) => [id, figures[id].data.filter((trace) => trace.meta?.clock).map(track)]),
    );
    surfaces = null;
    mark(null);
  });

  lv.on("hovered", ({ id, point }) => {
    if (playing || !lv.FIGURES.includes(id)) return;
    const trace = point && lv.graphOf(id).data[point.curveNumber];
    const clock = id === "time-series" ? "x" : trace?.meta?.clock;
    mark(trace && clock ? lv.numbers(trace[clock])[point.pointNumber] : null);
  });

  lv.commands.play = () => {
    const mine = (playing = playing ? null : { started: performance.now() });
    lv.flag("playing", playing);
    const step = (now) => {
      const range = lv.frameOf("time-series")?.x.range;
      if (playing !== mine || !range) return;
      const { span } = lv.graphOf("time-series").layout.meta;
      const [start, end] = [Math.max(range[0], span[0]), Math.min(range[1], span[1])];
      mark(start + (end - start) * ((Math.max(now - mine.started, 0) / 1000 / SECONDS_TO_PLAY) % 1));
      requestAnimationFrame(step);
    };
    if (playing) requestAnimationFrame(step);
  };
})();
