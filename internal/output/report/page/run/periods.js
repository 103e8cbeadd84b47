// Stretches of time in which something held: {t, end, label, color}.

// periods joins consecutive items that describe gives the same [label, color].
// An item that it gives nothing for ends the period.
function periods(items, end, describe) {
  const found = [];
  let open;
  for (const item of items) {
    const [label, color] = describe(item) || [];
    if (open && open.label === label) continue;
    if (open) open.end = item.t;
    open = label && { t: item.t, end, label, color };
    if (open) found.push(open);
  }
  return found;
}

const isAnomaly = (e) => Boolean(e.anomaly || e.min_anomaly || e.max_anomaly || e.variation_anomaly);

// flagged follows a flag that each mode of a feature reports by itself.
function flagged(model, lsp, feature, describe) {
  const ends = lsp.events("lsp").filter((event) => event.state === "removed");
  const modes = new Map();
  return periods([...lsp.events(feature), ...ends].sort((a, b) => a.t - b.t), model.end, (event) => {
    if (event.event === feature) modes.set(event.mode, describe(event));
    else modes.clear();
    return [...modes.values()].find(Boolean);
  });
}

const anomalies = (model, lsp, feature) => flagged(model, lsp, feature, (e) => isAnomaly(e) && ["anomaly", "bad"]);

function health(event) {
  if (event.status !== "active") return [event.status, "warn"];
  return isAnomaly(event) && ["anomaly", "bad"];
}

// overwhelms returns the periods in which a node, or its peer, was told to hold
// its reports. One ends when it is cleared, runs out, or loses its session.
function overwhelms(model, node) {
  const found = [];
  const open = new Map();
  const close = (at, peer, t) => {
    const period = open.get(key(at, peer));
    if (period) period.end = Math.min(period.end, t);
    open.delete(key(at, peer));
  };
  const events = [...model.ofKind("overwhelm"), ...model.ofKind("session").filter((event) => event.state === "down")];
  for (const e of events.filter(({ at, peer }) => at === node || peer === node).sort((a, b) => a.t - b.t)) {
    close(e.at, e.peer, e.t);
    if (e.event === "session") close(e.peer, e.at, e.t);
    if (e.state !== "entered") continue;
    const end = Math.min(e.t + (e.duration_s ?? Infinity), model.end);
    found.push({ t: e.t, end, label: `${e.peer} overwhelmed`, color: "warn" });
    open.set(key(e.at, e.peer), found.at(-1));
  }
  return found;
}

function failedLinks(model, lsp) {
  const ports = portsUsed(model, lsp);
  return periods(momentsOf(model, lsp).map((t) => ({ t })), model.end, ({ t }) => {
    const broken = ports.map((port) => model.conditionAt(port, t)).filter((condition) => condition && isBroken(condition));
    return broken.length > 0 && [[...new Set(broken.map(({ link, state }) => `${link} ${state}`))].join(", "), "bad"];
  });
}

function describePath({ state, path = [] }, mayStandBy) {
  if (state === "up" && mayStandBy) return [`${path.join(" → ")} standby`.trim(), "faint"];
  if (state === "up" || state === "active") return [path.join(" → ") || state, "blue"];
  return state !== "removed" && [state, state === "down" ? "bad" : "warn"];
}

const PLOTTED = new Set(["lsp", "traffic", "delay", "loss", "bandwidth", "liveness"]);

// remarks marks the events that have no lane or plot of their own, whatever their kind.
function remarks(model, lsp) {
  const events = [...lsp.kinds].flatMap(([kind, list]) => (PLOTTED.has(kind) ? [] : list)).sort((a, b) => a.t - b.t);
  return events.map((event, i) => ({
    t: event.t, end: events[i + 1]?.t ?? model.end, isInstant: true,
    label: event.event, text: describeEvent(event), color: isAlarming(event) ? "bad" : "violet",
  }));
}

// lostSessions returns the periods in which a node lacked a session. With several PCEs, it names those that it lacked.
function lostSessions(model, node) {
  const sessions = model.ofKind("session").filter(({ at, peer }) => at === node || peer === node);
  const states = new Map(); // by PCE
  return periods(sessions.slice(Math.max(sessions.findIndex(({ state }) => state === "up"), 0)), model.end, ({ at, peer, state }) => {
    states.set(at === node ? peer : at, state);
    const lost = [...states.keys()].filter((pce) => states.get(pce) === "down");
    if (lost.length === states.size) return ["down", "bad"];
    return lost.length > 0 && [`${lost.join(", ")} down`, "warn"];
  });
}

// lanesOf returns the rows of the timeline above an LSP's plots.
function lanesOf(model, lsp) {
  const liveness = ({ state }) => [state, { up: "good", down: "bad" }[state] ?? "warn"];
  return [
    ["steps", model.steps.map((step) => ({ ...step, label: `${step.index} ${step.action}`, color: step.failed ? "bad" : "faint" }))],
    ["path", periods(lsp.events("lsp"), model.end, (e) => describePath(e, !lsp.whole && (e.color || lsp.planAt(e.t)?.mayStandBy)))],
    ["links", failedLinks(model, lsp)],
    ["session", lostSessions(model, lsp.head)],
    ["liveness", flagged(model, lsp, "liveness", liveness)],
    ["delay", flagged(model, lsp, "delay", health)],
    ["loss", flagged(model, lsp, "loss", health)],
    ["overwhelm", overwhelms(model, lsp.head)],
    ["events", remarks(model, lsp)],
  ].map(([name, list]) => ({ name, periods: list })).filter((lane) => lane.periods.length > 0);
}
