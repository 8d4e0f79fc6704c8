// A menu closes on a choice, a click elsewhere, Escape, or when the focus leaves it.
(() => {
  const open = () => document.querySelectorAll(".menu[open]");

  function close(menu) {
    if (menu.contains(document.activeElement)) menu.firstElementChild.focus();
    menu.open = false;
  }

  // Before the choice's own command runs, so that a dialog gives the focus back to the menu.
  document.addEventListener(
    "click",
    ({ target }) => open().forEach((menu) => menu.firstElementChild.contains(target) || close(menu)),
    true,
  );
  document.addEventListener("focusin", ({ target }) => open().forEach((menu) => menu.contains(target) || close(menu)));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && open().forEach(close));
})();
