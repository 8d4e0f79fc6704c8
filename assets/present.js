// In the room: the QR code, embedding, the projector, and light or dark.
(() => {
  const lv = window.lvdash;
  const { state, commands } = lv;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");

  lv.isDark = () => (state.view.scheme ? state.view.scheme === "dark" : prefersDark.matches);

  let wasDark = false;
  function applyLook() {
    document.documentElement.classList.toggle("projector", Boolean(state.view.projector));
    lv.flag("embedded", state.view.embed);
    if (wasDark !== lv.isDark()) lv.setProps("theme", { forceColorScheme: lv.isDark() ? "dark" : "light" });
    wasDark = lv.isDark();
    document.getElementById("open-whole").href = linkWith({ "view.embed": null });
  }
  lv.on("synced", applyLook);
  prefersDark.addEventListener("change", () => lv.refresh());
  commands.toggleDark = () => lv.edit("view.scheme", lv.isDark() ? "light" : "dark");
  commands.toggleProjector = () => lv.edit("view.projector", !state.view.projector);

  // The current link with some settings changed; null removes one.
  function linkWith(settings) {
    const [address, packed] = state.link.split("#");
    const [base, query] = address.split("?");
    const kept = query.split("&").filter((pair) => pair && !Object.hasOwn(settings, pair.split("=")[0]));
    const added = Object.entries(settings).flatMap(([name, value]) => (value === null ? [] : `${name}=${value}`));
    return `${base}?${[...kept, ...added].join("&")}${packed ? `#${packed}` : ""}`;
  }
  // Students get the scenario, not the look of the teacher's screen.
  const TEACHERS_OWN = { "view.projector": null, "view.scheme": null };
  lv.sharedLink = () => linkWith(TEACHERS_OWN);

  lv.showDialog = (title, ...content) => {
    document.getElementById("dialog-title").textContent = title;
    document.getElementById("dialog-body").replaceChildren(...content);
    document.getElementById("dialog").showModal();
  };
  commands.closeDialog = () => document.getElementById("dialog").close();

  function copyable(text, what) {
    const area = lv.element("textarea", { value: text, readOnly: true, rows: 3, ariaLabel: what });
    const button = lv.element("button", { className: "primary" }, `Copy ${what.toLowerCase()}`);
    button.onclick = async () => {
      area.select();
      await navigator.clipboard?.writeText(text).catch(() => document.execCommand("copy"));
      if (!navigator.clipboard) document.execCommand("copy");
      button.textContent = "Copied";
    };
    const own = document.body.matches(".own-data") ? ["Your uploaded data are not in the link."] : [];
    return [...own.map((words) => lv.element("p", { className: "warning" }, words)), area, button];
  }

  commands.showQr = async () => {
    const reply = await lv.ask("qr", () => ({ link: lv.sharedLink().slice(0, 5000) }));
    if (!reply) return;
    const code = lv.element("div", { innerHTML: await reply.text() }); // escaped by the server
    lv.showDialog("Scan to open this scenario", code, ...copyable(lv.sharedLink(), "Link"));
  };

  commands.showEmbed = async () => {
    await lv.settled();
    const frame = lv.element("iframe", { title: "Population dynamics", width: "100%", height: "700" });
    frame.setAttribute("src", linkWith({ ...TEACHERS_OWN, "view.embed": 1 }));
    frame.setAttribute("style", "border: 0");
    const advice = lv.element("p", {}, "Paste this into your course page's HTML. It shows the sliders and figures alone.");
    lv.showDialog("Embed in a course page", advice, ...copyable(frame.outerHTML, "Snippet"));
  };
})();
