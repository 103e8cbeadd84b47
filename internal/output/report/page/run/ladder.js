// The PCEP messages tab: an arrow for each message of the capture.

const MOST_LANES = 6;

// expandMessages spells out the rungs of ladder.go.
function expandMessages({ speakers, rungs }) {
  return rungs.map(([t, from, to, type, summary, text = ""], index) => ({
    index, t: t / 1e6, from: speakers[from], to: speakers[to], type, summary, text,
  }));
}

// lanesFor gives each speaker a lane, with the PCEs in the middle. Too many
// speakers share two lanes, and each arrow then names its ends.
function lanesFor(messages) {
  const speakers = [...new Set(messages.flatMap(({ from, to }) => [from, to]))];
  speakers.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const [pces, pccs] = [true, false].map((isPCE) => speakers.filter(({ pce }) => pce === isPCE));
  if (speakers.length > MOST_LANES) return { names: ["PCCs", "PCE"], shared: true, of: (speaker) => Number(speaker.pce) };
  const half = Math.ceil(pccs.length / 2);
  const order = [...pccs.slice(0, half), ...pces, ...pccs.slice(half)];
  return { names: order.map(({ name }) => name), shared: false, of: (speaker) => order.indexOf(speaker) };
}

// decodedLine keeps a long line under its own indentation, and marks the name that it begins with.
function decodedLine(text) {
  const [, indent, name, values] = text.match(/^( *)([^:]*)(.*)$/s);
  const line = el(`pre${name.startsWith("!") ? ".problem" : ""}`, el(indent.length === 2 ? "b" : "span", name), el("span.faint", values));
  line.style.marginLeft = `${indent.length}ch`;
  return line;
}

class Ladder {
  #chosen; // a message's index
  #inspected = null;
  #lanes;

  constructor(view) {
    this.view = view;
    this.list = new List(byId("ladder-rows"), 30, {
      draw: (item) => (item.event === "step" ? this.#drawStep(item) : this.#draw(item)),
      choose: (item) => {
        this.#chosen = this.#identify(item);
        view.set({ time: item.t });
      },
      isChosen: (item) => this.#identify(item) === this.#chosen,
    });
    for (const id of ["ladder-filter", "ladder-type", "ladder-speaker"]) byId(id).addEventListener("input", () => this.render());
  }

  #identify(item) {
    return item.event === "step" ? -1 - item.index : item.index;
  }

  render() {
    const { model, messages, tab } = this.view;
    if (tab !== "ladder") return;
    const distinct = (names) => [...new Set(names)].sort();
    offer(byId("ladder-type"), "All types", distinct(messages.map(({ type }) => type)));
    offer(byId("ladder-speaker"), "All speakers", distinct(messages.flatMap(({ from, to }) => [from.name, to.name])));
    const [type, speaker] = [byId("ladder-type").value, byId("ladder-speaker").value];
    const matches = matcher(byId("ladder-filter").value);
    const shown = messages.filter((m) => (type === "" || m.type === type)
      && (speaker === "" || m.from.name === speaker || m.to.name === speaker)
      && matches(() => `${m.type} ${m.summary} ${m.text}`));

    this.#lanes = lanesFor(shown);
    byId("ladder").style.setProperty("--lanes", this.#lanes.names.length || 1);
    byId("ladder-head").replaceChildren(...this.#lanes.names.map((name) => el("b", name)));
    byId("ladder-count").textContent = shownOf(shown, messages, "message");
    this.list.show([...model.steps, ...shown].sort((a, b) => a.t - b.t));
    // Redrawing the same message would lose what the reader has selected in it.
    if (this.#inspected !== this.#chosen) byId("ladder-detail").replaceChildren(...this.#inspect(messages[this.#chosen]));
    this.#inspected = this.#chosen;
  }

  #inspect(m) {
    if (!m) return [el("span.faint", "Click a message to see it decoded.")];
    const text = m.text || "To keep the report small, this message is not decoded in it. To read it, run\n  pceplab decode capture.pcapng";
    return [el("b", `${m.from.name} → ${m.to.name} at ${m.t.toFixed(6)} s`), ...text.split("\n").map(decodedLine)];
  }

  #drawStep({ t, index, action, text = "" }) {
    return el("div.mark", el("span.faint", formatTime(t)), el("span", el("b", `step ${index}: ${action}`), " ", text));
  }

  #draw(m) {
    const { of, shared, names } = this.#lanes;
    const [from, to] = [of(m.from), of(m.to)];
    const ends = shared ? `${m.from.name} → ${m.to.name}  ` : "";
    const label = el("span", el("b", m.type), " ", el("span.faint", ends), m.summary);
    const arrow = el(`div.arrow.${to < from ? "left" : "right"}`, label);
    // Between two PCEs that share a lane, the arrow stands beside it.
    const [left, lanes] = from === to ? [from - 0.5, 0.5] : [Math.min(from, to), Math.abs(to - from)];
    arrow.style.setProperty("--first", left / Math.max(names.length - 1, 1));
    arrow.style.setProperty("--share", lanes / Math.max(names.length - 1, 1));
    arrow.classList.toggle("far", 2 * left >= names.length - 1);
    arrow.dataset.type = m.type;
    arrow.title = `${m.type} ${m.summary}`;
    return el("div", el("span.faint", formatTime(m.t)), el("div.lanes", arrow));
  }
}
