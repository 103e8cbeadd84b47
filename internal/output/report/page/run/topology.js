// The map: nodes and links at one moment, with the paths of the LSPs on them.

function describeCondition(c) {
  const parts = [formatDelay(c.delay_us) + (c.jitter_us > 0 ? ` ± ${formatDelay(c.jitter_us)}` : "")];
  if (c.loss_pct > 0) parts.push(`${formatLoss(c.loss_pct)} loss`);
  if (c.rate > 0) parts.push(formatRate(c.rate));
  return isBroken(c) ? c.state : parts.join(", ");
}

// linkLabel is short: the delay and the loss, for each direction if they differ.
function linkLabel(conditions) {
  const broken = conditions.find(isBroken);
  if (broken) return `✕ ${broken.state}`;
  const both = (value, format) => (conditions.some(value) ? [...new Set(conditions.map((c) => format(value(c))))].join(" / ") : "");
  return [both((c) => c.delay_us, formatDelay), both((c) => c.loss_pct, formatLoss)].filter(Boolean).join(", ");
}

const shorten = (name, length) => (name.length > length ? `${name.slice(0, length - 1)}…` : name);

class Topology {
  #links = [];
  #nodes = new Map();

  constructor(view) {
    this.view = view;
    const { network } = view.model.facts;
    this.places = layout(network);
    byId("topology").hidden = network.nodes.length === 0;
    byId("topology-name").textContent = `${network.name} · ${count(network.nodes.length, "node")}`;
    byId("time").addEventListener("input", ({ target }) => {
      view.set({ time: target.valueAsNumber < view.model.end * 0.999 ? target.valueAsNumber : null });
    });
    byId("enlarge").addEventListener("click", ({ target }) => {
      target.textContent = document.body.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    });
    new ResizeObserver(() => this.#build()).observe(byId("map"));
    this.#build();
  }

  #build() {
    const { model } = this.view;
    const { nodes } = model.facts.network;
    const { width, height } = byId("map").getBoundingClientRect();
    const room = Math.sqrt((width * height) / nodes.length); // for each node
    const point = (name) => {
      const [x, y] = this.places.get(name);
      return [36 + x * (width - 72), 16 + y * (height - 42)];
    };
    this.#links = model.ports.filter(({ index }) => index % 2 === 0).map((port) => this.#link(port, point(port.from), point(port.to)));
    const labels = [];
    this.#nodes = new Map(nodes.map(({ name, routerID, domain }) => {
      const [x, y] = point(name);
      const radius = Math.min(Math.max(room / 12, 2), 7);
      const text = shorten(name, 14);
      const reach = 3.6 * text.length + 2; // about half of the label's width
      const fits = labels.every((other) => Math.abs(other.x - x) > other.reach + reach || Math.abs(other.y - y) > 13);
      if (fits) labels.push({ x, y, reach });
      return [name, svg("g", { "data-fits": fits },
        svg("circle", { cx: x, cy: y, r: radius }),
        svg("text", { x, y: y + radius + 12 }, text),
        svg("title", {}, [name, routerID, domain].filter(Boolean).join("\n")))];
    }));
    byId("map").classList.toggle("crowded", room < 35);
    byId("map").classList.toggle("roomy", room > 85);
    const backdrop = svg("filter", { id: "backdrop", x: -0.03, y: 0, width: 1.06, height: 1 }, svg("feFlood", {}), svg("feComposite", { in: "SourceGraphic" }));
    byId("map").replaceChildren(backdrop, ...this.#links.map((link) => link.group), ...this.#nodes.values());
    this.render();
  }

  // #link bends parallel links apart.
  #link(port, [x1, y1], [x2, y2]) {
    const parallel = this.view.model.between(port.from, port.to);
    const side = port.from < port.to ? 1 : -1;
    const bend = (side * 22 * (parallel.indexOf(port) - (parallel.length - 1) / 2)) / (Math.hypot(x2 - x1, y2 - y1) || 1);
    const [dx, dy, x, y] = [bend * (y1 - y2), bend * (x2 - x1), (x1 + x2) / 2, (y1 + y2) / 2];
    const d = `M${x1},${y1} Q${x + 2 * dx},${y + 2 * dy} ${x2},${y2}`;
    const label = svg("text", { x: x + dx, y: y + dy + 4 });
    const title = svg("title", {});
    return { port, label, title, group: svg("g", {}, svg("path", { d, class: "route" }), svg("path", { d, class: "wire" }), label, title) };
  }

  render(t = this.view.time ?? this.view.model.end) {
    const { model } = this.view;
    Object.assign(byId("time"), { max: model.end, value: t });
    byId("time-text").textContent = `at ${formatTime(t)}`;
    const linksOf = (lsp) => lsp.partsAt(t).flatMap((part) => model.hopsAt(part, t).flat()).map(({ index }) => index >> 1);
    const load = new Uint32Array(this.#links.length);
    for (const lsp of model.lsps.values()) for (const link of isWhole(lsp) ? new Set(linksOf(lsp)) : []) load[link]++;
    const chosen = model.lsps.get(this.view.lsp) ?? new Lsp("");
    const route = linksOf(chosen);

    this.#links.forEach(({ port, group, label, title }, i) => {
      const conditions = [model.ports[port.index], model.reverse(port)].map((each) => model.conditionAt(each, t)).filter(Boolean);
      group.setAttribute("class", `link${load[i] > 0 ? " used" : ""}${route.includes(i) ? " chosen" : ""}${conditions.some(isBroken) ? " broken" : ""}`);
      label.textContent = linkLabel(conditions);
      title.textContent = [port.link, ...conditions.map((c) => `${c.from} → ${c.to}: ${describeCondition(c)}`), count(load[i], "LSP")].join("\n");
    });
    const path = chosen.partsAt(t).flatMap((part) => part.pathAt(t));
    for (const [name, group] of this.#nodes) {
      group.setAttribute("class", `node${path.includes(name) ? " chosen" : ""}${name === path[0] || name === path.at(-1) ? " tip" : ""}`);
    }
  }
}
