// Downloads, opening files, and copying the link.
(() => {
  const lv = window.lvdash;
  const { state, commands } = lv;
  const MAX_SCENARIO_BYTES = 2e6; // as in scenario/limits.py

  lv.save = (blob, name) => {
    const link = lv.element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  // Posts to a route once the server has seen every change. A refusal or failure becomes a note, and null.
  lv.ask = async (route, body = () => ({ scenario: state.scenario, view: state.view })) => {
    await lv.settled();
    try {
      const response = await lv.post(route, body());
      if (response.ok) return response;
      lv.note(await lv.refusalOf(response));
    } catch {
      lv.note("That failed because the server cannot be reached. Try again in a moment.");
    }
    return null;
  };

  commands.download = async (kind) => {
    const response = await lv.ask(`download/${kind}`);
    if (response) lv.save(await response.blob(), response.headers.get("Content-Disposition").match(/filename="(.*)"/)[1]);
  };

  // Calls `use` with the file's bytes in base64, and its name.
  lv.readFile = (file, limit, use) => {
    if (file.size > limit) return lv.note(`“${file.name}” is larger than ${limit / 1e6} MB, the limit.`);
    const reader = new FileReader();
    reader.onload = () => use(reader.result.split("base64,")[1] ?? "", file.name);
    reader.onerror = () => lv.note(`“${file.name}” could not be read.`);
    reader.readAsDataURL(file);
  };

  lv.chooseFile = (accept, limit, use) => {
    document.getElementById("file-input")?.remove();
    const input = lv.element("input", { id: "file-input", type: "file", accept });
    input.hidden = true;
    input.onchange = () => {
      if (input.files[0]) lv.readFile(input.files[0], limit, use);
    };
    document.body.append(input);
    input.click();
  };

  commands.openFile = () => lv.chooseFile(".json,.ode", MAX_SCENARIO_BYTES, (content) => lv.act("open_file", content));

  lv.copy = async (text, done) => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A classroom server on plain http has no clipboard interface.
      const area = lv.element("textarea", { value: text });
      document.body.append(area);
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      if (!copied) return lv.note(`The browser would not copy. Select and copy this: ${text}`);
    }
    lv.toast(done);
  };

  commands.copyLink = async () => {
    await lv.settled();
    await lv.copy(lv.sharedLink(), "Link copied");
    if (document.body.matches(".own-data")) {
      lv.note("The link holds the model and its values, but cannot carry your uploaded data. A scenario file can.");
    }
  };
})();
