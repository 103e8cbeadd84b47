// What the reader has chosen, and the panels that follow it.

const TABS = ["plots", "ladder", "log"];

class View {
  tab = "plots";
  lsp = null; // a key of model.lsps
  step = null; // an index
  time = null; // null follows the end of the run
  range = null; // null shows the whole run
  unreachable = false;
  #unscrolled = new Set(); // the tabs that have yet to move to the chosen step

  constructor(data) {
    this.model = new Model(data.facts, expandEvents(data));
    this.showMessages(data.messages);
    this.panels = {
      topology: new Topology(this), steps: new Steps(this), lsps: new Lsps(this),
      plots: new Plots(this), ladder: new Ladder(this), log: new Log(this),
    };
    for (const tab of TABS) byId(`tab-${tab}`).addEventListener("click", () => this.set({ tab }));
  }

  showMessages(messages) {
    this.messages = expandMessages(messages);
    this.messagesNote = messages.note;
  }

  set(choices) {
    Object.assign(this, choices);
    this.lsp ??= this.#mostTelling();
    for (const tab of TABS) {
      byId(tab).hidden = tab !== this.tab;
      byId(`tab-${tab}`).ariaSelected = tab === this.tab;
    }
    byId("tab-ladder").hidden = this.messages.length === 0 && this.messagesNote === "";
    renderHeader(this);
    for (const panel of Object.values(this.panels)) panel.render();
    if (this.#unscrolled.delete(this.tab)) this.panels[this.tab].list.scrollToTime(this.#stepAt(this.step).t);
  }

  // preview shows the topology at the time under the cursor; null goes back to the chosen time.
  preview(t) {
    this.panels.topology.render(t ?? undefined);
  }

  // openStep shows the lab as a step left it, and the LSP that it names.
  openStep(index) {
    const step = this.#stepAt(index);
    const lsp = lspNamedIn(this.model, step.text ?? "") ?? (step.failed ? lspNamedIn(this.model, this.model.facts.failure) : null);
    this.#unscrolled = new Set(["ladder", "log"]);
    this.set({ step: index, time: step.end, lsp: lsp ?? this.lsp });
    this.panels.lsps.list.reveal();
  }

  #stepAt(index) {
    return this.model.steps.find((step) => step.index === index);
  }

  #mostTelling() {
    const all = [...this.model.lsps.values()];
    const isMeasured = (lsp) => ["delay", "loss", "bandwidth", "liveness"].some((kind) => lsp.kinds.has(kind));
    return (all.find((lsp) => isMeasured(lsp) && troubleOf(lsp)) ?? all.find(isMeasured) ?? all[0])?.key ?? null;
  }
}

let view; // global, for the browser's console and the tests

function main() {
  view = new View(readData());
  const { lsps, steps } = view.model;
  const failed = steps.find((step) => step.failed);
  view.set({ tab: lsps.size > 0 ? "plots" : "log" });
  if (failed) {
    view.openStep(failed.index);
    // In a long run, a short step would be too narrow to see.
    const margin = Math.max(3 * (failed.end - failed.t), 30);
    if (failed.t > 2 * margin) view.set({ range: [failed.t - margin, failed.end] });
    view.panels.steps.reveal();
  }
  view.panels.lsps.list.reveal();
  if (location.protocol !== "file:") follow(view);
}
