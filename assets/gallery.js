// The gallery of presets: a dialog of cards with a search box.
(() => {
  const lv = window.lvdash;
  /** @type {Promise<string | null> | undefined} */
  let cards;

  // Asked for as soon as a visitor heads for the button, and again after a failure.
  function fetchCards() {
    cards ??= fetch(lv.route("gallery"))
      .then((reply) => (reply.ok ? reply.text() : Promise.reject(reply)))
      .catch(() => {
        cards = undefined;
        return null;
      });
    return cards;
  }
  for (const type of ["pointerover", "focusin"]) {
    document.addEventListener(
      type,
      ({ target }) => target instanceof Element && target.closest(".gallery-opener") && fetchCards(),
    );
  }

  /** Without case or accents, and with a hyphen as good as a dash. */
  const plain = (/** @type {string} */ text) =>
    text
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .replace(/\p{Pd}/gu, " ")
      .toLowerCase();

  /**
   * Shows the cards that have every word, and returns them.
   * @type {(gallery: HTMLElement, query: string) => HTMLElement[]}
   */
  function filter(gallery, query) {
    const words = plain(query).split(/\s+/);
    const all = [...gallery.querySelectorAll("button")];
    for (const card of all) {
      const text = plain(`${card.textContent} ${card.dataset.words}`);
      card.hidden = !words.every((word) => text.includes(word));
    }
    return all.filter((card) => !card.hidden);
  }

  lv.commands.showGallery = async () => {
    const search = lv.element("input", {
      type: "search",
      placeholder: "Search: lynx, chaos, harvest…",
      ariaLabel: "Search the gallery",
    });
    const status = lv.element("p", { role: "status" }, "Fetching the gallery…");
    const gallery = lv.element("div", { className: "gallery" });
    lv.showDialog("Gallery", lv.element("div", { className: "gallery-search" }, search, status), gallery);
    if (!lv.screen().touch) search.focus(); // a phone's keyboard would cover the cards

    const markup = await fetchCards();
    if (markup === null) {
      status.textContent = "The server is out of reach. Close the gallery and try again.";
      return;
    }
    gallery.innerHTML = markup; // escaped by the server
    for (const picture of gallery.querySelectorAll("img")) {
      picture.src = lv.route(
        `thumbnail/${lv.isDark() ? "dark" : "light"}/${picture.parentElement?.dataset.preset}.svg`,
      );
    }
    search.oninput = () => {
      const { length } = filter(gallery, search.value);
      status.textContent = length
        ? `${length} scenario${length > 1 ? "s" : ""}`
        : "Nothing has all of these words.";
    };
    search.dispatchEvent(new Event("input"));
    search.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== "ArrowDown") return;
      event.preventDefault();
      const [first] = filter(gallery, search.value);
      if (event.key === "Enter") first?.click();
      else first?.focus();
    };
    gallery.onclick = ({ target }) =>
      target instanceof Element && target.closest("button") && lv.commands.closeDialog("");
  };
})();
