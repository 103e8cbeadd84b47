// The verdict, and whatever the reader must know before believing the rest.

// setText leaves an unchanged text alone, and with it what the reader has selected.
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// A lab that was only worked in by hand has passed nothing.
function verdictOf(model) {
  const checked = model.ofKind("step").some(({ action }) => ["expect", "never", "trace", "run"].includes(action));
  return model.facts.verdict === "passed" && !checked ? "finished" : model.facts.verdict;
}

function deviationsNotice(model) {
  const deviations = model.ofKind("deviation");
  const [must, should] = ["must", "should"].map((level) => deviations.reduce((sum, e) => sum + (e.level === level ? e.times : 0), 0));
  return must + should > 0 && `${count(must + should, "deviation")} from the specifications (${must} must, ${should} should); ⚠ marks their messages.`;
}

function renderHeader({ model, unreachable, messagesNote }) {
  const { facts } = model;
  byId("verdict").className = `verdict ${facts.verdict}`;
  setText("verdict", verdictOf(model));
  setText("name", facts.name);
  const lab = model.isLab ? [`${facts.clock} clock`, `seed ${facts.seed}`] : [];
  setText("facts", [formatDuration(facts.duration), ...lab, facts.start].filter(Boolean).join(" · "));
  Object.assign(byId("failure"), { hidden: facts.failure === "", className: facts.verdict });
  if (!byId("failure").hasChildNodes() && facts.failure !== "") byId("failure").append(describeFailure(facts.failure));

  const warnings = model.ofKind("warning");
  const notices = [
    unreachable && "The lab does not answer. This is the last that it sent.",
    facts.dropped > 0 && `${count(facts.dropped, "older event")} did not fit here; events.jsonl has them all.`,
    deviationsNotice(model),
    warnings.length > 0 && `Warning: ${warnings[0].text}${warnings.length > 1 ? ` (and ${warnings.length - 1} more among the events)` : ""}`,
  ];
  setText("notices", notices.filter(Boolean).join("\n"));
  setText("ladder-note", messagesNote);
}
