// The Events tab. It knows no kind of event in particular, so it shows them all.

const COMMON_FIELDS = new Set(["t", "event", "at", "peer", "lsp"]);

function describeField(name, value) {
  if (value === true) return name;
  if (name.endsWith("_us")) return `${name.slice(0, -3)}=${formatDelay(value)}`;
  if (name.endsWith("_pct")) return `${name.slice(0, -4)}=${formatLoss(value)}`;
  if (name === "samples" || name === "rate") return `${name}=${[value].flat().map(formatRate).join(", ")}`;
  return `${name}=${typeof value === "object" ? JSON.stringify(value).replaceAll('"', "") : value}`;
}

// describeEvent leaves out flags that are not set, so that a filter finds those that are.
function describeEvent(event) {
  const fields = Object.keys(event).filter((name) => !COMMON_FIELDS.has(name) && event[name] !== false);
  return fields.map((name) => describeField(name, event[name])).join("  ");
}

const describeSpeakers = ({ at, peer }) => [peer, at].filter(Boolean).join(" → ");

function isAlarming(event) {
  return isAnomaly(event) || ["error", "warning", "no-path", "no-answer", "deviation"].includes(event.event) || ["down", "silent", "entered"].includes(event.state)
    || event.delivered === false;
}

const asLine = (event) => JSON.stringify(event, (_, value) => (value === "" ? undefined : value));

class Log {
  #chosen;
  #filtered; // the model and the filters that the list was made for

  constructor(view) {
    this.view = view;
    this.list = new List(byId("log-rows"), 22, {
      draw: (e) => el(`div${e.event === "step" ? ".mark" : ""}${isAlarming(e) ? ".alarm" : ""}`,
        el("span.faint", formatTime(e.t)), el("b", e.event), el("span", describeSpeakers(e)), el("span", e.lsp), el("span", describeEvent(e))),
      choose: (event) => {
        this.#chosen = event;
        view.set({ time: event.t });
      },
      isChosen: (event) => event === this.#chosen,
    });
    for (const id of ["log-filter", "log-kind"]) byId(id).addEventListener("input", () => this.render());
  }

  render() {
    const { model, tab } = this.view;
    if (tab !== "log") return;
    offer(byId("log-kind"), "All kinds", [...model.kinds.keys()].sort());
    this.list.show(this.#shown(model, byId("log-kind").value, byId("log-filter").value));
    byId("log-count").textContent = shownOf(this.list.items, model.events, "event");
    byId("log-detail").textContent = this.#chosen ? asLine(this.#chosen) : "Click an event to see it as JSON.";
  }

  #shown(...inputs) {
    if (this.#filtered?.every((input, i) => input === inputs[i])) return this.list.items;
    this.#filtered = inputs;
    const [model, kind, filter] = inputs;
    const matches = matcher(filter);
    return (kind === "" ? model.events : model.ofKind(kind))
      .filter((e) => matches(() => (e[SEARCH_TEXT] ??= `${e.event} ${describeSpeakers(e)} ${e.lsp} ${describeEvent(e)}`)));
  }
}

// SEARCH_TEXT keeps an event's words between keystrokes, out of sight of JSON.
const SEARCH_TEXT = Symbol("text");
