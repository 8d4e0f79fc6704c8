// What the page knows. The server keeps nothing, so this and the address bar are all the state there is.
// Dash loads these files in order of their names; they meet in `lvdash`.
window.lvdash = {
  FIGURES: ["time-series", "phase-plane", "vector-field"],
  SIDE_FIGURES: ["side-a", "side-b"],

  state: {
    scenario: null, // the last one that the server accepted
    origin: null, // as it was opened: where Reset goes
    edits: {}, // by path: what the controls say, until the server accepts it
    view: { zoom: {} },
  },

  commands: {}, // by the name in a button's data-command
  events: new EventTarget(),

  on(name, listener) {
    this.events.addEventListener(name, (event) => listener(event.detail));
  },

  emit(name, detail) {
    this.events.dispatchEvent(new CustomEvent(name, { detail }));
  },

  // The value that a control's key stands for.
  valueAt(key) {
    const { scenario, view, edits } = this.state;
    if (Object.hasOwn(edits, key)) return edits[key];
    return key.split(".").reduce((inner, part) => inner?.[part], { ...scenario, view });
  },

  setProps(id, props) {
    window.dash_clientside.set_props(id, props);
  },

  element(name, properties, ...children) {
    const element = Object.assign(document.createElement(name), properties);
    element.append(...children);
    return element;
  },

  flag(name, on) {
    document.body.classList.toggle(name, Boolean(on));
  },

  // A message that stays until dismissed.
  note(text) {
    document.getElementById("note").textContent = text;
    this.flag("has-note", text);
  },

  // A message that passes.
  toast(text) {
    const element = document.getElementById("toast");
    element.textContent = text;
    clearTimeout(this.toastTimer);
    this.toastTimer = setTimeout(() => (element.textContent = ""), 2500);
  },
};

// The functions that Dash's callbacks call.
window.dash_clientside = { ...window.dash_clientside, lvdash: {} };
