// The lists of steps and of LSPs.

// lspNamedIn returns the longest name of an LSP that a text has as a whole word.
function lspNamedIn(model, text) {
  const isEdge = (character = " ") => !/[\p{L}\p{N}_-]/u.test(character);
  const isIn = (name) => text.split(name).some((part, i, parts) => i > 0 && isEdge(parts[i - 1].at(-1)) && isEdge(part[0]));
  return [...model.lsps.keys()].filter((name) => typeof name === "string" && isIn(name)).sort((a, b) => b.length - a.length)[0];
}

// troubleOf names the worst thing that happened to an LSP, if anything did.
function troubleOf(lsp) {
  const reports = (test) => lsp.events("delay").some(test) || lsp.events("loss").some(test);
  if (lsp.events("error").length > 0) return "error";
  if (lsp.events("no-path").length > 0) return "no path";
  if (lsp.events("liveness").some(({ state }) => state !== "up") || reports(({ status }) => status !== "active")) return "outage";
  return reports(isAnomaly) ? "anomaly" : "";
}

class Steps {
  #buttons = new Map();

  constructor(view) {
    this.view = view;
  }

  render() {
    const { model, step: chosen } = this.view;
    byId("steps-card").hidden = model.steps.length === 0;
    for (const step of model.steps) {
      const button = entry(this.#buttons, step.index, () => this.#add(step));
      const isOpen = step === model.steps.at(-1) && model.facts.verdict !== "passed";
      const outcome = step.failed || isOpen ? model.facts.verdict : "passed";
      button.className = `step ${outcome}${step.index === chosen ? " chosen" : ""}`;
      button.firstChild.textContent = { passed: "✓", failed: "✕", running: "…" }[outcome] ?? "?";
    }
  }

  reveal() {
    const button = this.#buttons.get(this.view.step);
    if (button) byId("steps").scrollTop = button.offsetTop + button.offsetHeight - byId("steps").clientHeight;
  }

  #add({ index, action, text = "", t }) {
    const button = el("button", el("i"), el("span.faint", String(index)), el("span.what", el("b", action), " ", text), el("span.faint", `${t.toFixed(1)} s`));
    button.addEventListener("click", () => this.view.openStep(index));
    byId("steps").append(button);
    return button;
  }
}

const isWhole = (lsp) => !lsp.whole;

class Lsps {
  constructor(view) {
    this.view = view;
    this.list = new List(byId("lsps"), 24, {
      draw: (lsp) => this.#draw(lsp),
      choose: (lsp) => view.set({ lsp: lsp.key, tab: "plots" }),
      isChosen: (lsp) => lsp.key === view.lsp,
    });
    byId("lsps-filter").addEventListener("input", () => this.render());
  }

  render() {
    const all = [...this.view.model.lsps.values()];
    const matches = matcher(byId("lsps-filter").value);
    const shown = all.filter((lsp) => matches(() => [lsp.name, lsp.pathAt(Infinity).join(" "), troubleOf(lsp)].join(" ")));
    byId("lsps-count").textContent = shownOf(shown.filter(isWhole), all.filter(isWhole), "LSP");
    this.list.show(shown);
  }

  #draw(lsp) {
    const state = lsp.events("lsp").at(-1)?.state ?? "not reported";
    const trouble = troubleOf(lsp);
    const row = el("div", el("b", lsp.name), el("span.faint", lsp.pathAt(Infinity).join(" → ") || state), trouble !== "" && el("span.flag", trouble));
    row.title = `${lsp.name}\n${state}`;
    return row;
  }
}
