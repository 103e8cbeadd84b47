// The data that the Go package wrote, sorted by what it concerns.
// Everything is looked up in Maps, since a name may be "__proto__".

// expandEvents turns the rows of events.go into the objects of events.jsonl.
function expandEvents({ events, kinds }) {
  return events.map((row) => {
    const { name, fields } = kinds[row[1]];
    const event = { t: row[0] / 1e6, event: name, at: row[2], peer: row[3], lsp: row[4] };
    if (row[5] !== "") event.copy_of = row[5];
    fields.forEach((field, i) => {
      if (row[6 + i] !== null) event[field] = row[6 + i];
    });
    return event;
  });
}

const key = (...names) => JSON.stringify(names);

function entry(map, name, make) {
  if (!map.has(name)) map.set(name, make());
  return map.get(name);
}

// countUpTo says how many items of a list in order of time are at or before t.
function countUpTo(list, t) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].t <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}

const latest = (list, t) => list[countUpTo(list, t) - 1];

// An Lsp is an LSP, or one segment list of the LSP that is its whole.
class Lsp {
  kinds = new Map();
  lists = new Map(); // by path_id

  constructor(name, whole) {
    this.name = this.key = name;
    this.whole = whole;
    this.plans = whole?.plans ?? [];
  }

  // partsAt returns what has a path: its segment lists, or else itself.
  partsAt(t) {
    const lists = [...this.lists.values()].filter((list) => list.pathAt(t).length > 0);
    return lists.length > 0 ? lists : [this];
  }

  events(kind) {
    return this.kinds.get(kind) ?? [];
  }

  planAt(t) {
    return latest(this.plans, t) ?? this.plans[0];
  }

  pathAt(t) {
    const event = latest(this.events("lsp"), t);
    return event?.state === "removed" ? [] : (event?.path ?? []);
  }

  get head() {
    return this.plans[0]?.from ?? this.events("lsp")[0]?.peer;
  }
}

class Model {
  steps = [];
  lsps = new Map();
  kinds = new Map();
  #between = new Map();

  constructor(facts, events) {
    this.facts = facts;
    this.events = events;
    this.isLab = facts.clock !== "";
    this.end = Math.max(facts.duration, events.at(-1)?.t ?? 0, 0.001);
    this.ports = facts.network.ports.map((port, index) => ({ ...port, index, state: "up", changes: [] }));
    for (const port of this.ports) entry(this.#between, key(port.from, port.to), () => []).push(port);
    for (const plan of facts.plans) this.#lsp(plan.name).plans.push(plan);
    for (const event of events) this.#add(event);
  }

  #lsp(name) {
    return entry(this.lsps, name, () => new Lsp(name));
  }

  // #subjectOf gives each segment list a row of its own. Its key is no string, so that no LSP's name can be the same.
  #subjectOf({ lsp: name, path_id: id }) {
    const whole = this.#lsp(name);
    if (id === undefined) return whole;
    return entry(whole.lists, id, () => {
      const list = new Lsp(`${name}, list ${id}`, whole);
      list.key = Symbol.for(key(name, id));
      this.lsps.set(list.key, list);
      return list;
    });
  }

  #add(event) {
    entry(this.kinds, event.event, () => []).push(event);
    // A report to several PCEs is drawn once. To its own row, a list's state is what an LSP's is.
    if (event.lsp !== "" && !event.copy_of) {
      entry(this.#subjectOf(event).kinds, event.event === "segment-list" ? "lsp" : event.event, () => []).push(event);
    }
    if (event.event === "link") {
      this.between(event.from, event.to).find((port) => port.link === event.link)?.changes.push(event);
    } else if (event.event === "step") {
      if (this.steps.length > 0) this.steps.at(-1).end = event.t;
      this.steps.push({ ...event, end: this.end, failed: event.index === this.facts.failedStep });
    }
  }

  ofKind(kind) {
    return this.kinds.get(kind) ?? [];
  }

  // between returns the ports of one node that lead to another.
  between(from, to) {
    return this.#between.get(key(from, to)) ?? [];
  }

  reverse(port) {
    return this.ports[port.index ^ 1];
  }

  // conditionAt returns what the lab did to a port's packets at t, or nothing if
  // that may be among the events that were dropped.
  conditionAt(port, t) {
    return latest(port.changes, t) ?? (this.facts.dropped > 0 ? undefined : port);
  }

  // hopsAt returns, for each hop of an LSP's path, the ports that it may take.
  // Events name only nodes, so a computed path leaves parallel links open.
  hopsAt(lsp, t) {
    const path = lsp.pathAt(t);
    const explicit = lsp.planAt(t)?.ports ?? [];
    return path.slice(1).map((to, i) => {
      const ports = this.between(path[i], to);
      const named = ports.filter((port) => explicit.includes(port.index));
      return named.length > 0 ? named : ports;
    });
  }
}
