// Opening a scenario file or an XPPAUT file. The server tells them apart by their content.
(() => {
  const lv = window.lvdash;
  const MAX_SCENARIO_BYTES = 2e6; // as in scenario/limits.py

  /** @param {string} content The file's bytes in base64. */
  const open = (content) => lv.act("open_file", content);

  lv.commands.openScenarioOrOde = () => lv.chooseFile(".json,.ode", MAX_SCENARIO_BYTES, open);
})();
