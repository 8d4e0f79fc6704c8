// A visitor's own table. It is held here, and goes to the server only to be read.
(() => {
  const lv = window.lvdash;
  const { commands, state } = lv;
  const MAX_FILE_BYTES = 5e6; // as in data/files/sheet.py
  let upload = null;

  function preview(content, name) {
    upload = { name: name.slice(0, 100), content, choices: {} };
    lv.flag("pasting", false);
    lv.act("preview_upload", upload);
  }

  commands.chooseUpload = () => lv.chooseFile("", MAX_FILE_BYTES, preview);
  commands.useUpload = () => lv.act("use_upload", upload);
  commands.dropUpload = () => {
    upload = null;
    lv.flag("pasting", false);
    lv.showMarkup({ preview: "" });
  };

  commands.pasteUpload = () => {
    lv.flag("pasting", true);
    document.getElementById("pasted").focus();
  };
  commands.readPasted = () => lv.readFile(new File([document.getElementById("pasted").value], "pasted table"), MAX_FILE_BYTES, preview);

  document.addEventListener("change", ({ target }) => {
    const { choice } = target.dataset;
    if (!choice || !upload) return;
    // Another sheet has other columns, and another time column leaves other series.
    const kept = Object.entries(upload.choices).filter(([name]) => choice !== "sheet" && !(choice === "time" && /^column/.test(name)));
    upload = { ...upload, choices: { ...Object.fromEntries(kept), [choice]: target.value } };
    lv.act("preview_upload", upload);
  });

  // Fits are remembered for this visit, so that their AICs can be compared.
  lv.on("job-done", ({ entry }) => {
    if (!entry) return;
    state.view.fits = [...(state.view.fits ?? []), entry].slice(-20);
    lv.refresh();
  });
})();
