// The line to the server: one request in flight, and always the newest values next.
(() => {
  const lv = window.lvdash;
  const { state } = lv;
  const PATIENCE = { live: 2500, settled: 7000, patient: 12000 }; // ms until a reply counts as lost
  const UPLOAD_PATIENCE = 150000; // 5 MB at 0.5 Mbit/s, and the 15 s that a workbook may take
  const actions = [];
  let outdated = false; // something has changed since the last request left
  let ahead = false; // the same, but the preview is showing it, so no request is due
  let flight = null;
  let failures = 0;
  let whenIdle = [];

  let prefix;
  lv.route = (name) => {
    prefix ??= JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    return `${prefix}api/${name}`;
  };
  lv.post = (route, body, signal) => {
    const headers = { "Content-Type": "application/json" };
    return fetch(lv.route(route), { method: "POST", headers, body: JSON.stringify(body), signal });
  };

  lv.refusalOf = async (response) =>
    (await response.json().catch(() => ({}))).refusal ??
    `The server failed on this request (error ${response.status}), so the figures may not match the values.`;

  // Resolves to the reply, or to null if it is worth asking again.
  async function send(request, patience) {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), patience);
    const resting = request.stage === "settled" && lv.held && !request.action;
    flight = { stage: request.stage, resting, abandon: () => controller.abort("abandoned") };
    try {
      const response = await lv.post("update", request, controller.signal);
      if (response.ok) return await response.json();
      if ([429, 502, 503, 504].includes(response.status)) return null;
      lv.note(await lv.refusalOf(response));
      return {};
    } catch {
      return controller.signal.reason === "abandoned" ? {} : null;
    } finally {
      clearTimeout(timer);
      flight = null;
    }
  }

  async function exchange(stage) {
    outdated = ahead = false;
    const action = stage === "settled" ? actions[0] : undefined;
    const view = { ...state.view, ...lv.screen(), frozen: stage === "live" || lv.held?.steady ? lv.frozenRanges() : {} };
    state.sizes = view.sizes;
    const request = { scenario: state.scenario, edits: { ...state.edits }, action, view, stage };
    if (stage === "live" && lv.held?.previewed) request.previewed = true;
    const patience = PATIENCE[stage] + (action?.value?.content ? UPLOAD_PATIENCE : 0);
    const reply = await send(request, patience * Math.min(2 ** failures, 8));
    failures = reply ? 0 : failures + 1;
    lv.flag("offline", failures > 1);
    if (!reply) {
      outdated = true;
      // At random moments, so that a class does not return all at once.
      await new Promise((resolve) => setTimeout(resolve, Math.min(50 * 3 ** failures, 3000) * Math.random()));
      return {};
    }
    if (action) actions.shift();
    if (reply.scenario) accept(request, reply);
    if (stage === "live") reply.figures && lv.emit("frame", reply);
    // Figures for values that have changed again would only flicker.
    else if (!outdated && !ahead && !actions.length) lv.emit("result", reply);
    return reply;
  }

  function accept(request, reply) {
    state.scenario = reply.scenario;
    Object.assign(state.view, reply.view);
    if (reply.reach === "everything") state.origin = reply.scenario;
    const rebuilt = reply.reach && reply.reach !== "figures";
    if (rebuilt) state.edits = {};
    state.view.drawn = reply.drawn;
    for (const [key, sent] of Object.entries(request.edits)) {
      if (state.edits[key] === sent && !Object.hasOwn(reply.errors, key)) delete state.edits[key];
    }
    if (reply.note || rebuilt) lv.note(reply.note);
    lv.emit("accepted", { ...reply, acted: request.action, edited: Object.keys(request.edits) });
  }

  // Waits, and tells whether nothing has changed meanwhile. A change ends the wait.
  let disturb = () => {};
  const undisturbed = (pause) =>
    new Promise((resolve) => {
      disturb = () => resolve(false);
      if (outdated || ahead || actions.length) disturb();
      setTimeout(() => resolve(true), pause);
    });

  function interrupt() {
    disturb();
    const passed = (flight?.stage === "live" && !lv.held?.moved) || (flight?.resting && lv.held?.moved);
    if (flight?.stage === "patient" || passed) flight.abandon();
  }

  let running = false;
  async function run() {
    interrupt();
    if (running) return;
    running = true;
    lv.flag("busy", true);
    while (outdated || actions.length) {
      const live = lv.held?.moved && !actions.length;
      const reply = await exchange(live ? "live" : "settled");
      if (live || outdated || ahead || actions.length) continue;
      whenIdle.forEach((resolve) => resolve());
      whenIdle = [];
      lv.flag("pondering", reply.undecided);
      for (let open = reply.undecided, pause = 300; open && (await undisturbed(pause)); pause += 2000) {
        open = (await exchange("patient")).undecided;
      }
      lv.flag("pondering", false);
    }
    running = false;
    lv.flag("busy", false);
  }

  lv.refresh = () => {
    outdated = true;
    run();
  };

  lv.edit = (key, value) => {
    const [, setting] = key.match(/^view\.(.*)/) ?? [];
    if (setting) {
      // A setting such as `across` takes its dependants, `across_from` and `across_to`, with it.
      for (const other in state.view) if (other.startsWith(`${setting}_`)) delete state.view[other];
      state.view[setting] = value;
    } else state.edits[key] = value;
    if (lv.held) lv.move();
    if (!lv.held || !lv.preview?.(key)) return lv.refresh();
    ahead = true;
    interrupt();
  };

  lv.act = (name, value = null) => {
    actions.push({ name, value });
    run();
  };

  // Resolves once the server has seen every change so far.
  lv.settled = () =>
    outdated || actions.length || flight?.stage === "settled" || lv.held?.moved
      ? new Promise((resolve) => whenIdle.push(resolve))
      : Promise.resolve();

  const openAddress = () => lv.act("open_link", location.search + location.hash);
  window.dash_clientside.lvdash.start = () => void openAddress();
  window.addEventListener("hashchange", openAddress);
  lv.on("accepted", ({ link }) => {
    try {
      history.replaceState(null, "", location.pathname + link);
    } catch {
      // Safari refuses more than a hundred in half a minute; a later change catches up.
    }
    state.link = new URL(location.pathname + link, location.href).href;
  });
})();
