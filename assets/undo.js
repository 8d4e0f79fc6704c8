// Undo and redo, of whatever changes the scenario.
(() => {
  const lv = window.lvdash;
  const { state } = lv;
  const DEPTH = 50;
  const [past, future] = [[], []];
  let present = null;
  let travelling = 0;

  lv.on("synced", () => {
    if (lv.held?.changed) return; // a drag is one step, however often it rests
    const now = { scenario: state.scenario, view: structuredClone(state.view), origin: state.origin };
    if (present && !travelling && JSON.stringify(now.scenario) !== JSON.stringify(present.scenario)) {
      past.push(present);
      past.splice(0, past.length - DEPTH);
      future.length = 0;
    }
    if (!travelling) present = now;
    document.getElementById("undo").disabled = !past.length;
  });

  async function travel(from, to) {
    await lv.settled();
    if (!from.length) return;
    to.push(present);
    present = from.pop();
    state.origin = present.origin;
    travelling++;
    lv.act("restore", present);
    await lv.settled();
    travelling--;
  }

  lv.commands.undo = () => travel(past, future);
  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    if (event.target.matches("textarea, input[data-key], input[data-form]")) return; // text has its own undo
    event.preventDefault();
    if (event.shiftKey) travel(future, past);
    else travel(past, future);
  });
})();
