// Between the controls and the state: reports what the user does, and shows what the server says.
(() => {
  const lv = window.lvdash;
  const { state } = lv;
  const PICKERS = { model: "choose_model", "view.preset": "choose_preset" };
  const TYPING_PAUSE = 400;
  const shown = new Map(); // by kind and key: the value that a control shows, where it has changed

  const idOf = (kind, key) => JSON.stringify({ key, kind });

  function show(kind, key, value) {
    if (shown.get(kind + key) === value || !document.getElementById(idOf(kind, key))) return;
    shown.set(kind + key, value);
    lv.setProps({ kind, key }, kind === "switch" ? { checked: value } : { value });
  }

  // Writes into a box as typing would, which is much quicker than a round through Dash.
  let filling = false;
  function fillBox(key, text) {
    const box = document.getElementById(idOf("box", key));
    if (!box) return;
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
    filling = true;
    box.dispatchEvent(new Event("input", { bubbles: true }));
    filling = false;
  }

  function report(kind, key, value) {
    // Dash also reports the values that this file sets, and those of controls that have just appeared.
    const known = shown.has(kind + key) ? shown.get(kind + key) : lv.valueAt(key);
    if (value === known || value === null || value === undefined) return;
    shown.set(kind + key, value);
    if (key in PICKERS) return lv.act(PICKERS[key], value);
    if (kind === "slider") fillBox(key, String(value));
    if (key === "view.log") delete state.view.zoom["time-series"]?.y;
    lv.edit(key, value);
  }

  window.dash_clientside.lvdash.controlChanged = () => {
    const { triggered, triggered_id: id } = window.dash_clientside.callback_context;
    if (triggered.length === 1 && id) report(id.kind, id.key, triggered[0].value);
  };

  // Typing counts after a pause, and at once on Enter or on leaving the box.
  let typing = null;
  function commitTyping() {
    if (!typing) return;
    const { key, text, timer } = typing;
    typing = null;
    clearTimeout(timer);
    lv.edit(key, text);
  }
  document.addEventListener("input", ({ target }) => {
    const { key } = target.dataset;
    if (!key || filling) return;
    if (typing?.key === key) clearTimeout(typing.timer);
    else commitTyping();
    typing = { key, text: target.value, timer: setTimeout(commitTyping, TYPING_PAUSE) };
  });
  document.addEventListener("focusout", commitTyping);
  document.addEventListener("keydown", ({ key }) => key === "Enter" && commitTyping());

  document.addEventListener("click", ({ target }) => {
    const data = target.closest?.("[data-action], [data-command]")?.dataset;
    if (data?.command) lv.commands[data.command](data.argument);
    else if (data) {
      const { name, value } = JSON.parse(data.action);
      lv.act(name, value);
    }
  });

  function showMessages(errors) {
    for (const element of document.querySelectorAll("[data-message]")) {
      const text = Object.hasOwn(errors, element.dataset.message) ? errors[element.dataset.message] : "";
      if (element.textContent !== text) element.textContent = text;
    }
    for (const input of document.querySelectorAll("[data-key]")) {
      input.setAttribute("aria-invalid", Object.hasOwn(errors, input.dataset.key));
    }
  }

  const markupShown = new Map();
  function showMarkup(markup = {}) {
    for (const [id, html] of Object.entries(markup)) {
      if (markupShown.get(id) === html) continue;
      markupShown.set(id, html);
      document.getElementById(id).innerHTML = html; // escaped by the server
    }
  }

  lv.on("accepted", (reply) => {
    if (reply.children) {
      shown.clear();
      for (const [id, children] of Object.entries(reply.children)) lv.setProps(id, { children });
    } else {
      for (const key of reply.edited) if (!Object.hasOwn(state.edits, key)) show("slider", key, lv.valueAt(key));
    }
    for (const [key, value] of Object.entries(reply.view)) show("switch", `view.${key}`, value);
    showMessages(reply.errors);
    showMarkup(reply.markup);
    lv.flag("more-starts", state.scenario.more_initial);
    lv.flag("pinned", state.view.pinned?.length);
    lv.flag("ready", true);
  });
  lv.on("result", ({ markup }) => showMarkup(markup));

  lv.commands.reset = () => lv.act("reset", state.origin);
  lv.commands.dismiss = () => lv.note("");
})();
