// The Measurements tab: the timeline and the plots of the chosen LSP.

class Plots {
  charts = [];
  #timeline;
  #shape; // what the charts were built for

  constructor(view) {
    this.view = view;
    byId("zoom-out").addEventListener("click", () => view.set({ range: null }));
    new ResizeObserver(() => requestAnimationFrame(() => this.render())).observe(byId("plots"));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.render());
  }

  render() {
    const { model, range, tab, step } = this.view;
    if (tab !== "plots") return;
    const lsp = model.lsps.get(this.view.lsp) ?? new Lsp("No LSPs");
    const plan = lsp.plans.at(-1);
    byId("plots-name").textContent = lsp.name;
    byId("plots-about").textContent = plan ? `${plan.from} to ${plan.to} · ${plan.dataplane}` : "";
    byId("zoom-hint").hidden = range !== null;
    byId("zoom-out").hidden = range === null;

    const plots = plotsOf(model, lsp);
    this.#build(plots);
    const { clientWidth: width, clientHeight } = byId("charts");
    this.#timeline.show(lanesOf(model, lsp), model.end, width);
    const captions = this.charts.reduce((sum, chart) => sum + chart.element.firstChild.offsetHeight, 0);
    const height = Math.min(Math.max(Math.floor((clientHeight - this.#timeline.height - captions) / plots.length), 96), 340);
    const shared = [
      { periods: model.steps.filter(({ index }) => index === step), fill: translucent("faint", 0.1) },
      { periods: overwhelms(model, lsp.head), fill: translucent("warn", 0.13) },
    ];
    plots.forEach((plot, i) => {
      const shades = [...shared, { periods: anomalies(model, lsp, plot.feature), fill: translucent("bad", 0.09) }];
      this.charts[i].show(plot, shades, model.end, { width, height });
    });
  }

  // #build keeps the charts if only their values change, and with them the cursor and the hidden lines.
  #build(plots) {
    const shape = key(color("text"), ...plots.map((plot) => [plot.feature, plot.lines.map((each) => each.label + each.color)]));
    if (shape === this.#shape) return;
    this.#shape = shape;
    for (const old of [this.#timeline, ...this.charts]) old?.chart.destroy();
    this.#timeline = new Timeline(this.view);
    this.charts = plots.map((plot) => new Chart(this.view, plot, plot === plots.at(-1)));
    byId("charts").replaceChildren(this.#timeline.element, ...this.charts.map((chart) => chart.element));
  }
}
