// The HTML report: the server's text, with the figures drawn into it as images.
(() => {
  const lv = window.lvdash;

  async function imageOf({ figure, width, height }) {
    const alt = lv.describe(figure);
    const src = await window.Plotly.toImage(figure, { format: "svg", width, height });
    return lv.element("img", { src, alt }).outerHTML;
  }

  lv.commands.saveReport = async () => {
    const response = await lv.ask("report");
    if (!response) return;
    const { html, figures } = await response.json();
    const beside = document.body.matches(".tab-analyse, .tab-data");
    const sideFigures = lv.SIDE_FIGURES.filter((id) => beside && document.querySelector(`.${id}-card.shown`)).map((id) => {
      const { data, layout } = lv.graphOf(id);
      return { figure: { data, layout }, width: 600, height: 400 };
    });
    const texts = beside ? ["side-text", "job-text"].map((id) => document.getElementById(id).innerHTML) : [];
    const [main, side] = await Promise.all([figures, sideFigures].map((list) => Promise.all(list.map(imageOf))));
    const filled = html.replace("<!--figures-->", () => main.join("")).replace("<!--side-->", () => [...texts, ...side].join(""));
    lv.save(new Blob([filled], { type: "text/html" }), `${lv.state.scenario.model}-report.html`);
  };
})();
