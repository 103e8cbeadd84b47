// The lines of an LSP's three plots. A line is {label, color, style, t, y}; the
// styles are measured, extreme, injected and limit, and the last two hold each
// value until the next.

function line(label, color, style, rows, value) {
  return { label, color, style, t: rows.map((row) => row.t), y: rows.map((row) => value(row) ?? null) };
}

const hasValues = (candidate) => candidate.y.some((y) => y !== null);
const peak = (lines) => lines.reduce((top, { y }) => y.reduce((a, b) => Math.max(a, b), top), 0);

function limitLines(lsp, feature, scale = 1) {
  const of = (name) => (plan) => (plan[feature][name] === undefined ? null : plan[feature][name] * scale);
  return [
    line("upper bound", "bad", "limit", lsp.plans, of("upper")),
    line("lower bound", "good", "limit", lsp.plans, of("lower")),
    line("path bound", "warn", "limit", lsp.plans, of("bound")),
  ];
}

function delayLines(lsp, truth) {
  const lines = [];
  const modes = [];
  for (const [mode, color] of [["one-way", "blue"], ["two-way", "teal"], ["loopback", "violet"]]) {
    const reports = lsp.events("delay").filter((event) => event.mode === mode);
    if (reports.length === 0) continue;
    modes.push(mode);
    lines.push(
      line(mode, color, "measured", reports, (e) => e.avg_us),
      line(`${mode} max`, color, "extreme", reports, (e) => e.max_us),
      line(`${mode} min`, color, "extreme", reports, (e) => e.min_us));
  }
  const roundTrip = modes.some((mode) => mode !== "one-way");
  if (modes.includes("one-way") || !roundTrip) lines.push(line("injected one-way", "blue", "injected", truth, (r) => r.oneWay));
  if (roundTrip) lines.push(line("injected round trip", modes.includes("two-way") ? "teal" : "violet", "injected", truth, (r) => r.roundTrip));
  return [...lines, ...limitLines(lsp, "delay")];
}

function lossLines(lsp, truth) {
  const rx = line("rx", "teal", "measured", lsp.events("loss"), (e) => e.rx_pct);
  return [
    line("tx", "blue", "measured", lsp.events("loss"), (e) => e.tx_pct),
    rx,
    line("injected tx", "blue", "injected", truth, (r) => r.tx),
    line("injected rx", "teal", "injected", hasValues(rx) ? truth : [], (r) => r.rx),
    ...limitLines(lsp, "loss"),
  ];
}

// bandwidthSamples gives each sample the end of its interval. A report has them
// oldest first; without a known interval they share the time since the last report.
function bandwidthSamples(lsp) {
  let before = 0;
  return lsp.events("bandwidth").flatMap(({ t, samples = [] }) => {
    const spacing = Math.min(lsp.planAt(t)?.bandwidth.interval ?? Infinity, (t - before) / samples.length);
    before = t;
    return samples.map((rate, i) => ({ t: t - (samples.length - 1 - i) * spacing, rate }));
  });
}

// The plot is in bits, so that its ticks are round numbers.
function bandwidthLines(lsp, truth) {
  const bits = (bytes) => (bytes === null || bytes < 0 ? null : bytes * 8);
  const lines = [
    line("measured", "blue", "measured", bandwidthSamples(lsp), (s) => bits(s.rate)),
    line("injected traffic", "blue", "injected", truth, (r) => bits(r.traffic)),
    ...limitLines(lsp, "bandwidth", 8),
  ];
  // A link far faster than the traffic would flatten the other lines.
  const near = 2 * peak(lines);
  return [...lines, line("slowest link", "faint", "limit", truth, (r) => (bits(r.capacity) <= near ? bits(r.capacity) : null))];
}

// plotsOf returns a plot for each feature that is measured. An LSP with none
// still shows the delay that its path has.
function plotsOf(model, lsp) {
  const truth = injected(model, lsp);
  const plots = [
    { feature: "delay", title: "Delay", format: formatDelay, least: 100, lines: delayLines(lsp, truth) },
    { feature: "loss", title: "Loss", format: formatLoss, least: 0.1, lines: lossLines(lsp, truth) },
    { feature: "bandwidth", title: "Bandwidth", format: formatBits, least: 1000, lines: bandwidthLines(lsp, truth) },
  ].map((plot) => ({ ...plot, lines: plot.lines.filter(hasValues) }));
  const measured = plots.filter(({ feature }) => lsp.events(feature).length > 0 || lsp.plans.some((plan) => plan[feature].interval));
  return (measured.length > 0 ? measured : plots.slice(0, 1)).filter((plot) => plot.lines.length > 0);
}
