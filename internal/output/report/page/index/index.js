// The list of runs, with those that need attention first.

function main() {
  const rank = ({ verdict }) => ["passed", "not-applicable"].indexOf(verdict);
  const runs = readData().sort((a, b) => rank(a) - rank(b));
  const totals = new Map();
  for (const run of runs) {
    totals.set(run.verdict, (totals.get(run.verdict) ?? 0) + 1);
    const link = el("a", run.name);
    link.href = run.href;
    byId("runs").append(el("tr",
      el("td", el(`span.verdict.${run.verdict}`, run.verdict)),
      el("td", link, run.failure !== "" && describeFailure(run.failure)),
      el("td", formatDuration(run.duration))));
  }
  byId("totals").textContent = [...totals].map(([verdict, n]) => `${n} ${verdict}`).join(" · ");
}
