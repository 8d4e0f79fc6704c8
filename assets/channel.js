// The line to the server: one request in flight, and always the newest values next.
(() => {
  const lv = window.lvdash;
  const { state } = lv;
  const actions = [];
  let outdated = false; // something has changed since the last request left
  let flight = null;
  let whenIdle = [];

  lv.post = (route, body, signal) => {
    const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    const headers = { "Content-Type": "application/json" };
    return fetch(`${prefix}api/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  };

  lv.refusalOf = async (response) =>
    (await response.json().catch(() => ({}))).refusal ??
    `The server failed on this request (error ${response.status}), so the figures may not match the values.`;

  async function exchange(stage) {
    outdated = false;
    const action = stage === "settled" ? actions[0] : undefined;
    const view = { ...state.view, ...lv.screen() };
    const request = { scenario: state.scenario, edits: { ...state.edits }, action, view, stage };
    flight = { stage, controller: new AbortController() };
    let reply = {};
    try {
      const response = await lv.post("update", request, flight.controller.signal);
      if (response.ok) reply = await response.json();
      else lv.note(await lv.refusalOf(response));
    } catch (error) {
      if (error.name !== "AbortError") lv.note("The server cannot be reached.");
    }
    flight = null;
    if (action) actions.shift();
    if (reply.scenario) accept(request, reply);
    // Figures for values that have changed again would only flicker.
    if (!outdated && !actions.length) lv.emit("result", reply);
    return reply;
  }

  function accept(request, reply) {
    state.scenario = reply.scenario;
    Object.assign(state.view, reply.view);
    if (reply.reach === "everything") state.origin = reply.scenario;
    if (reply.children) state.edits = {};
    for (const [key, sent] of Object.entries(request.edits)) {
      if (state.edits[key] === sent && !Object.hasOwn(reply.errors, key)) delete state.edits[key];
    }
    if (reply.note || reply.reach === "everything") lv.note(reply.note);
    lv.emit("accepted", { ...reply, edited: Object.keys(request.edits) });
  }

  let running = false;
  async function run() {
    if (flight?.stage === "patient") flight.controller.abort();
    if (running) return;
    running = true;
    lv.flag("busy", true);
    while (outdated || actions.length) {
      const reply = await exchange("settled");
      if (outdated || actions.length) continue;
      whenIdle.forEach((resolve) => resolve());
      whenIdle = [];
      lv.flag("pondering", reply.undecided);
      if (reply.undecided) await exchange("patient");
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
    if (key.startsWith("view.")) state.view[key.slice("view.".length)] = value;
    else state.edits[key] = value;
    lv.refresh();
  };

  lv.act = (name, value = null) => {
    actions.push({ name, value });
    run();
  };

  // Resolves once the server has seen every change so far.
  lv.settled = () =>
    outdated || actions.length || flight?.stage === "settled"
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
