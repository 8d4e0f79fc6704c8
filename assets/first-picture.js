// What the server cannot know about the picture that it put in the HTML. This runs before anything is painted.
(() => {
  const { classList, dataset } = document.documentElement;
  const scheme = dataset.scheme || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  classList.toggle("starts-dark", scheme === "dark");

  // A fragment never reaches the server, so with a packed scenario the picture is of something else.
  const dropIfPacked = () => location.hash.startsWith("#scenario=") && classList.remove("pictured");
  dropIfPacked();
  addEventListener("hashchange", dropIfPacked);
})();
