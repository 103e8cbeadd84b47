// What the lab did to an LSP's packets, worked out from its path and from the
// link and traffic events. Null stands for unknown, or for a delay where no
// packet arrives.

const isBroken = (condition) => condition.state !== "up";

// along adds up the conditions of a path's hops.
function along(model, hops, t) {
  const conditions = hops.map((ports) => ports.map((port) => model.conditionAt(port, t)));
  // Parallel links give a value only where it is the same on all of them.
  const each = (value) => {
    const values = conditions.map((choices) => {
      const [first = null, ...others] = choices.map((condition) => (condition ? value(condition) : null));
      return others.every((other) => other === first) ? first : null;
    });
    return values.length === 0 || values.includes(null) ? null : values;
  };
  const delays = each((c) => (isBroken(c) ? null : c.delay_us));
  const arriving = each((c) => (isBroken(c) ? 0 : 1 - c.loss_pct / 100));
  const rates = each((c) => c.rate || Infinity);
  return {
    delay: delays && delays.reduce((a, b) => a + b),
    arriving: arriving && arriving.reduce((a, b) => a * b),
    rate: rates && Math.min(...rates),
  };
}

function injectedAt(model, lsp, t) {
  const hops = model.hopsAt(lsp, t);
  const plan = lsp.planAt(t);
  const out = along(model, hops, t);
  const back = along(model, plan?.otherWayBack ? [] : hops.map((ports) => ports.map((port) => model.reverse(port))), t);
  const lost = (...legs) => (legs.some((leg) => leg.arriving === null) ? null
    : Number((100 * (1 - legs.reduce((share, leg) => share * leg.arriving, 1))).toFixed(9)));
  return {
    t,
    oneWay: out.delay,
    roundTrip: out.delay === null || back.delay === null ? null : out.delay + back.delay,
    tx: plan?.roundTripLoss ? lost(out, back) : lost(out),
    rx: lost(back),
    traffic: lsp.whole || plan?.mayStandBy ? null : latest(lsp.events("traffic"), t)?.rate ?? (model.facts.dropped > 0 ? null : 0),
    capacity: Number.isFinite(out.rate) ? out.rate : null,
  };
}

// portsUsed returns both directions of every link that an LSP may have crossed.
function portsUsed(model, lsp) {
  const ports = lsp.events("lsp").flatMap((event) => model.hopsAt(lsp, event.t).flat());
  return [...new Set(ports.flatMap((port) => [port, model.reverse(port)]))];
}

// momentsOf lists the times at which something on an LSP's path may have changed.
function momentsOf(model, lsp) {
  const causes = [lsp.events("lsp"), lsp.events("traffic"), lsp.plans, ...portsUsed(model, lsp).map((port) => port.changes)];
  return [...new Set(causes.flat().map((cause) => cause.t))].sort((a, b) => a - b);
}

// injected returns a row for each change; it holds until the next.
function injected(model, lsp) {
  return model.isLab ? momentsOf(model, lsp).map((t) => injectedAt(model, lsp, t)) : [];
}
